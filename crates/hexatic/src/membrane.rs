//! The membrane and its energy.
//!
//! The membrane is a height h(x, y) on a periodic square of side L, with the modes |m_x|, |m_y| ≤ l.
//! In units of kT, its energy has a part each for bending, for area and for hexatic order:
//!
//! ```text
//! H = ∫ [(κ/2) √g C² + 2μ (√g − 1)] + (K_A/2) ∫ S (−∇²)⁻¹ S        g = 1 + |∇h|²
//! ```
//!
//! C is twice the mean curvature, and S is √g times the Gaussian one. Inside the program the square
//! and the heights are scaled to a side of 2π, so that the wave vector of a mode is its m. The size
//! then enters only through the *tension* s = μL²/(2π)².

use fourier::{Lattice, smallest_side};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// The area of the scaled square.
pub const AREA: f64 = TAU * TAU;
pub const SIZES: RangeInclusive<u32> = 1..=1_000_000;
/// The largest cutoff takes about 1 GB.
pub const CUTOFFS: RangeInclusive<u32> = 1..=512;
pub const RIGIDITIES: RangeInclusive<f64> = 0.01..=1e4;
pub const STIFFNESSES: RangeInclusive<f64> = 0.0..=1e4;
/// The limit of |s|. Beyond it, the rounding of the area would show in the energy.
pub const LARGEST_TENSION: f64 = 1e6;
pub const GRID_FACTORS: RangeInclusive<u32> = 4..=12;
/// This grid gives all terms up to h⁵ exactly, and nearly all of h⁶.
pub const DEFAULT_GRID_FACTOR: u32 = 6;
/// Beyond this ⟨√g⟩ − 1, over 1 % of a surface with Gaussian slopes is steeper than 1.
pub const STEEP_EXCESS_AREA: f64 = 0.1;

/// All the numbers that enter the energy H.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Membrane {
    /// The side L, in the unit of length that `mu` refers to.
    pub size: u32,
    /// The largest |m_x| or |m_y|, which formulas call l.
    pub cutoff: u32,
    /// The energy is summed over at least so many times `cutoff` points a side.
    pub grid_factor: u32,
    /// The stiffness K_A of the hexatic order, in kT. It is 0 for a fluid membrane.
    pub hexatic_stiffness: f64,
    /// The bare rigidity κ, in kT.
    pub bending_rigidity: f64,
    /// The coupling μ, which is half the energy of a unit of area, in kT.
    pub mu: f64,
}

impl Membrane {
    /// Returns the lattice of all modes up to the cutoff.
    pub fn lattice(self) -> Lattice {
        Lattice::square(self.cutoff)
    }

    /// Whether all of its numbers are within the limits of the input.
    pub fn is_possible(self) -> bool {
        SIZES.contains(&self.size)
            && CUTOFFS.contains(&self.cutoff)
            && GRID_FACTORS.contains(&self.grid_factor)
            && STIFFNESSES.contains(&self.hexatic_stiffness)
            && RIGIDITIES.contains(&self.bending_rigidity)
            && self.tension().abs() <= LARGEST_TENSION
    }

    /// The same membrane with another κ and μ.
    pub fn with(self, bending_rigidity: f64, mu: f64) -> Self {
        Self { bending_rigidity, mu, ..self }
    }

    pub fn is_fluid(self) -> bool {
        self.hexatic_stiffness == 0.0
    }

    /// The factor (L/2π)² by which a real area exceeds one on the scaled square.
    pub fn unit_area(self) -> f64 {
        f64::from(self.size).powi(2) / AREA
    }

    /// The tension s, which is μ on the scaled square.
    pub fn tension(self) -> f64 {
        self.mu * self.unit_area()
    }

    /// The stiffness 1/q⁴G(q) = κ + 2s/m² that a mode has if it feels no other.
    pub fn harmonic_rigidity(self, m_squared: f64) -> f64 {
        self.bending_rigidity + 2.0 * self.tension() / m_squared
    }

    /// The number of points along each side of the grid on which the energy is summed.
    pub fn grid_side(self) -> usize {
        smallest_side((self.grid_factor * self.cutoff) as usize)
    }
}
