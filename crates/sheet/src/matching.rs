//! One-loop matching: from a sheet to the membrane that is simulated for it, and back.
//!
//! The membrane lacks the sheet's [`ShortWaves`]. These raise the κ and lower the Y that all longer
//! waves feel, so the membrane takes the changed constants κ′ and Y′. Its coupling is then
//! g (Y′/Y)/(κ′/κ)², and its tension is s/(κ′/κ).

use crate::Parameters;
use crate::theory::{FixedBox, MATCHED_DIGITS, Patch, Sheet, ShortWaves};
use membrane::energy::{self, CUTOFFS, System};
use messages::{Warning, rounded, warning};
use std::ops::Range;

/// With a larger relative error, a result would not be two errors from zero.
const LARGEST_ONE_LOOP_ERROR: f64 = 0.5;
/// The sums over the short waves are taken as integrals. For the cutoff l, we allow this over l²
/// as their relative error.
const ERROR_OF_INTEGRALS: f64 = 0.25;
/// Short waves can only stiffen a sheet. A factor outside this range comes from a damaged file.
const STIFFENINGS: Range<f64> = 1.0..1e12;

impl Parameters {
    /// Matches a membrane with this `cutoff` to the whole `sheet`, or to a `patch` of it.
    pub(crate) fn new(sheet: Sheet, patch: Option<Patch>, cutoff: u32) -> Self {
        let square = sheet.simulated(patch);
        let fixed_box = FixedBox::of(&square, cutoff);
        // In a fixed box, the short waves are taken at the stress that the mean field predicts.
        let pulled = match &fixed_box {
            Some(fixed_box) => square.under(fixed_box.guessed_stress),
            None => square,
        };
        let short = ShortWaves::new(&pulled, cutoff);
        let stiffening = rounded(1.0 + short.mean_stiffening(), MATCHED_DIGITS);
        let coupling = square.coupling() / (1.0 + short.mean_softening()) / stiffening.powi(2);

        // A membrane is given in the paper's units. We let its unit of length be about one cell.
        let size = (square.cells().round() as u32).min(*energy::SIZES.end());
        let plain = System::new(size, cutoff, 1.0);
        let young_modulus = rounded(coupling / plain.area_unit(), MATCHED_DIGITS);
        let tension = pulled.working_tension().map(|s| {
            let sigma = rounded(s / stiffening * plain.wave_number_unit().powi(2), MATCHED_DIGITS);
            if sigma < *energy::TENSIONS.start() { 0.0 } else { sigma }
        });
        Self {
            sheet,
            patch,
            system: System { young_modulus, tension, ..plain },
            stiffening,
            clamping: fixed_box.map(|fixed_box| fixed_box.clamping(stiffening)),
            copy: 0,
        }
    }

    /// Returns the square that the membrane stands for: the sheet, or its patch.
    pub(crate) fn simulated(&self) -> Sheet {
        self.sheet.simulated(self.patch)
    }

    /// Says whether the membrane lacks some of that square's modes.
    pub(crate) fn has_short_waves(&self) -> bool {
        self.system.cutoff < self.simulated().lattice_cutoff()
    }

    /// Says whether matching could have given this membrane for a sheet that an input can ask for.
    pub(crate) fn is_consistent(&self) -> bool {
        let Self { sheet, patch, system, stiffening, clamping, .. } = *self;
        let plain = System::new(system.size, system.cutoff, system.young_modulus);
        sheet.is_possible()
            && patch.is_none_or(|patch| patch.is_part_of(&sheet))
            && clamping.is_some() == sheet.is_clamped()
            && clamping.is_none_or(|clamping| clamping.is_possible())
            && STIFFENINGS.contains(&stiffening)
            && system.cutoff <= self.simulated().lattice_cutoff()
            && system == System { tension: system.tension, ..plain }
    }

    /// Returns the relative error (Δκ/κ)² + 1/(4l²) that matching leaves in a result.
    ///
    /// One loop is exact at first order in the share Δκ/κ by which it raises κ, so the first term
    /// is the second order. The other term allows for taking sums as integrals.
    pub(crate) fn one_loop_error(&self) -> f64 {
        let second_order = (self.stiffening - 1.0).powi(2);
        if self.has_short_waves() {
            second_order + ERROR_OF_INTEGRALS / f64::from(self.system.cutoff).powi(2)
        } else {
            second_order
        }
    }

    /// Explains why the sheet can have no results, if that error is too large for any.
    pub(crate) fn objection(&self) -> Option<Warning> {
        if self.one_loop_error() < LARGEST_ONE_LOOP_ERROR {
            return None;
        }
        let (sheet, cutoff) = (self.sheet, self.system.cutoff);
        let usual = self.simulated().usual_cutoff();
        let advice = if usual <= *CUTOFFS.end() {
            format!("leave `cutoff` out, which makes it {usual} at most")
        } else {
            "leave `cutoff` out, so that a patch stands for it, or take a smaller `size`".into()
        };
        Some(warning!(
            "sheet-cutoff-too-small",
            "the sheet of {sheet} gives no results at the `cutoff` {cutoff}, since the shorter \
             waves stiffen it too much for one-loop matching; {advice}"
        ))
    }

    /// Returns the membrane's Y over the material's.
    pub(crate) fn softening(&self) -> f64 {
        self.system.coupling() * self.stiffening.powi(2) / self.simulated().coupling()
    }

    /// Returns the height in nm that a height of 1 in the membrane stands for.
    pub(crate) fn height_unit(&self) -> f64 {
        (self.sheet.softness() / self.stiffening).sqrt() * self.simulated().size
            / f64::from(self.system.size)
    }

    /// Returns the stress in N/m that a tension s = 1 of the membrane stands for.
    pub(crate) fn stress_unit(&self) -> f64 {
        self.stiffening * self.simulated().tension_unit()
    }
}
