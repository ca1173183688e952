//! The least-squares slopes of one series y against a few others, in constant memory.
//!
//! Warm-up fits the multiples of its control variates in this way. We keep only the means of all
//! series and the sums of products of their deviations. Welford's method updates those one sample at
//! a time, without the cancellation that plain sums of products would suffer.

use super::LARGEST_COUNT;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

/// Slopes from fewer samples than this for each would add more noise than they remove.
const SAMPLES_PER_SLOPE: u64 = 5;
/// This is added to the unit diagonal of the correlations, in case two series are the same.
const RIDGE: f64 = 1e-6;

/// The running moments of the xs and of y, which comes last. Checkpoints store these fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Regression {
    /// The number of samples.
    count: u64,
    means: Vec<f64>,
    /// The square matrix of the sums Σ (a − ⟨a⟩)(b − ⟨b⟩) for all pairs of series, row by row.
    products: Vec<f64>,
}

impl Regression {
    /// Starts a regression with so many `slopes`, one for each x.
    pub fn new(slopes: usize) -> Self {
        let series = slopes + 1;
        Self { count: 0, means: vec![0.0; series], products: vec![0.0; series * series] }
    }

    /// Adds one sample.
    pub fn push(&mut self, xs: &[f64], y: f64) {
        self.count += 1;
        let share = (self.count as f64).recip();
        let sample = xs.iter().chain([&y]);
        let deviations: Vec<f64> = sample.zip(&self.means).map(|(x, mean)| x - mean).collect();
        for (mean, deviation) in self.means.iter_mut().zip(&deviations) {
            *mean += share * deviation;
        }
        for (row, first) in self.products.chunks_exact_mut(deviations.len()).zip(&deviations) {
            for (product, second) in row.iter_mut().zip(&deviations) {
                *product += (1.0 - share) * first * second;
            }
        }
    }

    /// Checks that a regression which was read from a file has so many `slopes`.
    pub fn has_shape_of(&self, slopes: usize) -> bool {
        let series = slopes + 1;
        self.count < LARGEST_COUNT
            && self.means.len() == series
            && self.products.len() == series * series
    }

    fn product(&self, first: usize, second: usize) -> f64 {
        self.products[first * self.means.len() + second]
    }

    /// The sum of the squared deviations of one `x` from its mean.
    pub fn variation(&self, x: usize) -> f64 {
        self.product(x, x)
    }

    /// The slope of y against each x. All are 0 while there are too few samples, and so is that of an
    /// x which has not varied.
    pub fn slopes(&self) -> Vec<f64> {
        self.slopes_beyond(|_| 0.0)
    }

    /// The same slopes, but an x is left out, and gets 0, unless its [`Regression::variation`] exceeds
    /// its `floor`.
    pub fn slopes_beyond(&self, floor: impl Fn(usize) -> f64) -> Vec<f64> {
        let xs = self.means.len() - 1;
        if self.count < SAMPLES_PER_SLOPE * xs as u64 {
            return vec![0.0; xs];
        }
        // The xs may differ greatly in size, so we scale each to unit variation before we solve.
        let scale = |x: usize| {
            if self.variation(x) > floor(x) { self.variation(x).powf(-0.5) } else { 0.0 }
        };
        let scales: Vec<f64> = (0..xs).map(scale).collect();
        let correlations = DMatrix::from_fn(xs, xs, |i, j| {
            if i == j { 1.0 + RIDGE } else { self.product(i, j) * scales[i] * scales[j] }
        });
        let y = xs;
        let with_y = DVector::from_fn(xs, |x, _| self.product(x, y) * scales[x]);
        let Some(factors) = correlations.cholesky() else { return vec![0.0; xs] };
        let scaled_slopes = factors.solve(&with_y);
        let slopes = (0..xs).map(|x| scaled_slopes[x] * scales[x]);
        slopes.map(|slope| if slope.is_finite() { slope } else { 0.0 }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_slopes_of_a_plane_and_none_along_a_constant() {
        let mut regression = Regression::new(3);
        for i in 0..15 {
            assert_eq!(regression.slopes(), [0.0; 3]);
            let (x, z) = (f64::from(i), 1e6 * f64::from(i * i % 7));
            regression.push(&[x, 2.0, z], 7.0 - 3.0 * x + 2e-6 * z);
        }
        let [first, second, third] = regression.slopes()[..] else { panic!("not three") };
        assert!((first + 3.0).abs() < 1e-4 && second == 0.0 && (third - 2e-6).abs() < 1e-10);
        // Σ (i − 7)² over 0 to 14.
        assert!((regression.variation(0) - 280.0).abs() < 1e-9 && regression.variation(1) == 0.0);
        assert_eq!([2, 3, 4].map(|slopes| regression.has_shape_of(slopes)), [false, true, false]);
    }
}
