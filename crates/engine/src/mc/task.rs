//! One unit of work: what to simulate, how, and for how long.

use super::Rng;
use super::action::{Goal, Update};
use super::batch::{Batch, MOST_REPLICAS};
use super::simulate::Simulate;
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::SplitMix64;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Deref, DerefMut};

pub const MOST_HITS: u32 = 1000;
pub const MOST_TRACER_TRIALS: u32 = 1000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Task<P> {
    pub key: Key<P>,
    pub method: Method,
    pub goal: Goal,
    #[serde(default)]
    pub batch: Batch,
}

/// What identifies a task, and so fixes its name and its random stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Key<P> {
    #[serde(flatten)]
    pub parameters: P,
    pub seed: u64,
    pub walker: u32,
}

/// The settings that shape the Markov chain. A stored task cannot continue with others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Method {
    pub update: Update,
    pub hits: u32,
    pub warmup: u32,
    pub tracer_trials: u32,
}

impl<P> Key<P> {
    pub fn first_walker(parameters: P, seed: u64) -> Self {
        Self { parameters, seed, walker: 0 }
    }

    /// The same seed and walker, with other parameters or another type of them.
    pub fn with<Q>(self, parameters: Q) -> Key<Q> {
        Key { parameters, seed: self.seed, walker: self.walker }
    }
}

impl<P: Simulate> Key<P> {
    /// The same on every machine and in every release.
    pub fn random_stream(&self) -> Rng {
        let (before, after) = self.stream_identity();
        let words = before.into_iter().chain([self.seed, self.walker.into()]);
        let mix = |hash: u64, word: u64| SplitMix64::seed_from_u64(hash ^ word).next_u64();
        Rng::seed_from_u64(words.chain(after.bytes().map(u64::from)).fold(0, mix))
    }
}

impl<P> Deref for Key<P> {
    type Target = P;

    fn deref(&self) -> &P {
        &self.parameters
    }
}

impl<P> DerefMut for Key<P> {
    fn deref_mut(&mut self) -> &mut P {
        &mut self.parameters
    }
}

/// The task's name, in messages and in files.
impl<P: fmt::Display> fmt::Display for Key<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}_s{}_w{}", self.parameters, self.seed, self.walker)
    }
}

impl<P> Task<P> {
    /// The same task, with other parameters or another type of them.
    pub fn with<Q>(self, parameters: Q) -> Task<Q> {
        Task {
            key: self.key.with(parameters),
            method: self.method,
            goal: self.goal,
            batch: self.batch,
        }
    }
}

impl<P: Simulate> Task<P> {
    /// Whether it can be run.
    pub fn is_possible(&self) -> bool {
        let Method { update, hits, warmup, tracer_trials } = self.method;
        self.key.is_possible()
            && self.key.updates().contains(&update)
            && self.method == self.method.for_task(&*self.key)
            && (u32::from(update == Update::Metropolis)..=MOST_HITS).contains(&hits)
            && (u32::from(self.key.tracer_range().is_some())..=MOST_TRACER_TRIALS)
                .contains(&tracer_trials)
            && warmup > 0
            && (1..=self.goal.max_sweeps).contains(&self.goal.sweeps)
            && (1..=MOST_REPLICAS).contains(&self.batch.replicas)
            && (self.batch == Batch::default() || self.can_have_replicas())
    }

    /// Only such a task can run on a GPU. Replicas cannot search for basins.
    pub fn can_have_replicas(&self) -> bool {
        self.method.update == Update::Hmc
            && self.key.can_have_replicas()
            && !self.key.has_several_basins()
    }

    /// The component and the mode of each amplitude of one configuration.
    pub(super) fn amplitudes(&self) -> impl Iterator<Item = (usize, usize)> + use<P> {
        let modes = self.key.mode_count();
        (0..self.key.components())
            .flat_map(move |component| (0..modes).map(move |mode| (component, mode)))
    }
}

impl Method {
    /// Zeroes the settings that a task does not use, so that changing them contradicts nothing.
    pub fn for_task(mut self, parameters: &impl Simulate) -> Self {
        if self.update != Update::Metropolis {
            self.hits = 0;
        }
        if parameters.tracer_range().is_none() {
            self.tracer_trials = 0;
        } else if self.update == Update::Hmc {
            self.tracer_trials = 1;
        }
        self.tracer_trials = self.tracer_trials.min(parameters.mode_count() as u32);
        self
    }

    /// A line such as `hits = 8, not 4` for each setting in which `other` differs.
    pub fn differences(&self, other: &Self) -> Vec<String> {
        if self.update != other.update {
            return vec![format!("update = {}, not {}", self.update, other.update)];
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
