//! One tracer's free energy, and the stiffness that it shows.
//!
//! The term slope² of the free energy gives 1/q⁴G(q) at the tracer's wave number. The walk also
//! measures the excess area at each slope, which says whether the surface has become too steep.

use super::Breakdown;
use crate::{Key, Record};
use engine::mc::{Estimator, PooledTracer, mean_of_walkers};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Resampled};

/// The row of the report for one tracer, over all of its walkers.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TracerResult {
    pub bending_rigidity: f64,
    pub mu: f64,
    pub j: u32,
    /// The step of the search that chose κ or μ. It is 0 if the input gave them.
    pub search_step: u32,
    /// The stiffness κ̃ + 2μ̃/q² at this wave number.
    pub inverse_q4_green: Estimate,
    pub one_loop_inverse_q4_green: f64,
    /// The excess area of the fast modes, while the tracer is at 0.
    pub excess_area: Estimate,
    pub breakdown: Option<Breakdown>,
    #[serde(flatten)]
    pub pooled: PooledTracer,
    #[serde(skip)]
    pub key: Key,
    /// This is `inverse_q4_green` again, with its blocks.
    #[serde(skip)]
    pub stiffness: Resampled,
}

impl TracerResult {
    /// Pools the `walkers` of one ensemble. Those that cannot be used are named in `left_out`.
    pub fn new(
        walkers: &[&Record],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<Self> {
        let key = walkers[0].task.key;
        let (mut pooled, stiffness) = PooledTracer::new(walkers, estimator, left_out)?;
        let areas = ExcessAreas::new(walkers)?;
        let j = key.tracer?.j;
        let one_loop = key.one_loop();
        let breakdown = Breakdown::new(one_loop.is_unstable(), areas.at_largest_slope);
        if breakdown.is_some() {
            pooled.distrusted = true;
        }
        Some(Self {
            bending_rigidity: key.membrane.bending_rigidity,
            mu: key.membrane.mu,
            j,
            search_step: key.search_step,
            inverse_q4_green: stiffness.estimate(0),
            one_loop_inverse_q4_green: one_loop.inverse_green(j),
            excess_area: areas.at_no_slope,
            breakdown,
            pooled,
            key,
            stiffness,
        })
    }
}

/// The mean of √g − 1 at the two ends of the tracer's range of slopes.
struct ExcessAreas {
    at_no_slope: Estimate,
    at_largest_slope: f64,
}

impl ExcessAreas {
    fn new(walkers: &[&Record]) -> Option<Self> {
        let of_walker = |record: &&Record| {
            let by_slope = record.tracer()?.mean_observable(record.tau_int)?;
            let at_ends = by_slope.map_linear(|row| vec![row[0], row[row.len() - 1]]);
            Some((record.sweeps, at_ends))
        };
        let means = mean_of_walkers(walkers.iter().filter_map(of_walker).collect())?;
        Some(Self { at_no_slope: means.estimate(0), at_largest_slope: means.values[1] })
    }
}
