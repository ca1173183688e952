//! G(m) and K(M)/K of the longest waves, in enough blocks to give their covariance.

use crate::membrane::{Mode, Model};
use crate::stats::{BlockTable, Blocks};
use serde::{Deserialize, Serialize};

const LONGEST_NORM: u32 = 8;
/// At least half as many are kept. The noise of their covariance then adds under 10 % to the
/// variance of the joint fit.
const MOST_BLOCKS: u64 = 256;

/// The classes of the modes with |m| ≤ 8.
pub fn long_classes(model: Model) -> Vec<Mode> {
    let is_long = |m: &Mode| m.norm_squared() <= f64::from(LONGEST_NORM).powi(2);
    Mode::classes(LONGEST_NORM).filter(is_long).filter(|&m| model.contains(m)).collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LongWaves {
    /// A column of |m|⁴G for each class, and then one of K(M)/K for each.
    blocks: Blocks,
}

/// Each has a column for each of the [`long_classes`].
#[derive(Clone, Debug, PartialEq)]
pub struct LongWaveRecord {
    pub q4_green: BlockTable,
    pub screening: BlockTable,
}

impl LongWaves {
    pub fn new(model: Model) -> Self {
        Self { blocks: Blocks::up_to(MOST_BLOCKS, 2 * long_classes(model).len()) }
    }

    pub fn fits(&self, model: Model, sweeps: u64) -> bool {
        self.blocks.fits(2 * long_classes(model).len(), sweeps..=sweeps)
    }

    /// `values` has |φ|² and K(M)/K for each of `classes`.
    pub fn measure(&mut self, classes: &[Mode], values: &[[f64; 2]]) {
        let green = classes.iter().zip(values).map(|(m, [square, _])| m.bending() * square);
        self.blocks.push(green.chain(values.iter().map(|&[_, screening]| screening)));
    }

    pub fn record(&self, model: Model) -> LongWaveRecord {
        let count = long_classes(model).len();
        LongWaveRecord {
            q4_green: self.blocks.table(0..count),
            screening: self.blocks.table(count..2 * count),
        }
    }
}
