//! A sheet's waves as quantum oscillators, with ω² = (κ q⁴ + σ q²)/ρ.
//!
//! With x = ħω/2kT, a wave's classical variance is multiplied by x coth x. The waves that are
//! coupled to each other have x ≪ 1 in any real sheet. So we simulate the classical sheet, and add
//! what harmonic oscillators have beyond their classical variance. We call that their *excess*.

use super::Sheet;
use super::dressing::Dressing;
use super::mode_sums::{self, Resolution, response_terms, weighted_sums};
use membrane::energy::Tension;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;
use strum::{IntoStaticStr, VariantArray};

/// ħ/k, in K s.
const PLANCK_OVER_BOLTZMANN: f64 = 7.638_232_577e-12;
/// A buckled wave is held by the box, and so is not as soft as its stress would make it. Its
/// stiffness is taken to be at least this share of that of its bending.
const LEAST_SHARE_OF_BENDING: f64 = 0.05;
/// So much of the simulation always counts, or its statistical error would be lost in rounding.
const LEAST_THAWED_SHARE: f64 = 3e-7;
/// Below this x, the first term of a power series is more exact than the closed form.
const SMALL_X: f64 = 3e-3;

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
    /// What follows the description of a sheet, to tell it from the usual one.
    pub fn remark(self) -> &'static str {
        match self {
            Self::Quantum => "",
            Self::Classical => " (classical)",
        }
    }
}

/// The waves of a quantum sheet at one stress.
#[derive(Clone, Copy)]
pub struct Oscillators {
    sheet: Sheet,
    /// s, in the sheet's working units, and of either sign.
    stress: Tension,
    /// The x of the longest wave, if there were no stress.
    longest_x: f64,
}

/// What one wave has more than a classical one, in working units.
struct Excess {
    /// The variance G.
    green: f64,
    /// How fast that falls as the wave is made stiffer. For a classical wave, this is G².
    yielding: f64,
}

impl Oscillators {
    /// At the `stress` in N/m, of either sign. `None` if the sheet is classical.
    pub fn new(sheet: &Sheet, stress: Tension) -> Option<Self> {
        let density_in_si = 1e-6 * sheet.quantum_density()?;
        let wave_number_in_si = TAU / (1e-9 * sheet.size);
        let frequency = wave_number_in_si * (sheet.tension_unit() / density_in_si).sqrt();
        Some(Self {
            sheet: *sheet,
            stress: stress.map(|sigma| sigma / sheet.tension_unit()),
            longest_x: 0.5 * PLANCK_OVER_BOLTZMANN * frequency / sheet.temperature,
        })
    }

    fn excess(&self, [x, y]: [f64; 2]) -> Excess {
        let bending = (x * x + y * y).powi(2);
        let free_stiffness = bending + self.stress.stiffness(x, y);
        let stiffness = free_stiffness.max(LEAST_SHARE_OF_BENDING * bending);
        let x = self.longest_x * stiffness.sqrt();
        let (of_green, of_yielding) = if x < SMALL_X {
            (x * x / 3.0, x.powi(4) / 45.0)
        } else {
            let x_coth_x = x / x.tanh();
            (x_coth_x - 1.0, 0.5 * (x_coth_x + heat_capacity(x)) - 1.0)
        };
        let is_held_by_box = free_stiffness < stiffness;
        Excess {
            green: of_green / stiffness,
            yielding: if is_held_by_box { 0.0 } else { of_yielding / stiffness.powi(2) },
        }
    }

    /// What the wave `m` has more in G(m).
    pub fn excess_green(&self, m: [f64; 2]) -> f64 {
        self.excess(m).green
    }

    /// What the wave `m` has more in each of its [`response_terms`].
    pub(super) fn excess_terms(&self, m @ [x, y]: [f64; 2]) -> [f64; 5] {
        let (Excess { green, yielding }, x2, y2) = (self.excess(m), x * x, y * y);
        [x2 * green, y2 * green, x2 * x2 * yielding, y2 * y2 * yielding, x2 * y2 * yielding]
    }

    fn modes(&self) -> Vec<([f64; 2], f64)> {
        Resolution::USUAL.square(self.sheet.lattice_cutoff())
    }

    /// What all waves add to the contractions along x and y, and to the compliances xx, yy and xy.
    pub fn excess_response(&self) -> [f64; 5] {
        self.sheet.response_of_sums(weighted_sums(&self.modes(), |m| self.excess_terms(m)))
    }

    /// What they add to ⟨h(r) h(0)⟩ in nm², at these `distances` in nm.
    pub fn excess_correlation(&self, distances: &[f64]) -> Vec<f64> {
        let variance = |m| self.sheet.variance_unit() * self.excess_green(m);
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / self.sheet.size));
        mode_sums::correlation(self.sheet.half_side(), &shares_of_side, 0.0, variance)
    }

    /// The share by which the excess stiffens the longest waves at one loop. It is a few per cent
    /// in cold graphene. We leave it out of the results, and put its effect into their errors.
    pub fn neglected_stiffening(&self) -> f64 {
        let [sum] = weighted_sums(&self.modes(), |m| [self.excess_green(m)]);
        0.375 * self.sheet.coupling() * sum
    }

    /// The x of the Ginzburg wave number, which is how much zero-point motion couples the waves.
    pub fn coupling(&self) -> f64 {
        self.longest_x * self.sheet.ginzburg_mode().powi(2)
    }

    /// The contractions along x and y of a classical, harmonic sheet at this tension.
    pub fn harmonic_contractions(&self) -> [f64; 2] {
        let terms = |m| response_terms(m, self.harmonic_stiffness(m).recip());
        let [x, y, ..] = self.sheet.response_of_sums(weighted_sums(&self.modes(), terms));
        [x, y]
    }

    fn harmonic_stiffness(&self, [x, y]: [f64; 2]) -> f64 {
        (x * x + y * y).powi(2) + self.stress.stiffness(x, y)
    }

    /// A classical sheet at fixed tension contracts less than a harmonic one, since its thermal
    /// ripples stiffen it. This is the share of that difference which lies in frozen waves, and
    /// which a quantum sheet therefore lacks. Without it, the expansion would not vanish at T = 0.
    pub fn frozen_share(&self) -> f64 {
        let dressing = Dressing::of(&self.sheet);
        let [all, frozen] = weighted_sums(&self.modes(), |m @ [x, y]| {
            let (square, stiffness) = (x * x + y * y, self.harmonic_stiffness(m));
            let added = square * square * (dressing.at(square)[0] - 1.0);
            let difference = square / stiffness * added / (stiffness + added);
            [difference, difference * (1.0 - heat_capacity(self.longest_x * stiffness.sqrt()))]
        });
        if all > 0.0 { (frozen / all).min(1.0 - LEAST_THAWED_SHARE) } else { 0.0 }
    }
}

/// The heat capacity of an oscillator, in units of k.
fn heat_capacity(x: f64) -> f64 {
    (x / x.sinh()).powi(2)
}
