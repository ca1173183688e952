//! The autocorrelation time of a series, from bins of 1, 2, 4, … samples in O(log n) memory.

use super::{Estimate, LARGEST_COUNT};
use serde::{Deserialize, Serialize};

/// Fewer bins than this give no usable variance.
const FEWEST_BINS: u64 = 8;

/// Means over bins of 1, 2, 4, … samples, which give the autocorrelation time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Binning {
    levels: Vec<Level>,
    /// The same for further replicas of the series, which are independent of it and as long.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_replicas: Vec<Vec<Level>>,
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

    /// The bins of both, about their common mean.
    fn joined(&self, other: &Self) -> Self {
        let (count, gap) = (self.count + other.count, other.mean - self.mean);
        let share = other.count as f64 / count as f64;
        let squares = self.squares + other.squares + gap * gap * share * self.count as f64;
        Self { count, mean: self.mean + share * gap, squares, latest: other.latest }
    }
}

impl Binning {
    pub fn push(&mut self, value: f64) {
        self.push_of(0, value);
    }

    /// Adds to the series of one `replica`.
    pub fn push_of(&mut self, replica: usize, mut value: f64) {
        if self.other_replicas.len() < replica {
            self.other_replicas.resize(replica, Vec::new());
        }
        let levels =
            if replica == 0 { &mut self.levels } else { &mut self.other_replicas[replica - 1] };
        for depth in 0.. {
            if depth == levels.len() {
                levels.push(Level::default());
            }
            let level = &mut levels[depth];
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
        let is_as_long = |other: &Vec<Level>| {
            other.iter().map(|level| level.count).eq(self.levels.iter().map(|level| level.count))
        };
        let most = LARGEST_COUNT / (1 + self.other_replicas.len() as u64);
        self.levels.iter().all(|level| level.count < most)
            && self.other_replicas.iter().all(is_as_long)
    }

    /// Those of all replicas together. Replicas that disagree then show as a long autocorrelation.
    fn pooled_levels(&self) -> Vec<Level> {
        let mut pooled = self.levels.clone();
        for levels in &self.other_replicas {
            pooled.iter_mut().zip(levels).for_each(|(all, own)| *all = all.joined(own));
        }
        pooled
    }

    /// The lowest mean of any replica, once each has so many `samples`.
    pub fn lowest_mean(&self, samples: u64) -> Option<f64> {
        let replicas = [&self.levels].into_iter().chain(&self.other_replicas);
        let singles = replicas.filter_map(|levels| levels.first());
        singles.filter(|level| level.count >= samples).map(|level| level.mean).reduce(f64::min)
    }

    /// The variance of single samples.
    pub fn variance(&self) -> f64 {
        self.pooled_levels().first().map_or(0.0, Level::variance)
    }

    /// τ_int = ½ + Σ_{t≥1} ρ(t), which is ½ for independent samples.
    ///
    /// Bins of length B are biased by about τ/B and noisy by √(2B/n), so the shortest with
    /// B³ > 2n(2τ)² are read.
    pub fn tau_int(&self) -> f64 {
        let (mut tau, levels, variance) = (0.5, self.pooled_levels(), self.variance());
        if variance == 0.0 {
            return tau;
        }
        let samples = levels[0].count as f64;
        for (depth, level) in levels.iter().enumerate() {
            if level.count < FEWEST_BINS {
                break;
            }
            let length = 2f64.powi(depth as i32);
            tau = 0.5 * length * level.variance() / variance;
            if length.powi(3) > 8.0 * samples * tau * tau {
                break;
            }
        }
        tau
    }

    /// The mean with an error that allows for autocorrelation, or `None` of no samples.
    pub fn mean(&self) -> Option<Estimate> {
        let all = self.pooled_levels().into_iter().next()?;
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
    fn short_replicas_give_the_autocorrelation_time_and_trapped_ones_a_far_longer_one() {
        let binning = |offset: f64| {
            let mut binning = Binning::default();
            for replica in 0..256 {
                let series = ar1(0.5, replica as u64).skip(50).take(256);
                series.for_each(|x| binning.push_of(replica, x + offset * (replica % 2) as f64));
            }
            binning
        };
        // At least 512 bins are read: 6.3 % noise, and three times that is allowed.
        assert!((binning(0.0).tau_int() / 1.5 - 1.0).abs() < 0.19);
        // Replicas that share no values have τ_int near half their length.
        assert!(binning(20.0).tau_int() > 100.0 && binning(20.0).is_sound());
        assert!(binning(20.0).lowest_mean(256).unwrap() < 0.0);
        assert_eq!(binning(20.0).lowest_mean(257), None);
    }

    #[test]
    fn a_constant_series_has_no_error() {
        let mut binning = Binning::default();
        assert_eq!(binning.mean(), None);
        (0..100).for_each(|_| binning.push(2.0));
        assert_eq!(binning.mean(), Some(Estimate::new(2.0, 0.0)));
    }
}
