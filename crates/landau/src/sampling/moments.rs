//! What a field with no tracer measures: the moments of its mean M, and their response to r and u.
//!
//! The energy is linear in both couplings, with the slopes A = ∂H/∂r and B = ∂H/∂u. So the mean of
//! any observable O at nearby couplings follows from a run at these:
//!
//! ```text
//! ⟨O⟩(r + δr, u + δu) = ⟨O exp(−δr A − δu B)⟩ / ⟨exp(−δr A − δu B)⟩
//! ```
//!
//! To the second order in δr and δu, that takes the means of O times the six *weights* 1, A, B, A²,
//! AB and B². They are measured for O = V M², for O = V² M⁴, and for the denominator's O = 1.

use super::action::{Field, FieldAction};
use crate::parameters::Parameters;
use engine::mc::Observables;
use serde::{Deserialize, Serialize};
use stats::{Binning, BlockTable, Blocks};

/// The number of weights.
pub const WEIGHTS: usize = 6;
/// The columns of a block are V M² times each weight, then V² M⁴ times each, and then the weights.
pub const COLUMNS: usize = 3 * WEIGHTS;

/// The running sums of a field's task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moments {
    blocks: Blocks,
    /// The series of V M² and of ∂H/∂r. Either may have the longer autocorrelation time.
    series: [Binning; 2],
}

impl Observables<Parameters> for Moments {
    type Record = BlockTable;

    fn new(_: &Parameters, _replicas: usize) -> Self {
        Self { blocks: Blocks::new(COLUMNS), series: Default::default() }
    }

    fn has_shape_of(&self, _: &Parameters, _replicas: usize, sweeps: u64) -> bool {
        self.blocks.has_shape_of(COLUMNS, sweeps..=sweeps)
            && self.series.iter().all(Binning::is_sound)
    }

    fn observe(&mut self, action: &mut FieldAction, is_measuring: bool) {
        if !is_measuring {
            return;
        }
        let square = action.uniform_square();
        let a = action.energy_slope_in_r();
        let b = action.energy_slope_in_u();
        let weights = [1.0, a, b, a * a, a * b, b * b];
        let observables = [square, square * square, 1.0];
        let products = observables.map(|observable| weights.map(|weight| observable * weight));
        self.blocks.push(products.as_flattened().iter().copied());

        let [square_series, slope_series] = &mut self.series;
        square_series.push(square);
        slope_series.push(a);
    }

    fn at_block_boundary(&self) -> bool {
        self.blocks.at_boundary()
    }

    fn tau_int(&self) -> f64 {
        self.series.iter().map(Binning::tau_int).fold(0.0, f64::max)
    }

    fn record(&self, _: &Parameters, _: &Field, _: &()) -> BlockTable {
        self.blocks.table(0..COLUMNS)
    }

    fn main_table(record: &BlockTable) -> &BlockTable {
        record
    }
}
