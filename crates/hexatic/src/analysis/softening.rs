//! The rate (κ′ − κ)/ln b at which a shell changes κ. It is negative where the membrane softens.
//!
//! The rate hardly depends on μ. So we average over all steps with one κ, each weighted by the
//! inverse of its variance.

use super::flow::FlowStep;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Softening {
    pub bending_rigidity: f64,
    /// The mean μ of the steps, with the same weights.
    pub mu: f64,
    pub rate: Estimate,
    pub one_loop_rate: f64,
    pub distrusted: bool,
}

impl Softening {
    /// Averages over `steps` that share their κ, in a shell with the scale factor `b`.
    pub fn new(steps: &[&FlowStep], b: f64) -> Self {
        let inverse_variance = |step: &FlowStep| step.next_bending_rigidity.error.powi(-2);
        let total: f64 = steps.iter().map(|step| inverse_variance(step)).sum();
        let weight = |step: &FlowStep| inverse_variance(step) / total;

        let mu = steps.iter().map(|step| weight(step) * step.mu).sum();
        let rates = steps.iter().map(|step| (weight(step) / b.ln(), step.rigidity_change()));
        let one_loop_change: f64 = steps
            .iter()
            .map(|step| {
                weight(step) * (step.one_loop_next_bending_rigidity - step.bending_rigidity)
            })
            .sum();
        Self {
            bending_rigidity: steps[0].bending_rigidity,
            mu,
            rate: Estimate::weighted_sum(rates),
            one_loop_rate: one_loop_change / b.ln(),
            distrusted: steps.iter().any(|step| step.distrusted),
        }
    }
}
