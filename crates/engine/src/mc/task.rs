//! One unit of work: what to simulate, how, and for how long.

use super::Rng;
use super::batch::{Batch, MOST_REPLICAS};
use super::goal::Goal;
use super::simulate::Simulate;
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::SplitMix64;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::{Deref, DerefMut};

/// An input may set no more `hits` than this.
pub const MOST_HITS: u32 = 1000;
/// An input may set no more `tracer_trials` than this.
pub const MOST_TRACER_TRIALS: u32 = 1000;

/// A realisation of disorder has at least so many walkers. The product of the means of two
/// independent chains has no bias, whereas the square of one chain's mean would.
pub const CHAINS_OF_A_REALISATION: u32 = 2;

/// One Markov chain of one system, whose parameters have the type `P`.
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
    /// Walkers are independent repeats of the same system, and are numbered from 0.
    pub walker: u32,
}

/// The settings that shape the Markov chain. A stored task cannot continue with others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Method {
    pub update: Update,
    /// The Metropolis trials in each visit to a mode.
    pub hits: u32,
    /// The sweeps that settle and tune the chain. A tracer adds stages of its own.
    pub warmup: u32,
    /// The moves of the tracer in each sweep.
    pub tracer_trials: u32,
}

/// How the modes move. The first two updates need an action with [`SingleModes`](super::SingleModes).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[derive(strum::Display, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Update {
    Metropolis,
    HeatBath,
    #[default]
    Hmc,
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
    /// The task's random numbers. They depend on its key alone, and are the same on every machine
    /// and in every release.
    pub fn random_stream(&self) -> Rng {
        let (mut words, text) = self.stream_identity();
        words.extend([self.seed, self.walker.into()]);
        words.extend(text.bytes().map(u64::from));
        let mut hash = 0;
        for word in words {
            hash = SplitMix64::seed_from_u64(hash ^ word).next_u64();
        }
        Rng::seed_from_u64(hash)
    }

    /// Whether the chain starts with no amplitude in any mode. Every second chain of a realisation
    /// does and the others start rough, so comparing them shows whether the start is forgotten.
    /// With several basins, the search for those sets the start instead.
    pub fn starts_flat(&self) -> bool {
        self.is_realisation() && !self.has_several_basins() && !self.walker.is_multiple_of(2)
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
    /// Whether the task can be run. One from a damaged file may not be.
    pub fn is_possible(&self) -> bool {
        self.key.is_possible()
            && self.method.suits(&self.key.parameters)
            && (1..=self.goal.max_sweeps).contains(&self.goal.sweeps)
            && (1..=MOST_REPLICAS).contains(&self.batch.replicas)
            && (self.batch == Batch::default() || self.can_have_replicas())
    }

    /// Whether the task can have replicas, which it needs to run on a GPU. Replicas move by HMC, and
    /// cannot search for basins.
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
    /// Whether an input can give these settings to a task with these `parameters`.
    fn suits(self, parameters: &impl Simulate) -> bool {
        let fewest_hits = if self.update == Update::Metropolis { 1 } else { 0 };
        let fewest_trials = if parameters.tracer_range().is_some() { 1 } else { 0 };
        parameters.updates().contains(&self.update)
            && self == self.for_task(parameters)
            && (fewest_hits..=MOST_HITS).contains(&self.hits)
            && (fewest_trials..=MOST_TRACER_TRIALS).contains(&self.tracer_trials)
            && self.warmup > 0
    }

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
        let mut differences = Vec::new();
        let mut compare = |key: &str, own: u32, others: u32| {
            if own != others {
                differences.push(format!("{key} = {own}, not {others}"));
            }
        };
        compare("hits", self.hits, other.hits);
        compare("warmup", self.warmup, other.warmup);
        compare("tracer_trials", self.tracer_trials, other.tracer_trials);
        differences
    }
}
