//! Quantities that were measured together in blocks, with their errors and their correlations.
//!
//! We keep each quantity as a value, plus one *residual* for each independent block. The residuals
//! are scaled so that the covariance of two quantities a and b is
//!
//! ```text
//! Σ_blocks residual(a) · residual(b)
//! ```
//!
//! A function of the quantities has residuals of its own, so errors and correlations pass through any
//! number of steps. An independent source of error is simply one more block.

use super::Estimate;
use rand::{Rng, RngExt};

/// This share of a Gaussian lies more than one standard deviation above its mean.
const ONE_SIGMA_TAIL: f64 = 0.1587;

/// Some quantities, and what each independent block adds to their deviation from the truth.
#[derive(Clone, Debug, PartialEq)]
pub struct Resampled {
    pub values: Vec<f64>,
    /// The residuals, indexed `[block][quantity]`.
    pub residuals: Vec<Vec<f64>>,
}

impl Resampled {
    /// One `quantity` with its error.
    pub fn estimate(&self, quantity: usize) -> Estimate {
        let variance: f64 = self.residuals.iter().map(|block| block[quantity].powi(2)).sum();
        Estimate::new(self.values[quantity], variance.sqrt())
    }

    pub fn estimates(&self) -> Vec<Estimate> {
        (0..self.values.len()).map(|quantity| self.estimate(quantity)).collect()
    }

    /// Carries the values and their errors through a linear `function`, which must take 0 to 0.
    pub fn map_linear(&self, function: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let residuals = self.residuals.iter().map(|block| function(block)).collect();
        Self { values: function(&self.values), residuals }
    }

    /// Carries them through any smooth `function`. As in the jackknife, a new residual is the change
    /// in the function when one block is taken away.
    pub fn map(&self, function: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let values = function(&self.values);
        let mut residuals = Vec::new();
        for block in &self.residuals {
            let without_block = function(&difference(&self.values, block));
            residuals.push(difference(&values, &without_block));
        }
        Self { values, residuals }
    }

    /// The sum Σ weight · quantity, over as many of the quantities as there are `weights`.
    pub fn combination(&self, weights: &[f64]) -> Estimate {
        self.map_linear(|row| vec![row.iter().zip(weights).map(|(x, w)| x * w).sum()]).estimate(0)
    }

    /// The differences from some `other` quantities, which must have been measured in the same blocks.
    pub fn less(&self, other: &Self) -> Self {
        let blocks = self.residuals.iter().zip(&other.residuals);
        let residuals = blocks.map(|(own, others)| difference(own, others)).collect();
        Self { values: difference(&self.values, &other.values), residuals }
    }

    /// Adds an exactly known amount to each quantity.
    pub fn shifted(mut self, amounts: impl IntoIterator<Item = f64>) -> Self {
        for (value, amount) in self.values.iter_mut().zip(amounts) {
            *value += amount;
        }
        self
    }

    /// Adds a systematic error, which says that the values might as well be these `others`.
    pub fn allow_for(&mut self, others: &[f64]) {
        self.residuals.push(difference(&self.values, others));
    }

    /// The logarithms of the quantities, if all are positive. Noise lowers a logarithm by half the
    /// relative variance on average, and we add that back.
    pub fn ln(&self) -> Option<Self> {
        let mut values = Vec::new();
        for estimate in self.estimates() {
            if estimate.value > 0.0 {
                values.push(estimate.value.ln() + 0.5 * estimate.relative_error().powi(2));
            } else {
                return None;
            }
        }
        let relative = |block: &Vec<f64>| {
            block.iter().zip(&self.values).map(|(residual, value)| residual / value).collect()
        };
        Some(Self { values, residuals: self.residuals.iter().map(relative).collect() })
    }

    /// The mean of independent measurements, each with a weight. The weights must add up to 1.
    pub fn weighted_mean(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        let mut mean = Self { values: Vec::new(), residuals: Vec::new() };
        for (weight, part) in parts {
            let weighted = part.map_linear(|row| row.iter().map(|x| weight * x).collect());
            mean.values.resize(weighted.values.len(), 0.0);
            mean = mean.shifted(weighted.values);
            mean.residuals.extend(weighted.residuals);
        }
        mean
    }

    /// The values from one bootstrap resample, in which the blocks are drawn with replacement.
    pub fn draw(&self, rng: &mut impl Rng) -> Vec<f64> {
        let mut values = self.values.clone();
        // Each block is replaced by a drawn one. Taking every block away once centres the draws on
        // the values, even if the residuals do not add up to 0.
        for (index, removed) in draw_indices(self.residuals.len(), rng).zip(&self.residuals) {
            let added = &self.residuals[index];
            for (quantity, value) in values.iter_mut().enumerate() {
                *value += added[quantity] - removed[quantity];
            }
        }
        values
    }
}

fn difference(first: &[f64], second: &[f64]) -> Vec<f64> {
    first.iter().zip(second).map(|(a, b)| a - b).collect()
}

/// Draws `count` indices below `count`, with replacement.
pub fn draw_indices(count: usize, rng: &mut impl Rng) -> impl Iterator<Item = usize> {
    (0..count).map(move |_| rng.random_range(0..count))
}

/// Half the width of the central 68 % of some `values`. For Gaussian values that is their standard
/// deviation, but a few outliers do not change it.
pub fn central_half_width(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let tail = (ONE_SIGMA_TAIL * sorted.len() as f64) as usize;
    0.5 * (sorted[sorted.len() - 1 - tail] - sorted[tail])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::standard_deviation;
    use crate::testing::{ar1, rng};

    #[test]
    fn draws_keep_the_error_and_the_correlation() {
        let residuals = ar1(0.0, 1).take(200).map(|x| vec![x, -2.0 * x]).collect();
        let measured = Resampled { values: vec![1.0, -2.0], residuals };
        let mut rng = rng(2);
        let draws: Vec<_> = (0..4000).map(|_| measured.draw(&mut rng)).collect();
        assert!(draws.iter().all(|draw| (2.0 * draw[0] + draw[1]).abs() < 1e-9));
        let first: Vec<f64> = draws.iter().map(|draw| draw[0]).collect();
        // 4,000 draws fix either width to under 2 %.
        for width in [standard_deviation(&first), central_half_width(&first)] {
            assert!((width / measured.estimate(0).error - 1.0).abs() < 0.07);
        }
    }
}
