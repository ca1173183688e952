//! Step 1: the free energy of each tracer, and the two ratios that follow from it.
//!
//! A tracer is a pattern of slow modes with the mode number j. Its free energy E(c) is fitted by a
//! polynomial in its amplitude c. The coefficients of c² and c⁴, divided by their bare values, are
//! κ̃(k) and K̃(k)/K at the wave number k = 2πj/L.

use super::ratios::{KAPPA_COLUMN, YOUNG_COLUMN};
use engine::mc::{Estimator, PooledTracer};
use membrane::Record;
use rg::FEWEST_TRACERS;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Point, Resampled};

/// Two tracers fix a straight line in k, which is the crudest way to k → 0.
pub const TRACERS_FOR_A_LINE: usize = 2;

/// What all walkers of one tracer have measured at one K.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TracerResult {
    /// The bare coupling K.
    pub young_modulus: f64,
    /// The mode number of the tracer.
    pub j: u32,
    /// The ratio κ̃(k).
    pub kappa_ratio: Estimate,
    /// The ratio K̃(k)/K, which a dumbbell does not measure.
    pub young_ratio: Option<Estimate>,
    #[serde(flatten)]
    pub pooled: PooledTracer,
    /// The same ratios with their blocks, from which they can be resampled.
    #[serde(skip)]
    pub ratios: Resampled,
}

impl TracerResult {
    /// Merges the walkers of one tracer. A walker that has missed some amplitudes is not used, and
    /// its name is added to `left_out`.
    pub fn new(
        walkers: &[&Record],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<Self> {
        let key = walkers[0].task.key;
        let (pooled, ratios) = PooledTracer::new(walkers, estimator, left_out)?;
        Some(Self {
            young_modulus: key.system.young_modulus,
            j: key.tracer?.j,
            kappa_ratio: ratios.estimate(KAPPA_COLUMN),
            young_ratio: ratios.estimates().get(YOUNG_COLUMN).copied(),
            pooled,
            ratios,
        })
    }
}

/// Cuts the sorted tracers of a shell into groups that each have one K.
pub fn at_each_k(tracers: &[TracerResult]) -> impl Iterator<Item = &[TracerResult]> {
    tracers.chunk_by(|a, b| a.young_modulus == b.young_modulus)
}

/// The points (j, ratio) of the ratio in one `column`, for tracers that share their K.
pub fn against_j(tracers: &[TracerResult], column: usize) -> Vec<Point> {
    tracers
        .iter()
        .map(|tracer| Point { x: tracer.j.into(), y: tracer.ratios.estimate(column) })
        .collect()
}

pub fn any_is_distrusted(tracers: &[TracerResult]) -> bool {
    tracers.iter().any(|tracer| tracer.pooled.distrusted)
}

/// The tracers from which the flow of one shell is found.
pub struct FlowData<'a> {
    /// The tracers in groups of one K, in order of K.
    pub at_each_k: Vec<&'a [TracerResult]>,
    /// The thickness b = l/l′ of the shell.
    pub b: f64,
    /// The width l − l′ of the shell, in modes.
    pub width: u32,
}

impl FlowData<'_> {
    /// Whether the tracers at every K have waves long enough to show the limit k → 0.
    ///
    /// K̃(k) has a kink at j = l − l′, where the shell and its copy shifted by k stop overlapping. An
    /// extrapolation needs three tracers up to the kink, or two if there are no others to mislead it.
    pub fn reaches_long_waves(&self) -> bool {
        self.at_each_k.iter().all(|tracers| {
            let up_to_kink = tracers.iter().filter(|tracer| tracer.j <= self.width).count();
            up_to_kink >= tracers.len().clamp(TRACERS_FOR_A_LINE, FEWEST_TRACERS)
        })
    }

    /// Whether the tracers have other mode numbers at some K than at the next.
    pub fn has_unlike_tracers(&self) -> bool {
        self.at_each_k.windows(2).any(|pair| !mode_numbers(pair[0]).eq(mode_numbers(pair[1])))
    }
}

fn mode_numbers(tracers: &[TracerResult]) -> impl Iterator<Item = u32> {
    tracers.iter().map(|tracer| tracer.j)
}
