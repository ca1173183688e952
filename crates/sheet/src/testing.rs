//! Small sheets and their tasks, for the unit tests of every crate.

use crate::theory::{NAMED_MATERIALS, OneLoopMatch, Sheet, Statistics};
use crate::{Parameters, Task};
use engine::mc::Update;
use membrane::energy::{System, Tension};
use membrane::testing::task_of;

/// A classical sheet.
pub fn graphene(size: f64, temperature: f64, tension: Tension) -> Sheet {
    let (material, statistics) = (NAMED_MATERIALS[0].constants, Statistics::Classical);
    Sheet { material, size, temperature, tension, strain: None, statistics }
}

pub fn clamped_graphene(size: f64, temperature: f64, strain: [f64; 2]) -> Sheet {
    Sheet { strain: Some(strain.into()), ..graphene(size, temperature, Tension::ZERO) }
}

pub fn sheet_task(sheet: Sheet, cutoff: u32, update: Update, sweeps: u64) -> Task {
    task_of_match(sheet.matched(None, cutoff), update, sweeps)
}

/// By HMC, on a patch of about this `side`.
pub fn patch_task(sheet: Sheet, side: f64, cutoff: u32, sweeps: u64) -> Task {
    task_of_match(sheet.matched(sheet.patch(side), cutoff), Update::Hmc, sweeps)
}

fn task_of_match((matched, system): (OneLoopMatch, System), update: Update, sweeps: u64) -> Task {
    task_of(Parameters { system, matched }, update, sweeps)
}
