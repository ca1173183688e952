//! A membrane's parameters, and the passage between the paper's units and the working ones.

use super::{CutoffShape, Model, Tension};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

pub const SIZES: RangeInclusive<u32> = 2..=1_000_000;
pub const CUTOFFS: RangeInclusive<u32> = 1..=1024;
pub const YOUNG_MODULI: RangeInclusive<f64> = 1e-12..=1e6;
pub const COMPONENTS: RangeInclusive<u32> = 1..=64;
/// A tension may also be 0.
pub const TENSIONS: RangeInclusive<f64> = 1e-15..=1e6;

/// The paper's λ: at the largest amplitude, a cross's bare energy is λ times its bending part.
pub const LAMBDA: f64 = 2.6;

/// A membrane's parameters, in the paper's units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema, Deserialize)]
pub struct System {
    /// L.
    pub size: u32,
    /// l.
    pub cutoff: u32,
    /// K, with κ = 1.
    pub young_modulus: f64,
    #[serde(default)]
    pub cutoff_shape: CutoffShape,
    #[serde(default = "System::one_component")]
    pub components: u32,
    /// σ, with κ = 1.
    #[serde(default)]
    pub tension: Tension,
}

impl System {
    /// The paper's: a square cutoff, one component and no tension.
    pub fn new(size: u32, cutoff: u32, young_modulus: f64) -> Self {
        let (cutoff_shape, tension) = Default::default();
        Self { size, cutoff, young_modulus, cutoff_shape, components: 1, tension }
    }

    /// For files that do not say how many there are.
    pub fn one_component() -> u32 {
        1
    }

    /// Whether it has the soft cutoff and no tension, as the joint fit needs.
    pub fn is_soft_and_slack(self) -> bool {
        self.cutoff_shape == CutoffShape::Soft && self.tension == Tension::ZERO
    }

    /// Whether an input can ask for it.
    pub fn is_possible(self) -> bool {
        SIZES.contains(&self.size)
            && CUTOFFS.contains(&self.cutoff)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && COMPONENTS.contains(&self.components)
            && [self.tension.x, self.tension.y]
                .iter()
                .all(|s| s.to_bits() == 0 || TENSIONS.contains(s))
            && self.size >= 2 * self.cutoff
            && self.model().reach() > 0
    }

    pub fn model(self) -> Model {
        Model {
            components: self.components as usize,
            tension: self.tension.map(|sigma| sigma / self.wave_number_unit().powi(2)),
            ..Model::new(self.cutoff, self.cutoff_shape, self.coupling())
        }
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
