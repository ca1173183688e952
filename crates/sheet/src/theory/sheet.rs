//! A real sheet in physical units, and the working units in which we compute.
//!
//! A sheet with the side L, rigidity κ, Young modulus Y, tension σ and temperature T is the free
//! membrane that has the coupling g and the tension s:
//!
//! ```text
//! g = Y kT L²/(κ² (2π)⁴)      s = σ L²/(κ (2π)²)      ⟨h²⟩ = (kT/κ) L²/(2π)⁴ Σ_m ⟨|φ(m)|²⟩
//! ```
//!
//! In these *working units*, the longest wave has |m| = 1, and its bare bending stiffness is 1.

use super::{Material, Response};
use membrane::energy::{Biaxial, Strain, Tension};
use messages::{Warning, rounded, warning};
use serde::{Deserialize, Serialize};
use std::f64::consts::{PI, TAU};
use std::fmt;
use std::ops::RangeInclusive;
use strum::{IntoStaticStr, VariantArray};

/// Boltzmann's constant, in eV/K.
const BOLTZMANN: f64 = 8.617_333_262e-5;
/// One eV/nm², in N/m.
const EV_PER_SQUARE_NM: f64 = 0.160_217_663_4;

/// The sides that an input may ask for, in nm.
pub const SIZES: RangeInclusive<f64> = 1e-3..=1e9;
/// The temperatures that it may ask for, in K.
pub const TEMPERATURES: RangeInclusive<f64> = 1e-3..=1e5;
/// A tension lies in this range, in N/m, or it is 0.
pub const TENSIONS: RangeInclusive<f64> = 1e-12..=1e4;
/// The size of a strain lies in this range, or it is 0. No crystal survives more.
pub const STRAINS: RangeInclusive<f64> = 1e-12..=0.3;
/// The side L/a, in lattice constants. The upper end is 2.46 mm of graphene.
pub const CELLS: RangeInclusive<f64> = 2.0..=1e7;

/// The usual cutoff lies this far above the Ginzburg wave number. The short waves then add 6 % to κ,
/// and what one loop misses is of the order of the square of that.
const CUTOFF_OVER_GINZBURG: f64 = 2.6;
/// The usual cutoff is rounded up to a multiple of this.
const CUTOFF_STEP: u32 = 8;
/// Below this cutoff, one-loop matching would save too little time to be worth its error.
const SMALLEST_MATCHED_CUTOFF: u32 = 48;
/// The largest side for a cutoff is lowered by this factor, so that it still fits once it is rounded.
const ROOM_FOR_ROUNDING: f64 = 0.95;
/// The model drops terms of the relative order of the squared slope, so it fails beyond this one.
const STEEPEST_SLOPE: f64 = 0.25;
/// Beyond about this strain, real bonds are no longer springs.
const LARGEST_BOND_STRAIN: f64 = 0.05;

/// A periodic square of one material, at one temperature and one tension or strain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredSheet")]
pub struct Sheet {
    pub material: Material,
    /// The side L, in nm.
    pub size: f64,
    /// The temperature, in K.
    pub temperature: f64,
    /// The tension σ, in N/m. It is 0 if the sheet is clamped.
    pub tension: Tension,
    /// The strain of the box, if the sheet is *clamped*, which means that its box has a fixed size.
    pub strain: Option<Strain>,
    /// At fixed tension, only the analysis depends on the statistics, and the simulation does not.
    pub statistics: Statistics,
}

/// How a sheet's waves are treated. A sheet whose density is unknown is classical in either case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[derive(Serialize, Deserialize, strum::Display, IntoStaticStr, VariantArray)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Statistics {
    #[default]
    Quantum,
    Classical,
}

impl Statistics {
    /// Returns the words that follow the description of a sheet, to tell it from the usual one.
    pub(crate) fn remark(self) -> &'static str {
        match self {
            Self::Quantum => "",
            Self::Classical => " (classical)",
        }
    }
}

/// A sheet as a checkpoint has it. Those of older formats lack the last two fields.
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

/// The load and the statistics.
impl Sheet {
    pub(crate) fn is_clamped(&self) -> bool {
        self.strain.is_some()
    }

    /// Says whether both axes have the same tension, or the same strain if the sheet is clamped.
    pub(crate) fn has_equal_loads(&self) -> bool {
        self.strain.unwrap_or(self.tension).is_equal()
    }

    /// Returns the same sheet at this fixed `stress`, in N/m. A compression is replaced by 0.
    pub(crate) fn under(&self, stress: Tension) -> Self {
        Self { tension: stress.map(|sigma| sigma.max(0.0)), strain: None, ..*self }
    }

    /// Returns the statistics that its results have. They are classical if its density is unknown.
    pub(crate) fn effective_statistics(&self) -> Statistics {
        if self.material.density().is_some() { self.statistics } else { Statistics::Classical }
    }

    /// Returns the density ρ in mg/m² if the waves are quantum oscillators, and else nothing.
    pub(crate) fn quantum_density(&self) -> Option<f64> {
        match self.statistics {
            Statistics::Quantum => self.material.density(),
            Statistics::Classical => None,
        }
    }

    /// Files up to format 3 do not store the statistics. Their fixed boxes were simulated without
    /// zero-point motion, and their other sheets serve for either statistics.
    pub(crate) fn statistics_up_to_format_3(&self) -> Statistics {
        if self.is_clamped() && self.material.density().is_some() {
            Statistics::Classical
        } else {
            Statistics::Quantum
        }
    }
}

/// The working units.
impl Sheet {
    /// Returns kT/κ.
    pub(crate) fn softness(&self) -> f64 {
        BOLTZMANN * self.temperature / self.material.bending_rigidity
    }

    /// Returns kT/Y, in nm².
    pub(crate) fn thermal_area(&self) -> f64 {
        BOLTZMANN * self.temperature * EV_PER_SQUARE_NM / self.material.young_modulus
    }

    /// Returns the contraction that X = 1 stands for.
    pub(crate) fn strain_unit(&self) -> f64 {
        self.softness() / TAU.powi(2)
    }

    /// Returns the ⟨h²⟩, in nm², that Σ_m G(m) = 1 stands for.
    pub(crate) fn variance_unit(&self) -> f64 {
        self.softness() * self.size.powi(2) / TAU.powi(4)
    }

    /// Returns the tension κ (2π/L)², in N/m, that s = 1 stands for. It is also Euler's stress: a
    /// cold sheet buckles under as much compression.
    pub(crate) fn tension_unit(&self) -> f64 {
        EV_PER_SQUARE_NM * self.material.bending_rigidity * (TAU / self.size).powi(2)
    }

    /// Returns the dimensionless coupling g = Y kT L²/(κ² (2π)⁴).
    pub(crate) fn coupling(&self) -> f64 {
        self.softness() * self.material.young_modulus / (self.tension_unit() * TAU.powi(2))
    }

    /// Returns the dimensionless tension s = σ L²/(κ (2π)²).
    pub(crate) fn working_tension(&self) -> Tension {
        self.tension.map(|sigma| sigma / self.tension_unit())
    }

    /// Turns a response in working units into contractions, and compliances in units of 1/Y.
    pub(crate) fn physical_response(&self, working: Response) -> Response {
        Response {
            contraction: working.contraction.map(|mean| self.strain_unit() * mean),
            compliance: working.compliance.map(|covariance| self.coupling() * covariance),
        }
    }
}

/// The modes of the box.
impl Sheet {
    /// Returns the |m| of the Ginzburg wave number q_G = √(3 Y kT/(16π κ²)). In longer waves,
    /// stretching matters more than bending.
    pub(crate) fn ginzburg_mode(&self) -> f64 {
        (0.75 * PI * self.coupling()).sqrt()
    }

    /// Returns L/a. It is rounded, so that a side of exactly 100 cells does not come out as 99.99….
    pub(crate) fn cells(&self) -> f64 {
        rounded(self.size / self.material.lattice_constant, 12)
    }

    /// Returns the cutoff that keeps every mode up to q = π/a.
    pub(crate) fn lattice_cutoff(&self) -> u32 {
        (0.5 * self.cells()) as u32
    }

    /// Returns half the side of the square that those modes fill, if each has an area of 1.
    pub(super) fn half_side(&self) -> f64 {
        f64::from(self.lattice_cutoff()) + 0.5
    }

    /// Returns the cutoff that the program picks. It does not depend on the load.
    pub(crate) fn usual_cutoff(&self) -> u32 {
        let least = CUTOFF_OVER_GINZBURG * self.ginzburg_mode();
        let steps = (least / f64::from(CUTOFF_STEP)).ceil() as u32;
        steps.saturating_mul(CUTOFF_STEP).max(SMALLEST_MATCHED_CUTOFF).min(self.lattice_cutoff())
    }

    /// Returns about the largest side, in nm, whose usual cutoff is no more than this `cutoff`.
    pub(crate) fn largest_side(&self, cutoff: u32) -> f64 {
        let side = self.size * f64::from(cutoff) / (CUTOFF_OVER_GINZBURG * self.ginzburg_mode());
        rounded(ROOM_FOR_ROUNDING * side, 2).max(self.side_of_lattice(cutoff))
    }

    /// Returns the least side, in nm, at which the lattice has the modes up to this `cutoff`.
    pub(super) fn side_of_lattice(&self, cutoff: u32) -> f64 {
        rounded(2.0 * f64::from(cutoff) * self.material.lattice_constant, 12)
    }
}

/// The limits of the model.
impl Sheet {
    /// Says whether an input can ask for this sheet. One from a damaged file may fail this test.
    pub(crate) fn is_possible(&self) -> bool {
        // The bits tell 0 from −0, which would give the same sheet a second name.
        let is_tension = |sigma: f64| sigma.to_bits() == 0 || TENSIONS.contains(&sigma);
        let is_strain = |share: f64| share.to_bits() == 0 || STRAINS.contains(&share.abs());
        let fits_box =
            |Strain { x, y }| self.tension == Tension::ZERO && is_strain(x) && is_strain(y);
        self.material.is_possible()
            && SIZES.contains(&self.size)
            && TEMPERATURES.contains(&self.temperature)
            && is_tension(self.tension.x)
            && is_tension(self.tension.y)
            && self.strain.is_none_or(fits_box)
            && CELLS.contains(&self.cells())
    }

    /// Returns a warning if the root mean square `slope` is too large for the model.
    pub(crate) fn doubt_about_slope(&self, slope: f64) -> Option<Warning> {
        if slope > STEEPEST_SLOPE {
            let slope = rounded(slope, 2);
            return Some(warning!(
                "steep-slopes",
                "the sheet of {self} has an rms slope of about {slope}, but the model assumes \
                 small slopes; distrust it beyond {STEEPEST_SLOPE}"
            ));
        }
        None
    }

    /// Returns a warning if this `stress`, in N/m, strains the bonds too much for the model.
    pub(crate) fn doubt_about_stress(&self, stress: Biaxial) -> Option<Warning> {
        let strain = self.material.strains(stress).map(f64::abs).larger();
        if strain > LARGEST_BOND_STRAIN {
            let (per_cent, limit) = (rounded(100.0 * strain, 2), 100.0 * LARGEST_BOND_STRAIN);
            return Some(warning!(
                "beyond-hooke",
                "the sheet of {self} is strained by about {per_cent} %, but the model assumes \
                 Hooke's law; distrust it beyond {limit} %"
            ));
        }
        None
    }
}

/// Writes a strain in per cent, without the sign %.
pub fn in_per_cent(strain: Strain) -> String {
    strain.map(|share| rounded(100.0 * share, 12)).in_words()
}

/// A sheet is described as in `50 nm of graphene at 300 K and 0.1 N/m`.
impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} nm of {} at {} K", self.size, self.material.title(), self.temperature)?;
        if let Some(strain) = self.strain {
            write!(f, " and {} % strain", in_per_cent(strain))?;
        } else if self.tension != Tension::ZERO {
            write!(f, " and {} N/m", self.tension.in_words())?;
        }
        f.write_str(self.statistics.remark())
    }
}
