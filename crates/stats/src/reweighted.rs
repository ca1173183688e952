//! The fit in the appendix of Tröster (2015), for a leading behaviour with unknown corrections.
//!
//! The points come in order of their distance from the asymptotic end. The k-th point gets the weight
//! 1/χ², where χ² is that of an unweighted fit to the first k points. So the weights fall as the
//! corrections set in. The errors of the points play no part.

use super::{Estimate, Point, fit_linear};

/// Exact data make χ² zero, or mere rounding. So √χ² counts as at least this share of the largest y.
const ROUNDING: f64 = 1e-13;
/// The largest y counts as at least this, so that data which are all 0 have finite weights too.
const LEAST_SCALE: f64 = 1e-100;

/// Fits `data` (x, y) to y = Σ_k coefficient_k · `basis`(x, k), with so many `terms`. It returns the
/// weights with which the last coefficient is Σ weight · y.
pub fn reweighted_weights(
    data: &[(f64, f64)],
    terms: usize,
    basis: impl Fn(f64, usize) -> f64 + Copy,
) -> Option<Vec<f64>> {
    let unweighted: Vec<Point> =
        data.iter().map(|&(x, y)| Point { x, y: Estimate::new(y, 1.0) }).collect();
    let mut weighted = Vec::new();
    for (index, &(x, y)) in data.iter().enumerate() {
        // The fits to the first few points are exact, so those borrow the χ² of the first that is not.
        let count = (index.max(terms) + 1).min(data.len());
        let leading = &unweighted[..count];
        let misfit = fit_linear(leading, terms, basis)?.chi_squared.sqrt();
        let scale = leading.iter().map(|point| point.y.value.abs()).fold(LEAST_SCALE, f64::max);
        weighted.push(Point { x, y: Estimate::new(y, misfit.max(ROUNDING * scale)) });
    }
    let influence = fit_linear(&weighted, terms, basis)?.influence(terms - 1);
    Some(influence.iter().zip(&weighted).map(|(shift, point)| shift / point.y.error).collect())
}

/// Fits `data` (x, y) to y = coefficient · `shape`(x), and returns the coefficient.
pub fn fit_reweighted(data: &[(f64, f64)], shape: impl Fn(f64) -> f64) -> Option<f64> {
    let weights = reweighted_weights(data, 1, |x, _| shape(x))?;
    Some(weights.iter().zip(data).map(|(weight, (_, y))| weight * y).sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_the_toy_problem_of_the_paper() {
        let f = |x: f64| 0.09 * x.powi(2) - 0.1 * x.powi(4) - 0.2 * x.powi(6) + 0.9 * x.powi(8);
        let data: Vec<_> = (1..=20).map(|n| 0.05 * f64::from(n)).map(|x| (x, f(x))).collect();
        let coefficient = fit_reweighted(&data, |x| x * x).unwrap();
        assert!((coefficient.sqrt() - 0.29781).abs() < 5e-6, "{}", coefficient.sqrt());
    }

    #[test]
    fn exact_data_and_a_single_point_give_the_exact_answer() {
        let data = [(1.0, 2.0), (2.0, 4.0), (3.0, 6.0)];
        for count in 1..=3 {
            assert!((fit_reweighted(&data[..count], |x| x).unwrap() - 2.0).abs() < 1e-12);
        }
    }
}
