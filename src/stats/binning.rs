//! The autocorrelation time of a series, from bins of 1, 2, 4, … samples in O(log n) memory.

use super::{Estimate, LARGEST_COUNT};
use serde::{Deserialize, Serialize};

/// Fewer bins than this give no usable variance.
const FEWEST_BINS: u64 = 8;

/// Means over bins of 1, 2, 4, … samples, which give the autocorrelation time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Binning {
    levels: Vec<Level>,
}

/// Welford's running mean and variance of the bins of one length.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Level {
    count: u64,
    mean: f64,
    squares: f64,
    latest: f64,
}

impl Level {
    fn variance(&self) -> f64 {
        self.squares / (self.count.max(2) - 1) as f64
    }
}

impl Binning {
    pub fn push(&mut self, mut value: f64) {
        for depth in 0.. {
            if depth == self.levels.len() {
                self.levels.push(Level::default());
            }
            let level = &mut self.levels[depth];
            level.count += 1;
            let deviation = value - level.mean;
            level.mean += deviation / level.count as f64;
            level.squares += deviation * (value - level.mean);
            let partner = std::mem::replace(&mut level.latest, value);
            if level.count % 2 == 1 {
                return;
            }
            value = 0.5 * (partner + value);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    pub fn is_sound(&self) -> bool {
        self.levels.iter().all(|level| level.count < LARGEST_COUNT)
    }

    /// The variance of single samples.
    pub fn variance(&self) -> f64 {
        self.levels.first().map_or(0.0, Level::variance)
    }

    /// τ_int = ½ + Σ_{t≥1} ρ(t), which is ½ for independent samples.
    ///
    /// Bins of length B are biased by about τ/B and noisy by √(2B/n), so the shortest with
    /// B³ > 2n(2τ)² are read.
    pub fn tau_int(&self) -> f64 {
        let mut tau = 0.5;
        if self.variance() == 0.0 {
            return tau;
        }
        let samples = self.levels[0].count as f64;
        for (depth, level) in self.levels.iter().enumerate() {
            if level.count < FEWEST_BINS {
                break;
            }
            let length = 2f64.powi(depth as i32);
            tau = 0.5 * length * level.variance() / self.variance();
            if length.powi(3) > 8.0 * samples * tau * tau {
                break;
            }
        }
        tau
    }

    /// The mean with an error that allows for autocorrelation, or `None` of no samples.
    pub fn mean(&self) -> Option<Estimate> {
        let all = self.levels.first()?;
        let variance = 2.0 * self.tau_int() * all.variance() / all.count as f64;
        Some(Estimate::new(all.mean, variance.sqrt()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::ar1;

    #[test]
    fn finds_the_autocorrelation_time_of_an_ar1_process() {
        for rho in [0.0, 0.5, 0.9] {
            let mut binning = Binning::default();
            ar1(rho, 1).take(1 << 20).for_each(|x| binning.push(x));
            let exact = 0.5 * (1.0 + rho) / (1.0 - rho);
            // At least 1,024 bins are read: 4.4 % noise, and three times that is allowed.
            assert!((binning.tau_int() / exact - 1.0).abs() < 0.14, "ρ = {rho}");
        }
    }

    #[test]
    fn a_constant_series_has_no_error() {
        let mut binning = Binning::default();
        assert_eq!(binning.mean(), None);
        (0..100).for_each(|_| binning.push(2.0));
        assert_eq!(binning.mean(), Some(Estimate::new(2.0, 0.0)));
    }
}
