//! The tasks that no rank has, in the order in which they go out.
//!
//! The longest go first, so that the short ones fill the gaps at the end of a job.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// A task that has stopped to tell its length comes late. So every task tells its length before
/// any of them runs to its end.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Turn {
    Late,
    Early,
}

/// The greatest priority goes first. The fields are compared in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    turn: Turn,
    /// The bits of the task's seconds. Those of positive floats sort as the floats do.
    length: u64,
    index: Reverse<usize>,
}

#[derive(Default)]
pub struct Queue {
    order: BTreeSet<Priority>,
    priorities: BTreeMap<usize, Priority>,
}

impl Queue {
    pub fn push(&mut self, index: usize, seconds: f64, turn: Turn) {
        let priority = Priority { turn, length: seconds.to_bits(), index: Reverse(index) };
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
        self.order.iter().rev().map(|priority| priority.index.0)
    }
}
