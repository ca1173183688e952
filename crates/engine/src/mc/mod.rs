//! Markov chains for any action: the updates, their tuning, the tracer's Wang-Landau walk and the
//! estimators. A model joins by implementing [`Simulate`]. Knows nothing of MPI, HDF5 or clocks.

mod action;
mod basins;
mod batch;
mod batch_simulation;
mod descent;
mod diagnosis;
mod free_energy;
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
mod state;
mod task;
#[cfg(test)]
mod tests;
mod trajectory;
mod walk;
mod wang_landau;

pub use action::*;
pub use batch::{Batch, EnergyChange, Hardware, MOST_REPLICAS, Replicas, ReplicasToMake};
pub use batch_simulation::BatchSimulation;
pub use descent::energy;
pub use diagnosis::{Diagnosis, diagnose, task_warnings};
pub use free_energy::{Estimator, FIT_POINTS, HALF_POINT, TracerRecord, fit_potential};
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
pub use task::{Key, MOST_HITS, MOST_TRACER_TRIALS, Method, Task};
pub use trajectory::{Move, Splitting, Trajectory};

pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A complex Gaussian number with ⟨|z|²⟩ = 1.
pub fn complex_normal(rng: &mut Rng) -> num_complex::Complex64 {
    use rand::RngExt;
    let mut normal = || rng.sample::<f64, _>(rand_distr::StandardNormal);
    num_complex::Complex64::new(normal(), normal()) * std::f64::consts::FRAC_1_SQRT_2
}
