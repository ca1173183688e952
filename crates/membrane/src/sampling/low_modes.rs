//! G(m) and K(M)/K of the low modes, in enough blocks to give their covariance.

use super::controls::LowModeValues;
use crate::energy::Model;
use fourier::{Lattice, Mode};
use serde::{Deserialize, Serialize};
use stats::{BlockTable, Blocks};

/// The low modes are those with |m| up to this. Each class of them has control variates of its own.
const LARGEST_NORM: u32 = 8;
/// A task keeps from half this many blocks to all of them. The noise of their covariance then adds
/// under 10 % to the variance of the joint fit.
const MOST_BLOCKS: u64 = 256;

/// Lists the classes of the model's modes with |m| ≤ 8. A model without control variates has none.
pub fn low_classes(model: Model) -> Vec<Mode> {
    if !model.is_isotropic_and_clean() {
        return Vec::new();
    }
    let lattice = Lattice::square(LARGEST_NORM);
    let is_low = |m: Mode| lattice.norm_squared(m) <= f64::from(LARGEST_NORM).powi(2);
    lattice.classes().filter(|&m| is_low(m) && model.contains(m)).collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LowModes {
    /// A column of |m|⁴G for each class, and then one of K(M)/K for each.
    blocks: Blocks,
}

/// The blocks of the low modes. Each table has a column for each of the [`low_classes`].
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

    /// Adds one measurement, with `values` for each of the low `classes`.
    pub fn add(
        &mut self,
        replica: usize,
        lattice: Lattice,
        classes: &[Mode],
        values: &[LowModeValues],
    ) {
        let green = classes.iter().zip(values).map(|(&m, own)| lattice.norm_fourth(m) * own.square);
        let screening = values.iter().map(|own| own.screening);
        self.blocks.push_of(replica, green.chain(screening));
    }

    pub fn record(&self, model: Model) -> LowModeRecord {
        let count = low_classes(model).len();
        LowModeRecord {
            q4_green: self.blocks.table(0..count),
            screening: self.blocks.table(count..2 * count),
        }
    }
}
