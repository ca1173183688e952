//! Inputs and tasks for the unit tests.

use crate::{Landau, Record};
use engine::testing::{simulate, spelt_out};

/// Writes a `[[landau]]` table with these `keys`, which semicolons or line breaks divide.
pub fn table(keys: &str) -> String {
    format!("[[landau]]\n{}", keys.replace("; ", "\n"))
}

/// Runs the tasks that such a table spells out.
pub fn records(keys: &str) -> Vec<Record> {
    let tasks = spelt_out::<Landau>(&table(keys));
    tasks.into_iter().map(|task| simulate(task).record().unwrap()).collect()
}
