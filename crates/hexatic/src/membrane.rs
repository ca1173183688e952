//! A height h(x, y) on a periodic square, with the modes |m_x|, |m_y| ≤ l and kT = 1:
//!
//! ```text
//! H = ∫ [(κ/2) √g C² + 2μ (√g − 1)] + (K_A/2) ∫ S (−∇²)⁻¹ S        g = 1 + |∇h|²
//! ```
//!
//! C is twice the mean curvature, and S is √g times the Gaussian one. Inside the program the square
//! and the heights are scaled to a side of 2π, which leaves of the size only s = μL²/(2π)².

use fourier::{Lattice, smallest_side};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// Of the scaled square.
pub const AREA: f64 = TAU * TAU;
pub const SIZES: RangeInclusive<u32> = 1..=1_000_000;
/// The largest takes about 1 GB.
pub const CUTOFFS: RangeInclusive<u32> = 1..=512;
pub const RIGIDITIES: RangeInclusive<f64> = 0.01..=1e4;
pub const STIFFNESSES: RangeInclusive<f64> = 0.0..=1e4;
/// Of |s|. Beyond it, the rounding of the area would show in the energy.
pub const LARGEST_TENSION: f64 = 1e6;
pub const GRID_FACTORS: RangeInclusive<u32> = 4..=12;
/// It gives all terms up to h⁵ exactly, and nearly all of h⁶.
pub const DEFAULT_GRID_FACTOR: u32 = 6;
/// Beyond this ⟨√g⟩ − 1, over 1 % of a surface with Gaussian slopes is steeper than 1.
pub const STEEP_EXCESS_AREA: f64 = 0.1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Membrane {
    pub size: u32,
    pub cutoff: u32,
    /// The energy is summed over at least so many times `cutoff` points a side.
    pub grid_factor: u32,
    pub hexatic_stiffness: f64,
    pub bending_rigidity: f64,
    pub mu: f64,
}

impl Membrane {
    /// Returns the lattice of all modes up to the cutoff.
    pub fn lattice(self) -> Lattice {
        Lattice::square(self.cutoff)
    }

    pub fn is_possible(self) -> bool {
        SIZES.contains(&self.size)
            && CUTOFFS.contains(&self.cutoff)
            && GRID_FACTORS.contains(&self.grid_factor)
            && STIFFNESSES.contains(&self.hexatic_stiffness)
            && RIGIDITIES.contains(&self.bending_rigidity)
            && self.tension().abs() <= LARGEST_TENSION
    }

    pub fn with(self, bending_rigidity: f64, mu: f64) -> Self {
        Self { bending_rigidity, mu, ..self }
    }

    pub fn is_fluid(self) -> bool {
        self.hexatic_stiffness == 0.0
    }

    /// (L/2π)², which is what areas have been scaled by.
    pub fn unit_area(self) -> f64 {
        f64::from(self.size).powi(2) / AREA
    }

    /// s, which is μ on the scaled square.
    pub fn tension(self) -> f64 {
        self.mu * self.unit_area()
    }

    /// κ + 2s/m², which is 1/q⁴G(q) if no mode feels another.
    pub fn harmonic_rigidity(self, m_squared: f64) -> f64 {
        self.bending_rigidity + 2.0 * self.tension() / m_squared
    }

    pub fn grid_side(self) -> usize {
        smallest_side((self.grid_factor * self.cutoff) as usize)
    }
}
