//! Membranes and tasks for the unit tests.

use crate::analysis::Report;
use crate::membrane::{DEFAULT_GRID_FACTOR, Membrane};
use crate::{Hexatic, Record};
use engine::testing::{analyzed, simulate, spelt_out};
use messages::Warning;
use stats::Estimate;

/// Makes a membrane whose size is ten times its cutoff.
pub fn membrane(cutoff: u32, hexatic_stiffness: f64, bending_rigidity: f64, mu: f64) -> Membrane {
    let grid_factor = DEFAULT_GRID_FACTOR;
    Membrane { size: 10 * cutoff, cutoff, grid_factor, hexatic_stiffness, bending_rigidity, mu }
}

/// Writes a `[[hexatic]]` table with these keys, which semicolons divide.
pub fn table(keys: &str) -> String {
    format!("[[hexatic]]\n{}", keys.replace("; ", "\n"))
}

/// Runs the tasks that such a table spells out.
pub fn records(keys: &str) -> Vec<Record> {
    let tasks = spelt_out::<Hexatic>(&table(keys));
    tasks.into_iter().map(|task| simulate(task).record().unwrap()).collect()
}

/// Runs and analyses the tasks that such a table spells out.
pub fn report(keys: &str) -> (Report, Vec<Warning>) {
    analyzed::<Hexatic>(&records(keys))
}

pub fn exact(value: f64) -> Estimate {
    Estimate::new(value, 0.0)
}
