//! From a sheet to the membrane that is simulated for it, and what that leaves out.

use super::fixed_box::FixedBox;
use super::{Patch, Sheet, ShortWaves};
use membrane::energy;
use membrane::energy::{CUTOFFS, Clamping, System};
use messages::{Warning, rounded, warning};
use serde::{Deserialize, Serialize};

/// With a larger relative error, a result is not two errors from zero.
const LARGEST_ONE_LOOP_ERROR: f64 = 0.5;
/// So few digits of the matched constants are kept that every machine finds the same task.
pub(super) const MATCHED_DIGITS: usize = 7;
pub(super) const GUESSED_DIGITS: usize = 3;

/// What it takes to turn a membrane's results into those of its sheet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OneLoopMatch {
    pub sheet: Sheet,
    /// The membrane's κ over the material's.
    pub stiffening: f64,
    /// What is simulated, if it is not the whole sheet.
    #[serde(default)]
    pub patch: Option<Patch>,
    /// At fixed strain. The membrane's tension is then a guess at its stress.
    #[serde(default)]
    pub clamping: Option<Clamping>,
    /// Numbers the sheets of one input that differ in their name or density alone.
    #[serde(default)]
    pub copy: u32,
}

impl Sheet {
    /// The membrane with this `cutoff`, for the whole sheet or a `patch` of it. Its unit of length
    /// is about the lattice constant.
    pub fn matched(&self, patch: Option<Patch>, cutoff: u32) -> (OneLoopMatch, System) {
        let square = self.simulated(patch);
        let fixed_box = FixedBox::of(&square, cutoff);
        let pulled = fixed_box.map_or(square, |fixed_box| square.under(fixed_box.guessed_stress));
        let short = ShortWaves::new(&pulled, cutoff);
        let stiffening = rounded(1.0 + short.mean_stiffening(), MATCHED_DIGITS);
        let coupling = square.coupling() / (1.0 + short.mean_softening()) / stiffening.powi(2);
        let size = (square.cells().round() as u32).min(*energy::SIZES.end());
        let plain = System::new(size, cutoff, 1.0);
        let tension = pulled.working_tension().map(|s| {
            let sigma = rounded(s / stiffening * plain.wave_number_unit().powi(2), MATCHED_DIGITS);
            if sigma < *energy::TENSIONS.start() { 0.0 } else { sigma }
        });
        let young_modulus = rounded(coupling / plain.area_unit(), MATCHED_DIGITS);
        let clamping = fixed_box.map(|fixed_box| fixed_box.clamping(stiffening));
        (
            OneLoopMatch { sheet: *self, stiffening, patch, clamping, copy: 0 },
            System { young_modulus, tension, ..plain },
        )
    }
}

impl OneLoopMatch {
    /// The square that the membrane stands for: the sheet, or its patch.
    pub fn simulated(&self) -> Sheet {
        self.sheet.simulated(self.patch)
    }

    pub fn has_shape_of(&self, system: System) -> bool {
        let plain = System::new(system.size, system.cutoff, system.young_modulus);
        self.sheet.is_possible()
            && self.patch.is_none_or(|patch| patch.is_part_of(&self.sheet))
            && self.clamping.is_some() == self.sheet.strain.is_some()
            && self.clamping.is_none_or(|clamping| clamping.is_possible())
            && (1.0..1e12).contains(&self.stiffening)
            && system.cutoff <= self.simulated().lattice_cutoff()
            && system == System { tension: system.tension, ..plain }
    }

    /// The relative error that one-loop matching leaves in a result. It is exact at first order in
    /// the share by which it changes κ, but for taking sums as integrals.
    pub fn error(&self, system: System) -> f64 {
        let is_matched = system.cutoff < self.simulated().lattice_cutoff();
        (self.stiffening - 1.0).powi(2)
            + f64::from(is_matched) * 0.25 / f64::from(system.cutoff).powi(2)
    }

    /// Why the sheet can have no results, if that error is too large for any.
    pub fn objection(&self, system: System) -> Option<Warning> {
        let (sheet, usual) = (self.sheet, self.simulated().usual_cutoff());
        let advice = match usual <= *CUTOFFS.end() {
            true => format!("leave `cutoff` out, which makes it {usual} at most"),
            false => {
                "leave `cutoff` out, so that a patch stands for it, or take a smaller `size`".into()
            }
        };
        (self.error(system) >= LARGEST_ONE_LOOP_ERROR).then(|| {
            warning!("sheet-cutoff-too-small",
                "the sheet of {sheet} gives no results at the `cutoff` {}, since the shorter waves stiffen it too much for one-loop matching; {advice}",
                system.cutoff
            )
        })
    }

    /// The membrane's Y over the material's.
    pub fn softening(&self, system: System) -> f64 {
        system.coupling() * self.stiffening.powi(2) / self.simulated().coupling()
    }

    /// The nm that a height of 1 in the membrane stands for.
    pub fn height_unit(&self, system: System) -> f64 {
        (self.sheet.softness() / self.stiffening).sqrt() * self.simulated().size
            / f64::from(system.size)
    }

    /// The stress in N/m that the membrane's tension stands for.
    pub fn stress_unit(&self) -> f64 {
        self.stiffening * self.simulated().tension_unit()
    }
}
