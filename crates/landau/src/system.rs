//! The field and its energy.
//!
//! The field φ is real, and has the modes |m_i| ≤ l in d dimensions. In units where kT = 1 and the
//! largest |q_i| tends to 1,
//!
//! ```text
//! H = ½ Σ_q (r + |q|^σ) |φ_q|² + (u/4) ∫ φ⁴      q = m/(l + ½)      V = (2π (l + ½))^d
//! ```

use fourier::HalfBox;
use rg::Couplings;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::fmt;
use std::ops::RangeInclusive;

pub const DIMENSIONS: RangeInclusive<u32> = 1..=3;
/// The limits of r and u. Beyond them, the force would overflow in single precision, or hybrid
/// Monte Carlo (HMC) would stand still.
pub const R_RANGE: RangeInclusive<f64> = -1e4..=1e4;
pub const U_RANGE: RangeInclusive<f64> = 1e-12..=1e4;

/// The integers m of a mode. Those beyond the field's dimension are 0.
pub type Mode = [i32; 3];
/// The mode q = 0, whose amplitude is the mean of the field.
pub const UNIFORM_MODE: Mode = [0; 3];

/// The length |m| of a mode.
pub fn norm(m: Mode) -> f64 {
    m.iter().map(|&x| f64::from(x).powi(2)).sum::<f64>().sqrt()
}

/// The side over 2π, l + ½, of a field with the cutoff l.
pub fn length(cutoff: u32) -> f64 {
    f64::from(cutoff) + 0.5
}

/// The dimension d and the range σ of the interaction, which together fix the exponents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct UniversalityClass {
    pub dimension: u32,
    pub sigma: f64,
}

/// The factors by which a step of the RG multiplies the couplings, apart from fluctuations.
#[derive(Clone, Copy)]
pub struct Rescaling {
    /// The factor of r is b^σ.
    pub r: f64,
    /// The factor of u is b^ε.
    pub u: f64,
}

impl UniversalityClass {
    /// The value σ* from which short-range order takes over, so that η is no longer 2 − σ.
    ///
    /// It is 2 less the Ising model's η (Sak 1973). A chain has no transition at all beyond 1.
    pub fn short_range_sigma(dimension: u32) -> f64 {
        match dimension {
            1 => 1.0,
            2 => 1.75,
            _ => 1.96,
        }
    }

    /// The largest cutoff that an input may ask for. Its task takes from 3 to 5 GB.
    pub fn largest_cutoff(self) -> u32 {
        match self.dimension {
            1 => 8_000_000,
            2 => 2000,
            _ => 100,
        }
    }

    fn is_possible(self) -> bool {
        DIMENSIONS.contains(&self.dimension)
            && 0.0 < self.sigma
            && self.sigma < Self::short_range_sigma(self.dimension)
    }

    /// The scaling dimension ε = 2σ − d that u has at u = 0.
    pub fn epsilon(self) -> f64 {
        2.0 * self.sigma - f64::from(self.dimension)
    }

    /// Whether the critical fixed point has u = 0.
    pub fn is_gaussian(self) -> bool {
        self.epsilon() <= 0.0
    }

    /// The rescaling in a step that shrinks all lengths by the factor `b`.
    pub fn rescaling(self, b: f64) -> Rescaling {
        Rescaling { r: b.powf(self.sigma), u: b.powf(self.epsilon()) }
    }

    pub fn system(self, cutoff: u32, [r, u]: Couplings) -> System {
        System { class: self, cutoff, r, u }
    }
}

impl fmt::Display for UniversalityClass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "d = {}, σ = {}", self.dimension, self.sigma)
    }
}

/// All the numbers that enter the energy H.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct System {
    pub class: UniversalityClass,
    /// The largest |m_i|, which formulas call l.
    pub cutoff: u32,
    /// The coupling of φ²/2. Lowering it orders the field.
    pub r: f64,
    /// The coupling of φ⁴/4.
    pub u: f64,
}

impl System {
    /// Whether all of its numbers are within the limits of the input.
    pub fn is_possible(self) -> bool {
        self.class.is_possible()
            && (1..=self.class.largest_cutoff()).contains(&self.cutoff)
            && R_RANGE.contains(&self.r)
            && U_RANGE.contains(&self.u)
    }

    pub fn couplings(self) -> Couplings {
        [self.r, self.u]
    }

    /// The layout of the arrays that hold its modes for the FFT.
    pub fn layout(self) -> HalfBox {
        HalfBox { dimension: self.class.dimension, cutoff: self.cutoff }
    }

    /// The side over 2π, which is l + ½.
    pub fn length(self) -> f64 {
        length(self.cutoff)
    }

    pub fn volume(self) -> f64 {
        (TAU * self.length()).powi(self.class.dimension as i32)
    }

    /// The dispersion |q|^σ of the mode `m`.
    pub fn dispersion(self, m: Mode) -> f64 {
        (norm(m) / self.length()).powf(self.class.sigma)
    }

    /// The dispersion of the wave with `j` periods along x.
    pub fn axial_dispersion(self, j: u32) -> f64 {
        self.dispersion([j as i32, 0, 0])
    }

    /// Lists one of each pair of modes ±m, with its index in the layout. With an `inner_cutoff`,
    /// only the fast modes beyond it are listed.
    pub fn modes(self, inner_cutoff: Option<u32>) -> impl Iterator<Item = (usize, Mode)> {
        self.layout().modes().filter(move |(_, m)| match inner_cutoff {
            Some(inner_cutoff) => m.iter().any(|x| x.unsigned_abs() > inner_cutoff),
            None => true,
        })
    }
}
