//! G(m) under unequal tensions, where only reflections turn one mode into its like.

use crate::energy::Model;
use fourier::Mode;
use serde::{Deserialize, Serialize};
use stats::{BlockTable, Blocks, Estimate};

/// The running sums, with a column of |m|⁴G for each mode of [`Model::quadrant`].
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

    /// Adds one measurement. `mirrored_squares` has the sum of |φ|² over the components, a mode and
    /// its reflection.
    pub fn add(&mut self, replica: usize, model: Model, mirrored_squares: &[f64]) {
        let (lattice, share) = (model.lattice(), 0.5 / model.components as f64);
        let squares = model.quadrant().zip(mirrored_squares);
        self.blocks
            .push_of(replica, squares.map(|(m, square)| share * lattice.norm_fourth(m) * square));
    }

    /// Returns the blocks of the modes (m, 0), and those of (0, m).
    pub fn on_axes(&self, model: Model) -> [BlockTable; 2] {
        let (mut along_x, mut along_y) = (Vec::new(), Vec::new());
        for (column, Mode { x, y }) in model.quadrant().enumerate() {
            if y == 0 {
                along_x.push((column, 1.0));
            } else if x == 0 {
                along_y.push((column, 1.0));
            }
        }
        let all = self.table(model);
        [all.picked(along_x.into_iter()), all.picked(along_y.into_iter())]
    }

    /// Returns the mean of each column, or nothing after a single sweep.
    pub fn record(&self, model: Model, tau_int: f64) -> Vec<Estimate> {
        self.table(model).coarsened(tau_int).means().unwrap_or_default()
    }

    fn table(&self, model: Model) -> BlockTable {
        self.blocks.table(0..model.quadrant().count())
    }
}
