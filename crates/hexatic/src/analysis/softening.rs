//! The rate at which a shell changes κ.

use super::flow::FlowStep;
use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// (κ′ − κ)/ln b, which is negative where the membrane softens, averaged over the steps with one κ.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Softening {
    pub bending_rigidity: f64,
    /// Their mean.
    pub mu: f64,
    pub rate: Estimate,
    pub one_loop_rate: f64,
    pub distrusted: bool,
}

impl Softening {
    pub fn new(steps: &[&FlowStep], b: f64) -> Self {
        let weight = |step: &FlowStep| step.next_bending_rigidity.error.powi(-2);
        let total: f64 = steps.iter().map(|step| weight(step)).sum();
        let weighted = || steps.iter().map(|step| (weight(step) / total, step));
        let mean = |of: fn(&FlowStep) -> f64| weighted().map(|(w, step)| w * of(step)).sum::<f64>();
        Self {
            bending_rigidity: steps[0].bending_rigidity,
            mu: mean(|step| step.mu),
            rate: Estimate::weighted_sum(
                weighted().map(|(w, step)| (w / b.ln(), step.rigidity_change())),
            ),
            one_loop_rate: mean(|step| step.one_loop_next_bending_rigidity - step.bending_rigidity)
                / b.ln(),
            distrusted: steps.iter().any(|step| step.distrusted),
        }
    }
}
