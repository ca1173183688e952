//! The tests whose names have `gpu` run the real kernels, on the device of
//! [`gpu::testing::gpu_queue`]. Each cutoff takes seconds to compile there, so they share a few.

mod chains;
mod kernels;

use crate::energy::Clamping;
use crate::testing::{every_term, membrane_task, soft_task, taut, with_derivatives};
use crate::{Additions, Task};
use engine::mc::{Batch, Hardware, Update};

fn with_replicas(task: Task, replicas: u32) -> Task {
    Task { batch: Batch { replicas, hardware: Hardware::StandIn }, ..task }
}

/// This membrane has the square cutoff, two components and unequal tensions.
fn taut_membrane(sweeps: u64) -> Task {
    taut(membrane_task((30, 3), 9.0, Update::Hmc, sweeps), 2, [0.3, 0.05])
}

/// This membrane stands for 8 nm of graphene at 300 K, strained by −0.5 % and −0.1 %. It buckles
/// along x.
fn buckled_sheet(sweeps: u64) -> Task {
    let clamping = Clamping {
        moduli: [1.917228, 1.917228, 0.3259288],
        shear_modulus: 3.182599,
        strain: [-8.399014, -1.679803],
        ridges: [3.05, 0.0],
    };
    let mut task =
        taut(membrane_task((33, 16), 2.664584, Update::Hmc, sweeps), 1, [0.0, 0.1090427]);
    task.key.additions = Additions {
        clamping: Some(clamping),
        has_unequal_strains: true,
        measures_correlation: true,
        ..Additions::default()
    };
    task
}

/// This is that sheet with every further term, on a grid of the same size.
fn disordered_strip(sweeps: u64) -> Task {
    let mut task = every_term(buckled_sheet(sweeps), [16, 5]);
    task.key.additions.terms.substrate = 0.0;
    task
}

/// This one is clean, so that it tunes its masses on the device and may have many replicas.
fn clean_strip(sweeps: u64) -> Task {
    let mut task = disordered_strip(sweeps);
    (task.key.additions.terms.disorder, task.key.realisation) = (None, None);
    task
}

/// This is the membrane of `derivatives.json`.
fn coupled_membrane(sweeps: u64) -> Task {
    with_derivatives(soft_task((160, 16), 6.2, Update::Hmc, sweeps))
}
