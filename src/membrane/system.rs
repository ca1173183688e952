//! A membrane's parameters, and the passage between the paper's units and the working ones.

use super::{CutoffShape, Model};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

pub const SIZES: RangeInclusive<u32> = 2..=1_000_000;
pub const CUTOFFS: RangeInclusive<u32> = 1..=1024;
pub const YOUNG_MODULI: RangeInclusive<f64> = 1e-12..=1e6;

/// The paper's λ: at the largest amplitude, a cross's bare energy is λ times its bending part.
pub const LAMBDA: f64 = 2.6;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct System {
    /// L.
    pub size: u32,
    /// l.
    pub cutoff: u32,
    /// K, with κ = 1.
    pub young_modulus: f64,
    #[serde(default)]
    pub cutoff_shape: CutoffShape,
}

impl System {
    /// Whether an input can ask for it.
    pub fn is_possible(self) -> bool {
        SIZES.contains(&self.size)
            && CUTOFFS.contains(&self.cutoff)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && self.size >= 2 * self.cutoff
            && self.model().reach() > 0
    }

    pub fn model(self) -> Model {
        Model { cutoff: self.cutoff, cutoff_shape: self.cutoff_shape, coupling: self.coupling() }
    }

    /// g = K L²/(2π)⁴.
    pub fn coupling(self) -> f64 {
        self.young_modulus * self.area_unit()
    }

    /// L²/(2π)⁴, which also turns Σ_m |φ(m)|² into the mean square height.
    pub fn area_unit(self) -> f64 {
        f64::from(self.size).powi(2) / TAU.powi(4)
    }

    /// f(q)/φ(m) = L³/(2π)².
    pub fn amplitude_unit(self) -> f64 {
        f64::from(self.size).powi(3) / TAU.powi(2)
    }

    /// q/m = 2π/L.
    pub fn wave_number_unit(self) -> f64 {
        TAU / f64::from(self.size)
    }

    /// c_max = 2 √((λ−1)/g).
    pub fn largest_tracer_amplitude(self) -> f64 {
        2.0 * ((LAMBDA - 1.0) / self.coupling()).sqrt()
    }

    /// The bare bending energy j⁴ c_max² of each arm of a tracer.
    pub fn bare_arm_bending(self, j: u32) -> f64 {
        f64::from(j).powi(4) * self.largest_tracer_amplitude().powi(2)
    }
}
