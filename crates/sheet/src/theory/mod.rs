//! A real sheet in physical units, and the membrane that stands for it. Knows nothing of tasks.
//!
//! With the side L, rigidity κ, Young modulus Y, tension σ and temperature T:
//!
//! ```text
//! g = Y kT L²/(κ² (2π)⁴)      s = σ L²/(κ (2π)²)      ⟨h²⟩ = (kT/κ) L²/(2π)⁴ Σ_m ⟨|φ(m)|²⟩
//! ```
//!
//! The sheet has every mode with |q_x|, |q_y| ≤ π/a. The membrane has those up to its cutoff, and
//! its κ and Y are matched to the [`ShortWaves`] beyond at one loop. Of a large sheet it is only a
//! [`Patch`], to which the [`LongWaves`] are added.

mod crossover;
mod dressing;
mod fixed_box;
mod long_waves;
mod matching;
mod material;
mod mean_field;
mod mode_sums;
mod oscillators;
mod patch;
mod short_waves;
#[cfg(test)]
mod tests;

pub use crossover::Crossover;
pub use fixed_box::FixedBox;
pub use long_waves::LongWaves;
pub use matching::OneLoopMatch;
pub use material::{
    DENSITIES, LATTICE_CONSTANTS, LONGEST_NAME_BYTES, Material, NAMED_MATERIALS, NamedMaterial,
    POISSON_RATIOS, RIGIDITIES, Substance, YOUNG_MODULI,
};
pub use mean_field::{MeanField, inverse, times};
pub use oscillators::{Oscillators, Statistics};
pub use patch::{NOMINAL_ETA, Patch};
pub use short_waves::{Axis, ShortWaves};

use membrane::energy::{Strain, Tension};
use messages::{Warning, rounded, warning};
use serde::{Deserialize, Serialize};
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
/// Of the size of a strain, which may also be 0. No crystal survives more.
pub const STRAINS: RangeInclusive<f64> = 1e-12..=0.3;
/// Of L/a. Graphene has the most at 2.46 mm.
pub const CELLS: RangeInclusive<f64> = 2.0..=1e7;

/// The cutoff lies this far above the Ginzburg wave number. The short waves then add 6 % to κ,
/// and what one loop misses is of the order of the square of that.
const CUTOFF_OVER_GINZBURG: f64 = 2.6;
/// Below this, one-loop matching would save too little time to be worth its error.
const SMALLEST_MATCHED_CUTOFF: u32 = 48;
/// The model drops terms of the relative order of the squared slope.
const STEEPEST_SLOPE: f64 = 0.25;
/// Beyond about this strain, real bonds are no longer springs.
const LARGEST_BOND_STRAIN: f64 = 0.05;

/// A square of one material, at one temperature and one tension or strain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredSheet")]
pub struct Sheet {
    pub material: Material,
    /// L, in nm.
    pub size: f64,
    /// In K.
    pub temperature: f64,
    /// In N/m, and 0 if the strain is fixed.
    pub tension: Tension,
    pub strain: Option<Strain>,
    /// At fixed tension, only the analysis depends on it.
    pub statistics: Statistics,
}

/// A sheet as the checkpoints of any format have it.
#[derive(Deserialize)]
struct StoredSheet {
    material: Material,
    size: f64,
    temperature: f64,
    tension: Tension,
    #[serde(default)]
    strain: Option<Strain>,
    #[serde(default)]
    statistics: Option<Statistics>,
}

impl From<StoredSheet> for Sheet {
    fn from(stored: StoredSheet) -> Self {
        let StoredSheet { material, size, temperature, tension, strain, statistics } = stored;
        let sheet =
            Self { material, size, temperature, tension, strain, statistics: Statistics::Quantum };
        Self { statistics: statistics.unwrap_or(sheet.statistics_up_to_format_3()), ..sheet }
    }
}

impl Sheet {
    /// Those formats do not store the statistics. Their fixed boxes were simulated without
    /// zero-point motion, and their other sheets serve for either.
    pub fn statistics_up_to_format_3(&self) -> Statistics {
        match (self.strain, self.material.density()) {
            (Some(_), Some(_)) => Statistics::Classical,
            _ => Statistics::Quantum,
        }
    }

    /// ρ in mg/m² if its waves are quantum oscillators, and `None` if they are classical.
    pub fn quantum_density(&self) -> Option<f64> {
        self.material.density().filter(|_| self.statistics == Statistics::Quantum)
    }

    /// Those that its results have. They are classical if its density is unknown.
    pub fn effective_statistics(&self) -> Statistics {
        if self.material.density().is_some() { self.statistics } else { Statistics::Classical }
    }

    /// Whether an input can ask for it.
    pub fn is_possible(&self) -> bool {
        let is_tension = |sigma: f64| sigma.to_bits() == 0 || TENSIONS.contains(&sigma);
        let is_strain = |share: f64| share.to_bits() == 0 || STRAINS.contains(&share.abs());
        self.material.is_possible()
            && SIZES.contains(&self.size)
            && TEMPERATURES.contains(&self.temperature)
            && is_tension(self.tension.x)
            && is_tension(self.tension.y)
            && self.strain.is_none_or(|strain| {
                self.tension == Tension::ZERO && strain.axes().into_iter().all(is_strain)
            })
            && CELLS.contains(&self.cells())
    }

    /// The same sheet at this fixed `stress`, of which any compression is left out.
    pub fn under(&self, stress: Tension) -> Self {
        Self { tension: stress.map(|sigma| sigma.max(0.0)), strain: None, ..*self }
    }

    /// kT/κ.
    pub fn softness(&self) -> f64 {
        BOLTZMANN * self.temperature / self.material.bending_rigidity
    }

    /// kT/Y, in nm².
    pub fn thermal_area(&self) -> f64 {
        BOLTZMANN * self.temperature * EV_PER_SQUARE_NM / self.material.young_modulus
    }

    /// The contraction that X = 1 stands for.
    pub fn strain_unit(&self) -> f64 {
        self.softness() / TAU.powi(2)
    }

    /// The ⟨h²⟩, in nm², that Σ_m G(m) = 1 stands for.
    pub fn variance_unit(&self) -> f64 {
        self.softness() * self.size.powi(2) / TAU.powi(4)
    }

    /// The tension, in N/m, that makes s = 1. A cold sheet buckles under as much compression.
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

    /// Half the side of the square that those modes fill, if each has an area of 1.
    fn half_side(&self) -> f64 {
        f64::from(self.lattice_cutoff()) + 0.5
    }

    /// The contractions along x and y, and the compliances xx, yy and xy in units of 1/Y, from
    /// the sums of [`mode_sums::response_terms`] over all modes.
    fn response_of_sums(&self, sums: [f64; 5]) -> [f64; 5] {
        let [x, y, xx, yy, xy] = sums.map(|sum| 0.5 * sum);
        let (unit, g) = (self.strain_unit(), self.coupling());
        [unit * x, unit * y, g * xx, g * yy, g * xy]
    }

    /// The one that the program picks. It does not depend on the tension.
    pub fn usual_cutoff(&self) -> u32 {
        let eighths = (CUTOFF_OVER_GINZBURG * self.ginzburg_mode() / 8.0).ceil() as u32;
        eighths.saturating_mul(8).max(SMALLEST_MATCHED_CUTOFF).min(self.lattice_cutoff())
    }

    /// About the largest side, in nm, whose usual cutoff is no more than this one.
    pub fn largest_side(&self, cutoff: u32) -> f64 {
        let side = self.size * f64::from(cutoff) / (CUTOFF_OVER_GINZBURG * self.ginzburg_mode());
        rounded(0.95 * side, 2).max(self.side_of_lattice(cutoff))
    }

    /// The least side, in nm, that has the modes up to this `cutoff`.
    fn side_of_lattice(&self, cutoff: u32) -> f64 {
        rounded(2.0 * f64::from(cutoff) * self.material.lattice_constant, 12)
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

    /// A warning, if this `stress` in N/m strains the bonds too much for the model.
    pub fn doubt_about_stress(&self, stress: Tension) -> Option<Warning> {
        let [x, y] = self.material.strains(stress.axes());
        let strain = x.abs().max(y.abs());
        (strain > LARGEST_BOND_STRAIN).then(|| {
            warning!("beyond-hooke",
                "the sheet of {self} is strained by about {} %, but the model assumes Hooke's law; distrust it beyond {} %",
                rounded(100.0 * strain, 2),
                100.0 * LARGEST_BOND_STRAIN
            )
        })
    }

    /// All that its chain depends on, in an order to sort by. The last four are 0 at fixed tension,
    /// and the very last in a classical sheet too.
    pub fn words(&self) -> [u64; 13] {
        let Self { material, size, temperature, tension, strain, .. } = *self;
        // The bits of positive floats sort as the floats do, and those of negative ones in reverse.
        let signed = |x: f64| if x < 0.0 { !x.to_bits() } else { x.to_bits() | 1 << 63 };
        let [strain_x, strain_y] = strain.map_or([0; 2], |strain| strain.axes().map(signed));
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
            strain.is_some().into(),
            strain_x,
            strain_y,
            strain.and(self.quantum_density()).map_or(0, f64::to_bits),
        ]
    }
}

/// A strain as people read it.
pub fn in_per_cent(strain: Strain) -> String {
    strain.map(|share| rounded(100.0 * share, 12)).in_words()
}

/// Such as `50 nm of graphene at 300 K and 0.1 N/m`.
impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} nm of {} at {} K", self.size, self.material.title(), self.temperature)?;
        match (self.strain, self.tension) {
            (Some(strain), _) => write!(f, " and {} % strain", in_per_cent(strain))?,
            (None, Tension::ZERO) => {}
            (None, tension) => write!(f, " and {} N/m", tension.in_words())?,
        }
        f.write_str(self.statistics.remark())
    }
}
