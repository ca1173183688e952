//! What is measured on one configuration of a free membrane, on the CPU or on a GPU.

use crate::energy::{Field, Model, Sample};
use fourier::Mode;
use std::f64::consts::TAU;

pub struct Observation {
    /// For each class of low modes.
    pub samples: Vec<Sample>,
    /// Σ |φ|² over the components and each of [`Mode::classes`].
    pub class_squares: Vec<f64>,
    /// X/(2π)² and Y/(2π)².
    pub contractions: [f64; 2],
    /// K(M)/K for M = 1, 2, …, as the mean of the two axes.
    pub screening: Vec<f64>,
    /// Σ |φ|² over the components and each of the [`mirrored_modes`]. Empty if the axes are equal.
    pub mirrored_squares: Vec<f64>,
}

/// Each mode of [`Model::quadrant`], with its reflection. On an axis, those are one pair ±m.
pub fn mirrored_modes(model: Model) -> impl Iterator<Item = [Mode; 2]> {
    model.quadrant().map(|m| [m, Mode::new(m.x, -m.y)])
}

/// (M, 0) and (0, M), for M = 1, 2, …
pub fn axial_waves(model: Model) -> impl Iterator<Item = [Mode; 2]> {
    (1..=model.reach() as i32).map(|m| [Mode::new(m, 0), Mode::new(0, m)])
}

impl Observation {
    /// The control variates have found the `samples` and the `class_squares` of this `field`.
    pub fn new(
        field: &Field,
        modes: &[Mode],
        samples: Vec<Sample>,
        class_squares: &[f64],
        has_equal_axes: bool,
    ) -> Self {
        let (mut x, mut y) = (0.0, 0.0);
        for &m in modes {
            let square = field.square(m) / TAU.powi(2);
            x += f64::from(m.x * m.x) * square;
            y += f64::from(m.y * m.y) * square;
        }
        let screening =
            |[on_x, on_y]: [Mode; 2]| 0.5 * (field.screening(on_x) + field.screening(on_y));
        let mirrored = |[m, image]: [Mode; 2]| field.square(m) + field.square(image);
        Self {
            samples,
            class_squares: class_squares.to_vec(),
            contractions: [x, y],
            screening: axial_waves(field.model()).map(screening).collect(),
            mirrored_squares: match has_equal_axes {
                true => Vec::new(),
                false => mirrored_modes(field.model()).map(mirrored).collect(),
            },
        }
    }
}
