//! A real sheet in physical units, and the membrane that stands for it. Knows nothing of tasks.
//!
//! With the side L, rigidity κ, Young modulus Y, tension σ and temperature T:
//!
//! ```text
//! g = Y kT L²/(κ² (2π)⁴)      s = σ L²/(κ (2π)²)      ⟨h²⟩ = (kT/κ) L²/(2π)⁴ Σ_m ⟨|φ(m)|²⟩
//! ```
//!
//! The sheet has every mode with |q_x|, |q_y| ≤ π/a. The membrane has those up to its cutoff, and
//! its κ and Y are matched to the [`ShortWaves`] beyond at one loop.

mod dressing;
mod material;
mod short_waves;
#[cfg(test)]
mod tests;

pub use material::{
    LATTICE_CONSTANTS, Material, NAMED_MATERIALS, POISSON_RATIOS, RIGIDITIES, SOURCE_OF_GRAPHENE,
    Substance, YOUNG_MODULI,
};
pub use short_waves::{Axis, ShortWaves};

use super::energy::{CUTOFFS, System, TENSIONS as MEMBRANE_TENSIONS, Tension};
use crate::models::prelude::*;
use std::f64::consts::{PI, TAU};
use std::fmt;
use std::ops::RangeInclusive;

/// In eV/K.
const BOLTZMANN: f64 = 8.617_333_262e-5;
/// One eV/nm², in N/m.
pub const EV_PER_SQUARE_NM: f64 = 0.160_217_663_4;

pub const SIZES: RangeInclusive<f64> = 1e-3..=1e9;
pub const TEMPERATURES: RangeInclusive<f64> = 1e-3..=1e5;
/// A tension may also be 0.
pub const TENSIONS: RangeInclusive<f64> = 1e-12..=1e4;

/// The cutoff lies this far above the Ginzburg wave number. The short waves then add 6 % to κ,
/// and what one loop misses is of the order of the square of that.
const CUTOFF_OVER_GINZBURG: f64 = 2.6;
/// Below this, one-loop matching would save too little time to be worth its error.
const SMALLEST_MATCHED_CUTOFF: u32 = 48;
/// With a larger relative error, a result is not two errors from zero.
const LARGEST_ONE_LOOP_ERROR: f64 = 0.5;
/// The model drops terms of the relative order of the squared slope.
const STEEPEST_SLOPE: f64 = 0.25;
/// So few digits of the matched constants are kept that every machine finds the same task.
const MATCHED_DIGITS: usize = 7;

/// A square of one material, at one temperature and tension.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Sheet {
    pub material: Material,
    /// L, in nm.
    pub size: f64,
    /// In K.
    pub temperature: f64,
    /// In N/m.
    pub tension: Tension,
}

/// What it takes to turn a membrane's results into those of its sheet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OneLoopMatch {
    pub sheet: Sheet,
    /// The membrane's κ over the material's.
    pub stiffening: f64,
}

impl Sheet {
    /// Whether an input can ask for it.
    pub fn is_possible(&self) -> bool {
        let is_tension = |sigma: f64| sigma.to_bits() == 0 || TENSIONS.contains(&sigma);
        self.material.is_possible()
            && SIZES.contains(&self.size)
            && TEMPERATURES.contains(&self.temperature)
            && is_tension(self.tension.x)
            && is_tension(self.tension.y)
    }

    /// kT/κ.
    pub fn softness(&self) -> f64 {
        BOLTZMANN * self.temperature / self.material.bending_rigidity
    }

    /// The tension, in N/m, that makes s = 1.
    pub fn tension_unit(&self) -> f64 {
        EV_PER_SQUARE_NM * self.material.bending_rigidity * (TAU / self.size).powi(2)
    }

    /// g.
    pub fn coupling(&self) -> f64 {
        self.softness() * self.material.young_modulus / (self.tension_unit() * TAU.powi(2))
    }

    /// s.
    pub fn working_tension(&self) -> Tension {
        self.tension.map(|sigma| sigma / self.tension_unit())
    }

    /// The |m| of q_G = √(3 Y kT/(16π κ²)), below which stretching matters more than bending.
    pub fn ginzburg_mode(&self) -> f64 {
        (0.75 * PI * self.coupling()).sqrt()
    }

    /// L/a.
    pub fn cells(&self) -> f64 {
        rounded(self.size / self.material.lattice_constant, 12)
    }

    /// The cutoff that keeps every mode up to π/a.
    pub fn lattice_cutoff(&self) -> u32 {
        (0.5 * self.cells()) as u32
    }

    /// The one that the program picks. It does not depend on the tension.
    pub fn usual_cutoff(&self) -> u32 {
        let eighths = (CUTOFF_OVER_GINZBURG * self.ginzburg_mode() / 8.0).ceil() as u32;
        eighths.saturating_mul(8).max(SMALLEST_MATCHED_CUTOFF).min(self.lattice_cutoff())
    }

    /// The membrane with this `cutoff`, whose unit of length is about the lattice constant.
    pub fn matched(&self, cutoff: u32) -> (OneLoopMatch, System) {
        let short = ShortWaves::new(self, cutoff);
        let stiffening = rounded(1.0 + short.mean_stiffening(), MATCHED_DIGITS);
        let coupling = self.coupling() / (1.0 + short.mean_softening()) / stiffening.powi(2);
        let plain = System::new(self.cells().round() as u32, cutoff, 1.0);
        let tension = self.working_tension().map(|s| {
            let sigma = rounded(s / stiffening * plain.wave_number_unit().powi(2), MATCHED_DIGITS);
            if sigma < *MEMBRANE_TENSIONS.start() { 0.0 } else { sigma }
        });
        let young_modulus = rounded(coupling / plain.area_unit(), MATCHED_DIGITS);
        (OneLoopMatch { sheet: *self, stiffening }, System { young_modulus, tension, ..plain })
    }

    /// What the hidden area gains if the shortest waves have q = 2π/a. That it is π/a is a convention.
    pub fn hidden_area_per_doubled_cutoff(&self) -> f64 {
        let (edge, s) = ((0.5 * self.cells()).powi(2), self.working_tension().mean());
        self.softness() / (8.0 * PI) * ((4.0 * edge + s) / (edge + s)).ln()
    }

    /// A warning, if the root mean square `slope` is too large for the model.
    pub fn doubt_about_slope(&self, slope: f64) -> Option<Warning> {
        (slope > STEEPEST_SLOPE).then(|| {
            warning!("steep-slopes", 
                "the sheet of {self} has an rms slope of about {}, but the model assumes small slopes; distrust it beyond {STEEPEST_SLOPE}",
                rounded(slope, 2)
            )
        })
    }

    /// All that it is, in an order to sort by: the bits of positive floats sort as the floats do.
    pub fn words(&self) -> [u64; 9] {
        let Self { material, size, temperature, tension } = *self;
        [
            material.substance as u64,
            material.bending_rigidity.to_bits(),
            material.young_modulus.to_bits(),
            material.poisson_ratio.to_bits(),
            material.lattice_constant.to_bits(),
            size.to_bits(),
            temperature.to_bits(),
            tension.x.to_bits(),
            tension.y.to_bits(),
        ]
    }
}

/// Such as `50 nm of graphene at 300 K and 0.1 N/m`.
impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} nm of {} at {} K", self.size, self.material.label(), self.temperature)?;
        match self.tension {
            Tension::ZERO => Ok(()),
            Tension { x, y } if x == y => write!(f, " and {x} N/m"),
            Tension { x, y } => write!(f, " and ({x}, {y}) N/m"),
        }
    }
}

impl OneLoopMatch {
    pub fn has_shape_of(&self, system: System) -> bool {
        let plain = System::new(system.size, system.cutoff, system.young_modulus);
        self.sheet.is_possible()
            && (1.0..1e12).contains(&self.stiffening)
            && system.cutoff <= self.sheet.lattice_cutoff()
            && system == System { tension: system.tension, ..plain }
    }

    /// The relative error that one-loop matching leaves in a result. It is exact at first order in
    /// the share by which it changes κ, but for taking sums as integrals.
    pub fn error(&self, system: System) -> f64 {
        let is_matched = system.cutoff < self.sheet.lattice_cutoff();
        (self.stiffening - 1.0).powi(2)
            + f64::from(is_matched) * 0.25 / f64::from(system.cutoff).powi(2)
    }

    /// Why the sheet can have no results, if that error is too large for any.
    pub fn objection(&self, system: System) -> Option<Warning> {
        let (sheet, usual) = (self.sheet, self.sheet.usual_cutoff());
        let advice = match usual <= *CUTOFFS.end() {
            true => format!("leave `cutoff` out, which makes it {usual}"),
            false => format!(
                "it needs the cutoff {usual}, which is beyond the limit, so take a smaller `size`"
            ),
        };
        (self.error(system) >= LARGEST_ONE_LOOP_ERROR).then(|| {
            warning!("sheet-cutoff-too-small", 
                "the sheet of {sheet} gives no results at the `cutoff` {}, since the shorter waves stiffen it too much for one-loop matching; {advice}",
                system.cutoff
            )
        })
    }

    /// The membrane's Y over the material's.
    pub fn softening(&self, system: System) -> f64 {
        system.coupling() * self.stiffening.powi(2) / self.sheet.coupling()
    }

    /// The nm that a height of 1 in the membrane stands for.
    pub fn height_unit(&self, system: System) -> f64 {
        (self.sheet.softness() / self.stiffening).sqrt() * self.sheet.size / f64::from(system.size)
    }
}
