//! Quantities that were measured together, with a covariance that is itself known from few blocks.
//!
//! A fit that took such a covariance at face value would overstate χ² and understate its error. For
//! p columns whose covariance has ν degrees of freedom, the moments of the inverse Wishart
//! distribution say by how much:
//!
//! - The inverse covariance, and so χ², is too large by ν/(ν − p − 1).
//! - The variance of a fitted number is too small by ν (ν − 1)/((ν − p)(ν − p − 3)).
//!
//! The methods here correct both.

use super::{Estimate, Goodness, Resampled, Stretch, contradict, scatter_about};
use nalgebra::{DMatrix, DVector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The corrections diverge at ν = p + 3, so a fit needs this many more degrees of freedom than columns.
const SPARE_DEGREES: f64 = 6.0;

/// Some numbers with their covariance.
#[derive(Clone, Debug, JsonSchema, Serialize, Deserialize)]
pub struct Correlated {
    pub values: Vec<f64>,
    pub covariance: Vec<Vec<f64>>,
    /// The degrees of freedom ν of the covariance. They are its blocks, less one for each walker.
    pub degrees_of_freedom: f64,
}

impl Correlated {
    /// Estimates the covariance from the `blocks` of so many `walkers`.
    pub fn new(blocks: &Resampled, walkers: usize) -> Self {
        let covariance = square(blocks.values.len(), |i, j| {
            blocks.residuals.iter().map(|block| block[i] * block[j]).sum()
        });
        let degrees_of_freedom = (blocks.residuals.len() - walkers) as f64;
        Self { values: blocks.values.clone(), covariance, degrees_of_freedom }
    }

    /// The value in one `column`, with its error.
    pub fn estimate(&self, column: usize) -> Estimate {
        Estimate::new(self.values[column], self.covariance[column][column].sqrt())
    }

    /// Whether an `other` measurement of the same quantities contradicts this one. The other has this
    /// `share` of the sweeps of both.
    pub fn contradicts(&self, other: &Self, share: f64) -> bool {
        contradict(&self.stretches(other, share))
    }

    fn stretches(&self, other: &Self, share: f64) -> [Stretch; 2] {
        [self.stretch(1.0 - share), other.stretch(share)]
    }

    fn stretch(&self, sweeps: f64) -> Stretch {
        let means = (0..self.values.len()).map(|column| self.estimate(column)).collect();
        Stretch { sweeps, means, degrees_of_freedom: self.degrees_of_freedom }
    }

    /// The mean with an `other`, independent measurement of the same quantities, which gets this
    /// `share`. If the two contradict each other, their scatter is added to the covariance.
    pub fn pooled(&self, other: &Self, share: f64) -> Self {
        let count = self.values.len();
        let own_share = 1.0 - share;
        let values: Vec<f64> =
            (0..count).map(|i| own_share * self.values[i] + share * other.values[i]).collect();
        let mut covariance = square(count, |i, j| {
            own_share.powi(2) * self.covariance[i][j] + share.powi(2) * other.covariance[i][j]
        });
        if self.contradicts(other, share) {
            for residual in scatter_about(&values, &self.stretches(other, share)) {
                covariance = square(count, |i, j| covariance[i][j] + residual[i] * residual[j]);
            }
        }
        let degrees_of_freedom = self.degrees_of_freedom + other.degrees_of_freedom;
        Self { values, covariance, degrees_of_freedom }
    }

    /// Tests whether some `columns` equal the `other_columns` of an independent measurement, by the
    /// χ² of their differences.
    pub fn agreement(
        &self,
        columns: &[usize],
        other: &Self,
        other_columns: &[usize],
    ) -> Option<Goodness> {
        let count = columns.len();
        let difference = |i: usize| self.values[columns[i]] - other.values[other_columns[i]];
        let differences = Self {
            values: (0..count).map(difference).collect(),
            covariance: square(count, |i, j| {
                self.covariance[columns[i]][columns[j]]
                    + other.covariance[other_columns[i]][other_columns[j]]
            }),
            degrees_of_freedom: self.degrees_of_freedom.min(other.degrees_of_freedom),
        };
        let whitener = differences.whitener(&Vec::from_iter(0..count))?;
        let chi_squared = (whitener * DVector::from_vec(differences.values)).norm_squared();
        Some(Goodness::new(chi_squared, count))
    }

    /// Whether the covariance has a row and a column for each value. One from a file may not.
    pub fn is_square(&self) -> bool {
        let count = self.values.len();
        self.covariance.len() == count && self.covariance.iter().all(|row| row.len() == count)
    }

    /// Whether the covariance is square, positive definite and known well enough to invert.
    pub fn can_weigh_a_fit(&self) -> bool {
        let count = self.values.len();
        self.is_square()
            && self.values.iter().all(|value| value.is_finite())
            && self.degrees_of_freedom >= count as f64 + SPARE_DEGREES
            && self.whitener(&Vec::from_iter(0..count)).is_some()
    }

    /// A matrix that turns these `columns` into independent numbers whose χ² has the usual mean. For
    /// the covariance L Lᵀ, it is L⁻¹ √((ν − p − 1)/ν).
    pub fn whitener(&self, columns: &[usize]) -> Option<DMatrix<f64>> {
        let (p, nu) = (columns.len(), self.degrees_of_freedom);
        let covariance = DMatrix::from_fn(p, p, |i, j| self.covariance[columns[i]][columns[j]]);
        let root = covariance.cholesky()?.l();
        let inverse = root.solve_lower_triangular(&DMatrix::identity(p, p))?;
        Some(inverse * ((nu - p as f64 - 1.0) / nu).sqrt())
    }

    /// The factor by which a fit of so many `columns` varies more than its [`Correlated::whitener`]
    /// says. The fit's weights exploit the noise of the covariance, and so look better than they are.
    pub fn variance_factor(&self, columns: usize) -> f64 {
        let (p, nu) = (columns as f64, self.degrees_of_freedom);
        (nu - 1.0) * (nu - p - 1.0) / ((nu - p) * (nu - p - 3.0))
    }

    /// The variance of Σ weight · value, for `weights` that a fit drew from this same covariance.
    pub(super) fn fitted_variance(&self, weights: &[f64]) -> f64 {
        let weighted_sum = |row: &[f64]| row.iter().zip(weights).map(|(x, w)| x * w).sum::<f64>();
        let row_sums: Vec<f64> = self.covariance.iter().map(|row| weighted_sum(row)).collect();
        let apparent = weighted_sum(&row_sums);
        let columns = weights.iter().filter(|&&weight| weight != 0.0).count();
        let nu = self.degrees_of_freedom;
        apparent * nu / (nu - columns as f64 - 1.0) * self.variance_factor(columns)
    }
}

/// Makes a square matrix of this `size` from its `entry` in each row and column.
fn square(size: usize, entry: impl Fn(usize, usize) -> f64) -> Vec<Vec<f64>> {
    (0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect()
}
