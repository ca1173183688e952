//! The energy straight from its formula, to test the fast paths against.

use super::{Field, InstructionSet, Mode, Spectral};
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

pub fn energy(field: &Field) -> f64 {
    let l = field.cutoff;
    let phi = |m: Mode| if m.max_norm() <= l { field.amplitude(m) } else { Complex64::ZERO };
    let strain = |big: Mode| -> Complex64 {
        square(l).map(|m| weight(big, m) * phi(m) * phi(Mode::new(big.x - m.x, big.y - m.y))).sum()
    };
    let bending: f64 = square(l).map(|m| m.bending() * phi(m).norm_sqr()).sum();
    let stretching: f64 = square(2 * l).map(|big| strain(big).norm_sqr()).sum();
    0.5 * bending + field.coupling / 8.0 * stretching
}

/// A random field in which bending and stretching both matter.
pub fn rough_field(cutoff: u32, instructions: InstructionSet) -> Field {
    let mut field = Field::flat(cutoff, 3.7, instructions);
    for ((m, re), im) in Mode::shell(0, cutoff).zip(ar1(0.0, 1)).zip(ar1(0.0, 2)) {
        field.set_amplitude(m, Complex64::new(re, im) / m.norm_squared());
    }
    field.reset_strain(&mut Spectral::exact(cutoff, instructions));
    field
}
