//! The fit of the paper's appendix, for a leading behaviour with unknown corrections.
//!
//! Points come in order of distance from the asymptotic end. The k-th is weighted by 1/χ² of an
//! unweighted fit to the first k, so the weights fall as the corrections set in.

use super::{Estimate, Point, fit_linear};

/// For `(x, y)` data and y = Σ_k coefficient_k · basis(x, k), the weights that make the last
/// coefficient the sum of weight · y.
pub fn reweighted_weights(
    data: &[(f64, f64)],
    terms: usize,
    basis: impl Fn(f64, usize) -> f64 + Copy,
) -> Option<Vec<f64>> {
    let plain: Vec<Point> =
        data.iter().map(|&(x, y)| Point { x, y: Estimate::new(y, 1.0) }).collect();
    let mut weighted = plain.clone();
    for (index, point) in weighted.iter_mut().enumerate() {
        // The first fits are exact, and borrow the weight of the first that is not.
        let leading = &plain[..(index.max(terms) + 1).min(plain.len())];
        // Exact data make χ² zero, or rounding noise.
        let floor = 1e-13 * leading.iter().map(|point| point.y.value.abs()).fold(1e-100, f64::max);
        point.y.error = fit_linear(leading, terms, basis)?.chi_squared.sqrt().max(floor);
    }
    let influence = fit_linear(&weighted, terms, basis)?.influence(terms - 1);
    Some(influence.iter().zip(&weighted).map(|(x, point)| x / point.y.error).collect())
}

/// The coefficient of y = coefficient · shape(x).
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
