//! Synthetic data and statistical assertions for the unit tests of every crate.

use crate::{Estimate, Point};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

/// A Gaussian number lies within one standard error of its mean with this probability.
const ONE_ERROR_COVERAGE: f64 = 0.683;
/// A measured coverage may miss that by this many binomial errors. Chance exceeds this once in 2,000.
const COVERAGE_TOLERANCE: f64 = 3.5;
/// Two estimates may differ by this many combined errors. Chance exceeds this once in 16,000.
const AGREEMENT_TOLERANCE: f64 = 4.0;

pub fn rng(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// An endless Gaussian series with the mean 0, the variance 1 and the autocorrelation ρᵗ after t
/// steps. Its τ_int is (1 + ρ)/(2 − 2ρ), and ρ = 0 gives independent numbers.
pub fn ar1(rho: f64, seed: u64) -> impl Iterator<Item = f64> {
    let mut rng = rng(seed);
    let first: f64 = rng.sample(StandardNormal);
    std::iter::successors(Some(first), move |x| {
        Some(rho * x + (1.0 - rho * rho).sqrt() * rng.sample::<f64, _>(StandardNormal))
    })
}

/// The values of a function `f` at some `xs`, with Gaussian noise of the relative size `noise`.
pub fn noisy_points(xs: &[f64], f: impl Fn(f64) -> f64, noise: f64, seed: u64) -> Vec<Point> {
    let point = |(&x, normal): (&f64, f64)| {
        let error = noise * f(x).abs();
        Point { x, y: Estimate::new(f(x) + normal * error, error) }
    };
    xs.iter().zip(ar1(0.0, seed)).map(point).collect()
}

/// The share of the `estimates` that lie within one error of the `truth`. Its own error is the
/// binomial one that honest estimates would give.
pub fn coverage(estimates: impl Iterator<Item = Estimate>, truth: f64) -> Estimate {
    let (mut count, mut hits) = (0.0, 0.0);
    for estimate in estimates {
        count += 1.0;
        if (estimate.value - truth).abs() <= estimate.error {
            hits += 1.0;
        }
    }
    let variance = ONE_ERROR_COVERAGE * (1.0 - ONE_ERROR_COVERAGE) / count;
    Estimate::new(hits / count, variance.sqrt())
}

/// Asserts that the errors are honest: that they cover the `truth` about 68 % of the time.
#[track_caller]
pub fn assert_unit_pulls(estimates: impl Iterator<Item = Estimate>, truth: f64) {
    let covered = coverage(estimates, truth);
    let miss = (covered.value - ONE_ERROR_COVERAGE).abs();
    assert!(miss < COVERAGE_TOLERANCE * covered.error, "coverage is {covered}");
}

/// Asserts that two independent estimates agree within four combined errors.
#[track_caller]
pub fn assert_agree(a: Estimate, b: Estimate) {
    assert!(a.sigmas_above(b).abs() < AGREEMENT_TOLERANCE, "{a} disagrees with {b}");
}
