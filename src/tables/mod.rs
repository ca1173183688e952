//! The tables of an input file: what a model says of its own, and the keys that all share.

mod sampling;
mod shells;

use crate::input::{Checked, Table};
use crate::mc::Simulate;
use serde::Serialize;

pub use sampling::{KEYS as SAMPLING_KEYS, MOST_SWEEPS, Sampling};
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
    pub name: &'static str,
    /// As a sentence has it, such as `a [[shell]]`.
    pub title: &'static str,
    /// Beyond those of `[sampling]` and of a target.
    pub keys: &'static [&'static str],
    pub takes_target: bool,
}

/// A result whose error a `target` may set.
#[derive(Debug, PartialEq)]
pub struct TargetKey {
    pub key: &'static str,
    pub symbol: &'static str,
    /// An error to show in hints.
    pub example: f64,
}

/// An input that `fmcrg init` writes: its name, what it finds, and its text.
pub type Example = (&'static str, &'static str, &'static str);

/// How a model reads its tables, whose keys have been checked.
pub trait ReadTables: Simulate {
    /// What a table asks for when it leaves its tasks to the planner.
    type Subject: Clone + std::fmt::Debug + Serialize;

    const TABLES: &[TableKind];
    /// One or two.
    const TARGETS: &[TargetKey];
    const EXAMPLES: &[Example];
    /// Keys, each with what people write in its place: in lower case, unless the case matters.
    const OTHER_NAMES: &[(&str, &[&str])] = &[];
    /// A key, those of its other names that may stand for another number, and a sentence on that.
    const OTHER_MEANINGS: &[(&str, &[&str], &str)] = &[];

    /// Why the model cannot have a `key` in this `kind` of table, which is empty for the top level.
    fn missing_physics(_kind: &str, _key: &str) -> Option<&'static str> {
        None
    }

    /// None if the table spells out its systems. This must be quick, since it serves to count them.
    fn subjects(kind: &str, table: &Table, has_target: bool) -> Checked<Vec<Self::Subject>>;

    /// The checks of a subject that take time. They wait until the whole input has been counted.
    fn check_subject(_table: &Table, _subject: &Self::Subject) -> Checked<()> {
        Ok(())
    }

    /// How many systems a table spells out. This must be quick, and so lists none of them.
    fn system_count(kind: &str, table: &Table) -> Checked<usize>;

    /// Those that a table spells out. `doubts` are about what is allowed but unlikely to be meant.
    fn systems(kind: &str, table: &Table, doubts: &mut Vec<String>) -> Checked<Vec<Self>>;

    /// The same system as a task of its own. Parameters may hold labels that are not in their order
    /// or their name, and two tables may give one system different ones.
    fn next_copy(self) -> Option<Self> {
        None
    }

    /// What an earlier release ran for the same input, if that differs. A folder that has it goes on with it.
    fn earlier_form(&self) -> Option<Self> {
        None
    }

    /// A warning if one of the `new` systems looks like a slip for one of the sorted `stored` ones.
    fn doubt_about_new(_new: &[Self], _stored: &[Self]) -> Option<String> {
        None
    }
}
