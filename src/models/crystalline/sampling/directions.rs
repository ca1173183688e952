//! G(m) under unequal tensions, where only reflections turn one mode into its like.

use crate::models::crystalline::energy::{Field, Model};
use crate::models::prelude::*;

/// A column of |m|⁴G for each mode of [`Model::quadrant`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Directions {
    blocks: Blocks,
}

impl Directions {
    pub fn new(model: Model) -> Self {
        Self { blocks: Blocks::new(model.quadrant().count()) }
    }

    pub fn has_shape_of(&self, model: Model, sweeps: u64) -> bool {
        self.blocks.has_shape_of(model.quadrant().count(), sweeps..=sweeps)
    }

    pub fn measure(&mut self, field: &Field) {
        let share = 0.5 / field.model().components as f64;
        let mirrored = |m: Mode| field.square(m) + field.square(Mode::new(m.x, -m.y));
        self.blocks.push(field.model().quadrant().map(|m| share * m.bending() * mirrored(m)));
    }

    /// The blocks of the modes (m, 0), and those of (0, m).
    pub fn on_axes(&self, model: Model) -> [BlockTable; 2] {
        let all = self.blocks.table(0..model.quadrant().count());
        [|m: &Mode| m.y == 0, |m: &Mode| m.x == 0].map(|is_on_axis| {
            let on_axis = model.quadrant().enumerate().filter(|(_, m)| is_on_axis(m));
            all.picked(on_axis.map(|(column, _)| (column, 1.0)))
        })
    }

    /// Empty after a single sweep.
    pub fn record(&self, model: Model, tau_int: f64) -> Vec<Estimate> {
        self.blocks
            .table(0..model.quadrant().count())
            .coarsened(tau_int)
            .means()
            .unwrap_or_default()
    }
}
