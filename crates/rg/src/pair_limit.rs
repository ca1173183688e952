//! The limit of an exponent that is measured between pairs of ever larger lengths.
//!
//! A correction to scaling a/λ^p shifts the exponent between the lengths λ₁ and λ₂ by
//!
//! ```text
//! a (λ₁^(−p) − λ₂^(−p)) / ln(λ₂/λ₁)
//! ```
//!
//! We allow for three such corrections, with the powers p, 2p and p + 1. A few pairs cannot fix their
//! amplitudes, so we take those as Gaussian random numbers of a given size. The shifts then act as
//! correlated noise, and the limit is a weighted mean of the pairs. Neither p nor that size is known.
//! So we repeat this for several of each, and average the results by their evidence, which is the
//! probability that they give to the data.

use super::TotalEstimate;
use nalgebra::{DMatrix, DVector};
use stats::{Estimate, Goodness, Posterior};

/// We try this many leading powers p, evenly spaced in ln p.
const POWERS: usize = 7;
const LARGEST_POWER: f64 = 2.0;
/// The sizes that the amplitudes may have. The least is not 0, so that a chance plateau does not
/// hide a drift.
const AMPLITUDES: [f64; 4] = [0.03, 0.1, 0.3, 1.0];
/// A slower drift matters if it moves the limit by more than this many total errors. A bias of this
/// size lowers their coverage from 68 to 62 %.
const TOLERATED_SHIFT: f64 = 0.5;

/// An effective exponent between two lengths.
#[derive(Clone, Copy)]
pub struct PairExponent {
    /// The shorter length, and then the longer one.
    pub lengths: [f64; 2],
    pub exponent: Estimate,
}

/// The limit of the effective exponents for infinite lengths.
#[derive(Clone, Debug)]
pub struct PairLimit {
    pub estimate: TotalEstimate,
    /// Each pair's share in the limit. The shares add up to 1, and some may be negative.
    pub weights: Vec<f64>,
    /// The goodness of the fit with the least χ².
    pub goodness: Goodness,
    ln_evidence: f64,
}

/// The limit for one leading power and one size of the amplitudes.
struct Fit {
    /// The limit, with an error that covers both the noise and the corrections.
    limit: Estimate,
    /// Each pair's share in the limit.
    weights: DVector<f64>,
    chi_squared: f64,
    ln_evidence: f64,
    /// How fast the logarithm of the evidence falls as the exponent of each pair rises.
    pulls: DVector<f64>,
}

impl Fit {
    /// Fits a constant to the exponents, by least squares with their whole covariance C.
    fn new(pairs: &[PairExponent], power: f64, amplitude: f64) -> Option<Self> {
        let count = pairs.len();
        let values = DVector::from_fn(count, |pair, _| pairs[pair].exponent.value);
        let covariance = covariance(pairs, power, amplitude).cholesky()?;
        // The weights are C⁻¹ (1, …, 1), and their sum is the inverse variance of the mean.
        let weights = covariance.solve(&DVector::from_element(count, 1.0));
        let precision = weights.sum();
        let limit = Estimate::new(weights.dot(&values) / precision, precision.powf(-0.5));

        let residuals = values.add_scalar(-limit.value);
        let pulls = covariance.solve(&residuals);
        let chi_squared = residuals.dot(&pulls);
        let ln_evidence = -0.5 * (chi_squared + covariance.ln_determinant() + precision.ln());
        Some(Self { limit, weights: weights / precision, chi_squared, ln_evidence, pulls })
    }
}

/// The covariance of the exponents, from the unknown corrections and from their own noise.
fn covariance(pairs: &[PairExponent], power: f64, amplitude: f64) -> DMatrix<f64> {
    let powers = [power, 2.0 * power, power + 1.0];
    let shifts = DMatrix::from_fn(pairs.len(), powers.len(), |pair, term| {
        let [short, long] = pairs[pair].lengths;
        amplitude * (short.powf(-powers[term]) - long.powf(-powers[term])) / (long / short).ln()
    });
    let variances = DVector::from_fn(pairs.len(), |pair, _| pairs[pair].exponent.error.powi(2));
    &shifts * shifts.transpose() + DMatrix::from_diagonal(&variances)
}

/// Fits with every leading power and every size of the amplitudes, and weighs them by their evidence.
fn all_fits(pairs: &[PairExponent], least_power: f64) -> Option<Posterior<Fit>> {
    let mut fits = Vec::new();
    for step in 0..POWERS {
        let share = step as f64 / (POWERS - 1) as f64;
        let power = least_power * (LARGEST_POWER / least_power).powf(share);
        for amplitude in AMPLITUDES {
            if let Some(fit) = Fit::new(pairs, power, amplitude) {
                fits.push((fit.ln_evidence, fit));
            }
        }
    }
    Posterior::of_ln_weights(fits)
}

/// The variance that the noise of the `pairs` gives to a number with these `slopes` against them.
fn noise_variance(pairs: &[PairExponent], slopes: &[f64]) -> f64 {
    pairs.iter().zip(slopes).map(|(pair, slope)| (slope * pair.exponent.error).powi(2)).sum()
}

impl PairLimit {
    /// Finds the limit, if the leading correction falls at least as the `least_power` of the length.
    pub fn new(pairs: &[PairExponent], least_power: f64) -> Option<Self> {
        if pairs.is_empty() {
            return None;
        }
        let fits = all_fits(pairs, least_power)?;
        let Estimate { value, error: spread } = fits.spread(|fit| fit.limit.value);

        // Noise in a pair moves the limit through its weight, and by changing which fits are likely.
        let (mut weights, mut slopes) = (Vec::new(), Vec::new());
        for pair in 0..pairs.len() {
            let weight = fits.mean(|fit| fit.weights[pair]);
            let through_evidence = fits.mean(|fit| (value - fit.limit.value) * fit.pulls[pair]);
            weights.push(weight);
            slopes.push(weight + through_evidence);
        }
        let statistical = noise_variance(pairs, &slopes).sqrt();

        // What the noise at fixed weights does not explain of the whole variance is systematic.
        let variance = spread.powi(2) + fits.mean(|fit| fit.limit.error.powi(2));
        let systematic = (variance - noise_variance(pairs, &weights)).max(0.0).sqrt();

        let chi_squares = fits.parts.iter().map(|(_, fit)| fit.chi_squared);
        let goodness = Goodness::new(chi_squares.fold(f64::INFINITY, f64::min), pairs.len() - 1);
        let estimate = TotalEstimate::new(value, goodness.error_scale() * statistical, systematic);
        Some(Self { estimate, weights, goodness, ln_evidence: fits.ln_evidence })
    }

    /// Tests the assumption about the `least_power`, by halving it. It returns the new limit if the
    /// same `pairs` favour that slower drift, and if it moves the limit noticeably.
    pub fn with_slower_drift(
        &self,
        pairs: &[PairExponent],
        least_power: f64,
    ) -> Option<TotalEstimate> {
        let slower = Self::new(pairs, 0.5 * least_power)?;
        let is_favoured = slower.ln_evidence > self.ln_evidence;
        let shift = (slower.estimate.value - self.estimate.value).abs();
        let matters = shift > TOLERATED_SHIFT * self.estimate.error;
        (is_favoured && matters).then_some(slower.estimate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::testing::{ar1, coverage};

    /// Makes exponents that tend to 1, with one correction.
    fn pairs(amplitude: f64, power: f64, error: f64, seed: u64) -> Vec<PairExponent> {
        let pair = |(short, noise): (f64, f64)| {
            let shift = amplitude * short.powf(-power) * (1.0 - 5f64.powf(-power)) / 5f64.ln();
            let exponent = Estimate::new(1.0 + shift + error * noise, error);
            PairExponent { lengths: [short, 5.0 * short], exponent }
        };
        [2.5, 4.5, 8.5, 16.5, 32.5].into_iter().zip(ar1(0.0, seed)).map(pair).collect()
    }

    /// At any one drift, errors that rest on a prior are too wide or too narrow. Two of them should
    /// still cover it, and one should on average. 200 seeds fix a spread to 5 %.
    #[test]
    fn the_total_error_covers_drifts_of_any_power_and_the_statistical_one_is_the_spread() {
        let mut mean_coverage = 0.0;
        for (amplitude, power) in [(0.0, 1.0), (0.03, 0.8), (0.3, 1.0), (-0.5, 1.5)] {
            let limit = |seed| PairLimit::new(&pairs(amplitude, power, 0.002, seed), 0.75).unwrap();
            let all = Vec::from_iter((0..200).map(|seed| limit(seed).estimate));
            let covered = |errors: f64| {
                coverage(all.iter().map(|x| Estimate::new(x.value, errors * x.error)), 1.0).value
            };
            mean_coverage += 0.25 * covered(1.0);
            assert!(covered(2.0) > 0.85, "{} at {amplitude}, {power}", covered(2.0));
            let column = |part: fn(&TotalEstimate) -> f64| Vec::from_iter(all.iter().map(part));
            let ratio = stats::standard_deviation(&column(|found| found.value))
                / stats::root_mean_square(&column(|found| found.statistical_error));
            assert!((0.8..1.2).contains(&ratio), "{ratio} at {amplitude}, {power}");
        }
        assert!((0.6..0.85).contains(&mean_coverage), "{mean_coverage}");
    }

    /// A warning should be wrong for under a fifth of these. 100 seeds fix such a share to 4 %.
    #[test]
    fn a_strong_drift_that_is_slower_than_allowed_is_noticed_and_a_fast_one_seldom() {
        let noticed = |amplitude, power| {
            let slower = |seed| {
                let pairs = pairs(amplitude, power, 0.002, seed);
                PairLimit::new(&pairs, 0.75).unwrap().with_slower_drift(&pairs, 0.75)
            };
            (0..100).filter_map(slower).count()
        };
        let counts = [noticed(-0.5, 0.4), noticed(0.0, 1.0), noticed(-0.5, 1.5)];
        assert!(counts[0] > 80 && counts[1] < 15 && counts[2] < 20, "{counts:?}");
    }

    #[test]
    fn pairs_that_scatter_beyond_any_drift_are_a_poor_fit_and_none_give_no_limit() {
        let mut pairs = pairs(0.0, 1.0, 1e-4, 1);
        pairs[3].exponent.value += 0.01;
        assert!(PairLimit::new(&pairs, 0.75).unwrap().goodness.is_poor());
        assert!(PairLimit::new(&[], 0.75).is_none());
    }
}
