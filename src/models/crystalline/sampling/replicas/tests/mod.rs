//! The tests whose names have `gpu` run the real kernels, on the device of [`crate::testing::gpu_queue`].
//! Each cutoff takes seconds to compile there, so they share a few.

mod chains;
mod kernels;

use crate::models::crystalline::Task;
use crate::models::crystalline::testing::{
    clamped_graphene, membrane_task, sheet_task, soft_task, taut, with_derivatives,
};
use crate::models::prelude::*;

fn with_replicas(task: Task, replicas: u32) -> Task {
    Task { batch: Batch { replicas, hardware: Hardware::StandIn }, ..task }
}

/// The square cutoff, two components and unequal tensions.
fn taut_membrane(sweeps: u64) -> Task {
    taut(membrane_task((30, 3), 9.0, Update::Hmc, sweeps), 2, [0.3, 0.05])
}

/// A sheet that is buckled along x.
fn buckled_sheet(cutoff: u32, sweeps: u64) -> Task {
    sheet_task(clamped_graphene(8.0, 300.0, [-0.005, -0.001]), cutoff, Update::Hmc, sweeps)
}

/// That of `derivatives.json`.
fn coupled_membrane(sweeps: u64) -> Task {
    with_derivatives(soft_task((160, 16), 6.2, Update::Hmc, sweeps))
}
