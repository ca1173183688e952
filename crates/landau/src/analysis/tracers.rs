//! One tracer's free energy, and the step of the RG that it gives.
//!
//! Averaging over the fast modes leaves the slow ones with the couplings r̃ and ũ. They are the
//! terms c² and c⁴ of the free energy of a tracer with the amplitude c. Shrinking all lengths by
//! the shell's b restores the cutoff, and completes the step:
//!
//! ```text
//! r′ = b^σ r̃        u′ = b^ε ũ
//! ```
//!
//! The free energy is an endless series in c², of which the fit keeps five terms. That shifts r̃
//! and ũ, the more so the larger `max_amplitude` is. A longer fit measures the shift, which goes
//! into the systematic error.

use crate::{Key, Record};
use engine::mc::{Estimator, PooledTracer, Simulate};
use rg::{Couplings, FlowSample, PlaneFlow, scale_factor};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Point, Resampled, fit_linear};

/// The usual fit has the terms 1, c², … c⁸, and the longer one has those up to c¹².
const USUAL_TERMS: usize = 5;
const LONGER_TERMS: usize = 7;

/// The row of the report for one tracer, over all of its walkers.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TracerResult {
    pub r: f64,
    pub u: f64,
    pub j: u32,
    /// The step of the search that chose r and u. It is 0 if the input gave them.
    pub search_step: u32,
    /// The couplings r̃ and ũ at the tracer's wave number.
    pub effective_r: Estimate,
    pub effective_u: Estimate,
    #[serde(flatten)]
    pub pooled: PooledTracer,
    #[serde(skip)]
    pub key: Key,
    /// The couplings r′ and u′ after the step, with their blocks.
    #[serde(skip)]
    next: Resampled,
    /// How r′ and u′ change if the free energy is fitted with more terms.
    #[serde(skip)]
    pub change_in_longer_fit: Couplings,
}

impl TracerResult {
    /// Pools the `walkers` of one ensemble. Those that cannot be used are named in `left_out`.
    pub fn new(
        walkers: &[&Record],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<Self> {
        let key = walkers[0].task.key;
        let (pooled, by_usual_fit) = PooledTracer::new(walkers, estimator, left_out)?;
        let by_longer_fit = key.tracer_couplings(&without_high_terms(&pooled)?);
        let r_change = by_longer_fit.values[0] - by_usual_fit.values[0];
        let u_change = by_longer_fit.values[1] - by_usual_fit.values[1];

        // The term c² gives r̃ + |q|^σ.
        let tracer = key.tracer?;
        let system = key.system;
        let effective = by_usual_fit.shifted([-system.axial_dispersion(tracer.j)]);
        let rescaling = system.class.rescaling(scale_factor(tracer.inner_cutoff, system.cutoff));
        Some(Self {
            r: system.r,
            u: system.u,
            j: tracer.j,
            search_step: key.search_step,
            effective_r: effective.estimate(0),
            effective_u: effective.estimate(1),
            next: effective.map_linear(|row| vec![rescaling.r * row[0], rescaling.u * row[1]]),
            change_in_longer_fit: [rescaling.r * r_change, rescaling.u * u_change],
            pooled,
            key,
        })
    }

    pub fn next_r(&self) -> Estimate {
        self.next.estimate(0)
    }

    pub fn next_u(&self) -> Estimate {
        self.next.estimate(1)
    }

    /// The tracer's step from (r, u) to (r′, u′), as a fit of the flow takes it.
    pub fn sample(&self) -> FlowSample<'_> {
        ([self.r, self.u], &self.next)
    }

    /// Fits polynomials to the steps of these `tracers`, if they span a large enough grid.
    pub fn flow<'a>(tracers: &[&'a Self]) -> Option<PlaneFlow<'a>> {
        PlaneFlow::new(tracers.iter().map(|tracer| tracer.sample()).collect())
    }
}

/// Gives a tracer's free energy less its terms in c¹⁰ and c¹². The usual fit of this curve then
/// finds the terms in c² and c⁴ of the longer fit.
fn without_high_terms(tracer: &PooledTracer) -> Option<Resampled> {
    let mut points = Vec::new();
    for (amplitude, energy) in tracer.amplitude_curve.iter().zip(&tracer.free_energy_curve) {
        // All points weigh the same, as in the usual fit.
        let y = Estimate::new(energy.value, 1.0);
        points.push(Point { x: amplitude / tracer.max_amplitude, y });
    }
    let even_power = |x: f64, term: usize| x.powi(2 * term as i32);
    let fit = fit_linear(&points, LONGER_TERMS, even_power)?;
    let low_terms =
        |x| (0..USUAL_TERMS).map(|term| fit.coefficients[term] * even_power(x, term)).sum();
    let values = points.iter().map(|point| low_terms(point.x)).collect();
    Some(Resampled { values, residuals: Vec::new() })
}
