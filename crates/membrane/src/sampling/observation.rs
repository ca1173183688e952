//! What is measured on one configuration of a free membrane, on the CPU or on a GPU.

use crate::energy::{Axes, Field, Model, Sample};
use fourier::Mode;
use num_complex::Complex64;
use std::f64::consts::TAU;

pub struct Observation {
    /// A sample with control variates for each class of low modes.
    pub samples: Vec<Sample>,
    /// Σ |φ|² over the components and each class of the lattice.
    pub class_squares: Vec<f64>,
    /// The contractions X/(2π)² and Y/(2π)².
    pub contractions: [f64; 2],
    /// K(M)/K at each of the [`Axes::points`].
    pub screening: Vec<f64>,
    /// Σ |φ|² over the components and each of the [`mirrored_modes`]. It is empty unless the
    /// loads of a square differ.
    pub mirrored_squares: Vec<f64>,
    /// Only a disordered membrane has it.
    pub shape: Option<Shape>,
}

/// The numbers whose means vanish by symmetry, unless there is disorder.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Shape {
    /// φ by component and mode. The list is empty if there is no random force.
    pub amplitudes: Vec<Complex64>,
    /// Φ of each of the [`axial_waves`].
    pub strains: Vec<Complex64>,
}

/// Lists each mode of [`Model::quadrant`] with its reflection. On an axis, the two are one pair ±m.
pub fn mirrored_modes(model: Model) -> impl Iterator<Item = [Mode; 2]> {
    model.quadrant().map(|m| [m, Mode::new(m.x, -m.y)])
}

/// Lists the waves of all [`Axes::points`], one point after the other.
pub fn axial_waves(model: Model) -> impl Iterator<Item = Mode> {
    Axes::points(model.lattice()).flat_map(|(axes, number)| axes.waves(number))
}

impl Observation {
    /// Completes the observation of a `field` on the CPU, whose `samples` and `class_squares` have
    /// already been found.
    pub fn new(
        field: &Field,
        modes: &[Mode],
        samples: Vec<Sample>,
        class_squares: &[f64],
        by_direction: bool,
    ) -> Self {
        let (model, lattice) = (field.model(), field.model().lattice());
        let (mut x, mut y) = (0.0, 0.0);
        for &m in modes {
            let square = field.square(m) / TAU.powi(2);
            let [q_x, q_y] = lattice.wave_vector(m);
            x += q_x * q_x * square;
            y += q_y * q_y * square;
        }
        let screening = |(axes, number): (Axes, u32)| {
            let sum: f64 = axes.waves(number).map(|big| field.screening(big)).sum();
            sum / axes.waves(number).len() as f64
        };
        let mirrored = |[m, image]: [Mode; 2]| field.square(m) + field.square(image);
        Self {
            samples,
            class_squares: class_squares.to_vec(),
            contractions: [x, y],
            screening: Axes::points(lattice).map(screening).collect(),
            mirrored_squares: if by_direction {
                mirrored_modes(model).map(mirrored).collect()
            } else {
                Vec::new()
            },
            shape: model.terms.disorder.map(|_| Shape::of(field, modes)),
        }
    }
}

impl Shape {
    fn of(field: &Field, modes: &[Mode]) -> Self {
        let (model, mut amplitudes) = (field.model(), Vec::new());
        if model.has_frozen_part() {
            for component in 0..model.components {
                amplitudes.extend(modes.iter().map(|&m| field.amplitude(component, m)));
            }
        }
        Self { amplitudes, strains: axial_waves(model).map(|big| field.strain(big)).collect() }
    }
}

/// Sums |φ|² over the components and each class, where no control variates do that on their way.
pub fn class_squares(field: &Field, modes: &[Mode]) -> Vec<f64> {
    let lattice = field.model().lattice();
    let mut squares = vec![0.0; lattice.class_count()];
    for &m in modes {
        squares[lattice.class_index(m)] += field.square(m);
    }
    squares
}
