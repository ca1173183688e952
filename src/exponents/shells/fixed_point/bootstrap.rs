//! Errors from the spread of resampled flows.

use super::FixedPoint;
use super::smooth_flow::{Crossing, SmoothFlow};
use crate::exponents::shells::RESAMPLES;
use crate::stats::Estimate;

/// The resamples that have a crossing.
pub struct Bootstrap(Vec<Crossing>);

impl Bootstrap {
    pub fn new(resample: impl FnMut(usize) -> Option<SmoothFlow>) -> Self {
        Self((0..RESAMPLES).filter_map(resample).filter_map(|flow| flow.crossing()).collect())
    }

    pub fn without_crossing(&self) -> usize {
        RESAMPLES - self.0.len()
    }

    pub fn without_omega(&self) -> usize {
        self.0.iter().filter(|crossing| crossing.omega.is_none()).count()
    }

    pub fn failures(&self) -> usize {
        self.without_crossing() + self.without_omega()
    }

    /// K*, η and ω, unless half of the resamples failed. `spread` makes an error of the resamples'
    /// deviations from a value.
    pub fn fixed_point(&self, values: [f64; 3], spread: fn(&[f64]) -> f64) -> Option<FixedPoint> {
        let estimate = |value: f64, part: fn(&Crossing) -> Option<f64>| {
            let deviations = Vec::from_iter(self.0.iter().filter_map(part).map(|resampled| resampled - value));
            Estimate::new(value, spread(&deviations))
        };
        (2 * self.failures() < RESAMPLES).then(|| FixedPoint {
            young_modulus: estimate(values[0], |crossing| Some(crossing.young_modulus)),
            eta: estimate(values[1], |crossing| Some(crossing.eta)),
            omega: estimate(values[2], |crossing| crossing.omega),
        })
    }
}
