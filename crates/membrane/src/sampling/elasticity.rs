//! The elastic response of the free membrane: how ripples shorten it, and how they screen K.
//!
//! Ripples take up the length X = ½ Σ_α Σ_m m_x² |φ_α(m)|² along x, and likewise Y along y. A
//! tension adds s_x X + s_y Y to the energy, so ∂⟨X⟩/∂s_x = −Var X and ∂⟨Y⟩/∂s_x = −Cov(X, Y). The
//! response to a pull thus follows from the fluctuations of X and Y.

use crate::energy::{Axes, Model};
use serde::{Deserialize, Serialize};
use stats::{BlockTable, Blocks, Estimate, Resampled};
use std::f64::consts::TAU;

/// The moments take this many columns: X, Y, X², Y² and XY.
pub const MOMENTS: usize = 5;

/// The running sums of the moments, and then of K(M)/K at each of the [`Axes::points`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Elasticity {
    blocks: Blocks,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct ElasticRecord {
    /// The moments of the contractions X/(2π)² and Y/(2π)².
    pub moments: BlockTable,
    /// K(M)/K at each of the [`Axes::points`]. It is empty after a single sweep. Under disorder it
    /// lacks what the mean strain adds.
    pub screening: Vec<Estimate>,
    /// The blocks behind `screening`. Older results files lack them.
    pub screening_blocks: Option<BlockTable>,
}

/// Counts the values of K(M)/K.
pub fn screening_count(model: Model) -> usize {
    Axes::points(model.lattice()).count()
}

impl Elasticity {
    pub fn new(model: Model, replicas: usize) -> Self {
        Self { blocks: Blocks::new(MOMENTS + screening_count(model)).for_replicas(replicas) }
    }

    pub fn has_shape_of(&self, model: Model, replicas: usize, sweeps: u64) -> bool {
        self.blocks.replicas() == replicas
            && self.blocks.has_shape_of(MOMENTS + screening_count(model), 1..=sweeps)
    }

    /// Adds one measurement of the two contractions, and of K(M)/K on the axes.
    pub fn add(&mut self, replica: usize, [x, y]: [f64; 2], screening: &[f64]) {
        let moments = [x, y, x * x, y * y, x * y];
        self.blocks.push_of(replica, moments.into_iter().chain(screening.iter().copied()));
    }

    pub fn record(&self, model: Model, tau_int: f64) -> ElasticRecord {
        let screening = self.blocks.table(MOMENTS..MOMENTS + screening_count(model));
        ElasticRecord {
            moments: self.blocks.table(0..MOMENTS),
            screening: screening.coarsened(tau_int).means().unwrap_or_default(),
            screening_blocks: Some(screening),
        }
    }
}

impl ElasticRecord {
    /// Returns five columns: the contractions along x and y, and the compliances g Var X, g Var Y
    /// and g Cov(X, Y).
    pub fn response(&self, coupling: f64, tau_int: f64) -> Option<Resampled> {
        let moments = self.moments.coarsened(tau_int).resampled()?;
        let (x, y) = (moments.values[0], moments.values[1]);
        let unit = coupling * TAU.powi(4);
        // Moments about the means are linear in the plain ones, but for a constant.
        let centred = moments.map_linear(|row| {
            let &[of_x, of_y, of_xx, of_yy, of_xy] = row else { panic!("there are five moments") };
            vec![
                of_x,
                of_y,
                unit * (of_xx - 2.0 * x * of_x),
                unit * (of_yy - 2.0 * y * of_y),
                unit * (of_xy - y * of_x - x * of_y),
            ]
        });
        Some(centred.shifted([0.0, 0.0, unit * x * x, unit * y * y, unit * x * y]))
    }
}
