//! Synthetic data and statistical assertions for the unit tests of every crate.

use crate::{Estimate, Point};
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
