//! When a task is finished.
//!
//! A task may stop only at certain sweeps: at the end of a block if it has a `target_error`, and
//! else at a doubling of its `sweeps`. So where it stops does not depend on where it was interrupted.

use super::record::Record;
use super::simulate::{Observables, Simulate};
use super::state::{Observer, State};
use serde::{Deserialize, Serialize};

/// An error is trusted to end a task only after so many sweeps, when it rests on 16 blocks.
const FEWEST_SWEEPS_FOR_TARGET: u64 = 256;
/// A task's error foretells its length once this fraction, 1/4, of its `sweeps` is done.
const PARTS_OF_SWEEPS_FOR_FORECAST: u64 = 4;

/// How long a task runs. The chain does not depend on its goal, so that may change between runs.
///
/// A task runs for `sweeps` at least, and for `max_sweeps` at most. In between, it stops once it has
/// reached its `target_error`. Without one, it doubles its length until it is long enough to be
/// trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    pub sweeps: u64,
    /// The relative error to reach; see [`Record::relative_error`].
    pub target_error: Option<f64>,
    pub max_sweeps: u64,
}

impl Goal {
    /// The first of `sweeps`, twice `sweeps`, four times `sweeps` and so on that is not below those
    /// that are `done`. The `sweeps` are rounded up so that all `replicas` take equally many.
    pub fn next_doubling(&self, done: u64, replicas: u32) -> u64 {
        let first = self.sweeps.max(1).next_multiple_of(replicas.into());
        first.saturating_mul(done.div_ceil(first).next_power_of_two())
    }

    fn is_doubling(&self, done: u64, replicas: u32) -> bool {
        self.next_doubling(done, replicas) == done
    }
}

impl<P: Simulate> Record<P> {
    /// Whether a task with this `goal` may stop at this record.
    pub fn meets(&self, goal: &Goal) -> bool {
        if self.sweeps >= goal.max_sweeps {
            return true;
        }
        if self.sweeps < goal.sweeps {
            return false;
        }
        if let Some(target) = goal.target_error {
            let blocks = self.block_sweeps();
            let is_last_block_full = blocks.first() == blocks.last();
            return self.sweeps >= FEWEST_SWEEPS_FOR_TARGET
                && is_last_block_full
                && self.relative_error().is_some_and(|error| error <= target);
        }
        // A task that has ended at an earlier goal need not go on to a doubling of this one.
        let has_ended = self.sweeps >= self.task.goal.max_sweeps;
        let may_stop_here = has_ended || goal.is_doubling(self.sweeps, self.task.batch.replicas);
        may_stop_here && !self.needs_more_sweeps()
    }
}

impl<P: Simulate> State<P> {
    /// Whether the task has reached its goal.
    pub fn is_finished(&self) -> bool {
        let goal = &self.task.goal;
        if !self.is_between_sweeps() || self.measured_sweeps() < goal.sweeps {
            return false;
        }
        if self.measured_sweeps() >= goal.max_sweeps {
            return true;
        }
        // This is asked after every step, and a record is costly. So the cheap test comes first.
        self.may_stop_here() && self.record().is_some_and(|record| record.meets(goal))
    }

    fn may_stop_here(&self) -> bool {
        let goal = &self.task.goal;
        if goal.target_error.is_none() {
            return goal.is_doubling(self.measured_sweeps(), self.task.batch.replicas);
        }
        match &self.observer {
            Observer::Tracer(walk) => walk.at_block_boundary(),
            Observer::Free(sums) => sums.at_block_boundary(),
        }
    }

    /// Whether the task's error is known well enough to say how long a `target_error` will take.
    pub fn can_tell_last_sweep(&self) -> bool {
        let first_part = self.task.goal.sweeps / PARTS_OF_SWEEPS_FOR_FORECAST;
        self.measured_sweeps() >= FEWEST_SWEEPS_FOR_TARGET.max(first_part)
    }

    /// The measured sweep at which the task is likely to finish, if its error falls as 1/√sweeps.
    pub fn likely_last_sweep(&self) -> Option<u64> {
        let goal = self.task.goal;
        let done = self.measured_sweeps();
        let Some(target) = goal.target_error else {
            return Some(goal.next_doubling(done, self.task.batch.replicas).min(goal.max_sweeps));
        };
        if !self.can_tell_last_sweep() {
            return None;
        }
        let needed = match self.record().and_then(|record| record.relative_error()) {
            Some(error) => (done as f64 * (error / target).powi(2)) as u64,
            None => goal.max_sweeps,
        };
        Some(needed.min(goal.max_sweeps).max(goal.sweeps))
    }
}
