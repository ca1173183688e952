//! The waves that are too long for a patch, as Gaussians with the [`Dressing`].
//!
//! We sum such waves over boxes of any size up to the sheet's own. The difference between two
//! boxes is what the long waves of the larger one add. The short waves cancel in that difference,
//! and it is exact where the tension or the substrate outweighs bending.

use crate::dressing::{Dressed, Dressing};
use crate::mode_sums::{self, ModeBox, Resolution};
use crate::waves::{CurveKind, Variance, WaveNumbers};
use crate::{Response, Sheet};
use membrane::energy::Tension;

pub struct LongWaves {
    sheet: Sheet,
    /// The tension s, in the sheet's working units.
    tension: Tension,
    dressing: Dressing,
    /// A factor on what the dressing adds to κ and to the random force. It is 1 unless a measurement corrects the guess.
    calibration: f64,
}

impl LongWaves {
    /// The `sheet` must be at fixed tension.
    pub fn new(sheet: &Sheet, calibration: f64) -> Self {
        let (tension, dressing) = (sheet.working_tension(), Dressing::of(sheet));
        Self { sheet: *sheet, tension, dressing, calibration }
    }

    /// Returns the calibrated constants of the wave `m`. Dilations may soften a wave, and we keep
    /// its rigidity positive by letting the calibration act on the logarithm then.
    pub fn dressed(&self, m: WaveNumbers) -> Dressed {
        let guess = self.dressing.of_wave(m);
        let rigidity = if guess.rigidity < 1.0 {
            guess.rigidity.powf(self.calibration)
        } else {
            1.0 + self.calibration * (guess.rigidity - 1.0)
        };
        Dressed { rigidity, added_curvature: self.calibration * guess.added_curvature, ..guess }
    }

    /// Returns the variance of the wave `m`, in the sheet's working units.
    pub fn variance(&self, m: WaveNumbers) -> Variance {
        self.dressing.variance(m, self.dressed(m), self.tension)
    }

    /// Returns the modes of a `piece` of the sheet, with their wave vectors in the sheet's units.
    /// They lie further apart than the sheet's own, and we also return for how many each stands.
    fn modes_of(&self, piece: &Sheet) -> (ModeBox, f64) {
        let spacings = piece.sides().axes().map(|side| self.sheet.size / side);
        (ModeBox { spacings, ..piece.modes() }, spacings[0] * spacings[1])
    }

    /// Returns the response of a periodic box that has the sides of this `piece`.
    pub fn response(&self, piece: &Sheet) -> Response {
        let (modes, weight) = self.modes_of(piece);
        let total = mode_sums::total_response(&Resolution::USUAL.within(modes), |m| {
            Response::of_wave(m, self.variance(m)).map(|term| weight * term)
        });
        self.sheet.physical_response(total)
    }

    /// Returns one `kind` of correlation for such a box, as [`mode_sums::correlation`] sums
    /// it. All lengths are in nm.
    pub fn correlation(
        &self,
        piece: &Sheet,
        kind: CurveKind,
        distances: &[f64],
        least_distance: f64,
    ) -> Vec<f64> {
        let CurveKind { axes, part, .. } = kind;
        let ((modes, weight), side) = (self.modes_of(piece), piece.side(axes));
        let unit = weight * self.sheet.variance_unit();
        let variance = |m| kind.weight(&self.sheet, m) * unit * self.variance(m).of(part);
        let shares_of_side = Vec::from_iter(distances.iter().map(|r| r / side));
        mode_sums::correlation(modes, axes, &shares_of_side, least_distance / side, variance)
    }
}
