//! Weighted least squares for points with independent errors.
//!
//! We divide each point, and its row of the design matrix, by the point's error. We then scale the
//! columns to unit length, and solve by a QR decomposition. Unlike the normal equations, that stays
//! accurate for high powers and for terms of very different size.

use super::search::minimise;
use super::{Estimate, Goodness};
use nalgebra::{DMatrix, DVector};
use std::ops::RangeInclusive;

/// A column of unit length depends on the earlier ones if they leave less than this of it.
const RANK_TOLERANCE: f64 = 1e-13;
/// In a fit with redundant columns of unit length, smaller singular values than this count as 0.
const LEAST_SINGULAR_VALUE: f64 = 1e-8;

/// A measurement y at an exactly known x.
#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: Estimate,
}

/// The result of [`fit_linear`].
#[derive(Clone, Debug)]
pub struct LinearFit {
    pub coefficients: Vec<f64>,
    pub chi_squared: f64,
    /// The weighted design matrix is Q · R · diag(`scales`). The columns of Q are orthonormal.
    q: DMatrix<f64>,
    /// The upper triangular factor R.
    r: DMatrix<f64>,
    /// The length that each column had before it was scaled.
    scales: Vec<f64>,
}

/// Fits y = Σ_k coefficient_k · `basis`(x, k), with k from 0 to `terms` − 1. It fails if the points
/// do not determine all coefficients.
pub fn fit_linear(
    points: &[Point],
    terms: usize,
    basis: impl Fn(f64, usize) -> f64,
) -> Option<LinearFit> {
    if points.len() < terms {
        return None;
    }
    let target = DVector::from_fn(points.len(), |i, _| points[i].y.value / points[i].y.error);
    let mut design =
        DMatrix::from_fn(points.len(), terms, |i, k| basis(points[i].x, k) / points[i].y.error);
    let scales: Vec<f64> =
        design.column_iter_mut().map(|mut column| column.normalize_mut()).collect();

    let (q, r) = design.qr().unpack();
    if !r.diagonal().iter().all(|pivot| pivot.abs() > RANK_TOLERANCE) {
        return None;
    }
    let projection = q.tr_mul(&target);
    let chi_squared = (target - &q * &projection).norm_squared();
    if !chi_squared.is_finite() {
        return None;
    }
    let solution = r.solve_upper_triangular(&projection)?;
    let coefficients = solution.iter().zip(&scales).map(|(x, scale)| x / scale).collect();
    Some(LinearFit { coefficients, chi_squared, q, r, scales })
}

impl LinearFit {
    /// The coefficient of one `term`, with its error.
    pub fn estimate(&self, term: usize) -> Estimate {
        self.prediction(|k| if k == term { 1.0 } else { 0.0 })
    }

    /// The fitted function, with its error, at a place where the k-th term has the value `basis`(k).
    pub fn prediction(&self, basis: impl Fn(usize) -> f64) -> Estimate {
        let value = self.coefficients.iter().enumerate().map(|(k, a)| a * basis(k)).sum();
        let variance: f64 = self.influence_at(basis).iter().map(|shift| shift * shift).sum();
        Estimate::new(value, variance.sqrt())
    }

    /// For each point, how far the coefficient of one `term` moves if that point moves by its error.
    pub fn influence(&self, term: usize) -> Vec<f64> {
        self.influence_at(|k| if k == term { 1.0 } else { 0.0 })
    }

    /// For each point, how far a [`LinearFit::prediction`] moves if that point moves by its error.
    pub fn influence_at(&self, basis: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut row = DVector::from_fn(self.scales.len(), |k, _| basis(k) / self.scales[k]);
        self.r.tr_solve_upper_triangular_mut(&mut row);
        (&self.q * row).iter().copied().collect()
    }

    pub fn goodness(&self) -> Goodness {
        let (points, terms) = self.q.shape();
        Goodness::new(self.chi_squared, points - terms)
    }
}

/// Fits a function that is linear in all parameters but one. Given the linear fit at any value of
/// that parameter, it returns the value in the `range` with the least χ², and the fit there.
pub fn fit_separable(
    range: RangeInclusive<f64>,
    fit_at: impl Fn(f64) -> Option<LinearFit>,
) -> Option<(f64, LinearFit)> {
    let best = minimise(range, |x| fit_at(x).map_or(f64::INFINITY, |fit| fit.chi_squared));
    Some((best, fit_at(best)?))
}

/// The least-squares coefficients of a `design` whose columns may be redundant. Columns that can
/// stand in for each other share their part.
pub fn least_norm_solution(mut design: DMatrix<f64>, target: &DVector<f64>) -> DVector<f64> {
    let mut scales = Vec::new();
    for mut column in design.column_iter_mut() {
        // A column of zeros stays as it is.
        scales.push(column.try_normalize_mut(0.0).unwrap_or(1.0));
    }
    let solution = design.svd(true, true).solve(target, LEAST_SINGULAR_VALUE);
    solution.expect("the singular vectors were asked for").component_div(&DVector::from_vec(scales))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_unit_pulls, noisy_points};

    fn power(x: f64, k: usize) -> f64 {
        x.powi(k as i32)
    }

    #[test]
    fn errors_of_a_parabola_cover_the_truth() {
        let xs = [1.0, 2.0, 3.0, 4.0, 6.0, 9.0];
        let curvature = |seed| {
            let points = noisy_points(&xs, |x| 1.0 + 2.0 * x + 0.5 * x * x, 0.02, seed);
            fit_linear(&points, 3, power).unwrap().estimate(2)
        };
        assert_unit_pulls((0..400).map(curvature), 0.5);
    }

    #[test]
    fn undetermined_fits_are_refused() {
        let points = noisy_points(&[2.0, 2.0, 2.0], |x| x, 0.1, 0);
        assert!(fit_linear(&points, 2, power).is_none());
        assert!(fit_linear(&points, 4, power).is_none());
    }

    #[test]
    fn separable_fit_finds_an_exponent() {
        let points = noisy_points(&[1.0, 2.0, 4.0, 8.0], |x| 3.0 * x.powf(1.234), 1e-9, 0);
        let (exponent, fit) =
            fit_separable(0.0..=2.0, |p| fit_linear(&points, 1, |x, _| x.powf(p))).unwrap();
        assert!((exponent - 1.234).abs() < 1e-5 && (fit.coefficients[0] - 3.0).abs() < 1e-4);
    }
}
