//! The error budget of a shell: how much of the variance of η and ω comes from each tracer.
//!
//! The planner spends its sweeps where this variance is. To find it, we resample one tracer at a
//! time, and see how far the limits k → 0 of the paper's fit move. The response of the fixed point
//! then turns that move into a shift of η and of ω.

use super::dispersion::{paper_limits, redraw};
use super::fixed_point::{PerExponent, Response};
use super::tracers::at_each_k;
use super::{Shell, TracerResult};
use rg::resampling_stream;

/// This many resamples fix a tracer's part to about 30 %, and the planner smooths that further.
const DRAWS: usize = 24;

impl Shell {
    /// The part that each of its `tracers` adds to the variances. The parts are right up to one
    /// common factor for η and another for ω. A tracer whose K is not in the fit adds nothing.
    pub fn error_budget(&self) -> Vec<PerExponent> {
        let responses = self.paper.responses(self.b);
        let mut budget = Vec::new();
        for tracers in at_each_k(&self.tracers) {
            let young_modulus = tracers[0].young_modulus;
            match responses.iter().find(|response| response.young_modulus == young_modulus) {
                Some(response) => budget.extend(parts_at_one_k(tracers, response)),
                None => budget.extend(vec![PerExponent::default(); tracers.len()]),
            }
        }
        budget
    }
}

/// Sums the squared shifts of η and ω that resampling each tracer causes.
///
/// The weights of the paper's fit depend on the noise. So each tracer is redrawn while all the
/// others are noisy too, and not while they sit at their measured values.
fn parts_at_one_k(tracers: &[TracerResult], response: &Response) -> Vec<PerExponent> {
    let rng = &mut resampling_stream();
    let limits =
        |ratios: &[Vec<f64>]| paper_limits(tracers, ratios).map(|limit| limit.unwrap_or(0.0));
    let Response { per_kappa, per_young, .. } = response;
    let mut parts = vec![PerExponent::default(); tracers.len()];
    for _ in 0..DRAWS {
        let mut ratios = redraw(tracers, rng);
        let mut before = limits(&ratios);
        for (index, part) in parts.iter_mut().enumerate() {
            ratios[index] = tracers[index].ratios.draw(rng);
            let after = limits(&ratios);
            let kappa_shift = after.kappa - before.kappa;
            let young_shift = after.young - before.young;
            part.eta += (per_kappa.eta * kappa_shift + per_young.eta * young_shift).powi(2);
            part.omega += (per_kappa.omega * kappa_shift + per_young.omega * young_shift).powi(2);
            before = after;
        }
    }
    parts
}
