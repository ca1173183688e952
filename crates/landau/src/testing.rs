//! Inputs, tasks and reports for the unit tests.

use crate::analysis::Report;
use crate::{Landau, Record};
use engine::testing::{analyzed, simulate, spelt_out};
use stats::Estimate;

/// Writes a `[[landau]]` table with these `keys`, which semicolons divide.
pub fn table(keys: &str) -> String {
    format!("[[landau]]\n{}", keys.replace("; ", "\n"))
}

/// Runs the tasks that such a table spells out.
pub fn records(keys: &str) -> Vec<Record> {
    let tasks = spelt_out::<Landau>(&table(keys));
    tasks.into_iter().map(|task| simulate(task).record().unwrap()).collect()
}

/// Analyses some `records`, and drops any warnings.
pub fn report(records: &[Record]) -> Report {
    let (report, _warnings) = analyzed::<Landau>(records);
    report
}

pub fn exact(value: f64) -> Estimate {
    Estimate::new(value, 0.0)
}
