//! Where more sweeps lower the errors most for their cost.
//!
//! An ensemble with n sweeps of c seconds adds a/n to a variance. The least cost for a given sum
//! has n ∝ √(a/c), or the sweeps that are there already if they are more. With two targets, a is
//! the mixture of their two that meets both soonest.

use super::Plan;
use super::round::Round;
use crate::cost::EstimateCost;
use crate::mc::{Key, Simulate};
use stats::least_positive;

/// An error is itself known to about 5 %, so rounds aim this far below the target.
const AIM: f64 = 0.95;
const MIXTURES: u32 = 10;
/// An ensemble that would grow by a smaller share is not worth a task.
const SMALLEST_GROWTH: f64 = 0.05;

/// An ensemble, and what it adds now to (error/target)² of each target.
#[derive(Clone)]
pub struct ErrorSource<P> {
    pub key: Key<P>,
    pub variances: [f64; 2],
}

struct Item<P> {
    key: Key<P>,
    /// a, for each target.
    noise: [f64; 2],
    cost: f64,
    sweeps: f64,
    most_sweeps: f64,
}

/// The cheapest way to share further sweeps among the ensembles.
pub struct Allocation<P> {
    items: Vec<Item<P>>,
    /// The share of the first target in the mixture.
    mixture: f64,
}

impl<P> Item<P> {
    fn wanted(&self, mixture: f64, level: f64) -> f64 {
        let noise = mixture * self.noise[0] + (1.0 - mixture) * self.noise[1];
        (level * (noise / self.cost).sqrt()).max(self.sweeps)
    }

    fn allowed_extra(&self, mixture: f64, level: f64) -> f64 {
        (self.wanted(mixture, level).min(self.most_sweeps) - self.sweeps).max(0.0)
    }
}

impl<P: Simulate + EstimateCost> Allocation<P> {
    pub fn new(sources: Vec<ErrorSource<P>>, round: &Round<impl Plan<Parameters = P>>) -> Self {
        let item = |ErrorSource { key, variances }| {
            let [now, sweeps, most_sweeps] = round.sweeps(key);
            let noise = variances.map(|variance| variance * now);
            Item { key, noise, cost: round.seconds_per_sweep(key), sweeps, most_sweeps }
        };
        let mut allocation = Self { items: sources.into_iter().map(item).collect(), mixture: 0.0 };
        let mixtures = (0..=MIXTURES).map(|step| f64::from(step) / f64::from(MIXTURES));
        let costs = mixtures.map(|mixture| (allocation.cost_of_target(mixture), mixture));
        allocation.mixture =
            costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0.0, |(_, mixture)| mixture);
        allocation
    }

    pub fn seconds_to_target(&self) -> f64 {
        self.cost_of_target(self.mixture)
    }

    fn cost_of_target(&self, mixture: f64) -> f64 {
        let variance = |target: usize, level: f64| -> f64 {
            self.items.iter().map(|item| item.noise[target] / item.wanted(mixture, level)).sum()
        };
        let meets = |level| variance(0, level).max(variance(1, level)) <= AIM * AIM;
        let level = least_positive(meets);
        let cost =
            self.items.iter().map(|item| item.cost * (item.wanted(mixture, level) - item.sweeps));
        if meets(level) { cost.sum() } else { f64::INFINITY }
    }

    /// Adds about `seconds` of sweeps to the round.
    pub fn spend(&self, seconds: f64, round: &mut Round<impl Plan<Parameters = P>>) {
        let cost = |level| -> f64 {
            self.items.iter().map(|item| item.cost * item.allowed_extra(self.mixture, level)).sum()
        };
        let (level, total) =
            (least_positive(|level| cost(level) >= seconds), seconds + round.seconds());
        for item in self.items.iter().filter(|_| seconds > 0.0) {
            let extra = item.allowed_extra(self.mixture, level);
            if extra > SMALLEST_GROWTH * item.sweeps {
                round.add(item.key, extra.ceil() as u64, total);
            }
        }
    }
}
