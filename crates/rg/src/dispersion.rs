//! The limit k → 0 of a ratio that is known at the tracers j.

use stats::{Estimate, LinearFit, Point, fit_linear, fit_reweighted};

/// The highest power of k that `extrapolate` tries.
const HIGHEST_POWER: usize = 3;
/// Fewer tracers leave a single fit, which says nothing of its own error.
pub const FEWEST_TRACERS: usize = 3;
/// One more for the tension itself, and one to show the bias of its fit.
pub const FEWEST_TRACERS_FOR_TENSION: usize = FEWEST_TRACERS + 2;

/// The paper's limit from `(j, ratio)` pairs: the fit of ratio · j⁴ to j⁴, without j = 1.
pub fn paper_limit(ratios: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let data: Vec<_> =
        ratios.filter(|&(j, _)| j > 1.0).map(|(j, ratio)| (j, ratio * j.powi(4))).collect();
    fit_reweighted(&data, |j| j.powi(4))
}

/// A coefficient averaged over the order and the range of a polynomial fit.
pub struct ModelAverage {
    /// Its error covers both the noise and the choice of fit.
    pub estimate: Estimate,
    /// The value is Σ_j `weights`_j · ratio_j.
    pub weights: Vec<f64>,
    /// The spread of the fits: the part of the error that is not noise in the ratios.
    pub model_error: f64,
}

/// The ratio at k = 0, from points (j, ratio) in order of j. Odd powers of k count: a sharp cutoff
/// puts a term in |k| into a ratio.
pub fn extrapolate(points: &[Point]) -> Option<ModelAverage> {
    Some(average(&weighted_fits(points, 1, 0, |j, term| j.powi(term as i32))?, points))
}

/// The coefficient of 1/j² in a ratio, which a surface tension would put there.
///
/// It is read mostly from the first tracers, and takes up any curvature that a fit lacks, which χ²
/// hardly shows. So the error also has the shift that one more power of k makes to each fit.
pub fn inverse_square_term(points: &[Point]) -> Option<Estimate> {
    let basis = |j: f64, term: usize| j.powi(if term == 0 { -2 } else { term as i32 - 1 });
    let fits = weighted_fits(points, 2, 1, basis)
        .filter(|_| points.len() >= FEWEST_TRACERS_FOR_TENSION)?;
    let next_order = |fit: &LinearFit| {
        let (terms, spare) = (fit.coefficients.len(), fit.goodness().degrees_of_freedom);
        let next = fit_linear(&points[..terms + spare], terms + 1, basis)?;
        Some((next.coefficients[0] - fit.coefficients[0]).powi(2))
    };
    let bias: f64 =
        fits.iter().map(|(fit, weight)| Some(weight * next_order(fit)?)).sum::<Option<_>>()?;
    let Estimate { value, error } = average(&fits, points).estimate;
    Some(Estimate::new(value, error.hypot(bias.sqrt())))
}

/// Fits of `fixed_terms` plus 1 to 3 more to the first n points, with at least `spare` points over.
/// Each has the Akaike weight exp(−χ²/2 − parameters − points left out).
fn weighted_fits(
    points: &[Point],
    fixed_terms: usize,
    spare: usize,
    basis: impl Fn(f64, usize) -> f64 + Copy,
) -> Option<Vec<(LinearFit, f64)>> {
    let shapes = (fixed_terms + 1..=fixed_terms + HIGHEST_POWER).flat_map(|terms| {
        ((terms + spare).max(FEWEST_TRACERS)..=points.len()).map(move |count| (terms, count))
    });
    let fits: Vec<_> =
        shapes.filter_map(|(terms, count)| fit_linear(&points[..count], terms, basis)).collect();
    let scores: Vec<f64> = fits
        .iter()
        .map(|fit| fit.goodness().degrees_of_freedom as f64 - 0.5 * fit.chi_squared)
        .collect();
    let best = scores.iter().copied().max_by(f64::total_cmp)?;
    let total: f64 = scores.iter().map(|score| (score - best).exp()).sum();
    Some(fits.into_iter().zip(scores.iter().map(|score| (score - best).exp() / total)).collect())
}

/// Of the first coefficient. The error adds the fits' spread to the noise of their average.
fn average(fits: &[(LinearFit, f64)], points: &[Point]) -> ModelAverage {
    let value: f64 = fits.iter().map(|(fit, weight)| weight * fit.coefficients[0]).sum();
    let (mut variance, mut influence) = (0.0, vec![0.0; points.len()]);
    for (fit, weight) in fits {
        variance += weight * (fit.coefficients[0] - value).powi(2);
        influence.iter_mut().zip(fit.influence(0)).for_each(|(sum, pull)| *sum += weight * pull);
    }
    let noise: f64 = influence.iter().map(|x| x * x).sum();
    ModelAverage {
        estimate: Estimate::new(value, (noise + variance).sqrt()),
        weights: influence.iter().zip(points).map(|(x, point)| x / point.y.error).collect(),
        model_error: variance.sqrt(),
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
