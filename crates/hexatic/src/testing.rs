//! Membranes and tasks for the unit tests.

use super::Record;
use super::membrane::{DEFAULT_GRID_FACTOR, Membrane};
use engine::testing::{simulate, spelt_out};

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
    spelt_out::<crate::Hexatic>(&table(keys))
        .into_iter()
        .map(|task| simulate(task).record().unwrap())
        .collect()
}
