//! The energy straight from its formula, to test the fast paths against.

use super::biaxial::Tension;
use super::field::Field;
use super::model::{CutoffShape, Model};
use super::spectral::Spectral;
use fourier::{InstructionSet, Lattice, Mode};
use num_complex::Complex64;
use stats::testing::ar1;

/// Lists every m with |m_x|, |m_y| ≤ `reach` but m = 0, with both of each pair ±m.
pub fn square(reach: u32) -> impl Iterator<Item = Mode> {
    Lattice::square(reach).modes().flat_map(|m| [m, -m])
}

/// Returns w(M,m) = (M×m)²/|M|².
pub fn weight(big: Mode, m: Mode) -> f64 {
    f64::from(big.x * m.y - big.y * m.x).powi(2) / f64::from(big.x * big.x + big.y * big.y)
}

/// Returns φ(m), or 0 beyond the cutoff.
pub fn amplitude(field: &Field, component: usize, m: Mode) -> Complex64 {
    if field.model.contains(m) { field.amplitude(component, m) } else { Complex64::ZERO }
}

/// Lists every component of every m within the cutoff's square.
pub fn waves(model: Model) -> impl Iterator<Item = (usize, Mode)> {
    (0..model.components).flat_map(move |a| square(model.cutoff).map(move |m| (a, m)))
}

/// Returns Φ(M).
pub fn strain(field: &Field, big: Mode) -> Complex64 {
    let term = |(a, m)| weight(big, m) * amplitude(field, a, m) * amplitude(field, a, big - m);
    waves(field.model).map(term).sum()
}

/// Returns H, without the energy of a fixed box.
pub fn energy(field: &Field) -> f64 {
    let Model { cutoff: l, cutoff_shape, coupling, tension, .. } = field.model;
    let pull = |m: Mode| tension.x * f64::from(m.x * m.x) + tension.y * f64::from(m.y * m.y);
    let stiffness = |m: Mode| {
        let length = f64::from(m.x * m.x + m.y * m.y).sqrt();
        match cutoff_shape {
            CutoffShape::Square => length.powi(4),
            CutoffShape::Soft if length >= l.into() => 0.0,
            CutoffShape::Soft => length.powi(4) / (1.0 - (length / f64::from(l)).powi(4)).powi(2),
        }
    };
    let bending: f64 = waves(field.model)
        .map(|(a, m)| (stiffness(m) + pull(m)) * amplitude(field, a, m).norm_sqr())
        .sum();
    let stretching: f64 = square(2 * l).map(|big| strain(field, big).norm_sqr()).sum();
    0.5 * bending + coupling / 8.0 * stretching
}

/// Returns ∂H/∂φ* of one mode. H is quadratic in it, so central differences are exact.
pub fn gradient(field: &mut Field, component: usize, m: Mode) -> Complex64 {
    let value = field.amplitude(component, m);
    let [right, left, up, down] =
        [1.0.into(), (-1.0).into(), Complex64::I, -Complex64::I].map(|step: Complex64| {
            field.set_amplitude(component, m, value + step);
            energy(field)
        });
    field.set_amplitude(component, m, value);
    Complex64::new(right - left, up - down) / 4.0
}

/// Returns a model in which bending and stretching both matter.
pub fn square_model(cutoff: u32) -> Model {
    Model::new(cutoff, CutoffShape::Square, 3.7)
}

/// Returns a model in which unequal tensions matter too.
pub fn taut_model(cutoff: u32, components: usize) -> Model {
    Model { components, tension: Tension { x: 2.9, y: 0.6 }, ..square_model(cutoff) }
}

pub fn soft_model(cutoff: u32) -> Model {
    Model { cutoff_shape: CutoffShape::Soft, ..square_model(cutoff) }
}

/// Returns a random field with amplitudes of about their thermal size.
pub fn rough_field(model: Model, instructions: InstructionSet) -> Field {
    let mut field = Field::flat(model, instructions);
    let mut normals = ar1(0.0, 1).zip(ar1(0.0, 2));
    for component in 0..model.components {
        for (m, (re, im)) in model.modes().zip(&mut normals) {
            field.set_amplitude(
                component,
                m,
                Complex64::new(re, im) / model.bare_stiffness(m).sqrt(),
            );
        }
    }
    field.reset_strain(&mut Spectral::exact(model, instructions));
    field
}
