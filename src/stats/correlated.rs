//! Quantities measured together, with a covariance that is itself known from few blocks.

use super::{Estimate, Resampled};
use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

/// The inverse of a covariance needs this many degrees of freedom beyond its rank.
const SPARE_DEGREES: f64 = 6.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Correlated {
    pub values: Vec<f64>,
    pub covariance: Vec<Vec<f64>>,
    /// Of the covariance: its blocks, less one for each walker.
    pub degrees_of_freedom: f64,
}

impl Correlated {
    /// From the blocks of this many `walkers`.
    pub fn new(blocks: &Resampled, walkers: usize) -> Self {
        let count = blocks.values.len();
        let product = |i: usize, j: usize| blocks.residuals.iter().map(|r| r[i] * r[j]).sum();
        Self {
            values: blocks.values.clone(),
            covariance: (0..count).map(|i| (0..count).map(|j| product(i, j)).collect()).collect(),
            degrees_of_freedom: (blocks.residuals.len() - walkers) as f64,
        }
    }

    pub fn estimate(&self, column: usize) -> Estimate {
        Estimate::new(self.values[column], self.covariance[column][column].sqrt())
    }

    /// Whether the covariance is square, positive definite and known well enough to invert.
    pub fn can_weigh_a_fit(&self) -> bool {
        let count = self.values.len();
        self.covariance.len() == count
            && self.covariance.iter().all(|row| row.len() == count)
            && self.values.iter().all(|value| value.is_finite())
            && self.degrees_of_freedom >= count as f64 + SPARE_DEGREES
            && self.whitener(&Vec::from_iter(0..count)).is_some()
    }

    /// A matrix that turns these columns into independent numbers whose χ² has the usual mean.
    ///
    /// The inverse of a covariance of p columns with ν degrees of freedom is too large by
    /// ν/(ν − p − 1), the mean of the inverse Wishart distribution.
    pub(super) fn whitener(&self, columns: &[usize]) -> Option<DMatrix<f64>> {
        let (p, nu) = (columns.len(), self.degrees_of_freedom);
        let covariance = DMatrix::from_fn(p, p, |i, j| self.covariance[columns[i]][columns[j]]);
        let inverse =
            covariance.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(p, p))?;
        Some(inverse * ((nu - p as f64 - 1.0) / nu).sqrt())
    }

    /// The variance of Σ weight · value, for weights that a fit drew from this same covariance.
    ///
    /// Such weights exploit its noise, so they look better than they are. The factor is the ratio
    /// of the second moment of the inverse Wishart distribution to its first.
    pub(super) fn fitted_variance(&self, weights: &[f64]) -> f64 {
        let (p, nu) =
            (weights.iter().filter(|&&w| w != 0.0).count() as f64, self.degrees_of_freedom);
        let row = |row: &Vec<f64>| row.iter().zip(weights).map(|(c, w)| c * w).sum::<f64>();
        let apparent: f64 = self.covariance.iter().map(row).zip(weights).map(|(c, w)| c * w).sum();
        apparent * nu * (nu - 1.0) / ((nu - p) * (nu - p - 3.0))
    }
}
