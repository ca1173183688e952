//! The keys of `[sampling]`, which any study may override.

use crate::input::{Checked, Table};
use crate::mc::{Batch, Goal, Key, MOST_HITS, MOST_TRACER_TRIALS, Method, Simulate, Task, Update};
use serde::Serialize;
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
pub const MOST_SWEEPS: u64 = 1_000_000_000_000;
/// Without `max_sweeps`, a task with a `target_error` runs at most this many times `sweeps`.
const DEFAULT_CEILING: u64 = 100;
/// Without `sweeps`, a task that is too short to be trusted runs at most this many times the default.
const MOST_LENGTHENING: u64 = 32;
/// Without `walkers`, a system that has several basins gets so many.
const WALKERS_FOR_BASINS: u32 = 4;

#[derive(Clone, Copy, Debug, Serialize)]
enum Choice {
    Unset,
    Auto,
    Fixed(Update),
}

/// How a table's tasks are run, after all overrides.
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
    /// Whether the input or the planner has chosen these two. If not, they adapt to the system.
    #[serde(skip)]
    has_fixed_sweeps: bool,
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
        // Fewer slow the walk in a thick shell, and more waste time in a thin one.
        tracer_trials: 4,
        target_error: None,
        max_sweeps: None,
        has_fixed_sweeps: false,
        has_fixed_walkers: false,
    };

    /// What a study with a `target` inherits. Only its own `sweeps` is a floor for it.
    pub fn for_target(self) -> Self {
        Self { sweeps: 1, has_fixed_sweeps: true, target_error: None, ..self }
    }

    pub fn has_target_error(self) -> bool {
        self.target_error.is_some()
    }

    /// With `update = "auto"`, unless the input names an update.
    pub fn preferring_auto(self) -> Self {
        Self {
            update: if let Choice::Unset = self.update { Choice::Auto } else { self.update },
            ..self
        }
    }

    /// An update that the input names, and that is not `allowed`.
    pub fn refused_update(self, allowed: &[Update]) -> Option<Update> {
        match self.update {
            Choice::Fixed(update) if !allowed.contains(&update) => Some(update),
            _ => None,
        }
    }

    pub fn overridden_by(self, table: &Table) -> Checked<Self> {
        let count = |key, range, inherited| {
            Ok::<_, String>(table.read(key, |value| value.count(range))?.unwrap_or(inherited))
        };
        let update = table.read("update", |value| {
            let names = Vec::from_iter(Update::VARIANTS.iter().map(Into::into).chain(["auto"]));
            Ok(Update::VARIANTS
                .get(value.choice(&names)?)
                .map_or(Choice::Auto, |&u| Choice::Fixed(u)))
        })?;
        let sweeps =
            table.read("sweeps", |value| value.integer(1..=MOST_SWEEPS))?.unwrap_or(self.sweeps);
        let max_sweeps =
            table.read("max_sweeps", |value| value.integer(1..=MOST_SWEEPS))?.or(self.max_sweeps);
        if let Some(ceiling) = max_sweeps.filter(|&ceiling| ceiling < sweeps) {
            return Err(
                table.error(format!("has `max_sweeps` = {ceiling}, below `sweeps` = {sweeps}"))
            );
        }
        Ok(Self {
            walkers: count("walkers", 1..=100_000, self.walkers)?,
            sweeps,
            update: update.unwrap_or(self.update),
            hits: count("hits", 1..=MOST_HITS, self.hits)?,
            warmup: count("warmup", 10..=10_000_000, self.warmup)?,
            tracer_trials: count("tracer_trials", 1..=MOST_TRACER_TRIALS, self.tracer_trials)?,
            target_error: table
                .read("target_error", |value| value.share_in(1e-9..=1.0))?
                .or(self.target_error),
            max_sweeps,
            has_fixed_sweeps: self.has_fixed_sweeps || table.get("sweeps")?.is_some(),
            has_fixed_walkers: self.has_fixed_walkers || table.get("walkers")?.is_some(),
        })
    }

    /// For a system that the input spells out. If it has several basins and the input names no
    /// `walkers`, it gets a few, so that they can be compared. They share the default sweeps.
    pub fn for_system(self, parameters: &impl Simulate) -> Self {
        if self.has_fixed_walkers || !parameters.has_several_basins() {
            return self;
        }
        let sharers = if self.has_fixed_sweeps { 1 } else { WALKERS_FOR_BASINS };
        Self { walkers: WALKERS_FOR_BASINS, sweeps: self.sweeps / u64::from(sharers), ..self }
    }

    /// Of exactly so many measured `sweeps`.
    pub fn task_of_length<P: Simulate>(&self, key: Key<P>, sweeps: u64) -> Task<P> {
        Self { sweeps, has_fixed_sweeps: true, target_error: None, ..*self }.task(key)
    }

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
            goal: Goal { sweeps, target_error, max_sweeps },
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
