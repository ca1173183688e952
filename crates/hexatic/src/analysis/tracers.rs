//! One dumbbell's free energy, and the stiffness that it shows.

use super::Breakdown;
use crate::{Key, Record};
use engine::mc::{Estimator, PooledTracer, mean_of_walkers};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Resampled};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TracerResult {
    pub bending_rigidity: f64,
    pub mu: f64,
    pub j: u32,
    /// Of the search that chose κ or μ. 0 if the input gave them.
    pub search_step: u32,
    /// κ̃ + 2μ̃/q² at this wave number.
    pub inverse_q4_green: Estimate,
    pub one_loop_inverse_q4_green: f64,
    /// Of the fast modes, while the tracer is at 0.
    pub excess_area: Estimate,
    pub breakdown: Option<Breakdown>,
    #[serde(flatten)]
    pub pooled: PooledTracer,
    #[serde(skip)]
    pub key: Key,
    /// `inverse_q4_green`, with its blocks.
    #[serde(skip)]
    pub stiffness: Resampled,
}

impl TracerResult {
    pub fn new(
        walkers: &[&Record],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<Self> {
        let (key, (mut pooled, stiffness)) =
            (walkers[0].task.key, PooledTracer::new(walkers, estimator, left_out)?);
        let at_ends = |record: &&Record| {
            let areas = record.tracer()?.mean_observable(record.tau_int)?;
            Some((record.sweeps, areas.map_linear(|row| vec![row[0], row[row.len() - 1]])))
        };
        let areas = mean_of_walkers(walkers.iter().filter_map(at_ends).collect())?;
        let (one_loop, j) = (key.one_loop(), key.tracer?.j);
        let breakdown = Breakdown::new(one_loop.is_unstable(), areas.values[1]);
        pooled.distrusted |= breakdown.is_some();
        Some(Self {
            bending_rigidity: key.membrane.bending_rigidity,
            mu: key.membrane.mu,
            j,
            search_step: key.search_step,
            inverse_q4_green: stiffness.estimate(0),
            one_loop_inverse_q4_green: one_loop.inverse_green(j),
            excess_area: areas.estimate(0),
            breakdown,
            pooled,
            key,
            stiffness,
        })
    }
}
