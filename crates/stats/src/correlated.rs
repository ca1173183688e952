//! Quantities measured together, with a covariance that is itself known from few blocks.

use super::{Estimate, Goodness, Resampled, Stretch, contradict, scatter_about};
use nalgebra::{DMatrix, DVector};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The inverse of a covariance needs this many degrees of freedom beyond its rank.
const SPARE_DEGREES: f64 = 6.0;

/// Numbers with their covariance.
#[derive(Clone, Debug, JsonSchema, Serialize, Deserialize)]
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

    /// This measurement and an `other`, which has this `share` of their sweeps.
    fn stretches(&self, other: &Self, share: f64) -> [Stretch; 2] {
        [(self, 1.0 - share), (other, share)].map(|(one, sweeps)| {
            let mean =
                |(i, &value): (usize, &f64)| Estimate::new(value, one.covariance[i][i].sqrt());
            let means = one.values.iter().enumerate().map(mean).collect();
            Stretch { sweeps, means, degrees_of_freedom: one.degrees_of_freedom }
        })
    }

    /// Whether it contradicts a measurement of the same quantities, with this `share` of their sweeps.
    pub fn contradicts(&self, other: &Self, share: f64) -> bool {
        contradict(&self.stretches(other, share))
    }

    /// The mean with an independent measurement of the same quantities, which gets this `share`.
    /// If the two contradict each other, their scatter is part of its covariance.
    pub fn pooled(&self, other: &Self, share: f64) -> Self {
        let mix = |first: &[f64], others: &[f64], power: i32| {
            first
                .iter()
                .zip(others)
                .map(|(a, b)| (1.0 - share).powi(power) * a + share.powi(power) * b)
                .collect()
        };
        let mut mean = Self {
            values: mix(&self.values, &other.values, 1),
            covariance: self
                .covariance
                .iter()
                .zip(&other.covariance)
                .map(|(a, b)| mix(a, b, 2))
                .collect(),
            degrees_of_freedom: self.degrees_of_freedom + other.degrees_of_freedom,
        };
        if self.contradicts(other, share) {
            for residual in scatter_about(&mean.values, &self.stretches(other, share)) {
                for (row, first) in mean.covariance.iter_mut().zip(&residual) {
                    row.iter_mut()
                        .zip(&residual)
                        .for_each(|(entry, second)| *entry += first * second);
                }
            }
        }
        mean
    }

    /// The χ² of the differences between some `columns` and those of an independent measurement.
    pub fn agreement(
        &self,
        columns: &[usize],
        other: &Self,
        other_columns: &[usize],
    ) -> Option<Goodness> {
        let pairs = || columns.iter().zip(other_columns);
        let row = |(&i, &k): (&usize, &usize)| {
            pairs().map(|(&j, &l)| self.covariance[i][j] + other.covariance[k][l]).collect()
        };
        let difference = Self {
            values: pairs().map(|(&i, &k)| self.values[i] - other.values[k]).collect(),
            covariance: pairs().map(row).collect(),
            degrees_of_freedom: self.degrees_of_freedom.min(other.degrees_of_freedom),
        };
        let whitener = difference.whitener(&Vec::from_iter(0..columns.len()))?;
        Some(Goodness::new(
            (whitener * DVector::from_vec(difference.values)).norm_squared(),
            columns.len(),
        ))
    }

    pub fn estimate(&self, column: usize) -> Estimate {
        Estimate::new(self.values[column], self.covariance[column][column].sqrt())
    }

    /// Whether the covariance has a row and a column for each value.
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

    /// A matrix that turns these columns into independent numbers whose χ² has the usual mean.
    ///
    /// The inverse of a covariance of p columns with ν degrees of freedom is too large by
    /// ν/(ν − p − 1), the mean of the inverse Wishart distribution.
    pub fn whitener(&self, columns: &[usize]) -> Option<DMatrix<f64>> {
        let (p, nu) = (columns.len(), self.degrees_of_freedom);
        let covariance = DMatrix::from_fn(p, p, |i, j| self.covariance[columns[i]][columns[j]]);
        let inverse =
            covariance.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(p, p))?;
        Some(inverse * ((nu - p as f64 - 1.0) / nu).sqrt())
    }

    /// By how much a fit of so many `columns` varies more than its [`Correlated::whitener`] says.
    ///
    /// Its weights exploit the noise of the covariance, so they look better than they are. This
    /// follows from the second moment of the inverse Wishart distribution.
    pub fn variance_factor(&self, columns: usize) -> f64 {
        let (p, nu) = (columns as f64, self.degrees_of_freedom);
        (nu - 1.0) * (nu - p - 1.0) / ((nu - p) * (nu - p - 3.0))
    }

    /// The variance of Σ weight · value, for weights that a fit drew from this same covariance.
    pub(super) fn fitted_variance(&self, weights: &[f64]) -> f64 {
        let (columns, nu) =
            (weights.iter().filter(|&&w| w != 0.0).count(), self.degrees_of_freedom);
        let row = |row: &Vec<f64>| row.iter().zip(weights).map(|(c, w)| c * w).sum::<f64>();
        let apparent: f64 = self.covariance.iter().map(row).zip(weights).map(|(c, w)| c * w).sum();
        apparent * nu / (nu - columns as f64 - 1.0) * self.variance_factor(columns)
    }
}
