//! G(m) and K(M)/K of the low modes, in enough blocks to give their covariance.

use crate::energy::Model;
use fourier::Mode;
use serde::{Deserialize, Serialize};
use stats::{BlockTable, Blocks};

const LARGEST_NORM: u32 = 8;
/// At least half as many are kept. The noise of their covariance then adds under 10 % to the
/// variance of the joint fit.
const MOST_BLOCKS: u64 = 256;

/// The classes of the modes with |m| ≤ 8.
pub fn low_classes(model: Model) -> Vec<Mode> {
    let is_long = |m: &Mode| m.norm_squared() <= f64::from(LARGEST_NORM).powi(2);
    Mode::classes(LARGEST_NORM).filter(is_long).filter(|&m| model.contains(m)).collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LowModes {
    /// A column of |m|⁴G for each class, and then one of K(M)/K for each.
    blocks: Blocks,
}

/// Each has a column for each of the [`low_classes`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LowModeRecord {
    pub q4_green: BlockTable,
    pub screening: BlockTable,
}

impl LowModes {
    pub fn new(model: Model, replicas: usize) -> Self {
        Self {
            blocks: Blocks::up_to(MOST_BLOCKS, 2 * low_classes(model).len()).for_replicas(replicas),
        }
    }

    pub fn has_shape_of(&self, model: Model, replicas: usize, sweeps: u64) -> bool {
        self.blocks.replicas() == replicas
            && self.blocks.has_shape_of(2 * low_classes(model).len(), sweeps..=sweeps)
    }

    /// `values` has |φ|² and K(M)/K for each of `classes`.
    pub fn add(&mut self, replica: usize, classes: &[Mode], values: &[[f64; 2]]) {
        let green = classes.iter().zip(values).map(|(m, [square, _])| m.bending() * square);
        self.blocks.push_of(replica, green.chain(values.iter().map(|&[_, screening]| screening)));
    }

    pub fn record(&self, model: Model) -> LowModeRecord {
        let count = low_classes(model).len();
        LowModeRecord {
            q4_green: self.blocks.table(0..count),
            screening: self.blocks.table(count..2 * count),
        }
    }
}
