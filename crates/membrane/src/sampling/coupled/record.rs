//! What the coupled chains of one task have measured, as the results file keeps it.

use super::scheme::CHAINS;
use crate::energy::{Band, high_bands};
use stats::BlockTable;

/// The noise of a derivative is mostly far faster than the longest wave, so its blocks may be
/// shorter than usual by this factor. They then understate the error of that wave by under 10 %.
pub const SHORTER_BLOCKS: f64 = 4.0;
/// The largest share of the trajectories in which the chains may have parted. Sound runs have none.
const MOST_PARTED: f64 = 0.002;
/// The largest share of the trajectories that may have been undone. Sound runs have none.
const MOST_UNDONE: f64 = 0.001;
/// The weights must keep this share of the trajectories effective. Sound runs keep over 90 %.
const LEAST_EFFECTIVE: f64 = 0.5;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DerivativeRecord {
    /// δ, by which ln l and ln u are lowered in the second and the third chain.
    pub spacing: f64,
    /// The points on a side of the grid. It is `None` for the coarser grid of format 3.
    pub grid_side: Option<u32>,
    /// The duration of a step.
    pub step: f64,
    /// The rms ΔH of a trajectory.
    pub energy_error: f64,
    /// ⟨w⟩²/⟨w²⟩ of the weights, which is 1 if they are all equal.
    pub effective_share: f64,
    /// The share of the trajectories that blew up, and were undone.
    pub undone_share: f64,
    /// The share of the trajectories after which the chains were far apart.
    pub parted_share: f64,
    /// The autocorrelation time of the longest wave, in trajectories.
    pub tau_int: f64,
    /// The first chain, and then its difference quotient to each of the others. The columns are the
    /// weight w, then w |m|⁴|φ|² of each class of low modes, and then w K(M)/K of each.
    pub blocks: [BlockTable; CHAINS],
    /// The same blocks for the high bands: w times the mean |m|⁴|φ|² of each, and then w K(M)/K of
    /// each.
    pub band_blocks: [BlockTable; CHAINS],
}

impl DerivativeRecord {
    /// Counts the measured trajectories of all replicas.
    pub fn trajectories(&self) -> u64 {
        self.blocks[0].sweeps.iter().sum()
    }

    /// Lists the high bands that were measured.
    pub fn high_bands(&self) -> Vec<Band> {
        let columns = self.band_blocks[0].sums.first().map_or(0, Vec::len);
        high_bands().take(columns / 2).collect()
    }

    pub fn has_parted(&self) -> bool {
        self.parted_share > MOST_PARTED
    }

    /// Tells whether the step was too long for the weights to correct.
    pub fn is_degenerate(&self) -> bool {
        self.effective_share < LEAST_EFFECTIVE || self.undone_share > MOST_UNDONE
    }

    /// Only a sound record gives derivatives.
    pub fn is_sound(&self) -> bool {
        !self.has_parted() && !self.is_degenerate()
    }

    /// Returns the trajectories in a block that is long enough to count as independent.
    pub fn block_length(&self) -> f64 {
        BlockTable::independent_length(self.tau_int / SHORTER_BLOCKS)
    }
}
