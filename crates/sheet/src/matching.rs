//! One-loop matching: from a sheet to the membrane that is simulated for it, and back.
//!
//! The membrane lacks the sheet's [`ShortWaves`]. These raise the κ and lower the Y that all longer
//! waves feel, so the membrane takes the changed constants κ′ and Y′. Its coupling is then
//! g (Y′/Y)/(κ′/κ)², and its tension is s/(κ′/κ).
//!
//! Under anisotropy, κ′ and Y′ are the geometric means over the axes, and the membrane's further
//! terms have the rest. A substrate and a random force stay as they are in the sheet's units, as the
//! tension does. Only where the frozen short waves strain the sheet do they add to the disorder.

use crate::Parameters;
use membrane::Realisation;
use membrane::energy::{self, Anisotropy, CUTOFFS, Disorder, FurtherTerms, QuarticForm, System};
use messages::{Warning, rounded, warning};
use sheet_theory::{
    FixedBox, Harmonic, Loops, MATCHED_DIGITS, MeanField, Patch, Sheet, ShortWaves, largest_ratio,
};
use std::ops::Range;

/// With a larger relative error, a result would not be two errors from zero.
const LARGEST_ONE_LOOP_ERROR: f64 = 0.5;
/// The sums over the short waves are taken as integrals. For the cutoff l, we allow this over l²
/// as their relative error.
const ERROR_OF_INTEGRALS: f64 = 0.25;
/// Defects let the short waves soften a sheet. If they would leave less than this share of its
/// bending stiffness, one loop has failed, and the sheet gets no results.
const LEAST_STIFFENING: f64 = 0.1;
/// A factor outside this range comes from a damaged file.
const STIFFENINGS: Range<f64> = 0.5 * LEAST_STIFFENING..1e12;

/// Returns the geometric mean of a `form` over the two axes.
fn mean_of_axes(form: QuarticForm) -> f64 {
    (form.xx * form.yy).sqrt()
}

/// The terms of the waves that are simulated, with the `loops` of the short ones. They are still in
/// the working units of the `square`.
struct Matched {
    square: Sheet,
    harmonic: Harmonic,
    loops: Loops,
}

impl Matched {
    fn bending(&self) -> QuarticForm {
        let bare = self.harmonic.bending_form();
        let above_least = bare.map(|part| (1.0 - LEAST_STIFFENING) * part) + self.loops.bending;
        if above_least.is_positive() {
            bare + self.loops.bending
        } else {
            bare.map(|part| LEAST_STIFFENING * part)
        }
    }

    fn compliance(&self) -> QuarticForm {
        self.harmonic.compliance_form() + self.loops.compliance
    }

    /// Returns the further terms of a membrane with this `cutoff`, whose κ is `stiffening` times the
    /// material's. Its amplitudes are the root of that times the sheet's.
    fn further_terms(&self, cutoff: u32, stiffening: f64) -> FurtherTerms {
        let Self { square, harmonic, loops } = self;
        let over =
            |form: QuarticForm, unit: f64| form.map(|part| rounded(part / unit, MATCHED_DIGITS));
        let (reaches, compliance_unit) = (square.reaches(cutoff), mean_of_axes(self.compliance()));
        let anisotropy = Anisotropy {
            reaches,
            aspect_ratio: square.aspect_ratio.unwrap_or(1.0),
            bending: over(self.bending(), stiffening),
            compliance: over(self.compliance(), compliance_unit),
        };
        let dilation = QuarticForm::isotropic(square.defect_strength()) + loops.dilation_variance;
        let disorder = Disorder {
            curvature: rounded(square.curvature_strength() / stiffening, MATCHED_DIGITS),
            bending: over(harmonic.bending_form(), 1.0),
            added_force: over(loops.force_variance, stiffening),
            dilation: over(dilation, compliance_unit),
            // The simulated waves make strains beyond their own cutoff, and those are dilated too.
            dilated_reaches: if dilation.is_positive() { square.lattice_reaches() } else { [0; 2] },
        };
        FurtherTerms {
            anisotropy: square.is_anisotropic().then_some(anisotropy),
            substrate: rounded(harmonic.substrate / stiffening, MATCHED_DIGITS),
            disorder: square.disorder.is_present().then_some(disorder),
        }
    }
}

impl Parameters {
    /// Matches a membrane with this `cutoff` to the whole `sheet`, or to a `patch` of it. A disordered
    /// sheet gets its first realisation of the seed 0, for the caller to replace.
    pub(crate) fn new(sheet: Sheet, patch: Option<Patch>, cutoff: u32) -> Self {
        let square = sheet.simulated(patch);
        let fixed_box = FixedBox::of(&square, cutoff);
        // In a fixed box, the short waves are taken at the stress that the mean field predicts.
        let pulled = match &fixed_box {
            Some(fixed_box) => square.under(fixed_box.guessed_stress),
            None => square,
        };
        let loops = ShortWaves::new(&pulled, cutoff).loops();
        let matched = Matched { square, harmonic: Harmonic::of(&square), loops };
        let stiffening = rounded(mean_of_axes(matched.bending()), MATCHED_DIGITS);
        let coupling = square.coupling() / mean_of_axes(matched.compliance()) / stiffening.powi(2);

        // A membrane is given in the paper's units. We let its unit of length be about one cell.
        let size = (square.cells().larger().round() as u32).min(*energy::SIZES.end());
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
            terms: matched.further_terms(cutoff, stiffening),
            realisation: sheet.disorder.is_present().then(Realisation::default),
            auxiliary_to: None,
        }
    }

    /// Returns the box that the membrane stands for: the sheet, or its patch.
    pub(crate) fn simulated(&self) -> Sheet {
        self.sheet.simulated(self.patch)
    }

    /// Says whether the membrane lacks some of that box's modes.
    pub(crate) fn has_short_waves(&self) -> bool {
        self.system.cutoff < self.simulated().lattice_cutoff()
    }

    /// Says whether matching could have given this membrane for a sheet that an input can ask for.
    pub(crate) fn is_consistent(&self) -> bool {
        let Self { sheet, patch, system, stiffening, clamping, terms, realisation, .. } = *self;
        let plain = System::new(system.size, system.cutoff, system.young_modulus);
        sheet.is_possible()
            && patch.is_none_or(|patch| patch.is_part_of(&sheet))
            && clamping.is_some() == sheet.is_clamped()
            && clamping.is_none_or(|clamping| clamping.is_possible())
            && terms.suit(system.cutoff)
            && terms.anisotropy.is_some() == self.simulated().is_anisotropic()
            && terms.disorder.is_some() == sheet.disorder.is_present()
            && realisation.is_some() == sheet.disorder.is_present()
            && STIFFENINGS.contains(&stiffening)
            && system.cutoff <= self.simulated().lattice_cutoff()
            && system == System { tension: system.tension, ..plain }
    }

    /// Returns the membrane's B(m), in the working units of the box that it stands for.
    pub(crate) fn matched_bending(&self) -> QuarticForm {
        let form = self.terms.anisotropy.map_or(QuarticForm::ISOTROPIC, |own| own.bending);
        form.map(|part| self.stiffening * part)
    }

    /// Returns its S(M), likewise.
    pub(crate) fn matched_compliance(&self) -> QuarticForm {
        let form = self.terms.anisotropy.map_or(QuarticForm::ISOTROPIC, |own| own.compliance);
        form.map(|part| part / self.softening())
    }

    /// Returns the small parameter of one loop. In a plain sheet, that is the share Δκ/κ by which
    /// it raises κ. In any other, it is the largest share by which it changes κ or Y in any direction.
    pub(crate) fn loop_share(&self) -> f64 {
        let square = self.simulated();
        if square.is_plain() {
            return self.stiffening - 1.0;
        }
        if !self.has_short_waves() {
            return 0.0;
        }
        let harmonic = Harmonic::of(&square);
        let change = |matched: QuarticForm, bare: QuarticForm| largest_ratio(matched - bare, bare);
        let of_bending = change(self.matched_bending(), harmonic.bending_form());
        let mut of_compliance = change(self.matched_compliance(), harmonic.compliance_form());
        if square.disorder.is_present() {
            // Curvature and defects may cancel in Δκ, but not in the next order, and frozen waves feel
            // κ twice. So we take one loop times 1 + 2f + δ. The change of Y is half a loop times 1 + 2f.
            let [curvature, dilation] = harmonic.mean_strengths();
            of_compliance *= 2.0 * (1.0 + 2.0 * curvature + dilation) / (1.0 + 2.0 * curvature);
        }
        of_bending.max(of_compliance)
    }

    /// Returns the share of the stiffness of the first short wave that a compression takes away.
    /// Matching leaves that out, which matters only on a substrate, where the sheet can bear much.
    fn share_of_compression(&self) -> f64 {
        let square = self.simulated();
        if !(square.is_supported() && square.is_clamped() && self.has_short_waves()) {
            return 0.0;
        }
        let (stress, harmonic) = (MeanField::new(&square).stress(), Harmonic::of(&square));
        let simulated = square.modes_within(square.reaches(self.system.cutoff));
        let [x, y] = simulated.wave_vector(simulated.half_sides);
        let share = |m: [f64; 2]| {
            -stress.stiffness(m[0], m[1]) / square.tension_unit() / harmonic.bending(m)
        };
        share([x, 0.0]).max(share([0.0, y])).max(0.0)
    }

    /// Returns the relative error (Δκ/κ)² + 1/(4l²) that matching leaves in a result.
    ///
    /// One loop is exact at first order in its [share](Parameters::loop_share), so the first term is
    /// the second order. The other term allows for taking sums as integrals.
    pub(crate) fn one_loop_error(&self) -> f64 {
        let second_order = self.loop_share().powi(2) + self.share_of_compression().powi(2);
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
             waves change it too much for one-loop matching; {advice}"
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::graphene;
    use engine::mc::Simulate;
    use membrane::energy::Tension;

    #[test]
    fn a_small_sheet_keeps_every_mode_and_its_bare_constants() {
        let sheet = graphene(24.6, 300.0, Tension { x: 0.1, y: 0.0 });
        let cutoffs = [10.0, 24.6, 50.0, 500.0].map(|size| Sheet { size, ..sheet }.usual_cutoff());
        assert_eq!((sheet.lattice_cutoff(), cutoffs), (50, [20, 48, 48, 344]));
        let matched = Parameters::new(sheet, None, 50);
        assert!(matched.stiffening == 1.0 && matched.is_possible());
        assert!((matched.system.coupling() / sheet.coupling() - 1.0).abs() < 1e-6);
        assert!((matched.system.model().tension.x / sheet.working_tension().x - 1.0).abs() < 1e-6);
    }
}
