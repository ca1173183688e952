//! A rough fixed point, which serves only to gauge the systematic error of another.
//!
//! The extrapolated limits k → 0 may be too noisy for a fixed point of their own, or have it beyond
//! the K that were run. They still tell roughly how far off the paper's fit is.

use super::bootstrap::Bootstrap;
use super::smooth_flow::{Crossing, SmoothFlow};
use super::{FixedPoint, Flow};
use crate::shells::ratios::Ratios;
use engine::mc::Rng;
use rand::RngExt;
use rand_distr::StandardNormal;
use rg::{resampling_stream, stable_fixed_point};
use stats::{Point, central_half_width};

/// The fits against K are followed by this factor beyond the K that were run, on either side.
const REACH: f64 = 2.0;

impl Flow {
    /// The fixed point that other `limits` of the ratios give, over the same K as this flow.
    ///
    /// Noise may make their slope s = b^(−ω) negative, and then it has no logarithm. So we expand
    /// to first order about this flow's own ω₀, which gives ω = ω₀ − (s b^ω₀ − 1)/ln b.
    pub fn rough_fixed_point(&self, mut limits: Vec<Ratios<Point>>, b: f64) -> Option<FixedPoint> {
        let [low, high] = self.fitted_range?;
        let own_omega = self.fixed_point?.omega.value;
        limits.retain(|both| (low..=high).contains(&both.kappa.x));
        let solve = |limits: &[Ratios<Point>]| {
            let smooth = SmoothFlow::new(limits.iter().copied(), b)?;
            let range = [low / REACH, high * REACH];
            let young_modulus = stable_fixed_point(range, |k| smooth.at(k).next_young_modulus)?;
            let eta = smooth.at(young_modulus).eta;
            let slope = smooth.log_slope(young_modulus);
            let omega = own_omega - (slope * b.powf(own_omega) - 1.0) / b.ln();
            (eta + omega).is_finite().then_some(FixedPoint { young_modulus, eta, omega })
        };
        let values = solve(&limits)?;

        let rng = &mut resampling_stream();
        let resamples = Bootstrap::new(|_| {
            let redrawn = limits.iter().map(|both| both.map(|point| with_noise(point, rng)));
            let FixedPoint { young_modulus, eta, omega } = solve(&Vec::from_iter(redrawn))?;
            Some(Crossing { young_modulus, eta, omega: Some(omega) })
        });
        resamples.estimates(values, central_half_width)
    }
}

/// Adds Gaussian noise of the size of its error to a point.
fn with_noise(mut point: Point, rng: &mut Rng) -> Point {
    point.y.value += point.y.error * rng.sample::<f64, _>(StandardNormal);
    point
}
