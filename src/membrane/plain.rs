//! The energy straight from its formula, to test the fast paths against.

use super::{CutoffShape, Field, InstructionSet, Mode, Model, Spectral};
use crate::testing::ar1;
use num_complex::Complex64;

/// Every m with |x|, |y| ≤ `reach` but 0.
pub fn square(reach: u32) -> impl Iterator<Item = Mode> {
    Mode::shell(0, reach).flat_map(|m| [m, -m])
}

/// w(M,m) = (M×m)²/|M|².
pub fn weight(big: Mode, m: Mode) -> f64 {
    f64::from(big.x * m.y - big.y * m.x).powi(2) / big.norm_squared()
}

/// φ(m), or 0 beyond the cutoff.
pub fn amplitude(field: &Field, m: Mode) -> Complex64 {
    if field.model.contains(m) { field.amplitude(m) } else { Complex64::ZERO }
}

pub fn strain(field: &Field, big: Mode) -> Complex64 {
    let partner = |m: Mode| amplitude(field, Mode::new(big.x - m.x, big.y - m.y));
    square(field.model.cutoff).map(|m| weight(big, m) * amplitude(field, m) * partner(m)).sum()
}

pub fn energy(field: &Field) -> f64 {
    let Model { cutoff: l, cutoff_shape, coupling } = field.model;
    let stiffness = |m: Mode| {
        let length = m.norm_squared().sqrt();
        match cutoff_shape {
            CutoffShape::Square => length.powi(4),
            CutoffShape::Soft if length >= l.into() => 0.0,
            CutoffShape::Soft => length.powi(4) / (1.0 - (length / f64::from(l)).powi(4)).powi(2),
        }
    };
    let bending: f64 = square(l).map(|m| stiffness(m) * amplitude(field, m).norm_sqr()).sum();
    let stretching: f64 = square(2 * l).map(|big| strain(field, big).norm_sqr()).sum();
    0.5 * bending + coupling / 8.0 * stretching
}

/// A model in which bending and stretching both matter.
pub fn square_model(cutoff: u32) -> Model {
    Model { cutoff, cutoff_shape: CutoffShape::Square, coupling: 3.7 }
}

pub fn soft_model(cutoff: u32) -> Model {
    Model { cutoff_shape: CutoffShape::Soft, ..square_model(cutoff) }
}

/// A random field with amplitudes of about their thermal size.
pub fn rough_field(model: Model, instructions: InstructionSet) -> Field {
    let mut field = Field::flat(model, instructions);
    for ((m, re), im) in model.modes().zip(ar1(0.0, 1)).zip(ar1(0.0, 2)) {
        field.set_amplitude(m, Complex64::new(re, im) / model.bare_stiffness(m).sqrt());
    }
    field.reset_strain(&mut Spectral::exact(model.reach(), instructions));
    field
}
