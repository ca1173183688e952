//! Step 1: each tracer's free energy and its two ratios, over all of its walkers.

use engine::mc::{Estimator, PooledTracer};
use membrane::Record;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Resampled};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TracerResult {
    pub young_modulus: f64,
    pub j: u32,
    pub kappa_ratio: Estimate,
    /// `None` for a dumbbell.
    pub young_ratio: Option<Estimate>,
    #[serde(flatten)]
    pub pooled: PooledTracer,
    /// `kappa_ratio` and any `young_ratio`, with their blocks.
    #[serde(skip)]
    pub ratios: Resampled,
}

impl TracerResult {
    /// Merges the walkers of one tracer. Those that missed some amplitudes go to `left_out`.
    pub fn new(
        walkers: &[&Record],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<Self> {
        let (key, (pooled, ratios)) =
            (walkers[0].task.key, PooledTracer::new(walkers, estimator, left_out)?);
        Some(Self {
            young_modulus: key.system.young_modulus,
            j: key.tracer?.j,
            kappa_ratio: ratios.estimate(0),
            young_ratio: ratios.estimates().get(1).copied(),
            pooled,
            ratios,
        })
    }
}
