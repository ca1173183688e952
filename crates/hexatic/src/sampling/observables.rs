//! What a free membrane measures: its height, its area and its correlation function.

use super::action::{Heights, MembraneAction};
use crate::membrane::{AREA, STEEP_EXCESS_AREA};
use crate::parameters::Parameters;
use engine::mc::Observables;
use fourier::Mode;
use serde::{Deserialize, Serialize};
use stats::{Binning, BlockTable, Blocks};

/// The first columns of a block have ⟨h²⟩ and ⟨√g⟩ − 1.
pub const HEIGHT_COLUMN: usize = 0;
pub const EXCESS_AREA_COLUMN: usize = 1;
/// The next has the square of q⁴|h(q)|²/L² at m = 1, which shows whether the membrane has buckled.
pub const SQUARED_GREEN_COLUMN: usize = 2;
/// The rest have q⁴G(q), averaged over both axes, from m = 1 to the cutoff.
pub const FIRST_GREEN_COLUMN: usize = 3;

pub fn column_count(parameters: &Parameters) -> usize {
    FIRST_GREEN_COLUMN + parameters.membrane.cutoff as usize
}

/// The running sums of a free membrane's task.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Sums {
    blocks: Blocks,
    /// The series of the height and of the area. Either may have the longer autocorrelation time.
    series: [Binning; 2],
}

impl Observables<Parameters> for Sums {
    type Record = BlockTable;

    fn new(parameters: &Parameters, _replicas: usize) -> Self {
        Self { blocks: Blocks::new(column_count(parameters)), series: Default::default() }
    }

    fn has_shape_of(&self, parameters: &Parameters, _replicas: usize, sweeps: u64) -> bool {
        self.blocks.has_shape_of(column_count(parameters), sweeps..=sweeps)
            && self.series.iter().all(Binning::is_sound)
    }

    fn observe(&mut self, action: &mut MembraneAction, is_measuring: bool) {
        if !is_measuring {
            return;
        }
        let q4_green = |m: i32| {
            let squares = action.square(Mode::new(m, 0)) + action.square(Mode::new(0, m));
            0.5 * AREA * f64::from(m).powi(4) * squares
        };
        let height = action.membrane.unit_area() * action.mean_square_height();
        let area = action.excess_area();
        let first_columns = [height, area, q4_green(1).powi(2)];
        let green_columns = (1..=action.membrane.cutoff as i32).map(q4_green);
        self.blocks.push(first_columns.into_iter().chain(green_columns));

        let [height_series, area_series] = &mut self.series;
        height_series.push(height);
        area_series.push(area);
    }

    fn at_block_boundary(&self) -> bool {
        self.blocks.at_boundary()
    }

    fn tau_int(&self) -> f64 {
        self.series.iter().map(Binning::tau_int).fold(0.0, f64::max)
    }

    fn record(&self, parameters: &Parameters, _: &Heights, _: &()) -> BlockTable {
        self.blocks.table(0..column_count(parameters))
    }

    fn main_table(record: &BlockTable) -> &BlockTable {
        record
    }

    fn is_beyond_model(record: &BlockTable) -> bool {
        record.means().is_some_and(|means| means[EXCESS_AREA_COLUMN].value > STEEP_EXCESS_AREA)
    }
}
