//! The slopes of one series against a few others, in constant memory.

use super::LARGEST_COUNT;
use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

/// Slopes from fewer samples than this for each would add more noise than they remove.
const SAMPLES_PER_SLOPE: u64 = 5;
/// Added to the unit diagonal of the correlations, in case two series are the same.
const RIDGE: f64 = 1e-6;

/// Welford's running means and moments, of the xs and then y.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Regression {
    count: u64,
    means: Vec<f64>,
    products: Vec<f64>,
}

impl Regression {
    pub fn new(slopes: usize) -> Self {
        Self { count: 0, means: vec![0.0; slopes + 1], products: vec![0.0; (slopes + 1).pow(2)] }
    }

    pub fn push(&mut self, xs: &[f64], y: f64) {
        self.count += 1;
        let deviations: Vec<f64> =
            xs.iter().chain([&y]).zip(&self.means).map(|(x, mean)| x - mean).collect();
        let (width, share) = (deviations.len(), (self.count as f64).recip());
        self.means
            .iter_mut()
            .zip(&deviations)
            .for_each(|(mean, deviation)| *mean += share * deviation);
        for (row, first) in self.products.chunks_exact_mut(width).zip(&deviations) {
            for (product, second) in row.iter_mut().zip(&deviations) {
                *product += (1.0 - share) * first * second;
            }
        }
    }

    pub fn has_shape_of(&self, slopes: usize) -> bool {
        self.count < LARGEST_COUNT
            && (self.means.len(), self.products.len()) == (slopes + 1, (slopes + 1).pow(2))
    }

    /// The sum of the squared deviations of one x from its mean.
    pub fn variation(&self, x: usize) -> f64 {
        self.products[x * self.means.len() + x]
    }

    /// By least squares. They are 0 while there are too few samples, and for an x that has not varied.
    pub fn slopes(&self) -> Vec<f64> {
        self.slopes_beyond(|_| 0.0)
    }

    /// The same, without each x whose [`Regression::variation`] is no more than its `floor`.
    pub fn slopes_beyond(&self, floor: impl Fn(usize) -> f64) -> Vec<f64> {
        let count = self.means.len() - 1;
        let product = |i: usize, j: usize| self.products[i * (count + 1) + j];
        let scale =
            |i: usize| if product(i, i) > floor(i) { product(i, i).powf(-0.5) } else { 0.0 };
        let correlations = DMatrix::from_fn(count, count, |i, j| match i == j {
            true => 1.0 + RIDGE,
            false => product(i, j) * scale(i) * scale(j),
        });
        let targets = DVector::from_fn(count, |i, _| product(i, count) * scale(i));
        let solved = correlations.cholesky().map(|factors| factors.solve(&targets));
        let is_known = self.count >= SAMPLES_PER_SLOPE * count as u64;
        let slope = |i: usize| {
            solved.as_ref().map(|all| all[i] * scale(i)).filter(|x| is_known && x.is_finite())
        };
        (0..count).map(|i| slope(i).unwrap_or(0.0)).collect()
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
