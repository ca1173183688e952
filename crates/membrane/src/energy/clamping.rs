//! The energy of the uniform strain, in a box of fixed size.
//!
//! With the moments X = ½ Σ_m m_x² |φ(m)|², Y likewise, and Z = ½ Σ_m m_x m_y |φ(m)|²:
//!
//! ```text
//! U = ½ M_xx (X + E_x)² + ½ M_yy (Y + E_y)² + M_xy (X + E_x)(Y + E_y) + ½ M_z Z²
//! ```
//!
//! It replaces the tension's s_x X + s_y Y. The model keeps a guess at the stress as its tension,
//! and the rest of U is part of the interaction.

use super::biaxial::Tension;
use fourier::{Lattice, Mode};
use serde::{Deserialize, Serialize};

/// No number of a real box comes near this, so a larger one is a sign of a damaged file.
const LARGEST_NUMBER: f64 = 1e100;

/// The moments X, Y and Z, or anything else with one part for each of them, such as the stress.
pub type Moments = [f64; 3];

/// The constants of U, in working units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Clamping {
    /// The moduli M_xx, M_yy and M_xy.
    pub moduli: [f64; 3],
    /// The modulus M_z against shear.
    pub shear_modulus: f64,
    /// The box's strains E_x and E_y.
    pub strain: [f64; 2],
    /// A guess at the |φ|² that compression gives the softest wave along each axis. Such a wave
    /// is called a *ridge*.
    pub ridges: [f64; 2],
}

/// Returns m_x², m_y² and m_x m_y, with which a mode enters the moments.
#[inline]
pub(super) fn products(lattice: Lattice, m: Mode) -> Moments {
    let [x, y] = lattice.wave_vector(m);
    [x * x, y * y, x * y]
}

pub(super) fn dot(a: Moments, b: Moments) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Clamping {
    /// Tells whether U is finite and has a lower bound.
    pub fn is_possible(&self) -> bool {
        let [xx, yy, xy] = self.moduli;
        let is_stable = xx > 0.0 && xx * yy - xy * xy > 0.0 && self.shear_modulus > 0.0;
        self.numbers().all(|number| number.abs() < LARGEST_NUMBER)
            && is_stable
            && self.ridges.iter().all(|&ridge| ridge >= 0.0)
    }

    /// Lists all constants, in the order of the fields.
    pub fn numbers(&self) -> impl Iterator<Item = f64> + use<> {
        self.moduli.into_iter().chain([self.shear_modulus]).chain(self.strain).chain(self.ridges)
    }

    fn moduli_times(&self, [x, y, z]: Moments) -> Moments {
        let [xx, yy, xy] = self.moduli;
        [xx * x + xy * y, xy * x + yy * y, self.shear_modulus * z]
    }

    /// Returns the strain of the bonds, which is that of the box plus the length that the ripples
    /// hide.
    pub(super) fn total_strain(&self, [x, y, z]: Moments) -> Moments {
        [x + self.strain[0], y + self.strain[1], z]
    }

    /// Returns the stress, whose parts are the derivatives of U by the `moments`.
    pub fn stress(&self, moments: Moments) -> Moments {
        self.moduli_times(self.total_strain(moments))
    }

    /// Returns the stress, less the `tension` that the model keeps as a guess at it.
    pub(super) fn stress_beyond(&self, tension: Tension, moments: Moments) -> Moments {
        let [x, y, z] = self.stress(moments);
        [x - tension.x, y - tension.y, z]
    }

    /// Writes each part of the stress beyond the `tension` as the factors of the three moments, and
    /// a constant. A GPU sums the moments with the whole numbers of m in place of its wave vector,
    /// and this stress is the one that goes with those.
    pub(crate) fn stress_response(&self, lattice: Lattice, tension: Tension) -> [[f64; 4]; 3] {
        let [of_x, of_y, _] = products(lattice, Mode::new(1, 1));
        let [xx, yy, xy] = self.moduli;
        let [x, y, z] = self.stress_beyond(tension, [0.0; 3]);
        [
            [xx * of_x * of_x, xy * of_x * of_y, 0.0, x * of_x],
            [xy * of_x * of_y, yy * of_y * of_y, 0.0, y * of_y],
            [0.0, 0.0, self.shear_modulus, z],
        ]
    }

    /// Returns what U adds to ∂²H/∂φ(m)∂φ(m)* beyond the stress, for each unit of |φ(m)|².
    pub(super) fn own_curvature(&self, lattice: Lattice, m: Mode) -> f64 {
        let products = products(lattice, m);
        dot(products, self.moduli_times(products))
    }

    /// Returns what U adds to the stiffness of the amplitude of a wave along an axis, where |m|⁴|φ|²
    /// is `square`. It holds a ridge far tighter than 1/⟨|φ|²⟩ says.
    pub(crate) fn radial_stiffness(&self, square: f64) -> f64 {
        2.0 * square * self.moduli[0].max(self.moduli[1])
    }
}
