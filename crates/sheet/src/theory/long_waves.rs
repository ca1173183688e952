//! Gaussian waves with the [`Dressing`], in squares of any size up to a sheet's own.
//!
//! The difference between two such squares is what the larger one's long waves add. It is exact
//! where the tension outweighs κ(q) q², and the short waves cancel in it.

use super::Sheet;
use super::dressing::Dressing;
use super::mode_sums::{self, Resolution, response_terms, weighted_sums};
use membrane::energy::Tension;

pub struct LongWaves {
    sheet: Sheet,
    tension: Tension,
    dressing: Dressing,
    /// A factor on what the dressing adds to κ.
    calibration: f64,
}

impl LongWaves {
    /// For a `sheet` at fixed tension.
    pub fn new(sheet: &Sheet, calibration: f64) -> Self {
        let (tension, dressing) = (sheet.working_tension(), Dressing::of(sheet));
        Self { sheet: *sheet, tension, dressing, calibration }
    }

    fn rigidity(&self, square: f64) -> f64 {
        1.0 + self.calibration * (self.dressing.at(square)[0] - 1.0)
    }

    /// κ(q)/κ of the wave of this `length` in nm.
    pub fn rigidity_of_length(&self, length: f64) -> f64 {
        self.rigidity((self.sheet.size / length).powi(2))
    }

    /// In the sheet's working units.
    pub fn green(&self, [x, y]: [f64; 2]) -> f64 {
        let square = x * x + y * y;
        (square * square * self.rigidity(square) + self.tension.stiffness(x, y)).recip()
    }

    /// The spacing of the modes of a square of this `side`, and their cutoff.
    fn modes_of(&self, side: f64) -> (f64, u32) {
        (self.sheet.size / side, Sheet { size: side, ..self.sheet }.lattice_cutoff())
    }

    /// The contractions along x and y, and the compliances xx, yy and xy, of a square of this `side`.
    pub fn response(&self, side: f64) -> [f64; 5] {
        let (spacing, cutoff) = self.modes_of(side);
        let sums = weighted_sums(&Resolution::USUAL.square(cutoff), |m| {
            let m = m.map(|number| spacing * number);
            response_terms(m, self.green(m)).map(|term| spacing * spacing * term)
        });
        self.sheet.response_of_sums(sums)
    }

    /// ⟨h(r) h(0)⟩ in nm² in a square of this `side`, as the mean of the two axes. It is of the waves
    /// that turn a few times at most within r, or within the `least_distance`.
    pub fn correlation(&self, side: f64, distances: &[f64], least_distance: f64) -> Vec<f64> {
        let (spacing, cutoff) = self.modes_of(side);
        let unit = spacing * spacing * self.sheet.variance_unit();
        let variance = |m: [f64; 2]| unit * self.green(m.map(|number| spacing * number));
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / side));
        let half_side = f64::from(cutoff) + 0.5;
        mode_sums::correlation(half_side, &shares_of_side, least_distance / side, variance)
    }
}
