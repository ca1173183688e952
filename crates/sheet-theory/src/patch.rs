//! The smaller box that is simulated for a large sheet.
//!
//! Tension outweighs bending in waves that are longer than the *tension length*, at which
//! κ(q) q² = σ. Those waves are harmonic. So a patch of several tension lengths has all the
//! anharmonic physics of any larger sheet, and the longer waves can be added in closed form. A
//! substrate makes the long waves harmonic too, and counts in that length.
//!
//! If the tension is weak, even such a patch is too large to simulate. We then take a *scale model*:
//! a still smaller box, whose tension is raised until it is as many tension lengths wide as the
//! box that it stands for. The power laws of the flat phase lead from one to the other. They
//! are those of a clean, isotropic and free sheet, so not every sheet has a scale model.

use crate::{Crossover, GUESSED_DIGITS, MeanField, Sheet};
use membrane::energy::{Biaxial, CUTOFFS, Tension};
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
/// A scale model of a longer rectangle would be too narrow for the power laws to hold across it.
const LARGEST_SCALED_ELONGATION: f64 = 4.0;
/// Defects fade as δ Y(q)/Y. At the longest wave of a scale model, no more than this may be left.
const LARGEST_SCALED_DEFECT_STRENGTH: f64 = 0.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Patch {
    /// The side that is simulated, in nm. In a rectangle it is the geometric mean of the two.
    pub size: f64,
    /// The tension that is simulated, in N/m. It is the sheet's own, except in a scale model.
    pub tension: Tension,
    /// The side in nm to which the power laws scale it up. All longer waves are harmonic.
    pub scaled_size: f64,
    /// The ratio L_x/L_y of both boxes, unless they are squares.
    #[serde(default)]
    pub aspect_ratio: Option<f64>,
}

impl Patch {
    /// Says whether it is a scale model.
    pub fn is_scaled(&self) -> bool {
        self.scaled_size > self.size
    }

    /// Says whether an input can ask for this patch of the `sheet`.
    pub fn is_part_of(&self, sheet: &Sheet) -> bool {
        sheet.simulated(Some(*self)).is_possible()
            && (self.size..=sheet.size).contains(&self.scaled_size)
            && !(self.is_scaled() && sheet.is_clamped())
    }

    /// Returns the box to which the power laws scale it up, as a piece of the `sheet`.
    pub fn scaled(&self, sheet: &Sheet) -> Sheet {
        Sheet { size: self.scaled_size, aspect_ratio: self.aspect_ratio, ..*sheet }
    }
}

impl Sheet {
    /// Returns the box that is simulated: the `patch` as a sheet, or else the sheet itself.
    pub fn simulated(&self, patch: Option<Patch>) -> Self {
        match patch {
            Some(Patch { size, tension, aspect_ratio, .. }) => {
                Self { size, tension, aspect_ratio, ..*self }
            }
            None => *self,
        }
    }

    /// Returns the patch that the program picks. It is a scale model only if no cutoff holds the sheet.
    pub fn usual_patch(&self) -> Option<Patch> {
        let cutoff = self.usual_cutoff();
        if cutoff <= LARGEST_PATCH_CUTOFF {
            None
        } else if CUTOFFS.contains(&cutoff) {
            self.patch(self.usual_side())
        } else {
            self.patch(self.smallest_usual_side())
        }
    }

    /// Returns a patch of about this `side` in nm, or nothing if that would be the whole sheet. In a
    /// rectangle, that is its shorter side.
    pub fn patch(&self, side: f64) -> Option<Patch> {
        if !self.needs_scaling(side) {
            return self.tile(side);
        }
        let scaled_side = self.taut_side().min(self.sides().smaller());
        if side < scaled_side { Some(self.scale_model(side, scaled_side)) } else { None }
    }

    /// Says whether a patch of this `side` in nm would lack waves that are not harmonic.
    pub fn needs_scaling(&self, side: f64) -> bool {
        side < self.taut_side().min(self.sides().larger())
    }

    /// Says why the sheet has no scale model of this shorter `side` in nm, if it has none.
    pub fn obstacle_to_scaling(&self, side: f64) -> Option<&'static str> {
        let has_lasting_defects = || {
            self.defect_strength() * Crossover::new(self).screening(side)
                > LARGEST_SCALED_DEFECT_STRENGTH
        };
        if self.is_clamped() {
            Some(
                "at fixed strain, a patch must be taut along both axes and hold four tension lengths",
            )
        } else if self.disorder.has_curvature() {
            Some(
                "the power laws that lead from a patch to a slack sheet do not hold for frozen ripples",
            )
        } else if self.is_supported() {
            Some("a patch must hold four of the waves that the substrate just flattens")
        } else if !self.material.is_isotropic() {
            Some(
                "the power laws that lead from a patch to a slack sheet take an isotropic material",
            )
        } else if self.elongation() > LARGEST_SCALED_ELONGATION || side >= self.sides().smaller() {
            Some("the power laws that lead from a patch to a slack sheet do not hold along a strip")
        } else if self.disorder.has_defects() && has_lasting_defects() {
            Some(
                "its defects are too strong for the power laws that lead from a patch to a slack sheet",
            )
        } else {
            None
        }
    }

    /// Returns the smallest patch whose copies fill the sheet exactly. Each of its sides is at least
    /// `side`, or else that of the sheet.
    fn tile(&self, side: f64) -> Option<Patch> {
        let tile_side = |whole: f64| rounded(whole / rounded(whole / side, 9).floor().max(1.0), 12);
        let sides: Biaxial = self.sides().map(tile_side);
        let Self { size, aspect_ratio, tension, .. } = self.with_sides(sides);
        let is_smaller = sides != self.sides().map(|whole| rounded(whole, 12));
        is_smaller.then_some(Patch { size, tension, scaled_size: size, aspect_ratio })
    }

    /// Returns the box of this shorter `side` that has as many tension lengths as one of the
    /// `scaled_side`. Both have the shape of the sheet.
    ///
    /// Since σ = κ(q) q² at the tension length, a model that is b times narrower needs b² times the
    /// tension, divided by the factor by which κ(q) grows between the two tension lengths.
    fn scale_model(&self, side: f64, scaled_side: f64) -> Patch {
        let (size, crossover) = (side * self.elongation().sqrt(), Crossover::new(self));
        let is_whole = scaled_side == self.sides().smaller();
        let scaled_size = if is_whole { self.size } else { scaled_side * self.elongation().sqrt() };
        let lengths = (scaled_size / crossover.tension_length(self.tension.larger())).max(1.0);
        let growth = crossover.growth(size / lengths, scaled_size / lengths, NOMINAL_ETA);
        let factor = (scaled_size / size).powi(2) / growth.rigidity;
        let tension = self.tension.map(|sigma| rounded(sigma * factor, SCALED_TENSION_DIGITS));
        Patch { size, tension, scaled_size, aspect_ratio: self.aspect_ratio }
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

    /// Returns the shorter side of the usual scale model, in nm.
    pub fn side_of_scale_model(&self) -> f64 {
        rounded(self.largest_side(LARGEST_PATCH_CUTOFF) / self.elongation(), 12)
    }

    /// Returns the usual side, or that of a scale model if the sheet has one and it is smaller.
    pub fn smallest_usual_side(&self) -> f64 {
        let side = self.side_of_scale_model();
        if self.obstacle_to_scaling(side).is_some() {
            self.usual_side()
        } else {
            self.usual_side().min(side)
        }
    }
}
