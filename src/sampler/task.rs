//! One unit of work: what to simulate, how, and for how long.

use super::Key;
use serde::{Deserialize, Serialize};

pub const MOST_HITS: u32 = 1000;
pub const MOST_TRACER_TRIALS: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Task {
    pub key: Key,
    pub method: Method,
    pub goal: Goal,
}

/// The settings that shape the Markov chain. A stored task cannot continue with others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Method {
    pub update: Update,
    pub hits: u32,
    pub warmup: u32,
    pub tracer_trials: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Update {
    Metropolis,
    HeatBath,
    Hmc,
}

/// When a task is finished. The chain does not depend on it, so it may change between runs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    pub sweeps: u64,
    pub target_error: Option<f64>,
    pub max_sweeps: u64,
}

impl Task {
    /// Whether it can be run.
    pub fn is_possible(&self) -> bool {
        let Method { update, hits, warmup, tracer_trials } = self.method;
        self.key.is_possible()
            && self.method == self.method.for_task(&self.key)
            && (u32::from(update == Update::Metropolis)..=MOST_HITS).contains(&hits)
            && (u32::from(self.key.tracer.is_some())..=MOST_TRACER_TRIALS).contains(&tracer_trials)
            && warmup > 0
            && (1..=self.goal.max_sweeps).contains(&self.goal.sweeps)
    }
}

impl Method {
    /// Zeroes the settings that a task does not use, so that changing them contradicts nothing.
    pub fn for_task(mut self, key: &Key) -> Self {
        if self.update != Update::Metropolis {
            self.hits = 0;
        }
        if key.tracer.is_none() {
            self.tracer_trials = 0;
        } else if self.update == Update::Hmc {
            self.tracer_trials = 1;
        }
        self.tracer_trials = self.tracer_trials.min(key.mode_count() as u32);
        self
    }

    /// A line such as `hits = 8, not 4` for each setting in which `other` differs.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        if self.update != other.update {
            return vec![format!("update = {}, not {}", self.update.name(), other.update.name())];
        }
        [
            ("hits", self.hits, other.hits),
            ("warmup", self.warmup, other.warmup),
            ("tracer_trials", self.tracer_trials, other.tracer_trials),
        ]
        .into_iter()
        .filter(|(_, stored, others)| stored != others)
        .map(|(key, stored, others)| format!("{key} = {stored}, not {others}"))
        .collect()
    }
}

impl Update {
    pub const ALL: [Self; 3] = [Self::Metropolis, Self::HeatBath, Self::Hmc];

    pub fn name(self) -> &'static str {
        match self {
            Self::Metropolis => "metropolis",
            Self::HeatBath => "heat-bath",
            Self::Hmc => "hmc",
        }
    }

    /// What `update = "auto"` means. A local sweep costs O(l²) for each mode and a trajectory
    /// O(l² log l) for all of them, so the number of modes decides.
    pub fn fastest_for(key: &Key) -> Self {
        // The local updates fit several tracer trials into a sweep, which keeps them ahead longer.
        let fewest_modes_for_hmc = if key.tracer.is_some() { 250 } else { 80 };
        if key.mode_count() * (key.system.components as usize) < fewest_modes_for_hmc {
            Self::HeatBath
        } else {
            Self::Hmc
        }
    }
}
