//! How a sheet is held: from which state its box is counted, and how its bonds and its frame expand.
//!
//! All theory takes the *lattice strain*, which is the strain of the box against the flat lattice at
//! the sheet's own temperature. A user's strain has another origin. That is the flat lattice at 0 K,
//! or else the *clamped state*, in which the sheet had a given tension at a given temperature. So
//!
//! ```text
//! lattice strain = lattice strain at the origin + given strain + frame's expansion − bonds' expansion
//! ```
//!
//! where both expansions count from the temperature of the origin. The first term is 0 for the flat
//! lattice. For a clamped state we guess it in the mean field, and the analysis corrects that guess.

use crate::{MATCHED_DIGITS, MeanField, SIZES, STRAINS, Sheet, TEMPERATURES, TENSIONS};
use membrane::energy::{Biaxial, Strain, Tension};
use messages::rounded;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// A coefficient of linear expansion lies in this range, in 1/K. That of aluminium is 2 × 10⁻⁵.
pub const EXPANSIONS: RangeInclusive<f64> = -1e-3..=1e-3;
/// If the input does not say how its bonds expand, errors allow for this coefficient, in 1/K. It is a
/// round figure above the one that we find for graphene in molecular dynamics.
pub const TYPICAL_BOND_EXPANSION: f64 = 1e-5;

/// No simulation depends on this, once the sheet has its lattice strain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Mounting {
    pub clamped_at: Option<ClampedState>,
    /// The strain of the input, if that is not simply the lattice strain.
    pub given_strain: Option<Strain>,
    pub bonds: Option<Expansion>,
    pub frame: Option<Expansion>,
    /// The diameter of the drum in nm, if the input gives it.
    pub diameter: Option<f64>,
}

/// The box is that in which the sheet has this mean stress in N/m, at this temperature in K.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ClampedState {
    pub temperature: f64,
    pub tension: Tension,
}

/// How the bonds or the frame expand between the origin and the sheet's temperature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Expansion {
    /// The mean of the linear coefficient over those temperatures, in 1/K.
    pub mean_per_k: Biaxial,
    /// If the coefficient comes from a table, this checksum tells which sheets share that.
    pub table_checksum: Option<u32>,
}

impl Expansion {
    /// Keeps what is the same at all temperatures.
    fn at_any_temperature(self) -> Self {
        if self.table_checksum.is_some() {
            Self { mean_per_k: Biaxial::ZERO, ..self }
        } else {
            self
        }
    }
}

impl Mounting {
    pub(crate) fn is_possible(&self) -> bool {
        let is_tension = |sigma: &f64| *sigma == 0.0 || TENSIONS.contains(sigma);
        let is_state = |ClampedState { temperature, tension }| {
            TEMPERATURES.contains(&temperature) && tension.axes().iter().all(is_tension)
        };
        let is_expansion =
            |own: Expansion| own.mean_per_k.axes().iter().all(|mean| EXPANSIONS.contains(mean));
        let is_strain = |strain: Strain| strain.axes().iter().all(|x| x.abs() <= *STRAINS.end());
        self.clamped_at.is_none_or(is_state)
            && self.given_strain.is_none_or(is_strain)
            && self.bonds.is_none_or(is_expansion)
            && self.frame.is_none_or(is_expansion)
            && self.diameter.is_none_or(|diameter| SIZES.contains(&diameter))
    }

    /// Returns the temperature in K from which the expansions count.
    pub fn origin_temperature(&self) -> f64 {
        self.clamped_at.map_or(0.0, |state| state.temperature)
    }

    /// Returns a key for sorting, which tells any two mountings apart.
    pub fn bits(&self) -> [Option<[u64; 3]>; 5] {
        let bits = |pair: Biaxial, third: f64| [pair.x, pair.y, third].map(f64::to_bits);
        let of_expansion =
            |own: Expansion| bits(own.mean_per_k, own.table_checksum.map_or(-1.0, f64::from));
        [
            self.clamped_at.map(|state| bits(state.tension, state.temperature)),
            self.given_strain.map(|strain| bits(strain, 0.0)),
            self.bonds.map(of_expansion),
            self.frame.map(of_expansion),
            self.diameter.map(|diameter| bits(Biaxial::ZERO, diameter)),
        ]
    }
}

impl Sheet {
    /// Returns the strain that the input gives to a clamped sheet.
    pub fn given_strain(&self) -> Option<Strain> {
        self.mounting.given_strain.or(self.strain)
    }

    /// Returns the diameter in nm of the drum that it stands for. By default, that is the side of a square.
    pub fn diameter(&self) -> Option<f64> {
        self.mounting.diameter.or(self.aspect_ratio.is_none().then_some(self.size))
    }

    /// Returns by how many kelvin it is warmer than its origin.
    pub fn warming(&self) -> f64 {
        self.temperature - self.mounting.origin_temperature()
    }

    fn strain_of(&self, expansion: Option<Expansion>) -> Strain {
        expansion.unwrap_or_default().mean_per_k.map(|mean| mean * self.warming())
    }

    /// Returns how much its flat lattice has grown since the origin.
    pub fn bond_strain(&self) -> Strain {
        self.strain_of(self.mounting.bonds)
    }

    /// Returns how much the lattice strain of a clamped sheet has grown since the origin.
    pub fn strain_since_origin(&self) -> Strain {
        let given = self.given_strain().unwrap_or_default();
        given + self.strain_of(self.mounting.frame) - self.bond_strain()
    }

    /// Returns the sheet at the temperature and the fixed tension of its clamped state, if it has one.
    pub fn before_clamping(&self) -> Option<Self> {
        let ClampedState { temperature, tension } = self.mounting.clamped_at?;
        let mounting = Mounting { clamped_at: self.mounting.clamped_at, ..Mounting::default() };
        Some(Self { temperature, tension, strain: None, mounting, ..*self })
    }

    /// Says whether it is in its clamped state, and so tells the size of that box.
    pub fn is_in_clamped_state(&self) -> bool {
        self.mounting.clamped_at.is_some()
            && self.warming() == 0.0
            && self.given_strain().is_none_or(|strain| strain == Strain::ZERO)
    }

    /// Puts it into the box that has this `given` strain against the origin of its mounting.
    pub fn in_box(&self, given: Strain) -> Self {
        let mut sheet = Self { tension: Tension::ZERO, strain: Some(given), ..*self };
        if self.mounting.clamped_at.is_none() && self.mounting.bonds.is_none() {
            return sheet;
        }
        sheet.mounting.given_strain = Some(given);
        let mut strain = sheet.strain_since_origin();
        if let Some(free) = self.before_clamping() {
            let contraction = MeanField::new(&free).response().contraction;
            strain = strain + free.material.strains(free.tension) - contraction;
            if free.has_equal_axes() && sheet.strain_since_origin().is_equal() {
                // Rounding must not make the two axes differ.
                strain.y = strain.x;
            }
        }
        // The guess of a clamped state must give every machine the same task.
        let digits = if self.mounting.clamped_at.is_some() { MATCHED_DIGITS } else { 12 };
        let tidy = |x: f64| if x.abs() < *STRAINS.start() { 0.0 } else { rounded(x, digits) };
        Self { strain: Some(strain.map(tidy)), ..sheet }
    }

    /// Returns what all sheets share that differ from this one in their temperature alone.
    pub fn at_any_temperature(&self) -> Self {
        let mounting = Mounting {
            bonds: self.mounting.bonds.map(Expansion::at_any_temperature),
            frame: self.mounting.frame.map(Expansion::at_any_temperature),
            ..self.mounting
        };
        Self { temperature: 0.0, strain: self.given_strain(), mounting, ..*self }
    }

    /// Returns what all clamped sheets share that differ from this one in their strain alone.
    pub fn at_any_strain(&self) -> Self {
        Self { strain: None, mounting: Mounting { given_strain: None, ..self.mounting }, ..*self }
    }
}
