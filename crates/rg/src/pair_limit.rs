//! The limit of an exponent that is measured between pairs of ever larger lengths.
//!
//! A correction x^p, with x = 1/length, shifts the exponent of a pair by (x₁^p − x₂^p)/ln b. Neither p
//! nor the amplitudes are known, so the limit is averaged over both, by their evidence.

use super::TotalEstimate;
use nalgebra::{DMatrix, DVector};
use stats::{Estimate, Goodness, Posterior};

const POWERS: usize = 7;
const LARGEST_POWER: f64 = 2.0;
/// The sizes that the amplitudes may have. The least keeps a chance plateau from hiding a drift.
const AMPLITUDES: [f64; 4] = [0.03, 0.1, 0.3, 1.0];
/// In total errors. A bias of this size lowers their coverage from 68 to 62 %.
const TOLERATED_SHIFT: f64 = 0.5;

/// An exponent between two lengths.
#[derive(Clone, Copy)]
pub struct PairExponent {
    pub lengths: [f64; 2],
    pub exponent: Estimate,
}

#[derive(Clone, Debug)]
pub struct PairLimit {
    pub estimate: TotalEstimate,
    /// Each pair's share in it. They sum to 1, and some may be negative.
    pub weights: Vec<f64>,
    pub goodness: Goodness,
    ln_evidence: f64,
}

/// The limit for one leading power and one size of the amplitudes.
struct Fit {
    limit: Estimate,
    weights: DVector<f64>,
    chi_squared: f64,
    /// How the logarithm of its evidence falls with each exponent.
    pulls: DVector<f64>,
}

fn fit(pairs: &[PairExponent], power: f64, amplitude: f64) -> Option<(f64, Fit)> {
    let terms = [power, 2.0 * power, power + 1.0];
    let shifts = DMatrix::from_fn(pairs.len(), terms.len(), |pair, term| {
        let [short, long] = pairs[pair].lengths;
        amplitude * (short.powf(-terms[term]) - long.powf(-terms[term])) / (long / short).ln()
    });
    let column = |part: fn(Estimate) -> f64| {
        DVector::from_iterator(pairs.len(), pairs.iter().map(|pair| part(pair.exponent)))
    };
    let noise = DMatrix::from_diagonal(&column(|exponent| exponent.error.powi(2)));
    let covariance = (&shifts * shifts.transpose() + noise).cholesky()?;
    let (weights, values) = (covariance.solve(&column(|_| 1.0)), column(|exponent| exponent.value));
    let precision = weights.sum();
    let limit = Estimate::new(weights.dot(&values) / precision, precision.powf(-0.5));
    let residuals = values.add_scalar(-limit.value);
    let pulls = covariance.solve(&residuals);
    let chi_squared = residuals.dot(&pulls);
    let ln_evidence = -0.5 * (chi_squared + covariance.ln_determinant() + precision.ln());
    Some((ln_evidence, Fit { limit, weights: weights / precision, chi_squared, pulls }))
}

impl PairLimit {
    /// The leading correction falls at least as the `least_power` of the length.
    pub fn new(pairs: &[PairExponent], least_power: f64) -> Option<Self> {
        let power =
            |i| least_power * (LARGEST_POWER / least_power).powf(i as f64 / (POWERS - 1) as f64);
        let fits = (0..POWERS).flat_map(|i| AMPLITUDES.map(|size| fit(pairs, power(i), size)));
        let fits =
            Posterior::of_ln_weights(fits.flatten().collect()).filter(|_| !pairs.is_empty())?;
        let Estimate { value, error: spread } = fits.spread(|fit| fit.limit.value);
        let variance = spread.powi(2) + fits.mean(|fit| fit.limit.error.powi(2));
        let weights =
            Vec::from_iter((0..pairs.len()).map(|pair| fits.mean(|fit| fit.weights[pair])));
        let noise = |slope: &dyn Fn(usize) -> f64| -> f64 {
            (0..pairs.len()).map(|pair| (slope(pair) * pairs[pair].exponent.error).powi(2)).sum()
        };
        // Noise also moves the limit by changing which fits are likely.
        let by_evidence = |pair| fits.mean(|fit| (value - fit.limit.value) * fit.pulls[pair]);
        let statistical = noise(&|pair| weights[pair] + by_evidence(pair)).sqrt();
        let systematic = (variance - noise(&|pair| weights[pair])).max(0.0).sqrt();
        let least = fits.parts.iter().map(|(_, fit)| fit.chi_squared).fold(f64::INFINITY, f64::min);
        let goodness = Goodness::new(least, pairs.len() - 1);
        let estimate = TotalEstimate::new(value, goodness.error_scale() * statistical, systematic);
        Some(Self { estimate, weights, goodness, ln_evidence: fits.ln_evidence })
    }

    /// The limit of the same `pairs` with half the `least_power`, if they favour that and it differs.
    pub fn with_slower_drift(
        &self,
        pairs: &[PairExponent],
        least_power: f64,
    ) -> Option<TotalEstimate> {
        let slower = Self::new(pairs, 0.5 * least_power)?;
        let shift = (slower.estimate.value - self.estimate.value).abs();
        (slower.ln_evidence > self.ln_evidence && shift > TOLERATED_SHIFT * self.estimate.error)
            .then_some(slower.estimate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::testing::{ar1, coverage};

    /// Exponents that tend to 1, with one correction.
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
