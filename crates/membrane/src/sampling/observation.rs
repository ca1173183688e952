//! What is measured on one configuration of a free membrane, on the CPU or on a GPU.

use crate::energy::{Field, Model, Sample};
use fourier::Mode;
use std::f64::consts::TAU;

pub struct Observation {
    /// A sample with control variates for each class of low modes.
    pub samples: Vec<Sample>,
    /// Σ |φ|² over the components and each class of the lattice.
    pub class_squares: Vec<f64>,
    /// The contractions X/(2π)² and Y/(2π)².
    pub contractions: [f64; 2],
    /// K(M)/K for M = 1, 2, …, as the mean of the two axes.
    pub screening: Vec<f64>,
    /// Σ |φ|² over the components and each of the [`mirrored_modes`]. It is empty if the axes are
    /// equal.
    pub mirrored_squares: Vec<f64>,
}

/// Lists each mode of [`Model::quadrant`] with its reflection. On an axis, the two are one pair ±m.
pub fn mirrored_modes(model: Model) -> impl Iterator<Item = [Mode; 2]> {
    model.quadrant().map(|m| [m, Mode::new(m.x, -m.y)])
}

/// Lists the waves (M, 0) and (0, M), for M = 1, 2, …
pub fn axial_waves(model: Model) -> impl Iterator<Item = [Mode; 2]> {
    (1..=model.reach() as i32).map(|m| [Mode::new(m, 0), Mode::new(0, m)])
}

impl Observation {
    /// Completes the observation of a `field` on the CPU. The control variates have already found
    /// its `samples` and its `class_squares`.
    pub fn new(
        field: &Field,
        modes: &[Mode],
        samples: Vec<Sample>,
        class_squares: &[f64],
        has_equal_axes: bool,
    ) -> Self {
        let lattice = field.model().lattice();
        let (mut x, mut y) = (0.0, 0.0);
        for &m in modes {
            let square = field.square(m) / TAU.powi(2);
            let [q_x, q_y] = lattice.wave_vector(m);
            x += q_x * q_x * square;
            y += q_y * q_y * square;
        }
        let screening =
            |[on_x, on_y]: [Mode; 2]| 0.5 * (field.screening(on_x) + field.screening(on_y));
        let mirrored = |[m, image]: [Mode; 2]| field.square(m) + field.square(image);
        Self {
            samples,
            class_squares: class_squares.to_vec(),
            contractions: [x, y],
            screening: axial_waves(field.model()).map(screening).collect(),
            mirrored_squares: if has_equal_axes {
                Vec::new()
            } else {
                mirrored_modes(field.model()).map(mirrored).collect()
            },
        }
    }
}
