//! Markov chains for any action: the updates, their tuning, the tracer's Wang-Landau walk, and the
//! pooling of what they measure. This module knows nothing of MPI, HDF5 or clocks.
//!
//! A model joins by implementing [`Simulate`] for its parameters, and [`Action`] for a configuration.
//! A task then passes through these types:
//!
//! | Type | What it is |
//! | --- | --- |
//! | [`Task`] | It says what to simulate, how, and for how long. |
//! | [`Simulation`] | It advances the task's chain in short steps. |
//! | [`BatchSimulation`] | It does the same for many replicas of the chain. |
//! | [`State`] | It is the chain between two steps, as a checkpoint keeps it. |
//! | [`Record`] | It is what the chain has measured, as the results file keeps it. |
//! | [`Pool`] | It compares the records of several walkers, and averages them. |

mod action;
mod basins;
mod batch;
mod batch_simulation;
mod descent;
mod diagnosis;
mod flat_histogram;
mod free_energy;
mod goal;
mod health;
mod hmc;
mod integrator;
mod local;
mod mode_energy;
mod phase_space;
mod pool;
mod pooled_tracer;
mod record;
mod simulate;
mod simulation;
mod spread;
mod state;
mod task;
#[cfg(test)]
mod tests;
mod trajectory;
mod walk;
mod wang_landau;
mod warmup;

pub use action::{Action, Placement, Quartic, SingleModes, TracerEnergy};
pub use batch::{Batch, EnergyChange, Hardware, MOST_REPLICAS, Replicas, ReplicasToMake};
pub use batch_simulation::BatchSimulation;
pub use descent::energy;
pub use diagnosis::{Diagnosis, diagnose, task_warnings};
pub use free_energy::{
    Estimator, FIT_POINTS, HALF_POINT, TracerRecord, fit_potential, is_node_count,
};
pub use goal::Goal;
pub use health::{FEWEST_TAUS, FEWEST_TUNNELS, any_distrusted, single_sweep_warning};
pub use integrator::{Masses, Rotation, RotationTable, kick_and_rotate, kicked};
pub use mode_energy::ModeEnergy;
pub use phase_space::PhaseSpace;
pub use pool::{Pool, by_sweeps, mean_of_estimates, mean_of_walkers, pooled};
pub use pooled_tracer::PooledTracer;
pub use record::{Acceptance, Measurements, Observed, Record, sharing};
pub use simulate::{Auxiliary, Data, Observables, Simulate, TracerRange, Trouble};
pub use simulation::Simulation;
pub use state::State;
pub use task::{CHAINS_OF_A_REALISATION, Key, MOST_HITS, MOST_TRACER_TRIALS, Method, Task, Update};
pub use trajectory::{Move, Splitting, Trajectory};

use num_complex::Complex64;
use rand::RngExt;
use rand_distr::StandardNormal;
use std::f64::consts::FRAC_1_SQRT_2;

/// The generator of all random numbers. Each task has a stream of its own.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// Draws a complex Gaussian number z with ⟨|z|²⟩ = 1.
pub fn complex_normal(rng: &mut Rng) -> Complex64 {
    let re: f64 = rng.sample(StandardNormal);
    let im: f64 = rng.sample(StandardNormal);
    Complex64::new(re, im) * FRAC_1_SQRT_2
}
