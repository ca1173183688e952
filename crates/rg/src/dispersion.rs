//! The limit k → 0 of a ratio that is measured by tracers at the mode numbers j = 1, 2, 3, …
//!
//! There are two ways to it. [`paper_limit`] is the reweighted fit in the appendix of Tröster (2015).
//! [`extrapolate`] fits polynomials in j. No degree and no range of j is known to be right, so it
//! tries all of them, and averages the results with Akaike's weights.

use stats::{Estimate, LinearFit, Point, fit_linear, fit_reweighted};

/// The polynomials have a degree from 1 up to this.
const HIGHEST_POWER: usize = 3;
/// An extrapolation takes this many tracers. Fewer leave a single fit, which says nothing of its
/// own error.
pub const FEWEST_TRACERS: usize = 3;
/// A surface tension takes one more tracer for itself, and another to show the bias of its fit.
pub const FEWEST_TRACERS_FOR_TENSION: usize = FEWEST_TRACERS + 2;
/// The paper's fit leaves out the tracer j = 1, and starts from this one.
pub const LOWEST_PAPER_TRACER: u32 = 2;

/// The paper's limit from pairs (j, ratio). It is the coefficient in a reweighted fit of
/// ratio · j⁴ to a multiple of j⁴.
pub fn paper_limit(ratios: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let data: Vec<(f64, f64)> = ratios
        .filter(|&(j, _)| j >= f64::from(LOWEST_PAPER_TRACER))
        .map(|(j, ratio)| (j, ratio * j.powi(4)))
        .collect();
    fit_reweighted(&data, |j| j.powi(4))
}

/// A coefficient that is averaged over the degree and the range of a polynomial fit.
pub struct ModelAverage {
    /// The coefficient, with an error that covers both the noise and the choice of fit.
    pub estimate: Estimate,
    /// The weight of each point. The value is Σ weight · ratio.
    pub weights: Vec<f64>,
    /// The spread of the fits, which is the part of the error that is not noise in the ratios.
    pub model_error: f64,
}

/// One of the fits that are averaged.
struct WeightedFit {
    fit: LinearFit,
    /// Its share in the average. The shares of all fits add up to 1.
    weight: f64,
}

/// Extrapolates points (j, ratio), in order of j, to k = 0. The polynomials include odd powers,
/// because a sharp cutoff puts a term in |k| into a ratio.
pub fn extrapolate(points: &[Point]) -> Option<ModelAverage> {
    // Every fit has the constant, and may be exact.
    let (fixed_terms, spare_points) = (1, 0);
    let fits = weighted_fits(points, fixed_terms, spare_points, |j, term| j.powi(term as i32))?;
    Some(average(&fits, points))
}

/// The coefficient of 1/j² in a ratio, which a surface tension would put there.
///
/// This term is read mostly from the first tracers. It takes up any curvature that a fit lacks, and
/// χ² hardly shows that. So the error includes the shift that one more power of j makes to each fit.
pub fn inverse_square_term(points: &[Point]) -> Option<Estimate> {
    if points.len() < FEWEST_TRACERS_FOR_TENSION {
        return None;
    }
    // The terms are 1/j², 1, j, j² and so on. Every fit has the first two, and leaves one point
    // over for the further power.
    let basis = |j: f64, term: usize| j.powi(if term == 0 { -2 } else { term as i32 - 1 });
    let (fixed_terms, spare_points) = (2, 1);
    let fits = weighted_fits(points, fixed_terms, spare_points, basis)?;

    let mut squared_bias = 0.0;
    for WeightedFit { fit, weight } in &fits {
        let terms = fit.coefficients.len();
        let fitted_points = terms + fit.goodness().degrees_of_freedom;
        let next_order = fit_linear(&points[..fitted_points], terms + 1, basis)?;
        squared_bias += weight * (next_order.coefficients[0] - fit.coefficients[0]).powi(2);
    }
    let Estimate { value, error } = average(&fits, points).estimate;
    Some(Estimate::new(value, error.hypot(squared_bias.sqrt())))
}

/// Fits the `fixed_terms` of a `basis` and one to three further terms to the first n points, for
/// every n that leaves at least `spare_points` degrees of freedom.
///
/// Akaike's weight of a fit is exp(−χ²/2 − parameters − points left out). Up to a common factor,
/// that is exp(degrees of freedom − χ²/2).
fn weighted_fits(
    points: &[Point],
    fixed_terms: usize,
    spare_points: usize,
    basis: impl Fn(f64, usize) -> f64 + Copy,
) -> Option<Vec<WeightedFit>> {
    let mut fits = Vec::new();
    for terms in fixed_terms + 1..=fixed_terms + HIGHEST_POWER {
        let fewest_points = (terms + spare_points).max(FEWEST_TRACERS);
        for count in fewest_points..=points.len() {
            fits.extend(fit_linear(&points[..count], terms, basis));
        }
    }
    let ln_weights: Vec<f64> = fits
        .iter()
        .map(|fit| fit.goodness().degrees_of_freedom as f64 - 0.5 * fit.chi_squared)
        .collect();
    let best = ln_weights.iter().copied().max_by(f64::total_cmp)?;
    let total: f64 = ln_weights.iter().map(|ln_weight| (ln_weight - best).exp()).sum();
    let weights = ln_weights.iter().map(|ln_weight| (ln_weight - best).exp() / total);
    Some(fits.into_iter().zip(weights).map(|(fit, weight)| WeightedFit { fit, weight }).collect())
}

/// Averages the first coefficient of the `fits`. They share their points, so the noise of the average
/// follows from the influence of each point on it. The spread of the fits is added in quadrature.
fn average(fits: &[WeightedFit], points: &[Point]) -> ModelAverage {
    let value: f64 = fits.iter().map(|one| one.weight * one.fit.coefficients[0]).sum();
    let mut model_variance = 0.0;
    let mut influences = vec![0.0; points.len()];
    for WeightedFit { fit, weight } in fits {
        model_variance += weight * (fit.coefficients[0] - value).powi(2);
        for (total, influence) in influences.iter_mut().zip(fit.influence(0)) {
            *total += weight * influence;
        }
    }
    let noise_variance: f64 = influences.iter().map(|influence| influence * influence).sum();
    ModelAverage {
        estimate: Estimate::new(value, (noise_variance + model_variance).sqrt()),
        weights: influences
            .iter()
            .zip(points)
            .map(|(shift, point)| shift / point.y.error)
            .collect(),
        model_error: model_variance.sqrt(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::small_coupling_slope;
    use stats::testing::{assert_agree, coverage, noisy_points};

    const JS: [f64; 8] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];

    /// An average over models pays for the fits that turn out to be needless, so it covers more
    /// than 68 %. Over 90 % would mean errors 1.65 times too large; 400 trials resolve 2.3 %.
    fn assert_covers(estimates: impl Iterator<Item = Estimate>, truth: f64) {
        let covered = coverage(estimates, truth);
        assert!((0.60..0.90).contains(&covered.value), "coverage is {covered}");
    }

    #[test]
    fn extrapolation_covers_a_known_limit() {
        let curves: [fn(f64) -> f64; 3] = [
            |j| 0.75 - 0.02 * j,
            |j| 0.75 + 0.03 * j - 0.004 * j * j,
            |j| 0.75 + 0.1 * (j / 3.0).tanh() - 0.002 * j * j,
        ];
        for curve in curves {
            let limit =
                |seed| extrapolate(&noisy_points(&JS, curve, 0.003, seed)).unwrap().estimate;
            assert_covers((0..400).map(limit), 0.75);
        }
    }

    #[test]
    fn extrapolation_finds_the_exact_limit_at_small_coupling() {
        let slope = |j: f64| small_coupling_slope(24, 10, j);
        for noise in [1e-2, 1e-4] {
            let limit = extrapolate(&noisy_points(&JS, slope, noise, 1)).unwrap().estimate;
            assert_agree(limit, Estimate::new(slope(1e-6), 0.0));
            assert!(limit.relative_error() < 30.0 * noise);
        }
    }

    #[test]
    fn the_weights_reproduce_the_value() {
        let points = noisy_points(&JS, |j| 2.0 - 0.01 * j * j, 0.01, 3);
        let average = extrapolate(&points).unwrap();
        let sum: f64 = average.weights.iter().zip(&points).map(|(w, p)| w * p.y.value).sum();
        assert!((sum - average.estimate.value).abs() < 1e-10);
        assert!(extrapolate(&points[..2]).is_none());
    }

    /// Its error pays for a bias that may not be there, so only too little coverage is a fault.
    #[test]
    fn a_surface_tension_is_found_if_it_is_there_and_not_mimicked_by_curvature() {
        let term = |count, tension: f64, bend: f64, seed| {
            let curve = |j: f64| tension / (j * j) + 2.1 - 0.03 * j + bend * (j / 3.0).tanh();
            inverse_square_term(&noisy_points(&JS[..count], curve, 0.001, seed))
        };
        for (count, tension, bend) in
            [(8, 0.0, 0.0), (8, 0.2, 0.0), (8, 0.0, -0.3), (6, 0.0, -0.3), (5, 0.0, -0.3)]
        {
            let terms = (0..400).map(|seed| term(count, tension, bend, seed).unwrap());
            let covered = coverage(terms, tension);
            assert!(covered.value > 0.6, "{count} tracers, bend {bend}: {covered}");
        }
        let found = |&seed: &u64| term(8, 0.2, 0.0, seed).unwrap().relative_error() < 0.2;
        assert!((0..400).filter(found).count() > 360 && term(4, 0.0, 0.0, 0).is_none());
    }

    #[test]
    fn the_paper_fit_ignores_the_first_tracer() {
        let limit = paper_limit([(1.0, 9.0), (2.0, 2.0), (3.0, 2.0)].into_iter()).unwrap();
        assert!((limit - 2.0).abs() < 1e-12);
        assert_eq!(paper_limit([(1.0, 9.0)].into_iter()), None);
    }
}
