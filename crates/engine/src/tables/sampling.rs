//! The keys of `[sampling]`, which any study may override.

use crate::input::{Checked, Table, Value};
use crate::mc::{
    Batch, CHAINS_OF_A_REALISATION, Goal, Key, MOST_HITS, MOST_TRACER_TRIALS, Method, Simulate,
    Task, Update,
};
use serde::Serialize;
use std::ops::RangeInclusive;
use strum::VariantArray;

pub const KEYS: [&str; 8] = [
    "sweeps",
    "update",
    "hits",
    "walkers",
    "warmup",
    "tracer_trials",
    "target_error",
    "max_sweeps",
];

// These limits on the keys refuse slips, and keep all counters far from overflow.
pub const MOST_SWEEPS: u64 = 1_000_000_000_000;
const WALKERS: RangeInclusive<u32> = 1..=100_000;
const WARMUPS: RangeInclusive<u32> = 10..=10_000_000;
const TARGET_ERRORS: RangeInclusive<f64> = 1e-9..=1.0;

/// Without `max_sweeps`, a task with a `target_error` runs at most this many times `sweeps`.
const DEFAULT_CEILING: u64 = 100;
/// Without `sweeps`, a task that is too short to be trusted runs at most this many times the default.
const MOST_LENGTHENING: u64 = 32;
/// Without `walkers`, a system that has several basins gets so many.
const WALKERS_FOR_BASINS: u32 = 4;
/// Without `sweeps`, each chain of a realisation measures so many. Its thermal noise is then below
/// the scatter of the realisations, so further time is better spent on more of those.
pub const SWEEPS_OF_A_REALISATION: u64 = 400;
/// The first run of a system with a `target` has so many sweeps, which tell its error to about 20 %.
pub const SWEEPS_BEFORE_A_TARGET: u64 = 1000;
/// A table with a `target` has these `sweeps` unless it gives its own.
const NO_FLOOR: u64 = 1;

/// What the input says of the `update`.
#[derive(Clone, Copy, Debug, Serialize)]
enum Choice {
    Unset,
    Auto,
    Fixed(Update),
}

impl Choice {
    fn read(value: &Value) -> Checked<Self> {
        let mut names: Vec<&str> = Update::VARIANTS.iter().map(Into::into).collect();
        names.push("auto");
        let index = value.choice(&names)?;
        Ok(Update::VARIANTS.get(index).map_or(Self::Auto, |&update| Self::Fixed(update)))
    }
}

/// How a table's tasks are run, after all overrides. The fields are the keys of `[sampling]`.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Sampling {
    pub walkers: u32,
    pub sweeps: u64,
    update: Choice,
    hits: u32,
    warmup: u32,
    tracer_trials: u32,
    target_error: Option<f64>,
    pub max_sweeps: Option<u64>,
    /// Whether the input or the planner has chosen the `sweeps`. If not, they adapt to the system.
    #[serde(skip)]
    has_fixed_sweeps: bool,
    /// Whether the input has chosen the `walkers`. If not, they adapt to the system.
    #[serde(skip)]
    has_fixed_walkers: bool,
}

impl Sampling {
    pub const DEFAULT: Self = Self {
        walkers: 1,
        sweeps: 10_000,
        update: Choice::Unset,
        hits: 8,
        warmup: 200,
        // Fewer trials slow the walk in a thick shell, and more waste time in a thin one.
        tracer_trials: 4,
        target_error: None,
        max_sweeps: None,
        has_fixed_sweeps: false,
        has_fixed_walkers: false,
    };

    /// What a study with a `target` inherits from `[sampling]`. It inherits no length, so only the
    /// `sweeps` of its own table are a floor for it.
    pub fn for_target(self) -> Self {
        Self { sweeps: NO_FLOOR, has_fixed_sweeps: true, target_error: None, ..self }
    }

    /// How a system that a table spells out is run before its `target` is looked at. Unless the table
    /// has `sweeps`, that run is short, and doubles until it can be trusted.
    pub fn for_first_run(self) -> Self {
        if self.sweeps > NO_FLOOR {
            return self;
        }
        let max_sweeps = self.max_sweeps.or(Some(MOST_LENGTHENING * Self::DEFAULT.sweeps));
        Self { sweeps: SWEEPS_BEFORE_A_TARGET, has_fixed_sweeps: false, max_sweeps, ..self }
    }

    pub fn has_target_error(self) -> bool {
        self.target_error.is_some()
    }

    /// Sets `update = "auto"`, unless the input names an update.
    pub fn preferring_auto(mut self) -> Self {
        if let Choice::Unset = self.update {
            self.update = Choice::Auto;
        }
        self
    }

    /// The update that the input names, if that is not `allowed`.
    pub fn refused_update(self, allowed: &[Update]) -> Option<Update> {
        match self.update {
            Choice::Fixed(update) if !allowed.contains(&update) => Some(update),
            _ => None,
        }
    }

    /// Replaces each setting for which the `table` has a key.
    pub fn overridden_by(mut self, table: &Table) -> Checked<Self> {
        if let Some(value) = table.get("update")? {
            self.update = Choice::read(value)?;
        }
        if let Some(value) = table.get("sweeps")? {
            self.sweeps = value.integer(1..=MOST_SWEEPS)?;
            self.has_fixed_sweeps = true;
        }
        if let Some(value) = table.get("max_sweeps")? {
            self.max_sweeps = Some(value.integer(1..=MOST_SWEEPS)?);
        }
        if let Some(ceiling) = self.max_sweeps.filter(|&ceiling| ceiling < self.sweeps) {
            let cause = format!("has `max_sweeps` = {ceiling}, below `sweeps` = {}", self.sweeps);
            return Err(table.error(cause));
        }
        if let Some(value) = table.get("walkers")? {
            self.walkers = value.count(WALKERS)?;
            self.has_fixed_walkers = true;
        }
        if let Some(value) = table.get("hits")? {
            self.hits = value.count(1..=MOST_HITS)?;
        }
        if let Some(value) = table.get("warmup")? {
            self.warmup = value.count(WARMUPS)?;
        }
        if let Some(value) = table.get("tracer_trials")? {
            self.tracer_trials = value.count(1..=MOST_TRACER_TRIALS)?;
        }
        if let Some(value) = table.get("target_error")? {
            self.target_error = Some(value.share_in(TARGET_ERRORS)?);
        }
        Ok(self)
    }

    /// Adapts the defaults to a system that the input spells out.
    ///
    /// If the system has several basins and the input names no `walkers`, it gets a few, so that
    /// they can be compared. They share the default sweeps. A realisation of disorder has at least
    /// two walkers, which are short by default.
    pub fn for_system(mut self, parameters: &impl Simulate) -> Self {
        if !self.has_fixed_walkers && parameters.has_several_basins() {
            self.walkers = WALKERS_FOR_BASINS;
            if !self.has_fixed_sweeps {
                self.sweeps /= u64::from(WALKERS_FOR_BASINS);
            }
        }
        if parameters.is_realisation() {
            self.walkers = self.walkers.max(CHAINS_OF_A_REALISATION);
            if !self.has_fixed_sweeps {
                self.sweeps = SWEEPS_OF_A_REALISATION;
            }
        }
        self
    }

    /// The task of one walker that measures exactly so many `sweeps`.
    pub fn task_of_length<P: Simulate>(&self, key: Key<P>, sweeps: u64) -> Task<P> {
        Self { sweeps, has_fixed_sweeps: true, target_error: None, ..*self }.task(key)
    }

    /// The task of one walker.
    pub fn task<P: Simulate>(&self, key: Key<P>) -> Task<P> {
        let Self { sweeps, hits, warmup, tracer_trials, target_error, .. } = *self;
        let update = match self.update {
            Choice::Fixed(update) => update,
            Choice::Unset => key.default_update(false),
            Choice::Auto => key.default_update(true),
        };
        let max_sweeps = match target_error {
            Some(_) => self.max_sweeps.unwrap_or(DEFAULT_CEILING * sweeps),
            None if self.has_fixed_sweeps => sweeps,
            None => self.max_sweeps.unwrap_or(MOST_LENGTHENING * sweeps),
        };
        let method = Method { update, hits, warmup, tracer_trials }.for_task(&*key);
        Task {
            key,
            method,
            goal: Goal { sweeps: sweeps.min(max_sweeps), target_error, max_sweeps },
            batch: Batch::default(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_named_update_that_the_model_lacks_is_refused() {
        let refused =
            |update| Sampling { update, ..Sampling::DEFAULT }.refused_update(&[Update::Hmc]);
        let choices = [Choice::Fixed(Update::HeatBath), Choice::Fixed(Update::Hmc), Choice::Auto];
        assert_eq!(choices.map(refused), [Some(Update::HeatBath), None, None]);
    }
}
