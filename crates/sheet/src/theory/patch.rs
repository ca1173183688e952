//! The smaller square that is simulated for a large sheet.
//!
//! Tension outweighs bending in waves that are longer than the *tension length*, at which
//! κ(q) q² = σ. Those waves are harmonic. So a patch of several tension lengths has all the
//! anharmonic physics of any larger sheet, and the longer waves can be added in closed form.
//!
//! If the tension is weak, even such a patch is too large to simulate. We then take a *scale model*:
//! a still smaller square, whose tension is raised until it is as many tension lengths wide as the
//! square that it stands for. The power laws of the flat phase lead from one to the other.

use super::{Crossover, GUESSED_DIGITS, MeanField, Sheet};
use membrane::energy::{CUTOFFS, Tension};
use messages::rounded;
use serde::{Deserialize, Serialize};

/// A patch is at least this many tension lengths wide, unless it is a scale model.
const TENSION_LENGTHS_OF_PATCH: f64 = 4.0;
/// A patch may grow to this cutoff, and to this many tension lengths. A smaller one saves little.
const CHEAP_CUTOFF: u32 = 48;
/// This is the cutoff of a scale model. A sheet that needs no larger one is simulated whole.
const LARGEST_PATCH_CUTOFF: u32 = 96;
/// The tension of a scale model is set with this η, and not with our best one. The names of tasks
/// would otherwise change whenever that improves.
pub const NOMINAL_ETA: f64 = 0.8;
/// That tension is rounded to this many digits.
const SCALED_TENSION_DIGITS: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Patch {
    /// The side that is simulated, in nm.
    pub size: f64,
    /// The tension that is simulated, in N/m. It is the sheet's own, except in a scale model.
    pub tension: Tension,
    /// The side in nm to which the power laws scale it up. All longer waves are harmonic.
    pub scaled_size: f64,
}

impl Patch {
    /// Says whether it is a scale model.
    pub(crate) fn is_scaled(&self) -> bool {
        self.scaled_size > self.size
    }

    /// Says whether an input can ask for this patch of the `sheet`.
    pub(crate) fn is_part_of(&self, sheet: &Sheet) -> bool {
        sheet.simulated(Some(*self)).is_possible()
            && (self.size..=sheet.size).contains(&self.scaled_size)
            && !(self.is_scaled() && sheet.is_clamped())
    }
}

impl Sheet {
    /// Returns the square that is simulated: the `patch` as a sheet, or else the sheet itself.
    pub(crate) fn simulated(&self, patch: Option<Patch>) -> Self {
        match patch {
            Some(Patch { size, tension, .. }) => Self { size, tension, ..*self },
            None => *self,
        }
    }

    /// Returns the patch that the program picks. It is a scale model only if no cutoff holds the sheet.
    pub(crate) fn usual_patch(&self) -> Option<Patch> {
        let cutoff = self.usual_cutoff();
        if cutoff <= LARGEST_PATCH_CUTOFF {
            None
        } else if CUTOFFS.contains(&cutoff) {
            self.patch(self.usual_side())
        } else {
            self.patch(self.smallest_usual_side())
        }
    }

    /// Returns a patch of about this `side` in nm, or nothing if that would be the whole sheet.
    pub(crate) fn patch(&self, side: f64) -> Option<Patch> {
        let scaled_size = self.taut_side().min(self.size);
        if side >= scaled_size {
            self.tile(side)
        } else {
            Some(self.scale_model(side, scaled_size))
        }
    }

    /// Returns the smallest patch of at least this `side` whose copies fill the sheet exactly.
    fn tile(&self, side: f64) -> Option<Patch> {
        let tiles_per_side = rounded(self.size / side, 9).floor();
        let size = rounded(self.size / tiles_per_side, 12);
        let patch = Patch { size, tension: self.tension, scaled_size: size };
        if tiles_per_side > 1.0 { Some(patch) } else { None }
    }

    /// Returns the square of this `side` that has as many tension lengths as one of the `scaled_size`.
    ///
    /// Since σ = κ(q) q² at the tension length, a model that is b times narrower needs b² times the
    /// tension, divided by the factor by which κ(q) grows between the two tension lengths.
    fn scale_model(&self, side: f64, scaled_size: f64) -> Patch {
        let crossover = Crossover::new(self);
        let lengths = (scaled_size / crossover.tension_length(self.tension.larger())).max(1.0);
        let growth = crossover.growth(side / lengths, scaled_size / lengths, NOMINAL_ETA);
        let factor = (scaled_size / side).powi(2) / growth.rigidity;
        let tension = self.tension.map(|sigma| rounded(sigma * factor, SCALED_TENSION_DIGITS));
        Patch { size: side, tension, scaled_size }
    }

    /// Returns the least side of a patch that needs no scaling. It is infinite for a slack sheet.
    fn taut_side(&self) -> f64 {
        let stress = if self.is_clamped() {
            // Wrinkles along either axis would take the whole sheet, so both must be taut.
            MeanField::new(self).stress().smaller()
        } else {
            self.tension.larger()
        };
        let tension_length = Crossover::new(self).tension_length(stress);
        rounded(TENSION_LENGTHS_OF_PATCH * tension_length, GUESSED_DIGITS)
    }

    /// Returns the side of a patch that needs no scaling, and is not needlessly small.
    fn usual_side(&self) -> f64 {
        let taut_side = self.taut_side();
        let widest = taut_side * f64::from(CHEAP_CUTOFF) / TENSION_LENGTHS_OF_PATCH;
        let cheap =
            widest.clamp(self.side_of_lattice(CHEAP_CUTOFF), self.largest_side(CHEAP_CUTOFF));
        rounded(cheap, GUESSED_DIGITS).max(taut_side)
    }

    /// Returns the usual side, or that of a scale model if it is smaller.
    pub(crate) fn smallest_usual_side(&self) -> f64 {
        if self.is_clamped() {
            // A clamped sheet has no scale model.
            return self.usual_side();
        }
        self.usual_side().min(self.largest_side(LARGEST_PATCH_CUTOFF))
    }
}
