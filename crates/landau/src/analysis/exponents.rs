//! The exponents to quote: those of each pair of cutoffs, and their limit.

use super::fields::Response;
use super::matching::{Match, Solution};
use crate::Parameters;
use crate::system::UniversalityClass;
use messages::{Warning, counted, rounded, warning};
use rg::{PairExponent, PairLimit, TotalEstimate, scaling_exponent};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// With fewer, the data cannot show how the exponents drift.
pub const FEWEST_PAIRS: usize = 3;
/// Of b^−ω. Its logarithm is then biased by under a sixth of its error.
const LARGEST_RELATIVE_ERROR: f64 = 0.3;
/// The series' error in ω, over that in y_t.
const OMEGA_TRUNCATION: f64 = 2.5;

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
    /// The mean over the `steps` of a search that are near the fixed point, by their errors in y_t.
    fn new(steps: &[Match]) -> Option<Self> {
        let near = Vec::from_iter(steps.iter().filter_map(|step| Some((step, step.solution()?))));
        let weight = |found: &Solution| found.y_t.error.hypot(found.truncation).powi(-2);
        let total: f64 = near.iter().map(|(_, found)| weight(found)).sum();
        let shares = || near.iter().map(|(_, found)| (weight(found) / total, found));
        let mean = |of: fn(&Solution) -> Estimate| {
            Estimate::weighted_sum(shares().map(|(share, found)| (share, of(found))))
        };
        let variance = |cutoff: usize, i: usize| -> f64 {
            shares().map(|(share, found)| share * share * found.variances[cutoff][i]).sum()
        };
        let truncation: f64 = shares().map(|(share, found)| share * found.truncation).sum();
        let (latest, y_t) = (steps.last().filter(|_| !near.is_empty())?, mean(|found| found.y_t));
        let y_t = Estimate::new(y_t.value, y_t.error.hypot(truncation));

        let (smaller, b) = (mean(|found| found.smaller_eigenvalue), latest.b());
        let least = smaller.error / LARGEST_RELATIVE_ERROR;
        let slope = (smaller.value.max(least) * b.ln()).recip();
        let omega_error = (slope * smaller.error).hypot(OMEGA_TRUNCATION * truncation);
        let omega = scaling_exponent(smaller.value, b).filter(|_| smaller.value > least);

        let [small_cutoff, large_cutoff] = latest.cutoffs();
        let is_gaussian = latest.0[0].parameters.system.class.is_gaussian();
        let of_fixed_point = |of| (!is_gaussian).then(|| mean(of));
        Some(Self {
            small_cutoff,
            large_cutoff,
            b,
            r: of_fixed_point(|found| found.r),
            u: of_fixed_point(|found| found.u),
            nu: y_t.recip(),
            y_t,
            omega: omega.map(|y| Estimate::new(-y, omega_error)),
            binder_ratio: of_fixed_point(|found| found.binder_ratio),
            distrusted: near.iter().any(|(step, _)| step.is_distrusted()),
            sources: [0, 1].map(|i| {
                (latest.0[i].parameters, [variance(i, 0), slope * slope * variance(i, 1)])
            }),
        })
    }

    /// y_t and ω.
    pub fn exponents(&self) -> [Option<Estimate>; 2] {
        [Some(self.y_t), self.omega]
    }

    fn exponent(&self, number: usize) -> Option<PairExponent> {
        let lengths = self.cutoffs().map(|cutoff| f64::from(cutoff) + 0.5);
        Some(PairExponent { lengths, exponent: self.exponents()[number]? })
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
    /// Whether a pair is, or the pairs are too few to show their drift, or no drift fits them.
    pub distrusted: bool,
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
    let point = |pair: &Pair| pair.exponent(exponent);
    let mut limit =
        PairLimit::new(&Vec::from_iter(pairs.iter().filter_map(point)), least_power(class))?;
    for (place, _) in pairs.iter().enumerate().filter(|(_, pair)| point(pair).is_none()) {
        limit.weights.insert(place, 0.0);
    }
    Some(limit)
}

/// Where the pairs favour a drift that is slower than the [`least_power`] allows, this widens the
/// error of the limit to reach what such a drift gives, and says so.
fn allow_for_slow_drifts(
    class: UniversalityClass,
    pairs: &[Pair],
    limits: &mut [Option<PairLimit>; 2],
) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for (number, name) in ["y_t", "ω"].into_iter().enumerate() {
        let points = Vec::from_iter(pairs.iter().filter_map(|pair| pair.exponent(number)));
        let Some(limit) = limits[number].as_mut().filter(|_| points.len() >= FEWEST_PAIRS) else {
            continue;
        };
        let Some(slower) = limit.with_slower_drift(&points, least_power(class)) else { continue };
        // Both limits come from the same pairs, so the usual one's error must not count twice.
        let further_variance = (slower.error.powi(2) - limit.estimate.error.powi(2)).max(0.0);
        limit.estimate =
            limit.estimate.allowing_for_fit(Estimate::new(slower.value, further_variance.sqrt()));
        warnings.push(warning!(
            "slow-drift",
            "{name} still drifts with the cutoffs, so its error is widened: a drift half as fast gives {}; larger cutoffs would tell",
            slower.plain()
        ));
    }
    warnings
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
        let mut limits = [0, 1].map(|exponent| limit(class, &pairs, exponent));
        doubts.extend(limits.iter().flatten().find_map(|limit| limit.goodness.warning()));
        doubts.extend(allow_for_slow_drifts(class, &pairs, &mut limits));
        let has_few_pairs = (1..FEWEST_PAIRS).contains(&pairs.len());
        if has_few_pairs {
            doubts.push(warning!(
                "few-pairs",
                "with {} of cutoffs, the systematic errors are a guess; it takes {FEWEST_PAIRS} to see the drift",
                counted(pairs.len(), "pair")
            ));
        }
        warnings.extend(doubts.iter().map(|doubt| doubt.prefixed(format!("{class}: "))));
        let [y_t, omega] = [0, 1].map(|i| limits[i].as_ref().map(|limit| limit.estimate));
        let nu = y_t.map(TotalEstimate::recip);
        let eta = TotalEstimate::new(rounded(2.0 - class.sigma, 12), 0.0, 0.0);
        let distrusted = has_few_pairs
            || pairs.iter().any(|pair| pair.distrusted)
            || limits.iter().flatten().any(|limit| limit.goodness.is_rejected());
        Some(Self { class, nu, y_t, omega, eta, distrusted, pairs, limits })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_exponent_that_drifts_slowly_is_named_and_its_error_covers_that() {
        let class = UniversalityClass { dimension: 1, sigma: 0.9 };
        let pair = |small_cutoff: u32| {
            let drift = (f64::from(small_cutoff) + 0.5).powf(-0.4);
            let [y_t, omega] = [0.4, 0.4 - 0.2 * drift].map(|x| Estimate::new(x, 0.002));
            Pair {
                small_cutoff,
                large_cutoff: 5 * small_cutoff + 2,
                b: 5.0,
                r: None,
                u: None,
                nu: y_t.recip(),
                y_t,
                omega: Some(omega),
                binder_ratio: None,
                distrusted: false,
                sources: [(Parameters::free(class.system(small_cutoff, [0.0, 1.0])), [0.0; 2]); 2],
            }
        };
        let pairs = [2, 4, 8, 16].map(pair);
        let mut limits = [0, 1].map(|exponent| limit(class, &pairs, exponent));
        let usual = limits[1].as_ref().unwrap().estimate;
        let warnings = allow_for_slow_drifts(class, &pairs, &mut limits);
        let [warning] = &warnings[..] else { panic!("ω alone drifts") };
        assert!(warning.is("slow-drift", "ω still drifts"), "{warning:?}");
        let widened = limits[1].as_ref().unwrap().estimate;
        assert_eq!(widened.statistical(), usual.statistical());
        let miss = (0.4 - usual.value).abs();
        assert!(2.0 * usual.error < miss && miss < 2.0 * widened.error, "{usual:?}, {widened:?}");
    }
}
