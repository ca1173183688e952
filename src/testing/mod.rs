//! Synthetic data and statistical assertions for the unit tests.

mod gpus;
mod layers;
mod properties;
mod rounds;

pub use gpus::{gpu_queue, load_nvrtc};
pub use properties::{damage, for_all};
pub use rounds::{Run, analyzed, request, spelt_out};

use crate::fourier::{InstructionSet, Mode};
use crate::mc::{Simulate, Simulation, State, Task};
use crate::stats::{Estimate, Point};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

pub fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// A stationary series of mean 0 and variance 1 whose autocorrelation is ρᵗ.
pub fn ar1(rho: f64, seed: u64) -> impl Iterator<Item = f64> {
    let mut rng = rng(seed);
    let first: f64 = rng.sample(StandardNormal);
    std::iter::successors(Some(first), move |x| {
        Some(rho * x + (1.0 - rho * rho).sqrt() * rng.sample::<f64, _>(StandardNormal))
    })
}

/// A function's values with Gaussian noise of a known relative size.
pub fn noisy_points(xs: &[f64], f: impl Fn(f64) -> f64, noise: f64, seed: u64) -> Vec<Point> {
    let point = |(&x, z): (&f64, f64)| {
        let error = noise * f(x).abs();
        Point { x, y: Estimate::new(f(x) + z * error, error) }
    };
    xs.iter().zip(ar1(0.0, seed)).map(point).collect()
}

/// The share of the estimates within one error of the truth, and its binomial error at 68 %.
pub fn coverage(estimates: impl Iterator<Item = Estimate>, truth: f64) -> Estimate {
    let hits: Vec<bool> = estimates.map(|e| (e.value - truth).abs() <= e.error).collect();
    let count = hits.len() as f64;
    let share = hits.iter().filter(|&&hit| hit).count() as f64 / count;
    Estimate::new(share, (0.683 * 0.317 / count).sqrt())
}

/// Asserts that errors cover the truth 68 % of the time, within 3.5 binomial errors.
#[track_caller]
pub fn assert_unit_pulls(estimates: impl Iterator<Item = Estimate>, truth: f64) {
    let covered = coverage(estimates, truth);
    assert!((covered.value - 0.683).abs() < 3.5 * covered.error, "coverage is {covered}");
}

/// Asserts agreement within four combined standard errors.
#[track_caller]
pub fn assert_agree(a: Estimate, b: Estimate) {
    assert!(a.sigmas_above(b).abs() < 4.0, "{a} disagrees with {b}");
}

/// Runs a task from its start to its goal.
pub fn simulate<P: Simulate>(task: Task<P>) -> State<P> {
    let mut simulation = Simulation::start(task, InstructionSet::widest());
    while !simulation.state().is_finished() {
        simulation.step().unwrap();
    }
    simulation.save()
}

/// d(kappa_ratio)/dg at g = 0: Σ_{fast m} w(m+t, t)²/(j⁴|m|⁴) with t = (j, 0), for any real j.
pub fn small_coupling_slope(cutoff: u32, inner_cutoff: u32, j: f64) -> f64 {
    let term = |m: Mode| {
        let (x, y) = (f64::from(m.x) + j, f64::from(m.y));
        (y * y / (x * x + y * y)).powi(2) / m.bending()
    };
    Mode::shell(inner_cutoff, cutoff).map(|m| term(m) + term(-m)).sum()
}
