//! The autocorrelation time of a series, from its means over bins of 1, 2, 4, … samples.
//!
//! Let ρ(t) be the correlation between samples that are t apart. The integrated autocorrelation time
//! is τ_int = ½ + Σ_{t≥1} ρ(t), which is ½ for independent samples. The mean over a long bin of B
//! samples has the variance 2 τ_int Var(x)/B, so the scatter of such bins measures τ_int.
//!
//! We keep only a running variance for each length of bin. So n samples take O(log n) memory.

use super::{Estimate, LARGEST_COUNT};
use serde::{Deserialize, Serialize};

/// Fewer bins than this give no usable variance.
const FEWEST_BINS: u64 = 8;
/// The τ_int of independent samples.
const TAU_WITHOUT_CORRELATION: f64 = 0.5;

/// The bins of a series under way. Checkpoints store these fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Binning {
    /// The level with the index k has the bins of 2ᵏ samples.
    levels: Vec<Level>,
    /// The levels of any further replicas. Their series are independent of the first, and as long.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    other_replicas: Vec<Vec<Level>>,
}

/// The running mean and variance of the bins of one length, by Welford's method.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Level {
    /// The number of bins.
    count: u64,
    mean: f64,
    /// The sum of the squared deviations of the bins from their mean.
    squares: f64,
    /// The latest bin, which may be waiting for a partner.
    latest: f64,
}

impl Level {
    /// Adds a `bin`. Every second one completes a bin of twice the length, which is then returned.
    fn push(&mut self, bin: f64) -> Option<f64> {
        self.count += 1;
        let deviation = bin - self.mean;
        self.mean += deviation / self.count as f64;
        self.squares += deviation * (bin - self.mean);
        let partner = self.latest;
        self.latest = bin;
        self.count.is_multiple_of(2).then_some(0.5 * (partner + bin))
    }

    fn variance(&self) -> f64 {
        self.squares / (self.count.max(2) - 1) as f64
    }

    /// Pools the bins of two replicas about their common mean.
    fn joined(&self, other: &Self) -> Self {
        let count = self.count + other.count;
        let gap = other.mean - self.mean;
        let share = other.count as f64 / count as f64;
        let squares = self.squares + other.squares + gap * gap * share * self.count as f64;
        Self { count, mean: self.mean + share * gap, squares, latest: other.latest }
    }
}

impl Binning {
    /// Adds a sample to a series without replicas.
    pub fn push(&mut self, value: f64) {
        self.push_of(0, value);
    }

    /// Adds a sample to the series of one `replica`.
    pub fn push_of(&mut self, replica: usize, value: f64) {
        if self.other_replicas.len() < replica {
            self.other_replicas.resize(replica, Vec::new());
        }
        let levels =
            if replica == 0 { &mut self.levels } else { &mut self.other_replicas[replica - 1] };
        let mut bin = value;
        for depth in 0.. {
            if depth == levels.len() {
                levels.push(Level::default());
            }
            let Some(longer_bin) = levels[depth].push(bin) else { break };
            bin = longer_bin;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.levels.is_empty()
    }

    /// Checks bins that were read from a file. All replicas must have the same, possible counts.
    pub fn is_sound(&self) -> bool {
        let is_as_long = |other: &Vec<Level>| {
            other.iter().map(|level| level.count).eq(self.levels.iter().map(|level| level.count))
        };
        let replicas = 1 + self.other_replicas.len() as u64;
        self.levels.iter().all(|level| level.count < LARGEST_COUNT / replicas)
            && self.other_replicas.iter().all(is_as_long)
    }

    /// Pools the levels of all replicas. Replicas that disagree then show as a long autocorrelation.
    fn pooled_levels(&self) -> Vec<Level> {
        let mut pooled = self.levels.clone();
        for levels in &self.other_replicas {
            for (all, own) in pooled.iter_mut().zip(levels) {
                *all = all.joined(own);
            }
        }
        pooled
    }

    /// The lowest mean among the replicas that have at least so many `samples`.
    pub fn lowest_mean(&self, samples: u64) -> Option<f64> {
        let replicas = std::iter::once(&self.levels).chain(&self.other_replicas);
        let singles = replicas.filter_map(|levels| levels.first());
        singles.filter(|level| level.count >= samples).map(|level| level.mean).reduce(f64::min)
    }

    /// The variance of single samples.
    pub fn variance(&self) -> f64 {
        self.pooled_levels().first().map_or(0.0, Level::variance)
    }

    /// The integrated autocorrelation time τ_int, in samples.
    ///
    /// With n samples, bins of length B give it with a relative bias of about τ/B, and a relative noise
    /// of √(2B/n). So we read the shortest bins whose bias is well below their noise, which are those
    /// with B³ > 8nτ². If none is so long, we read the longest of which there are enough.
    pub fn tau_int(&self) -> f64 {
        let mut tau = TAU_WITHOUT_CORRELATION;
        let variance = self.variance();
        if variance == 0.0 {
            return tau;
        }
        let levels = self.pooled_levels();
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

    /// The mean of the samples, if there are any. Its error allows for their autocorrelation.
    pub fn mean(&self) -> Option<Estimate> {
        let levels = self.pooled_levels();
        let singles = levels.first()?;
        let variance = 2.0 * self.tau_int() * singles.variance() / singles.count as f64;
        Some(Estimate::new(singles.mean, variance.sqrt()))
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
