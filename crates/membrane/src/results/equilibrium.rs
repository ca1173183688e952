//! Whether the chains of a disordered membrane are in equilibrium, judged over all realisations.
//!
//! A single chain is too short to tell, and what it remembers of its start would not average out. So
//! we make three comparisons that hold only in equilibrium, and see whether the chains mix.

use super::averages::{Chains, Split, heights, mean_product, mean_shapes, responses};
use crate::sampling::OnMembrane;
use engine::mc::Record;
use messages::{Warning, warning};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Resampled, differs_from_zero};
use std::ops::Range;

/// With fewer realisations than this, an error is itself uncertain by over a quarter.
const FEWEST_REALISATIONS: usize = 8;
/// Chains that mix have an `unmixed_share` of 2 τ_int/sweeps. With more than this, they do not.
const LARGEST_UNMIXED_SHARE: f64 = 0.2;

/// The first three are 0 in equilibrium.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Equilibrium {
    /// The mean square height of the first chain of a realisation less that of the second, as a
    /// share of their mean. The first starts rough and the second flat, unless the sheet is buckled.
    pub start_gap: Estimate,
    /// The mean square height in the second half of a chain less that in the first, likewise.
    pub drift: Estimate,
    /// The thermal part of the mean square height by the sum rule, over the measured one, less 1.
    /// That rule needs a random force.
    pub sum_rule_gap: Option<Estimate>,
    /// The variance of the chains' mean shapes, as a share of the thermal variance. It is near 1 if
    /// each chain is trapped in a shape of its own. Without a random force, the sign of a shape is
    /// immaterial, so we take the contractions in its place.
    pub unmixed_share: Estimate,
    /// The relative error of the mean square height. A gap below it does no harm.
    #[serde(skip)]
    error_of_height: f64,
}

/// Returns a chain's mean square height over some of its `blocks`.
fn height_within<P: OnMembrane>(chain: &Record<P>, blocks: Range<usize>) -> f64 {
    let table = &heights(chain).mean_square_height;
    let sum: f64 = table.sums[blocks.clone()].iter().map(|row| row[0]).sum();
    sum / table.sweeps[blocks].iter().sum::<u64>() as f64
}

/// Returns the two gaps of the mean square height in the `chains` of one realisation.
fn gaps<P: OnMembrane>(chains: &[&Record<P>]) -> Vec<f64> {
    let gap = |first: f64, second: f64| 2.0 * (first - second) / (first + second);
    let blocks = |chain: &Record<P>| chain.block_sweeps().len();
    let whole = |chain: &Record<P>| height_within(chain, 0..blocks(chain));
    let drift = |chain: &&Record<P>| {
        let (middle, end) = (blocks(chain) / 2, blocks(chain));
        gap(height_within(chain, middle..end), height_within(chain, 0..middle))
    };
    let mean_drift = chains.iter().map(drift).sum::<f64>() / chains.len() as f64;
    vec![gap(whole(chains[0]), whole(chains[1])), mean_drift]
}

/// Returns the thermal mean square height by the sum rule, and the variance of the mean shapes, for
/// the `chains` of one realisation.
fn shape_sums<P: OnMembrane>(chains: &[&Record<P>]) -> Option<Vec<f64>> {
    let shapes = mean_shapes(chains)?;
    let (system, count) = (chains[0].task.key.membrane().system, shapes.len() as f64);
    let mut variance = 0.0;
    for place in 0..shapes[0].amplitudes.len() {
        let means = shapes.iter().map(|shape| shape.amplitudes[place]);
        let mean_square = means.clone().map(|mean| mean.norm_sqr()).sum::<f64>() / count;
        variance += mean_square - mean_product(means);
    }
    Some(vec![
        shapes.iter().map(|shape| shape.height_by_sum_rule).sum::<f64>() / count,
        2.0 * variance * system.area_unit() / system.amplitude_unit().powi(2),
    ])
}

/// Returns the share of the variance of the contractions that lies between the chains of a realisation.
fn unmixed_contractions<P: OnMembrane>(chains: &Chains<P>) -> Option<Estimate> {
    let variances = chains.over_realisations(|own| {
        let [within, between] = responses(own)?.map(|row| row[2] + row[3]);
        Some(vec![between, within + between])
    })?;
    Some(share_of(&variances, 0, &variances.map_linear(|row| vec![row[1]])))
}

/// Returns one `column` of some `sums` over a `thermal` variance, to first order in their noise.
fn share_of(sums: &Resampled, column: usize, thermal: &Resampled) -> Estimate {
    let (share, scale) = (sums.values[column] / thermal.values[0], thermal.values[0].abs());
    let expected = thermal.map_linear(|row| vec![share * row[0]]);
    let deviation = sums.map_linear(|row| vec![row[column]]).less(&expected);
    Estimate::new(share, deviation.estimate(0).error / scale)
}

impl Equilibrium {
    /// Checks the `chains` of a disordered membrane, which has this mean square `height`.
    pub(super) fn of<P: OnMembrane>(chains: &Chains<P>, height: &Split) -> Option<Self> {
        let gaps = chains.over_realisations(|own| Some(gaps(own)))?;
        let has_frozen_part = chains.membrane().model().has_frozen_part();
        let sums = if has_frozen_part { chains.over_realisations(shape_sums) } else { None };
        let share = |column| Some(share_of(sums.as_ref()?, column, &height.thermal));
        Some(Self {
            start_gap: gaps.estimate(0),
            drift: gaps.estimate(1),
            sum_rule_gap: share(0).map(|ratio| Estimate::new(ratio.value - 1.0, ratio.error)),
            unmixed_share: share(1).or_else(|| unmixed_contractions(chains))?,
            error_of_height: height.whole.estimate(0).relative_error(),
        })
    }

    /// Returns a warning if the results of these `chains` cannot be trusted.
    pub(super) fn doubt<P: OnMembrane>(&self, chains: &Chains<P>) -> Option<Warning> {
        let (name, count) = (chains.parameters().without_realisation(), chains.realisation_count());
        let is_open =
            |gap: Estimate| differs_from_zero(gap, count) && gap.value.abs() > self.error_of_height;
        let cause = if is_open(self.start_gap) {
            "its chains still remember how they started"
        } else if is_open(self.drift) {
            "its height still drifts"
        } else if self.sum_rule_gap.is_some_and(is_open) {
            "it breaks the sum rule for the response to the disorder"
        } else if self.unmixed_share.value > LARGEST_UNMIXED_SHARE {
            "the chains of one realisation keep different shapes"
        } else if count < FEWEST_REALISATIONS {
            return Some(warning!(
                "few-realisations",
                "{name} has only {count} realisations, so its errors are unreliable; raise \
                 `realisations` to {FEWEST_REALISATIONS} or more"
            ));
        } else {
            return None;
        };
        Some(warning!(
            "not-in-equilibrium",
            "{name} is not in equilibrium, since {cause}; raise `sweeps`, or in a new folder `warmup`"
        ))
    }
}
