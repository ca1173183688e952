//! The exponents to quote, which are the limit of the pairs' exponents at large cutoffs.
//!
//! The exponents of a pair drift with its cutoff as l^−p, with further terms that fall faster. The
//! power p is not known, but the model gives it a lower bound. [`PairLimit`] averages over p from
//! there on. If the pairs favour a drift that is slower still, we widen the error and warn.

use super::fields::Response;
use super::matching::Match;
use super::pairs::{Exponent, Pair};
use crate::parameters::CutoffPair;
use crate::system::{UniversalityClass, length};
use messages::{Warning, counted, rounded, warning};
use rg::{PairExponent, PairLimit, TotalEstimate};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// With fewer pairs than this, the data cannot show how the exponents drift.
pub const FEWEST_PAIRS: usize = 3;
/// The power of the drift may be as low as this share of the one that theory expects.
const POWER_MARGIN: f64 = 0.75;
/// The difference 2 − σ is rounded to so many digits, which hides the rounding of floats.
const ETA_DIGITS: usize = 12;

/// The exponents of one universality class, with total errors.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Exponents {
    #[serde(flatten)]
    pub class: UniversalityClass,
    pub nu: Option<TotalEstimate>,
    pub y_t: Option<TotalEstimate>,
    pub omega: Option<TotalEstimate>,
    /// The exponent η = 2 − σ is exact, and the matching takes it for granted.
    pub eta: TotalEstimate,
    /// Whether a pair is distrusted, the pairs are too few to show their drift, or no drift fits.
    pub distrusted: bool,
    pub pairs: Vec<Pair>,
    #[serde(skip)]
    y_t_limit: Option<PairLimit>,
    #[serde(skip)]
    omega_limit: Option<PairLimit>,
}

impl Exponents {
    /// Analyses the `responses` of one class. There is no result unless a search chose some of them.
    pub fn new(responses: &[Response], warnings: &mut Vec<Warning>) -> Option<Self> {
        let searched = responses.iter().find(|response| response.parameters.search_step > 0)?;
        let class = searched.parameters.system.class;
        let mut doubts = Vec::new();
        let pairs = matched_pairs(responses, &mut doubts);

        let mut y_t_limit = fit_limit(class, &pairs, Exponent::Thermal);
        let mut omega_limit = fit_limit(class, &pairs, Exponent::Correction);
        let fits = Vec::from_iter(y_t_limit.iter().chain(&omega_limit).map(|limit| limit.goodness));
        doubts.extend(fits.iter().find_map(|fit| fit.warning()));
        if let Some(limit) = &mut y_t_limit {
            doubts.extend(allow_for_slow_drift(class, &pairs, Exponent::Thermal, limit));
        }
        if let Some(limit) = &mut omega_limit {
            doubts.extend(allow_for_slow_drift(class, &pairs, Exponent::Correction, limit));
        }

        let has_few_pairs = (1..FEWEST_PAIRS).contains(&pairs.len());
        if has_few_pairs {
            doubts.push(warning!(
                "few-pairs",
                "with {} of cutoffs, the systematic errors are a guess; it takes {FEWEST_PAIRS} to \
                 see the drift",
                counted(pairs.len(), "pair")
            ));
        }
        warnings.extend(doubts.iter().map(|doubt| doubt.prefixed(format!("{class}: "))));

        let y_t = y_t_limit.as_ref().map(|limit| limit.estimate);
        Some(Self {
            class,
            nu: y_t.map(TotalEstimate::recip),
            y_t,
            omega: omega_limit.as_ref().map(|limit| limit.estimate),
            eta: TotalEstimate::new(rounded(2.0 - class.sigma, ETA_DIGITS), 0.0, 0.0),
            distrusted: has_few_pairs
                || pairs.iter().any(|pair| pair.distrusted)
                || fits.iter().any(|fit| fit.is_rejected()),
            pairs,
            y_t_limit,
            omega_limit,
        })
    }

    /// The fit that gives the limit of an `exponent`. It has a weight for each of the `pairs`.
    pub fn limit(&self, exponent: Exponent) -> Option<&PairLimit> {
        match exponent {
            Exponent::Thermal => self.y_t_limit.as_ref(),
            Exponent::Correction => self.omega_limit.as_ref(),
        }
    }

    /// The result that a `target` is about. For the thermal exponent that is ν, and not y_t.
    pub fn quoted(&self, exponent: Exponent) -> Option<TotalEstimate> {
        match exponent {
            Exponent::Thermal => self.nu,
            Exponent::Correction => self.omega,
        }
    }
}

/// Gives the pairs whose search has come near the fixed point, and a warning for each other one.
fn matched_pairs(responses: &[Response], doubts: &mut Vec<Warning>) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for steps in Match::all(responses).chunk_by(|a, b| a.cutoffs() == b.cutoffs()) {
        let CutoffPair { small, large } = steps[0].cutoffs();
        match Pair::new(steps) {
            Some(pair) => pairs.push(pair),
            None => doubts.push(warning!(
                "pair-unmatched",
                "the cutoffs {small} and {large} are left out, since their search has not found \
                 the fixed point yet"
            )),
        }
    }
    pairs
}

/// The lower bound on the power p of the drift.
///
/// With u at its fixed point, the slowest corrections have two sources. A sharp cutoff puts a kink
/// into the vertex, which gives a power near 1. The term q² gives the power 2 − σ.
fn least_power(class: UniversalityClass) -> f64 {
    POWER_MARGIN * (2.0 - class.sigma).min(1.0)
}

/// The data for the limit of an `exponent`, from those `pairs` that have a value of it.
fn points(pairs: &[Pair], exponent: Exponent) -> Vec<PairExponent> {
    let point = |pair: &Pair| {
        let lengths = [length(pair.small_cutoff), length(pair.large_cutoff)];
        Some(PairExponent { lengths, exponent: pair.exponent(exponent)? })
    };
    pairs.iter().filter_map(point).collect()
}

/// Fits the limit of an `exponent`. A pair that has no value of it gets the weight 0.
fn fit_limit(class: UniversalityClass, pairs: &[Pair], exponent: Exponent) -> Option<PairLimit> {
    let mut limit = PairLimit::new(&points(pairs, exponent), least_power(class))?;
    for (place, pair) in pairs.iter().enumerate() {
        if pair.exponent(exponent).is_none() {
            limit.weights.insert(place, 0.0);
        }
    }
    Some(limit)
}

/// Where the pairs favour a drift that is slower than the [`least_power`] allows, this widens the
/// error of the `limit` to reach what such a drift gives, and returns a warning.
fn allow_for_slow_drift(
    class: UniversalityClass,
    pairs: &[Pair],
    exponent: Exponent,
    limit: &mut PairLimit,
) -> Option<Warning> {
    let points = points(pairs, exponent);
    if points.len() < FEWEST_PAIRS {
        return None;
    }
    let slower = limit.with_slower_drift(&points, least_power(class))?;
    // Both limits come from the same pairs, so the usual one's error must not count twice.
    let further_variance = (slower.error.powi(2) - limit.estimate.error.powi(2)).max(0.0);
    let other_fit = Estimate::new(slower.value, further_variance.sqrt());
    limit.estimate = limit.estimate.allowing_for_fit(other_fit);
    Some(warning!(
        "slow-drift",
        "{} still drifts with the cutoffs, so its error is widened: a drift half as fast gives {}; \
         larger cutoffs would tell",
        exponent.symbol(),
        slower.plain()
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A pair whose y_t is 0.4, and whose ω tends to 0.4 as slowly as l^−0.4.
    fn drifting_pair(small_cutoff: u32) -> Pair {
        let drift = length(small_cutoff).powf(-0.4);
        let y_t = Estimate::new(0.4, 0.002);
        Pair {
            small_cutoff,
            large_cutoff: 5 * small_cutoff + 2,
            b: 5.0,
            r: None,
            u: None,
            nu: y_t.recip(),
            y_t,
            omega: Some(Estimate::new(0.4 - 0.2 * drift, 0.002)),
            binder_ratio: None,
            distrusted: false,
            sources: Vec::new(),
        }
    }

    #[test]
    fn the_exponent_that_drifts_slowly_is_named_and_its_error_covers_that() {
        let class = UniversalityClass { dimension: 1, sigma: 0.9 };
        let pairs = [2, 4, 8, 16].map(drifting_pair);

        let mut y_t = fit_limit(class, &pairs, Exponent::Thermal).unwrap();
        assert!(allow_for_slow_drift(class, &pairs, Exponent::Thermal, &mut y_t).is_none());

        let mut omega = fit_limit(class, &pairs, Exponent::Correction).unwrap();
        let usual = omega.estimate;
        let warning = allow_for_slow_drift(class, &pairs, Exponent::Correction, &mut omega);
        let warning = warning.unwrap();
        assert!(warning.is("slow-drift", "ω still drifts"), "{warning:?}");
        let widened = omega.estimate;
        assert_eq!(widened.statistical(), usual.statistical());
        let miss = (0.4 - usual.value).abs();
        assert!(2.0 * usual.error < miss && miss < 2.0 * widened.error, "{usual:?}, {widened:?}");
    }
}
