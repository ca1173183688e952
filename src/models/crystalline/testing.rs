//! Small tasks for the unit tests.

use super::analysis::Report;
use super::energy::{CutoffShape, System, Tension, TracerShape};
use super::parameters::{Parameters, Tracer};
use super::sheet::{NAMED_MATERIALS, OneLoopMatch, Sheet, Statistics};
use super::{Key, Record, Task};
use crate::models::prelude::*;

pub fn shell_task(shape: (u32, u32, u32), k: f64, j: u32, update: Update, sweeps: u64) -> Task {
    let (size, cutoff, inner_cutoff) = shape;
    task(
        System::new(size, cutoff, k),
        Some(Tracer { inner_cutoff, j, shape: TracerShape::Cross }),
        update,
        sweeps,
    )
}

pub fn membrane_task((size, cutoff): (u32, u32), k: f64, update: Update, sweeps: u64) -> Task {
    task(System::new(size, cutoff, k), None, update, sweeps)
}

pub fn soft_task(shape: (u32, u32), k: f64, update: Update, sweeps: u64) -> Task {
    let mut task = membrane_task(shape, k, update, sweeps);
    task.key.system.cutoff_shape = CutoffShape::Soft;
    task
}

pub fn with_derivatives(mut task: Task) -> Task {
    task.key.derivatives = true;
    task
}

pub fn dumbbell(mut task: Task) -> Task {
    task.key.tracer.iter_mut().for_each(|tracer| tracer.shape = TracerShape::Dumbbell);
    task
}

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
    let mut task = task(system, None, update, sweeps);
    task.key.sheet = Some(matched);
    task
}

/// With several `components`, and a `tension` in the paper's units.
pub fn taut(mut task: Task, components: u32, [x, y]: [f64; 2]) -> Task {
    task.key.system = System { components, tension: Tension { x, y }, ..task.key.system };
    task
}

fn task(system: System, tracer: Option<Tracer>, update: Update, sweeps: u64) -> Task {
    let key = Key::first_walker(Parameters { tracer, ..Parameters::free(system) }, 1);
    let method = Method { update, hits: 8, warmup: 200, tracer_trials: 4 }.for_task(&*key);
    Task {
        key,
        method,
        goal: Goal { sweeps, target_error: None, max_sweeps: sweeps },
        batch: Batch::default(),
    }
}

/// With the default options, and its warnings.
pub fn analyzed(records: &[&Record]) -> (Report, Vec<Warning>) {
    let (mut records, mut warnings) = (records.to_vec(), Vec::new());
    records.sort_by_key(|record| record.task.key);
    (
        Parameters::analyze(&records, Default::default(), &Default::default(), &mut warnings),
        warnings,
    )
}
