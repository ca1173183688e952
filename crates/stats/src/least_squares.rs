//! Weighted least squares: linear, and linear in all parameters but one.

use super::Estimate;
use messages::{Warning, counted, warning};
use nalgebra::{DMatrix, DVector};
use schemars::JsonSchema;
use serde::Serialize;
use statrs::function::gamma::checked_gamma_ur;
use std::ops::RangeInclusive;

/// A fit whose Q lies below this does not describe its data.
pub const POOR_Q: f64 = 0.01;
/// Below this, no scaling of the errors makes up for it, and the fit gives no result.
pub const REJECTED_Q: f64 = 1e-4;
/// Columns of unit length count as dependent when QR leaves less than this of one.
const RANK_TOLERANCE: f64 = 1e-13;

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: Estimate,
}

#[derive(Clone, Debug)]
pub struct LinearFit {
    pub coefficients: Vec<f64>,
    pub chi_squared: f64,
    /// The weighted design matrix is Q·R·diag(scales).
    q: DMatrix<f64>,
    r: DMatrix<f64>,
    scales: Vec<f64>,
}

/// Fits y = Σ_k coefficient_k · basis(x, k) for k < `terms`; `None` if they are not determined.
pub fn fit_linear(
    points: &[Point],
    terms: usize,
    basis: impl Fn(f64, usize) -> f64,
) -> Option<LinearFit> {
    if points.len() < terms {
        return None;
    }
    let mut design =
        DMatrix::from_fn(points.len(), terms, |i, k| basis(points[i].x, k) / points[i].y.error);
    let scales: Vec<f64> = design.column_iter_mut().map(|mut c| c.normalize_mut()).collect();
    let target = DVector::from_iterator(points.len(), points.iter().map(|p| p.y.value / p.y.error));
    let (q, r) = design.qr().unpack();
    if !r.diagonal().iter().all(|pivot| pivot.abs() > RANK_TOLERANCE) {
        return None;
    }
    let projection = q.tr_mul(&target);
    let chi_squared = (target - &q * &projection).norm_squared();
    let solution = r.solve_upper_triangular(&projection)?;
    let coefficients = solution.iter().zip(&scales).map(|(x, scale)| x / scale).collect();
    chi_squared.is_finite().then_some(LinearFit { coefficients, chi_squared, q, r, scales })
}

/// The least-squares coefficients of columns that may be redundant. Those that are share their part.
pub fn least_norm_solution(mut design: DMatrix<f64>, target: &DVector<f64>) -> DVector<f64> {
    const LEAST_SINGULAR_VALUE: f64 = 1e-8;
    let normalised = design.column_iter_mut().map(|mut column| column.try_normalize_mut(0.0));
    let scales = DVector::from_vec(normalised.map(|norm| norm.unwrap_or(1.0)).collect());
    let solution = design.svd(true, true).solve(target, LEAST_SINGULAR_VALUE);
    solution.expect("the singular vectors were asked for").component_div(&scales)
}

impl LinearFit {
    /// How far a coefficient moves when each point moves by its own error.
    pub fn influence(&self, term: usize) -> Vec<f64> {
        self.influence_at(|k| f64::from(k == term))
    }

    /// The same for the fitted function, where its terms have the values `basis`.
    pub fn influence_at(&self, basis: impl Fn(usize) -> f64) -> Vec<f64> {
        let mut row = DVector::from_fn(self.scales.len(), |k, _| basis(k) / self.scales[k]);
        self.r.tr_solve_upper_triangular_mut(&mut row);
        (&self.q * row).iter().copied().collect()
    }

    pub fn estimate(&self, term: usize) -> Estimate {
        self.prediction(|k| f64::from(k == term))
    }

    /// The fitted function where its terms have the values `basis`.
    pub fn prediction(&self, basis: impl Fn(usize) -> f64) -> Estimate {
        let value = self.coefficients.iter().enumerate().map(|(k, a)| a * basis(k)).sum();
        let variance: f64 = self.influence_at(basis).iter().map(|x| x * x).sum();
        Estimate::new(value, variance.sqrt())
    }

    pub fn goodness(&self) -> Goodness {
        Goodness::new(self.chi_squared, self.q.nrows() - self.q.ncols())
    }
}

/// Minimises χ² over one non-linear parameter, given the linear fit at each value of it.
///
/// A scan finds the deepest valley, and golden sections its floor.
pub fn fit_separable(
    range: RangeInclusive<f64>,
    fit_at: impl Fn(f64) -> Option<LinearFit>,
) -> Option<(f64, LinearFit)> {
    const SCAN_STEPS: usize = 24;
    const SECTIONS: usize = 22;
    let cost = |x: f64| fit_at(x).map_or(f64::INFINITY, |fit| fit.chi_squared);
    let (start, end) = range.into_inner();
    let step = (end - start) / SCAN_STEPS as f64;
    let scan = (0..=SCAN_STEPS).map(|i| start + step * i as f64).map(|x| (x, cost(x)));
    let (mut best, mut lowest) = scan.min_by(|a, b| a.1.total_cmp(&b.1))?;
    let (mut left, mut right) = ((best - step).max(start), (best + step).min(end));
    for _ in 0..SECTIONS {
        let far = if right - best > best - left { right } else { left };
        let mut probe = best + 0.381_966 * (far - best);
        let probed = cost(probe);
        if probed < lowest {
            lowest = probed;
            std::mem::swap(&mut best, &mut probe);
        }
        *(if probe < best { &mut left } else { &mut right }) = probe;
    }
    Some((best, fit_at(best)?))
}

/// χ², and the probability Q of a larger one.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Goodness {
    pub chi_squared: f64,
    pub degrees_of_freedom: usize,
    /// The chance of a larger χ² if the model holds.
    pub q: f64,
}

impl Goodness {
    pub fn new(chi_squared: f64, degrees_of_freedom: usize) -> Self {
        // That function refuses a χ² of 0 or ∞, and a fit with no freedom.
        let q = checked_gamma_ur(0.5 * degrees_of_freedom as f64, 0.5 * chi_squared).unwrap_or(1.0);
        let q = if chi_squared.is_finite() { q } else { 0.0 };
        Self { chi_squared, degrees_of_freedom, q }
    }

    pub fn is_poor(self) -> bool {
        self.q < POOR_Q
    }

    /// For the best of many fits.
    pub fn warning(self) -> Option<Warning> {
        self.is_poor().then(|| {
            warning!(
                "poor-fit",
                "even the best fit is poor ({self}); the statistical error is scaled by {:.2}",
                self.error_scale()
            )
        })
    }

    pub fn is_rejected(self) -> bool {
        self.q < REJECTED_Q
    }

    /// What errors are multiplied by: √(χ²/dof) after a poor fit, else 1.
    pub fn error_scale(self) -> f64 {
        if self.is_poor() {
            (self.chi_squared / self.degrees_of_freedom as f64).sqrt()
        } else {
            1.0
        }
    }
}

impl std::fmt::Display for Goodness {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "χ² = {:.1} for {} of freedom",
            self.chi_squared,
            counted(self.degrees_of_freedom, "degree")
        )
    }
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

    #[test]
    fn q_with_two_degrees_of_freedom_is_an_exponential() {
        assert!((Goodness::new(3.0, 2).q - (-1.5f64).exp()).abs() < 1e-12);
        assert_eq!(Goodness::new(0.0, 0).error_scale(), 1.0);
        let extremes = [0.0, f64::MAX, f64::INFINITY, f64::NAN];
        assert_eq!(
            extremes.map(|chi_squared| Goodness::new(chi_squared, 3).q),
            [1.0, 0.0, 0.0, 0.0]
        );
        assert_eq!(Goodness::new(40.0, 10).error_scale(), 2.0);
        assert_eq!(Goodness::new(40.0, 10).to_string(), "χ² = 40.0 for 10 degrees of freedom");
    }
}
