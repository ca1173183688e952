//! The waves that are too long for a patch, as Gaussians with the [`Dressing`].
//!
//! We sum such waves over squares of any size up to the sheet's own. The difference between two
//! squares is what the long waves of the larger one add. The short waves cancel in that difference,
//! and it is exact where the tension outweighs κ(q) q².

use super::dressing::Dressing;
use super::mode_sums::{self, Resolution};
use super::waves::{self, WaveNumbers, norm_squared};
use super::{Response, Sheet};
use membrane::energy::Tension;

pub struct LongWaves {
    sheet: Sheet,
    /// The tension s, in the sheet's working units.
    tension: Tension,
    dressing: Dressing,
    /// A factor on what the dressing adds to κ. It is 1 unless a measurement corrects the guess.
    calibration: f64,
}

impl LongWaves {
    /// The `sheet` must be at fixed tension.
    pub fn new(sheet: &Sheet, calibration: f64) -> Self {
        let (tension, dressing) = (sheet.working_tension(), Dressing::of(sheet));
        Self { sheet: *sheet, tension, dressing, calibration }
    }

    /// Returns κ(m)/κ at this |m|².
    fn rigidity(&self, norm_squared: f64) -> f64 {
        1.0 + self.calibration * (self.dressing.at(norm_squared).rigidity - 1.0)
    }

    /// Returns κ(q)/κ for the wave of this `length` in nm.
    pub fn rigidity_of_length(&self, length: f64) -> f64 {
        self.rigidity((self.sheet.size / length).powi(2))
    }

    /// Returns G(m), in the sheet's working units.
    pub fn green(&self, m: WaveNumbers) -> f64 {
        waves::stiffness(m, self.rigidity(norm_squared(m)), self.tension).recip()
    }

    /// Returns the response of a square of this `side` in nm.
    pub fn response(&self, side: f64) -> Response {
        // The modes of a smaller square lie further apart, so each stands for several of the sheet's.
        let spacing = self.sheet.size / side;
        let modes = Resolution::USUAL.square(Sheet { size: side, ..self.sheet }.lattice_cutoff());
        let total = mode_sums::total_response(&modes, |m| {
            let m = m.map(|number| spacing * number);
            Response::of_wave(m, self.green(m)).map(|term| spacing * spacing * term)
        });
        self.sheet.physical_response(total)
    }

    /// Returns ⟨h(r) h(0)⟩ in nm² for a square of this `side`, as [`mode_sums::correlation`] sums it.
    /// All lengths are in nm.
    pub fn correlation(&self, side: f64, distances: &[f64], least_distance: f64) -> Vec<f64> {
        let spacing = self.sheet.size / side;
        let unit = spacing * spacing * self.sheet.variance_unit();
        let variance = |m: WaveNumbers| unit * self.green(m.map(|number| spacing * number));
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / side));
        let half_side = Sheet { size: side, ..self.sheet }.half_side();
        mode_sums::correlation(half_side, &shares_of_side, least_distance / side, variance)
    }
}
