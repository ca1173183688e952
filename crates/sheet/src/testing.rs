//! Small sheets and their tasks, for the unit tests of every crate. All lengths are in nm.

use crate::{Parameters, Sheets, Task};
use engine::mc::Update;
use engine::testing::spelt_out;
use membrane::energy::Tension;
use membrane::testing::task_of;
use sheet_theory::{GRAPHENE, Sheet, Statistics};

/// Returns a classical sheet of graphene at fixed tension.
pub fn graphene(size: f64, temperature: f64, tension: Tension) -> Sheet {
    let (material, statistics) = (GRAPHENE.constants, Statistics::Classical);
    Sheet { material, size, temperature, tension, statistics, ..Sheet::default() }
}

/// Returns a classical sheet of graphene with this `strain` along x and y.
pub fn clamped_graphene(size: f64, temperature: f64, strain: [f64; 2]) -> Sheet {
    Sheet { strain: Some(strain.into()), ..graphene(size, temperature, Tension::ZERO) }
}

/// Returns a task that simulates the whole `sheet`.
pub fn sheet_task(sheet: Sheet, cutoff: u32, update: Update, sweeps: u64) -> Task {
    task_of(Parameters::new(sheet, None, cutoff), update, sweeps)
}

/// Returns a task that simulates a patch of about this `side`, by HMC.
pub fn patch_task(sheet: Sheet, side: f64, cutoff: u32, sweeps: u64) -> Task {
    task_of(Parameters::new(sheet, sheet.patch(side), cutoff), Update::Hmc, sweeps)
}

/// Returns the input for a small sheet of graphene, with these `lines` in place of its own.
pub fn sheet_with(lines: &str) -> String {
    let mut input = format!("[[sheet]]\n{lines}");
    for (key, value) in [("material", "graphene"), ("size", "2 nm"), ("temperature", "300 K")] {
        if !lines.lines().any(|line| line.starts_with(key)) {
            input += &format!("\n{key} = '{value}'");
        }
    }
    input
}

/// Returns the sheets of that input, in its order. A disordered one comes once for each of its chains.
pub fn sheets_of(lines: &str) -> Vec<Sheet> {
    spelt_out::<Sheets>(&sheet_with(lines)).iter().map(|task| task.key.sheet).collect()
}

/// Returns the number that a `sheet` has for a `key` of the input, in nm, K, eV or N/m.
pub fn value_of(key: &str, sheet: &Sheet) -> f64 {
    match key {
        "size" => sheet.size,
        "temperature" => sheet.temperature,
        "tension" => sheet.tension.x,
        "bending_rigidity" => sheet.material.bending_rigidity,
        "young_modulus" => sheet.material.young_modulus,
        "lattice_constant" => sheet.material.lattice_constant,
        _ => panic!("`{key}` is no quantity of a sheet"),
    }
}
