//! Tasks for the unit tests.

use super::Record;
use engine::testing::{simulate, spelt_out};

/// Runs the tasks that a `[[landau]]` with these keys spells out.
pub fn records(keys: &str) -> Vec<Record> {
    let tasks = spelt_out::<crate::Landau>(&format!(
        "[[landau]]
{keys}"
    ))
    .into_iter();
    tasks.map(|task| simulate(task).record().unwrap()).collect()
}
