//! Bootstrap resampling of quantities that were measured together in blocks.

use super::Estimate;
use rand::{Rng, RngExt};

/// Some quantities, and what each independent block adds to their deviation from the truth.
///
/// The squares of a quantity's residuals sum to its variance, and a block's residuals keep the
/// correlation between the quantities.
#[derive(Clone, Debug, PartialEq)]
pub struct Resampled {
    pub values: Vec<f64>,
    /// Indexed `[block][quantity]`.
    pub residuals: Vec<Vec<f64>>,
}

impl Resampled {
    pub fn estimate(&self, quantity: usize) -> Estimate {
        let variance: f64 = self.residuals.iter().map(|block| block[quantity].powi(2)).sum();
        Estimate::new(self.values[quantity], variance.sqrt())
    }

    pub fn estimates(&self) -> Vec<Estimate> {
        (0..self.values.len()).map(|quantity| self.estimate(quantity)).collect()
    }

    /// Carries values and errors through a linear function.
    pub fn map_linear(&self, function: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let residuals = self.residuals.iter().map(|block| function(block)).collect();
        Self { values: function(&self.values), residuals }
    }

    /// The same for a smooth function, as the jackknife does it.
    pub fn map(&self, function: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        let values = function(&self.values);
        let residual = |block: &Vec<f64>| {
            let without = Vec::from_iter(self.values.iter().zip(block).map(|(x, r)| x - r));
            values.iter().zip(function(&without)).map(|(all, without)| all - without).collect()
        };
        Self { residuals: self.residuals.iter().map(residual).collect(), values }
    }

    /// Σ weight · quantity, over as many of the quantities as there are `weights`.
    pub fn combination(&self, weights: &[f64]) -> Estimate {
        self.map_linear(|row| vec![row.iter().zip(weights).map(|(x, w)| x * w).sum()]).estimate(0)
    }

    /// With an exact amount added to each quantity.
    pub fn shifted(mut self, amounts: impl IntoIterator<Item = f64>) -> Self {
        self.values.iter_mut().zip(amounts).for_each(|(value, amount)| *value += amount);
        self
    }

    /// Adds a systematic error: that the values might as well be these `others`.
    pub fn allow_for(&mut self, others: &[f64]) {
        self.residuals.push(self.values.iter().zip(others).map(|(x, other)| x - other).collect());
    }

    /// The logarithms, less their bias of half a relative variance. `None` if a value is not positive.
    pub fn ln(&self) -> Option<Self> {
        let relative =
            |block: &Vec<f64>| block.iter().zip(&self.values).map(|(r, v)| r / v).collect();
        let unbiased =
            |e: &Estimate| (e.value > 0.0).then(|| e.value.ln() + 0.5 * e.relative_error().powi(2));
        Some(Self {
            values: self.estimates().iter().map(unbiased).collect::<Option<_>>()?,
            residuals: self.residuals.iter().map(relative).collect(),
        })
    }

    /// The mean of independent measurements, with weights that sum to 1.
    pub fn weighted_mean(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        let mut mean = Self { values: Vec::new(), residuals: Vec::new() };
        for (weight, part) in parts {
            let part = part.map_linear(|row| row.iter().map(|x| weight * x).collect());
            mean.values.resize(part.values.len(), 0.0);
            mean.values.iter_mut().zip(part.values).for_each(|(sum, x)| *sum += x);
            mean.residuals.extend(part.residuals);
        }
        mean
    }

    /// The values from one resample of the blocks, drawn with replacement.
    pub fn draw(&self, rng: &mut impl Rng) -> Vec<f64> {
        let mut values = self.values.clone();
        // Taking every block away once centres the draws, even if the residuals' sum is not 0.
        for (drawn, block) in draw_indices(self.residuals.len(), rng).zip(&self.residuals) {
            for ((value, added), removed) in
                values.iter_mut().zip(&self.residuals[drawn]).zip(block)
            {
                *value += added - removed;
            }
        }
        values
    }
}

/// `count` indices below `count`, drawn with replacement.
pub fn draw_indices(count: usize, rng: &mut impl Rng) -> impl Iterator<Item = usize> {
    (0..count).map(move |_| rng.random_range(0..count))
}

/// Half the width of the central 68 % of some values: a standard error that outliers leave alone.
pub fn central_half_width(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let tail = (0.1587 * sorted.len() as f64) as usize;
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
