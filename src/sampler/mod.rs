//! Mode updates, tuning, the tracer's Wang-Landau walk and the estimators.
//! Knows nothing of MPI, HDF5 or clocks.

mod free_energy;
mod heights;
mod hmc;
mod key;
mod local;
mod record;
#[cfg(test)]
mod reference_tests;
mod simulation;
mod state;
mod task;
mod walk;
mod wang_landau;

pub use free_energy::{Estimator, FIT_POINTS, HALF_POINT, fit_potential, ratios};
pub use key::{Key, Tracer};
pub use record::{Acceptance, HeightRecord, Measurements, Record, TracerRecord};
pub use simulation::Simulation;
pub use state::State;
pub use task::{Goal, Method, Task, Update};

type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A guess at the stiffness 1/⟨|φ(m)|²⟩ of a mode in a membrane of coupling g: bending alone at
/// large m, and growing as 1/|m|^0.8 beside it at small m.
fn guessed_stiffness(m: crate::membrane::Mode, coupling: f64) -> f64 {
    m.bending() * (1.0 + 2.4 * coupling / m.norm_squared()).powf(0.4)
}

/// A complex Gaussian number with ⟨|z|²⟩ = 1.
fn complex_normal(rng: &mut Rng) -> num_complex::Complex64 {
    use rand::RngExt;
    let mut normal = || rng.sample::<f64, _>(rand_distr::StandardNormal);
    num_complex::Complex64::new(normal(), normal()) * std::f64::consts::FRAC_1_SQRT_2
}
