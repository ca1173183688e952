//! Guesses at the stiffness of each mode, and at the ridges of a buckled sheet.
//!
//! They set only first configurations, masses and weights. A poor one costs time, but biases no
//! result.

use super::model::Model;
use fourier::Mode;

/// At first order in g, stretching adds 3π/4 ≈ 2.4 times g |m|² to a mode's stiffness.
pub const FIRST_ORDER: f64 = 2.4;
/// The guess at η for one component.
const GUESSED_ETA: f64 = 0.8;
/// The guess at η where the frozen ripples outweigh the thermal ones.
const GUESSED_FROZEN_ETA: f64 = 0.45;

impl Model {
    /// Returns the η of the self-consistent screening approximation, scaled to 0.8 for one
    /// component.
    pub fn guessed_eta(self) -> f64 {
        let eta = |d: f64| 4.0 / (d + (16.0 - 2.0 * d + d * d).sqrt());
        GUESSED_ETA * (eta(self.components as f64) / eta(1.0))
    }

    /// Guesses κ(m)/κ. It follows the first order in g at large m, and grows as 1/|m|^η at small m.
    fn guessed_stiffening(self, m: Mode) -> f64 {
        let first_order = |square: f64| FIRST_ORDER * self.screening_coupling() / square;
        let thermal = |square: f64| (1.0 + first_order(square)).powf(0.5 * self.guessed_eta());
        // Waves that the tension flattens stiffen no further. They begin where κ(m) |m|² is about
        // s. The same holds for those that a substrate holds, and those that exceed a strip's width.
        let tension = self.tension.mean();
        let of_tension = if tension > 0.0 { tension / thermal(tension) } else { 0.0 };
        let of_strip = self.terms.anisotropy.map_or(0.0, |anisotropy| {
            anisotropy.aspect_ratio.max(anisotropy.aspect_ratio.recip()) - 1.0
        });
        let square = self.bending(m).sqrt() + of_tension + self.terms.substrate.sqrt() + of_strip;

        let with_frozen = 1.0 + self.disorder_factor() * first_order(square);
        let by_frozen = (with_frozen / (1.0 + first_order(square))).powf(0.5 * GUESSED_FROZEN_ETA);
        thermal(square) * by_frozen
    }

    /// Guesses the stiffness that a mode has as long as the sheet is not buckled.
    fn guessed_flat_stiffness(self, m: Mode) -> f64 {
        let bending = self.bending(m);
        bending * self.guessed_stiffening(m) + (self.bare_stiffness(m) - bending)
    }

    /// Guesses 1/⟨|φ(m)|²⟩, without any frozen part.
    pub fn guessed_stiffness(self, m: Mode) -> f64 {
        let flat = self.guessed_flat_stiffness(m);
        if self.clamping.is_none() {
            return flat;
        }
        if let Some(ridge) = self.ridge(m) {
            return (flat.recip() + ridge).recip();
        }
        // A ridge has crests, where it stiffens a wave, and straight flanks, where it does not.
        let on_crest = flat + self.coupling * self.stiffening_by_ridges(m);
        (flat * on_crest).sqrt()
    }

    /// Guesses a mode's stiffness while all others are held, so that none screens its strain.
    pub fn guessed_held_stiffness(self, m: Mode) -> f64 {
        let (square, stiffening) = (self.lattice().norm_squared(m), self.guessed_stiffening(m));
        let stretching = FIRST_ORDER * self.coupling * square / stiffening;
        let flattening = 1.0 + self.tension.mean() / (stiffening * square);
        self.bare_stiffness(m) + stretching / flattening
    }
}

/// The ridges in a fixed box.
impl Model {
    /// Returns the compression along its own direction at which a mode of a cold sheet buckles.
    pub(crate) fn buckling_stress(self, m: Mode) -> f64 {
        (self.bending(m) + self.terms.substrate) / self.lattice().norm_squared(m)
    }

    /// Returns the wave along each axis that buckles first. That is the longest one, except on a
    /// substrate, where bending and the substrate have about equal parts in its stiffness.
    pub fn softest_waves(self) -> [Mode; 2] {
        let longest = [Mode::new(1, 0), Mode::new(0, 1)];
        if self.terms.substrate == 0.0 {
            return longest;
        }
        [0, 1].map(|axis| {
            let best = (self.terms.substrate / self.bending(longest[axis])).powf(0.25);
            let [below, above] = [best.floor(), best.ceil()].map(|number| {
                let number = (number as u32).clamp(1, self.lattice().reaches()[axis]) as i32;
                Mode::new(number * longest[axis].x, number * longest[axis].y)
            });
            if self.buckling_stress(below) <= self.buckling_stress(above) { below } else { above }
        })
    }

    /// Returns the guess at |φ(m)|², if `m` is a softest wave that compression has raised.
    pub fn ridge(self, m: Mode) -> Option<f64> {
        let ridges = self.clamping?.ridges;
        let axis = self.softest_waves().iter().position(|&softest| softest == m)?;
        (ridges[axis] > 0.0).then_some(ridges[axis])
    }

    /// Returns the most that the ridges add to the stiffness of a wave that bends across them, over
    /// g.
    fn stiffening_by_ridges(self, m: Mode) -> f64 {
        let (lattice, softest) = (self.lattice(), self.softest_waves());
        let ridges = self.clamping.map_or([0.0; 2], |clamping| clamping.ridges);
        let curvature = |axis: usize| ridges[axis] * lattice.norm_fourth(softest[axis]);
        let [xx, yy] = lattice.wave_vector(m).map(|number| number * number);
        4.0 * (curvature(0) * yy * yy + curvature(1) * xx * xx) / self.compliance(m)
    }

    /// Tells whether the sheet is buckled, and can fold in several ways. A free one that is buckled
    /// along one axis has a single straight ridge, and starts with it. On a substrate, even the
    /// number of ridges is in doubt.
    pub fn has_several_basins(self) -> bool {
        let is_buckled = |softest: Mode| {
            let thermal_square = self.guessed_flat_stiffness(softest).recip();
            self.ridge(softest).is_some_and(|ridge| ridge > thermal_square)
        };
        let [along_x, along_y] = self.softest_waves().map(is_buckled);
        if self.terms.substrate > 0.0 { along_x || along_y } else { along_x && along_y }
    }
}
