//! A real sheet in physical units, and the working units in which we compute.
//!
//! A sheet with the side L, rigidity κ, Young modulus Y, tension σ and temperature T is the free
//! membrane that has the coupling g and the tension s:
//!
//! ```text
//! g = Y kT L²/(κ² (2π)⁴)      s = σ L²/(κ (2π)²)      ⟨h²⟩ = (kT/κ) L²/(2π)⁴ Σ_m ⟨|φ(m)|²⟩
//! ```
//!
//! In these *working units*, the longest wave has |m| = 1, and its bare bending stiffness is 1. In a
//! rectangle, L² is the area, and m is the wave vector in units of 2π/L.

use crate::{ClampedState, Disorder, Material, Mounting, Response};
use membrane::energy::{Biaxial, Strain, Tension};
use messages::{Warning, rounded, warning};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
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
/// The stiffness of a substrate lies in this range, in eV/nm⁴, or it is 0.
pub const SUBSTRATE_STIFFNESSES: RangeInclusive<f64> = 1e-15..=1e9;
/// The side L/a, in lattice constants. The upper end is 2.46 mm of graphene.
pub const CELLS: RangeInclusive<f64> = 2.0..=1e7;

/// The model drops terms of the relative order of the squared slope, so it fails beyond this one.
const STEEPEST_SLOPE: f64 = 0.25;
/// Beyond about this strain, real bonds are no longer springs.
const LARGEST_BOND_STRAIN: f64 = 0.05;

/// A periodic box of one material, at one temperature and one tension or strain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "StoredSheet")]
pub struct Sheet {
    pub material: Material,
    /// The side L, in nm. In a rectangle it is the geometric mean of the two.
    pub size: f64,
    /// The temperature, in K.
    pub temperature: f64,
    /// The tension σ, in N/m. It is 0 if the sheet is clamped.
    pub tension: Tension,
    /// The strain of the box, if the sheet is *clamped*, which means that its box has a fixed size. It
    /// counts from the flat lattice at this temperature.
    pub strain: Option<Strain>,
    /// At fixed tension, only the analysis depends on the statistics, and the simulation does not.
    pub statistics: Statistics,
    /// The ratio L_x/L_y of a rectangle. A square has none.
    pub aspect_ratio: Option<f64>,
    /// The stiffness γ of the harmonic well in which a substrate holds it, in eV/nm⁴.
    pub substrate_stiffness: f64,
    pub disorder: Disorder,
    pub mounting: Mounting,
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
    pub fn remark(self) -> &'static str {
        match self {
            Self::Quantum => "",
            Self::Classical => " (classical)",
        }
    }
}

/// A sheet as a checkpoint has it. Those of older formats lack all but the first four fields.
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
    #[serde(default)]
    aspect_ratio: Option<f64>,
    #[serde(default)]
    substrate_stiffness: f64,
    #[serde(default)]
    disorder: Disorder,
    #[serde(default)]
    mounting: Mounting,
}

impl From<StoredSheet> for Sheet {
    fn from(stored: StoredSheet) -> Self {
        let sheet = Self {
            material: stored.material,
            size: stored.size,
            temperature: stored.temperature,
            tension: stored.tension,
            strain: stored.strain,
            statistics: Statistics::Quantum,
            aspect_ratio: stored.aspect_ratio,
            substrate_stiffness: stored.substrate_stiffness,
            disorder: stored.disorder,
            mounting: stored.mounting,
        };
        Self { statistics: stored.statistics.unwrap_or(sheet.statistics_up_to_format_3()), ..sheet }
    }
}

/// The load and the statistics.
impl Sheet {
    pub fn is_clamped(&self) -> bool {
        self.strain.is_some()
    }

    /// Says whether both axes have the same tension, or the same strain if the sheet is clamped.
    pub fn has_equal_loads(&self) -> bool {
        self.strain.unwrap_or(self.tension).is_equal()
    }

    /// Says whether nothing tells its axes apart, so that their results may be averaged.
    pub fn has_equal_axes(&self) -> bool {
        self.has_equal_loads() && !self.is_anisotropic()
    }

    pub fn is_supported(&self) -> bool {
        self.substrate_stiffness > 0.0
    }

    /// Says whether it has neither a substrate nor disorder.
    pub fn is_perfect(&self) -> bool {
        !self.is_supported() && !self.disorder.is_present()
    }

    /// Says whether it is a clean, isotropic and freely suspended square, as the paper's membrane is.
    pub fn is_plain(&self) -> bool {
        self.is_perfect() && !self.is_anisotropic()
    }

    /// Returns the same sheet at this fixed `stress`, in N/m. A compression is replaced by 0.
    pub fn under(&self, stress: Tension) -> Self {
        let tension = stress.map(|sigma| sigma.max(0.0));
        Self { tension, strain: None, mounting: Mounting::default(), ..*self }
    }

    /// Returns the statistics that its results have. They are classical if its density is unknown.
    pub fn effective_statistics(&self) -> Statistics {
        if self.material.density().is_some() { self.statistics } else { Statistics::Classical }
    }

    /// Returns the density ρ in mg/m² if the waves are quantum oscillators, and else nothing.
    pub fn quantum_density(&self) -> Option<f64> {
        match self.statistics {
            Statistics::Quantum => self.material.density(),
            Statistics::Classical => None,
        }
    }

    /// Files up to format 3 do not store the statistics. Their fixed boxes were simulated without
    /// zero-point motion, and their other sheets serve for either statistics.
    pub fn statistics_up_to_format_3(&self) -> Statistics {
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
    pub fn softness(&self) -> f64 {
        BOLTZMANN * self.temperature / self.material.bending_rigidity
    }

    /// Returns kT/Y, in nm².
    pub fn thermal_area(&self) -> f64 {
        BOLTZMANN * self.temperature * EV_PER_SQUARE_NM / self.material.young_modulus
    }

    /// Returns the contraction that X = 1 stands for.
    pub fn strain_unit(&self) -> f64 {
        self.softness() / TAU.powi(2)
    }

    /// Returns the ⟨h²⟩, in nm², that Σ_m G(m) = 1 stands for.
    pub fn variance_unit(&self) -> f64 {
        self.softness() * self.size.powi(2) / TAU.powi(4)
    }

    /// Returns the tension κ (2π/L)², in N/m, that s = 1 stands for. It is also Euler's stress: a
    /// cold sheet buckles under as much compression.
    pub fn tension_unit(&self) -> f64 {
        EV_PER_SQUARE_NM * self.material.bending_rigidity * (TAU / self.size).powi(2)
    }

    /// Returns the dimensionless coupling g = Y kT L²/(κ² (2π)⁴).
    pub fn coupling(&self) -> f64 {
        self.softness() * self.material.young_modulus / (self.tension_unit() * TAU.powi(2))
    }

    /// Returns the dimensionless tension s = σ L²/(κ (2π)²).
    pub fn working_tension(&self) -> Tension {
        self.tension.map(|sigma| sigma / self.tension_unit())
    }

    /// Returns the dimensionless stiffness γ L⁴/(κ (2π)⁴) of the substrate.
    pub fn working_substrate(&self) -> f64 {
        self.substrate_stiffness / self.material.bending_rigidity * (self.size / TAU).powi(4)
    }

    /// Turns a response in working units into contractions, and compliances in units of 1/Y.
    pub fn physical_response(&self, working: Response) -> Response {
        Response {
            contraction: working.contraction.map(|mean| self.strain_unit() * mean),
            compliance: working.compliance.map(|covariance| self.coupling() * covariance),
        }
    }
}

/// The limits of the model.
impl Sheet {
    /// Says whether an input can ask for this sheet. One from a damaged file may fail this test.
    pub fn is_possible(&self) -> bool {
        // The bits tell 0 from −0, which would give the same sheet a second name.
        let is_tension = |sigma: f64| sigma.to_bits() == 0 || TENSIONS.contains(&sigma);
        let is_strain = |share: f64| share.to_bits() == 0 || STRAINS.contains(&share.abs());
        let fits_box =
            |Strain { x, y }| self.tension == Tension::ZERO && is_strain(x) && is_strain(y);
        let gamma = self.substrate_stiffness;
        self.material.is_possible()
            && self.sides().axes().iter().all(|side| SIZES.contains(side))
            && TEMPERATURES.contains(&self.temperature)
            && is_tension(self.tension.x)
            && is_tension(self.tension.y)
            && self.strain.is_none_or(fits_box)
            && self.cells().axes().iter().all(|cells| CELLS.contains(cells))
            && (gamma.to_bits() == 0 || SUBSTRATE_STIFFNESSES.contains(&gamma))
            && self.disorder.is_possible()
            && self.mounting.is_possible()
    }

    /// Returns a warning if the root mean square `slope` is too large for the model.
    pub fn doubt_about_slope(&self, slope: f64) -> Option<Warning> {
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
    pub fn doubt_about_stress(&self, stress: Biaxial) -> Option<Warning> {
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

/// A sheet in words.
impl Sheet {
    /// Writes its size in nm, as in `50` or `6 × 3`.
    pub fn size_in_words(&self) -> String {
        match self.aspect_ratio {
            Some(_) => format!("{} × {}", self.sides().x, self.sides().y),
            None => self.size.to_string(),
        }
    }

    /// Returns the words for the state in which it was clamped, which follow those for its load.
    pub fn clamped_state_in_words(&self) -> String {
        match self.mounting.clamped_at {
            Some(ClampedState { temperature, tension }) => {
                format!(" (clamped at {temperature} K and {} N/m)", tension.in_words())
            }
            None => String::new(),
        }
    }

    /// Returns the words for its substrate and its disorder, which follow those for its load.
    pub fn imperfections_in_words(&self) -> String {
        let Disorder { defect_density, defect_area, curvature } = self.disorder;
        let mut words = String::new();
        if self.is_supported() {
            words += &format!(" on a substrate of {} eV/nm⁴", self.substrate_stiffness);
        }
        let mut kinds = Vec::new();
        if self.disorder.has_defects() {
            kinds.push(format!("{defect_density} defects/nm² of {defect_area} nm²"));
        }
        if self.disorder.has_curvature() {
            kinds.push(format!("a random curvature of {curvature}/nm"));
        }
        if !kinds.is_empty() {
            words += &format!(" with {}", kinds.join(" and "));
        }
        words
    }
}

/// A sheet is described as in `50 nm of graphene at 300 K and 0.1 N/m`.
impl fmt::Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} nm of {} at {} K",
            self.size_in_words(),
            self.material.title(),
            self.temperature
        )?;
        if let Some(strain) = self.given_strain() {
            if strain != Strain::ZERO || self.mounting.clamped_at.is_none() {
                write!(f, " and {} % strain", in_per_cent(strain))?;
            }
        } else if self.tension != Tension::ZERO {
            write!(f, " and {} N/m", self.tension.in_words())?;
        }
        let (state, imperfections) = (self.clamped_state_in_words(), self.imperfections_in_words());
        write!(f, "{state}{imperfections}{}", self.statistics.remark())
    }
}
