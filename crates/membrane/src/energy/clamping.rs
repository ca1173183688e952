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

use super::Tension;
use fourier::Mode;
use serde::{Deserialize, Serialize};

/// In working units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Clamping {
    /// M_xx, M_yy and M_xy.
    pub moduli: [f64; 3],
    /// M_z.
    pub shear_modulus: f64,
    /// E_x and E_y.
    pub strain: [f64; 2],
    /// A guess at the |φ|² that compression gives the longest wave along each axis.
    pub ridges: [f64; 2],
}

/// m_x², m_y² and m_x m_y.
pub(super) fn products(m: Mode) -> [f64; 3] {
    [m.x * m.x, m.y * m.y, m.x * m.y].map(f64::from)
}

pub(super) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

impl Clamping {
    pub fn is_possible(&self) -> bool {
        let [xx, yy, xy] = self.moduli;
        self.numbers().all(|number| number.abs() < 1e100)
            && xx.min(xx * yy - xy * xy).min(self.shear_modulus) > 0.0
            && self.ridges.iter().all(|&ridge| ridge >= 0.0)
    }

    pub fn numbers(&self) -> impl Iterator<Item = f64> + use<> {
        self.moduli.into_iter().chain([self.shear_modulus]).chain(self.strain).chain(self.ridges)
    }

    pub(super) fn moduli_times(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let [xx, yy, xy] = self.moduli;
        [xx * x + xy * y, xy * x + yy * y, self.shear_modulus * z]
    }

    pub(super) fn total_strain(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        [x + self.strain[0], y + self.strain[1], z]
    }

    /// The derivatives of U by the `moments`.
    pub fn stress(&self, moments: [f64; 3]) -> [f64; 3] {
        self.moduli_times(self.total_strain(moments))
    }

    pub(super) fn stress_beyond(&self, tension: Tension, moments: [f64; 3]) -> [f64; 3] {
        let [x, y, z] = self.stress(moments);
        [x - tension.x, y - tension.y, z]
    }

    /// Each part of [`Clamping::stress_beyond`], as the factors of the three moments and a constant.
    pub fn stress_response(&self, tension: Tension) -> [[f64; 4]; 3] {
        let [xx, yy, xy] = self.moduli;
        let [x, y, z] = self.stress_beyond(tension, [0.0; 3]);
        [[xx, xy, 0.0, x], [xy, yy, 0.0, y], [0.0, 0.0, self.shear_modulus, z]]
    }

    /// What U adds to ∂²/∂φ(m)∂φ(m)* beyond the stress, for each unit of |φ(m)|².
    pub fn own_curvature(&self, m: Mode) -> f64 {
        dot(products(m), self.moduli_times(products(m)))
    }

    /// |φ|² of `m`, if it is a longest wave that compression has raised.
    pub fn ridge(&self, m: Mode) -> Option<f64> {
        let along = [Mode::new(1, 0), Mode::new(0, 1)].iter().position(|&longest| longest == m)?;
        Some(self.ridges[along]).filter(|&ridge| ridge > 0.0)
    }

    /// What U adds to the stiffness of a longest wave's amplitude, where |φ|² is `square`. It holds a
    /// ridge far tighter than 1/⟨|φ|²⟩ says.
    pub fn radial_stiffness(&self, square: f64) -> f64 {
        2.0 * square * self.moduli[0].max(self.moduli[1])
    }

    /// Over g, the most that the ridges add to the stiffness of a wave that bends across them.
    pub fn stiffening_by_ridges(&self, m: Mode) -> f64 {
        let [x, y, _] = products(m);
        4.0 * (self.ridges[0] * y * y + self.ridges[1] * x * x) / m.bending()
    }
}
