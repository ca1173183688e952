//! Roughly where the fixed point would be with other limits k → 0, if those are too noisy to be
//! reported themselves, or have their fixed point beyond the K that were run.

use super::smooth_flow::SmoothFlow;
use super::{FixedPoint, Flow};
use rand::RngExt;
use rand_distr::StandardNormal;
use rg::{Bootstrap, resampling_stream, stable_fixed_point};
use stats::{Point, central_half_width};

/// The fits against K are followed this factor beyond the K that were run, on either side.
const REACH: f64 = 2.0;

impl Flow {
    /// The fixed point of the `limits` of both ratios, fitted over the same K as this flow. Noise
    /// may make their slope b^(−ω) negative, so ω is taken to first order in the slope's change.
    pub fn rough_fixed_point(&self, mut limits: Vec<[Point; 2]>, b: f64) -> Option<FixedPoint> {
        let ([low, high], own_omega) = (self.fitted_range?, self.fixed_point?.omega.value);
        limits.retain(|[kappa, _]| (low..=high).contains(&kappa.x));
        let solve = |limits: &[[Point; 2]]| {
            let smooth = SmoothFlow::new(limits.iter().copied(), b)?;
            let next = |k| smooth.at(k).next_young_modulus;
            let k = stable_fixed_point([low / REACH, high * REACH], next)?;
            let eta = smooth.at(k).eta;
            let omega = own_omega - (smooth.slope(k) * b.powf(own_omega) - 1.0) / b.ln();
            (eta + omega).is_finite().then_some([k, eta, omega])
        };
        let rng = &mut resampling_stream();
        let mut redraw = |mut point: Point| {
            point.y.value += point.y.error * rng.sample::<f64, _>(StandardNormal);
            point
        };
        let resamples = Bootstrap::new(|_| {
            let redrawn = Vec::from_iter(limits.iter().map(|both| both.map(&mut redraw)));
            Some(solve(&redrawn)?.map(Some))
        });
        let [young_modulus, eta, omega] =
            resamples.estimates(solve(&limits)?, central_half_width)?;
        Some(FixedPoint { young_modulus, eta, omega })
    }
}
