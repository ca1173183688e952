//! The smaller square that is simulated for a large sheet.
//!
//! Waves longer than the *tension length*, where κ(q) q² = σ, are harmonic. So a patch of several
//! such lengths has all the anharmonic physics of any larger sheet. Where that is still too large,
//! the patch is a scale model: it has as many tension lengths as the square that it is scaled up to.

use super::matching::GUESSED_DIGITS;
use super::mean_field::MeanField;
use super::{Crossover, Sheet};
use membrane::energy::{CUTOFFS, Tension};
use messages::rounded;
use serde::{Deserialize, Serialize};

const TENSION_LENGTHS_OF_PATCH: f64 = 4.0;
/// A patch may take this cutoff and this many tension lengths, since a smaller one saves little.
const CHEAP_CUTOFF: u32 = 48;
/// That of a scale model. A sheet that takes no more is simulated whole.
const LARGEST_PATCH_CUTOFF: u32 = 96;
/// It sets the tension of a scale model. The name of a task must not change with the best η.
pub const NOMINAL_ETA: f64 = 0.8;

/// In nm and N/m.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Patch {
    pub size: f64,
    pub tension: Tension,
    /// The side that the power laws take it to, from which on waves are harmonic.
    pub scaled_size: f64,
}

impl Patch {
    pub fn is_scaled(&self) -> bool {
        self.scaled_size > self.size
    }

    /// In an order to sort by.
    pub fn words(self) -> [u64; 4] {
        [self.size, self.tension.x, self.tension.y, self.scaled_size].map(f64::to_bits)
    }

    pub(super) fn is_part_of(&self, sheet: &Sheet) -> bool {
        sheet.simulated(Some(*self)).is_possible()
            && (self.size..=sheet.size).contains(&self.scaled_size)
            && !(self.is_scaled() && sheet.strain.is_some())
    }
}

impl Sheet {
    /// The sheet itself, or its `patch` as a sheet.
    pub fn simulated(&self, patch: Option<Patch>) -> Self {
        patch.map_or(*self, |Patch { size, tension, .. }| Self { size, tension, ..*self })
    }

    /// The least side of a patch that needs no scaling. It is infinite if the sheet is not taut.
    pub fn taut_side(&self) -> f64 {
        let stress = match self.strain {
            None => self.tension.larger(),
            // One wrinkled axis would take the whole sheet.
            Some(_) => MeanField::new(self).stress().smaller(),
        };
        rounded(
            TENSION_LENGTHS_OF_PATCH * Crossover::new(self).tension_length(stress),
            GUESSED_DIGITS,
        )
    }

    /// A patch of about this `side`, or `None` if that would be the whole sheet. Unless it is a
    /// scale model, it tiles the sheet.
    pub fn patch(&self, side: f64) -> Option<Patch> {
        let taut_side = self.taut_side();
        if side >= taut_side.min(self.size) {
            let count = rounded(self.size / side, 9).floor();
            let size = rounded(self.size / count, 12);
            return (count > 1.0).then_some(Patch {
                size,
                tension: self.tension,
                scaled_size: size,
            });
        }
        let (scaled_size, crossover) = (taut_side.min(self.size), Crossover::new(self));
        let lengths = (scaled_size / crossover.tension_length(self.tension.larger())).max(1.0);
        let [stiffening, _] = crossover.growth(side / lengths, scaled_size / lengths, NOMINAL_ETA);
        let factor = (scaled_size / side).powi(2) / stiffening;
        let tension = self.tension.map(|sigma| rounded(sigma * factor, 4));
        Some(Patch { size: side, tension, scaled_size })
    }

    /// The side of a patch that needs no scaling, and is not needlessly small.
    fn usual_side(&self) -> f64 {
        let taut_side = self.taut_side();
        let cheap = (taut_side * f64::from(CHEAP_CUTOFF) / TENSION_LENGTHS_OF_PATCH)
            .clamp(self.side_of_lattice(CHEAP_CUTOFF), self.largest_side(CHEAP_CUTOFF));
        rounded(cheap, GUESSED_DIGITS).max(taut_side)
    }

    /// The same, or that of a scale model if it is smaller. A clamped sheet has no scale model.
    pub fn smallest_usual_side(&self) -> f64 {
        let side = self.usual_side();
        self.strain.map_or(side.min(self.largest_side(LARGEST_PATCH_CUTOFF)), |_| side)
    }

    /// The one that the program picks. That is a scale model only if no cutoff holds the sheet.
    pub fn usual_patch(&self) -> Option<Patch> {
        match self.usual_cutoff() {
            ..=LARGEST_PATCH_CUTOFF => None,
            cutoff if CUTOFFS.contains(&cutoff) => self.patch(self.usual_side()),
            _ => self.patch(self.smallest_usual_side()),
        }
    }
}
