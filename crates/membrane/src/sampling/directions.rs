//! G(m) under unequal tensions, where only reflections turn one mode into its like.

use crate::energy::Model;
use fourier::Mode;
use serde::{Deserialize, Serialize};
use stats::{BlockTable, Blocks, Estimate};

/// A column of |m|⁴G for each mode of [`Model::quadrant`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Directions {
    blocks: Blocks,
}

impl Directions {
    pub fn new(model: Model, replicas: usize) -> Self {
        Self { blocks: Blocks::new(model.quadrant().count()).for_replicas(replicas) }
    }

    pub fn has_shape_of(&self, model: Model, replicas: usize, sweeps: u64) -> bool {
        self.blocks.replicas() == replicas
            && self.blocks.has_shape_of(model.quadrant().count(), sweeps..=sweeps)
    }

    pub fn add(&mut self, replica: usize, model: Model, mirrored_squares: &[f64]) {
        let share = 0.5 / model.components as f64;
        let squares = model.quadrant().zip(mirrored_squares);
        self.blocks.push_of(replica, squares.map(|(m, square)| share * m.bending() * square));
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
