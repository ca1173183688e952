//! The variance of each mode about its own mean, from which HMC tunes its masses under disorder.
//!
//! Quenched disorder holds the modes away from 0. Their mean square is then far above their
//! variance, and masses that followed it would be much too light.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// Running sums over some configurations. Each list goes by component and then by mode.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Spread {
    samples: u32,
    sums: Vec<Complex64>,
    squares: Vec<f64>,
}

impl Spread {
    /// Tells whether stored sums suit a field with so many modes in each component.
    pub fn has_shape_of(&self, mode_count: usize, components: usize) -> bool {
        let length = if self.samples == 0 { 0 } else { components * mode_count };
        self.sums.len() == length && self.squares.len() == length && self.samples < u32::MAX / 2
    }

    pub fn samples(&self) -> u32 {
        self.samples
    }

    /// Adds the `amplitudes` of one configuration.
    pub fn add(&mut self, amplitudes: &[Complex64]) {
        self.samples += 1;
        self.sums.resize(amplitudes.len(), Complex64::ZERO);
        self.squares.resize(amplitudes.len(), 0.0);
        for (index, amplitude) in amplitudes.iter().enumerate() {
            self.sums[index] += amplitude;
            self.squares[index] += amplitude.norm_sqr();
        }
    }

    /// Returns ⟨|φ|²⟩ − |⟨φ⟩|² of each mode, as the mean over the components.
    pub fn variances(&self, mode_count: usize) -> Vec<f64> {
        let (samples, components) = (f64::from(self.samples), self.sums.len() / mode_count);
        let mut variances = vec![0.0; mode_count];
        for (index, (sum, squares)) in self.sums.iter().zip(&self.squares).enumerate() {
            let variance = (squares - sum.norm_sqr() / samples) / (samples - 1.0);
            variances[index % mode_count] += variance.max(0.0) / components as f64;
        }
        variances
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_variance_does_not_depend_on_the_mean() {
        let mut spread = Spread::default();
        for step in [-1.0, 0.0, 1.0] {
            spread.add(&[Complex64::new(100.0, step), Complex64::new(2.0 * step, 0.0)]);
        }
        assert_eq!(spread.variances(2), [1.0, 4.0]);
        assert_eq!(spread.variances(1), [2.5]);
    }
}
