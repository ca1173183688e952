//! The tasks that no rank has, in the order in which they go out.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The greatest goes first. The bits of positive floats sort as the floats do.
type Priority = (bool, u64, Reverse<usize>);

#[derive(Default)]
pub struct Queue {
    order: BTreeSet<Priority>,
    priorities: BTreeMap<usize, Priority>,
}

impl Queue {
    /// The longest go first, but those that `was_timed` go after all that have not had a turn.
    pub fn push(&mut self, index: usize, seconds: f64, was_timed: bool) {
        let priority = (!was_timed, seconds.to_bits(), Reverse(index));
        self.order.insert(priority);
        self.priorities.insert(index, priority);
    }

    pub fn pop(&mut self) -> Option<usize> {
        let next = self.iter().next()?;
        self.remove(next).then_some(next)
    }

    /// Returns whether the task was there.
    pub fn remove(&mut self, index: usize) -> bool {
        self.priorities.remove(&index).is_some_and(|priority| self.order.remove(&priority))
    }

    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.order.iter().rev().map(|&(.., Reverse(index))| index)
    }
}
