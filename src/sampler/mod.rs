//! Mode updates, tuning, the tracer's Wang-Landau walk and the estimators.
//! Knows nothing of MPI, HDF5 or clocks.

mod controls;
mod correlation;
mod coupled;
mod directions;
mod elasticity;
mod free_energy;
mod heights;
mod hmc;
mod key;
mod local;
mod low_modes;
mod phase_space;
mod record;
mod simulation;
mod snapshot;
mod state;
mod task;
#[cfg(test)]
mod tests;
mod walk;
mod wang_landau;

pub use correlation::distances;
pub use coupled::{
    DerivativeRecord, Derivatives, TRAJECTORIES_PER_SWEEP, Variable, Workload as CoupledWorkload,
};
pub use elasticity::{ElasticRecord, MOMENTS};
pub use free_energy::{Estimator, FIT_POINTS, HALF_POINT, fit_potential, ratios};
pub use key::{Key, Tracer};
pub use low_modes::{LowModeRecord, low_classes};
pub use record::{Acceptance, HeightRecord, Measurements, Record, TracerRecord};
pub use simulation::Simulation;
pub use snapshot::height_waves;
pub use state::State;
pub use task::{Goal, MOST_HITS, MOST_TRACER_TRIALS, Method, Task, Update};

type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A complex Gaussian number with ⟨|z|²⟩ = 1.
fn complex_normal(rng: &mut Rng) -> num_complex::Complex64 {
    use rand::RngExt;
    let mut normal = || rng.sample::<f64, _>(rand_distr::StandardNormal);
    num_complex::Complex64::new(normal(), normal()) * std::f64::consts::FRAC_1_SQRT_2
}
