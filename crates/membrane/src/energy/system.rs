//! A membrane's parameters, and the passage between the paper's units and the working ones.
//!
//! The paper has κ = kT = 1, a box of side L, and the amplitudes f(q). The working units take out
//! L, so that the energy depends on L and K only through the coupling g.

use super::biaxial::Tension;
use super::model::{CutoffShape, Model};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

// An input may ask for values in these ranges.
pub const SIZES: RangeInclusive<u32> = 2..=1_000_000;
pub const CUTOFFS: RangeInclusive<u32> = 1..=1024;
pub const YOUNG_MODULI: RangeInclusive<f64> = 1e-12..=1e6;
pub const COMPONENTS: RangeInclusive<u32> = 1..=64;
/// A tension may also be 0.
pub const TENSIONS: RangeInclusive<f64> = 1e-15..=1e6;

/// The strength f of random curvature lies in this range, or it is 0.
pub const DISORDERS: RangeInclusive<f64> = 1e-9..=1e6;

/// The paper's λ: at the largest amplitude, a cross's bare energy is λ times its bending part.
pub const LAMBDA: f64 = 2.6;

/// A membrane's parameters, in the paper's units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema, Deserialize)]
pub struct System {
    /// The side L of the box.
    pub size: u32,
    /// The cutoff l, in units of 2π/L.
    pub cutoff: u32,
    /// The Young modulus K, with κ = 1.
    pub young_modulus: f64,
    #[serde(default)]
    pub cutoff_shape: CutoffShape,
    /// The number d of the height's components.
    #[serde(default = "System::one_component")]
    pub components: u32,
    /// The tension σ, with κ = 1.
    #[serde(default)]
    pub tension: Tension,
}

impl System {
    /// Returns the paper's membrane, with a square cutoff, one component and no tension.
    pub fn new(size: u32, cutoff: u32, young_modulus: f64) -> Self {
        let (cutoff_shape, tension) = (CutoffShape::Square, Tension::ZERO);
        Self { size, cutoff, young_modulus, cutoff_shape, components: 1, tension }
    }

    /// Returns the components of a membrane whose file does not give them.
    pub fn one_component() -> u32 {
        1
    }

    /// Tells whether the membrane has the soft cutoff and no tension, as the fit of the exponents
    /// needs.
    pub fn is_soft_and_slack(self) -> bool {
        self.cutoff_shape == CutoffShape::Soft && self.tension == Tension::ZERO
    }

    /// Tells whether an input can ask for this membrane.
    pub fn is_possible(self) -> bool {
        // The bits rule out −0, which would give the same membrane a second name.
        let is_possible_tension = |sigma: f64| sigma.to_bits() == 0 || TENSIONS.contains(&sigma);
        SIZES.contains(&self.size)
            && CUTOFFS.contains(&self.cutoff)
            && YOUNG_MODULI.contains(&self.young_modulus)
            && COMPONENTS.contains(&self.components)
            && self.tension.axes().into_iter().all(is_possible_tension)
            && self.size >= 2 * self.cutoff
            && self.model().reach() > 0
    }

    /// Returns the same membrane in working units.
    pub fn model(self) -> Model {
        Model {
            components: self.components as usize,
            tension: self.tension.map(|sigma| sigma / self.wave_number_unit().powi(2)),
            ..Model::new(self.cutoff, self.cutoff_shape, self.coupling())
        }
    }

    /// Returns the dimensionless coupling g = K L²/(2π)⁴.
    pub fn coupling(self) -> f64 {
        self.young_modulus * self.area_unit()
    }

    /// Returns L²/(2π)⁴, which turns Σ_m |φ(m)|² into the mean square height.
    pub fn area_unit(self) -> f64 {
        f64::from(self.size).powi(2) / TAU.powi(4)
    }

    /// Returns f(q)/φ(m) = L³/(2π)².
    pub fn amplitude_unit(self) -> f64 {
        f64::from(self.size).powi(3) / TAU.powi(2)
    }

    /// Returns q/m = 2π/L.
    pub fn wave_number_unit(self) -> f64 {
        TAU / f64::from(self.size)
    }

    /// Returns a tracer's largest amplitude c_max = 2 √((λ−1)/g).
    pub fn largest_tracer_amplitude(self) -> f64 {
        2.0 * ((LAMBDA - 1.0) / self.coupling()).sqrt()
    }

    /// Returns the bare bending energy j⁴ c_max² of each arm of a tracer.
    pub fn bare_arm_bending(self, j: u32) -> f64 {
        f64::from(j).powi(4) * self.largest_tracer_amplitude().powi(2)
    }
}
