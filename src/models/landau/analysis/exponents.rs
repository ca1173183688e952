//! The exponents to quote: those of each pair of cutoffs, and their limit.

use super::fields::Response;
use super::inverse;
use super::matching::Match;
use crate::models::landau::Parameters;
use crate::models::landau::system::UniversalityClass;
use crate::models::prelude::*;

/// With fewer, the data cannot show how the exponents drift.
pub const FEWEST_PAIRS: usize = 3;
/// Of b^−ω. Its logarithm is then biased by under a sixth of its error.
const LARGEST_RELATIVE_ERROR: f64 = 0.3;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Pair {
    pub small_cutoff: u32,
    pub large_cutoff: u32,
    pub b: f64,
    /// The fixed point's. `None` for a Gaussian one, which is approached and never reached.
    pub r: Option<Estimate>,
    pub u: Option<Estimate>,
    pub nu: Estimate,
    pub y_t: Estimate,
    /// `None` while b^−ω is too noisy for a logarithm.
    pub omega: Option<Estimate>,
    pub binder_ratio: Option<Estimate>,
    pub distrusted: bool,
    /// The ensembles of the latest step, and what each cutoff adds to the variances of y_t and ω.
    #[serde(skip)]
    pub sources: [(Parameters, [f64; 2]); 2],
}

impl Pair {
    /// The mean over the `steps` of a search that are near the fixed point, weighted by their sweeps.
    fn new(steps: &[Match]) -> Option<Self> {
        let near = steps.iter().filter_map(|step| Some((step.0[1].sweeps, step.fixed_point()?)));
        let (near, latest) = (by_sweeps(near.collect()), steps.last()?);
        let mean = |i: usize| {
            Estimate::weighted_sum(near.iter().map(|(share, found)| (*share, found.estimates()[i])))
        };
        let variance = |cutoff: usize, i: usize| {
            near.iter().map(|(share, found)| share * share * found.variances[cutoff][i]).sum()
        };
        let [small_cutoff, large_cutoff] = latest.cutoffs();
        let of_fixed_point =
            |i| (!latest.0[0].parameters.system.class.is_gaussian()).then(|| mean(i));
        let (smaller, b) = (mean(3), latest.b());
        let least = smaller.error / LARGEST_RELATIVE_ERROR;
        let slope = (smaller.value.max(least) * b.ln()).recip();
        let omega = scaling_exponent(smaller.value, b).filter(|_| smaller.value > least);
        (!near.is_empty()).then(|| Self {
            small_cutoff,
            large_cutoff,
            b,
            r: of_fixed_point(0),
            u: of_fixed_point(1),
            nu: inverse(mean(2)),
            y_t: mean(2),
            omega: omega.map(|y| Estimate::new(-y, slope * smaller.error)),
            binder_ratio: of_fixed_point(4),
            distrusted: steps
                .iter()
                .any(|step| step.is_distrusted() && step.fixed_point().is_some()),
            sources: [0, 1].map(|i| {
                (latest.0[i].parameters, [variance(i, 2), slope * slope * variance(i, 3)])
            }),
        })
    }

    /// y_t and ω.
    pub fn exponents(&self) -> [Option<Estimate>; 2] {
        [Some(self.y_t), self.omega]
    }

    pub fn cutoffs(&self) -> [u32; 2] {
        [self.small_cutoff, self.large_cutoff]
    }
}

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Exponents {
    #[serde(flatten)]
    pub class: UniversalityClass,
    pub nu: Option<TotalEstimate>,
    pub y_t: Option<TotalEstimate>,
    pub omega: Option<TotalEstimate>,
    /// 2 − σ, which is exact, and which the matching takes for granted.
    pub eta: TotalEstimate,
    pub pairs: Vec<Pair>,
    /// Of y_t and of ω, with a weight for every pair.
    #[serde(skip)]
    pub limits: [Option<PairLimit>; 2],
}

/// With u at its fixed point, the slowest corrections come from the kink that a sharp cutoff puts
/// into the vertex, with a power near 1, and from the term q², with 2 − σ. This leaves a margin.
fn least_power(class: UniversalityClass) -> f64 {
    0.75 * (2.0 - class.sigma).min(1.0)
}

/// That of y_t or of ω, by its number.
fn limit(class: UniversalityClass, pairs: &[Pair], exponent: usize) -> Option<PairLimit> {
    let point = |pair: &Pair| {
        let lengths = pair.cutoffs().map(|cutoff| f64::from(cutoff) + 0.5);
        Some(PairExponent { lengths, exponent: pair.exponents()[exponent]? })
    };
    let mut limit =
        PairLimit::new(&Vec::from_iter(pairs.iter().filter_map(point)), least_power(class))?;
    for (place, _) in pairs.iter().enumerate().filter(|(_, pair)| point(pair).is_none()) {
        limit.weights.insert(place, 0.0);
    }
    Some(limit)
}

impl Exponents {
    /// Of one class. `None` unless a search has chosen some of the `responses`.
    pub fn new(responses: &[Response], warnings: &mut Vec<Warning>) -> Option<Self> {
        let class =
            responses.iter().find(|one| one.parameters.search_step > 0)?.parameters.system.class;
        let (matches, mut pairs, mut doubts) = (Match::all(responses), Vec::new(), Vec::new());
        for steps in matches.chunk_by(|a, b| a.cutoffs() == b.cutoffs()) {
            let [small, large] = steps[0].cutoffs();
            match Pair::new(steps) {
                Some(pair) => pairs.push(pair),
                None => doubts.push(warning!(
                    "pair-unmatched",
                    "the cutoffs {small} and {large} are left out, since their search has not found the fixed point yet"
                )),
            }
        }
        let limits = [0, 1].map(|exponent| limit(class, &pairs, exponent));
        doubts.extend(limits.iter().flatten().find_map(|limit| limit.goodness.warning()));
        if (1..FEWEST_PAIRS).contains(&pairs.len()) {
            doubts.push(warning!(
                "few-pairs",
                "with {} of cutoffs, the systematic errors are a guess; it takes {FEWEST_PAIRS} to see the drift",
                counted(pairs.len(), "pair")
            ));
        }
        warnings.extend(doubts.iter().map(|doubt| doubt.prefixed(format!("{class}: "))));
        let [y_t, omega] = [0, 1].map(|i| limits[i].as_ref().map(|limit| limit.estimate));
        let nu = y_t.map(|TotalEstimate { value, statistical_error, systematic_error, .. }| {
            let slope = value.powi(-2);
            TotalEstimate::new(value.recip(), slope * statistical_error, slope * systematic_error)
        });
        let eta = TotalEstimate::new(rounded(2.0 - class.sigma, 12), 0.0, 0.0);
        Some(Self { class, nu, y_t, omega, eta, pairs, limits })
    }
}
