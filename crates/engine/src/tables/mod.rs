//! The tables of an input file: what a model says of its own, and the keys that all share.

mod sampling;
mod shells;

use crate::input::{Checked, Dimension, Table};

pub use sampling::{
    KEYS as SAMPLING_KEYS, MOST_SWEEPS, SWEEPS_BEFORE_A_TARGET, SWEEPS_OF_A_REALISATION, Sampling,
};
pub use shells::{inner_cutoff, slow_modes};

/// Each task keeps up to two files, and cluster quotas are often 10⁶ files.
const MOST_TASKS: usize = 400_000;

/// The number of combinations of lists with these `lengths`.
pub fn combinations(lengths: impl IntoIterator<Item = usize>) -> usize {
    lengths.into_iter().fold(1, usize::saturating_mul)
}

/// Refuses a table that stands for so many tasks or more, if that is past the limit.
pub fn check_task_count(table: &Table, count: usize) -> Checked<()> {
    if count <= MOST_TASKS {
        return Ok(());
    }
    let cause = format!("brings the input to {count} tasks or more; the limit is {MOST_TASKS}");
    Err(table.error(cause))
}

/// One of a model's tables, such as `[[shell]]`.
pub struct TableKind {
    /// Its key in the input, such as `shell`.
    pub name: &'static str,
    /// Its name in a sentence, such as `a [[shell]]`.
    pub title: &'static str,
    /// Its own keys, beyond those of `[sampling]` and of a target.
    pub keys: &'static [&'static str],
    /// Whether it may leave its tasks to the planner.
    pub takes_target: bool,
}

/// A result whose error a `target` may set.
#[derive(Debug, PartialEq)]
pub struct TargetKey {
    /// Its key in the input and in JSON, such as `eta`.
    pub key: &'static str,
    /// Its symbol in messages, such as `η`.
    pub symbol: &'static str,
    /// An error to show in hints.
    pub example: f64,
    /// Whether its error is given as a share of the result.
    pub is_relative: bool,
    /// Such an error may also be a quantity of this dimension.
    pub dimension: Option<&'static Dimension>,
}

impl TargetKey {
    /// A result with no unit, whose error is a plain number.
    pub const fn new(key: &'static str, symbol: &'static str, example: f64) -> Self {
        Self { key, symbol, example, is_relative: false, dimension: None }
    }

    /// A result whose error is a share of it.
    pub const fn relative(key: &'static str, symbol: &'static str, example: f64) -> Self {
        Self { is_relative: true, ..Self::new(key, symbol, example) }
    }
}

/// An input that `fmcrg init` writes.
pub struct Example {
    /// The word that chooses it on the command line.
    pub name: &'static str,
    /// What a study of it finds.
    pub about: &'static str,
    pub text: &'static str,
}

/// The words of a model's tables, and those that people write in their place.
#[derive(Clone, Copy)]
pub struct Vocabulary {
    pub tables: &'static [TableKind],
    /// The results whose errors a `target` may set. There are three at most.
    pub targets: &'static [TargetKey],
    pub examples: &'static [Example],
    /// Each item is a key, with the names that people write in its place. Those are in lower case,
    /// unless the case matters. They are never accepted, but the error suggests the key.
    pub other_names: &'static [(&'static str, &'static [&'static str])],
    /// Each item is a key, those of its other names that may stand for a different number, and the
    /// sentence with which the error warns of that.
    pub other_meanings: &'static [(&'static str, &'static [&'static str], &'static str)],
    /// Says why the model cannot have a key, if it is one that people ask for. The first argument
    /// is the name of the table, which is empty for the top level, and the second is the key.
    pub missing_physics: fn(&str, &str) -> Option<&'static str>,
}
