//! What a field with no tracer measures: moments of its mean, and their response to r and u.

use super::action::{Field, FieldAction};
use crate::parameters::Parameters;
use engine::mc::Observables;
use serde::{Deserialize, Serialize};
use stats::{Binning, BlockTable, Blocks};

/// With A = ∂H/∂r and B = ∂H/∂u, they are 1, A, B, A², AB and B².
pub const WEIGHTS: usize = 6;
/// V M², V² M⁴ and 1, each times every weight.
pub const COLUMNS: usize = 3 * WEIGHTS;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Moments {
    blocks: Blocks,
    /// V M² and ∂H/∂r, of which either may be the slowest.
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
        if is_measuring {
            let (square, [a, b]) = (action.uniform_square(), action.coupling_slopes());
            let weights = [1.0, a, b, a * a, a * b, b * b];
            let products = [square, square * square, 1.0].map(|power| weights.map(|w| power * w));
            self.blocks.push(products.as_flattened().iter().copied());
            self.series.iter_mut().zip([square, a]).for_each(|(series, x)| series.push(x));
        }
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
