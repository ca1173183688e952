//! From a patch to its sheet.
//!
//! This takes up to two steps. A scale model is first scaled up by the power laws of the flat phase:
//! if it grows b times wider, κ(q) of its longest waves grows by b^η, and its compliance by b^(2−2η).
//! Then we add the waves that are longer still. They are harmonic, and so we sum them as Gaussians.
//!
//! Each doubt about these steps becomes one more independent block of the results: we repeat the
//! steps with one assumption changed by its error, and record how far the results move.

use super::correlation::Curve;
use super::elasticity::kept_in_box;
use super::estimate::SheetEstimate;
use super::softest_waves::SoftestWaves;
use super::uncertain::UncertainResponse;
use membrane::energy::{Axes, Tension};
use membrane::long_run::LONG_RUN;
use membrane::sampling::DISTANCES_PER_OCTAVE;
use sheet_theory::{
    Axis, Crossover, Growth, LongWaves, NOMINAL_ETA, Patch, Response, Sheet, Symmetric,
};
use stats::Estimate;

/// If a patch is fewer tension lengths wide than this, the longer waves are not harmonic.
const FEWEST_TENSION_LENGTHS: f64 = 2.0;
/// The periodic box of a patch that is n tension lengths wide leaves this relative error over n².
/// Graphene shows less than half of it.
const BOX_ERROR: f64 = 0.05;
/// What the dressing adds to κ may be off by this share.
const DRESSING_ERROR: f64 = 0.3;
/// Even a perfect measurement of one wave leaves a third of that error, since the other waves may
/// differ. So it removes only 8/9 of the variance, which is this many ninths.
const NINTHS_OF_VARIANCE_MEASURABLE: f64 = 8.0;
/// The dressing's departure from a pure power law may be off by this share.
const CROSSOVER_ERROR: f64 = 0.5;
/// We allow for a slow correction to κ(q) of this amplitude times (q/q_G)^ω.
const SLOW_AMPLITUDE: f64 = 0.3;
/// C_xy less this offset grows as 1 + C_xx does. We found it from whole, slack sheets of 5 to 150
/// Ginzburg lengths, and no other constant of a material enters.
const CROSS_COMPLIANCE_OFFSET: Estimate = Estimate { value: 0.15, error: 0.1 };
/// What the softness of a rectangle's longest waves adds to its contraction may be off by this share.
const BOX_SOFTNESS_ERROR: f64 = 0.5;
/// The correlation of a scale model is kept only from this share of its side on. At shorter
/// distances, it does not follow the power laws.
const SHORTEST_SCALED_DISTANCE: f64 = 0.125;

pub struct Extension {
    sheet: Sheet,
    patch: Patch,
    crossover: Crossover,
    /// The patch is this many tension lengths wide. That is 0 for a slack sheet.
    tension_lengths: f64,
    /// The factor on what the dressing adds to κ of the added waves.
    calibration: SheetEstimate,
    /// The patch's stress along x, in N/m. Its errors stand for those of both axes.
    stress: SheetEstimate,
    /// The Gaussian waves, at the best values of those two parameters.
    best: Gaussians,
    /// The same with the calibration raised by its error.
    with_other_calibration: Gaussians,
    /// The same with the stress raised by its error.
    with_other_stress: Gaussians,
}

/// The Gaussian waves of a sheet, and those of its patch.
struct Gaussians {
    of_sheet: LongWaves,
    of_patch: LongWaves,
}

impl Gaussians {
    fn new(sheet: &Sheet, patch: Patch, stress: Tension, calibration: f64) -> Self {
        let whole = sheet.under(stress);
        // A true patch has just the same waves as its sheet. A scale model has a box of its own,
        // which softens them.
        let square = if patch.is_scaled() { sheet.simulated(Some(patch)) } else { whole };
        Self {
            of_sheet: LongWaves::new(&whole, calibration),
            of_patch: LongWaves::new(&square, calibration),
        }
    }
}

impl Extension {
    /// The `softest` waves are those that were measured in the patch.
    pub fn new(sheet: Sheet, patch: Patch, softest: &SoftestWaves) -> Self {
        let (square, of_patch) = (sheet.simulated(Some(patch)), softest.stress());
        // The patch of a strip may have its whole width. Only the other axis then has waves to add.
        let is_cut = |axis: Axis| patch.scaled(&sheet).side(axis.into()) < sheet.side(axis.into());
        let (axis, scaled_side) = match Axis::BOTH.map(is_cut) {
            [true, false] => (Axis::X, patch.scaled(&sheet).sides().x),
            [false, true] => (Axis::Y, patch.scaled(&sheet).sides().y),
            _ => (softest.weaker_axis(), patch.scaled(&sheet).sides().smaller()),
        };
        // At fixed tension, the patch has the stress of the input, or a scaled one.
        let (stress, raised_stress, pull) = if sheet.is_clamped() {
            let measured = of_patch.values();
            let errors = Tension { x: of_patch.x.error, y: of_patch.y.error };
            (measured, measured + errors, measured.smaller())
        } else {
            (sheet.tension, sheet.tension, sheet.tension.larger())
        };
        let calibration = if patch.is_scaled() {
            // The box softens the longest wave of a scale model, so that wave says nothing about
            // those which the sheet adds.
            SheetEstimate::exact(1.0).widened(DRESSING_ERROR)
        } else {
            let measured = softest.longest_rigidity(axis, &square);
            let wave = axis.wave(sheet.size / square.side(axis.into()));
            let guessed = LongWaves::new(&sheet.under(stress), 1.0).dressed(wave).rigidity;
            calibration(measured, guessed)
        };
        let gaussians = |stress, calibration| Gaussians::new(&sheet, patch, stress, calibration);
        let crossover = Crossover::new(&sheet);
        Self {
            sheet,
            patch,
            tension_lengths: scaled_side / crossover.tension_length(pull),
            crossover,
            calibration,
            stress: of_patch.x,
            best: gaussians(stress, calibration.value),
            with_other_calibration: gaussians(stress, calibration.value + calibration.error),
            with_other_stress: gaussians(raised_stress, calibration.value),
        }
    }

    fn adds_harmonic_waves(&self) -> bool {
        self.patch.scaled_size < self.sheet.size
    }

    /// Says whether the stress has turned out too low for the added waves to be harmonic.
    pub fn is_patch_too_small(&self) -> bool {
        self.adds_harmonic_waves() && self.tension_lengths < FEWEST_TENSION_LENGTHS
    }

    /// Returns the relative error that the patch's box leaves in any result.
    pub fn box_error(&self) -> f64 {
        if self.adds_harmonic_waves() { BOX_ERROR / self.tension_lengths.powi(2) } else { 0.0 }
    }

    /// Returns the factor b by which the patch is scaled up. It is 1, except for a scale model.
    pub fn scale(&self) -> f64 {
        self.patch.scaled_size / self.patch.size
    }

    /// Returns how κ(q) and 1/Y(q) of the mode `m` grow when the patch is scaled up.
    pub fn growth(&self, m: f64) -> Growth<Estimate> {
        // In a rectangle, a wave that is longer than the width is stiffened as one of that width.
        let m = m.max(self.sheet.elongation().sqrt());
        let (eta, log_scale) = (LONG_RUN.eta.value, self.scale().ln());
        let factors = self.crossover.growth(self.patch.size / m, self.patch.scaled_size / m, eta);
        let with_error = |factor: f64, power: f64, error_of_power_law: f64| {
            let error_of_crossover = CROSSOVER_ERROR * (factor.ln() - power * log_scale);
            Estimate::new(factor, factor * error_of_power_law.hypot(error_of_crossover))
        };
        // Since 1/Y(q) goes as 1/(q κ(q))², its power law has twice the relative error.
        let error = self.error_of_power_law(m);
        Growth {
            rigidity: with_error(factors.rigidity, eta, error),
            compliance: with_error(factors.compliance, 2.0 - 2.0 * eta, 2.0 * error),
        }
    }

    /// Returns the relative error of b^η as the growth of κ(q) of the mode `m`.
    fn error_of_power_law(&self, m: f64) -> f64 {
        let (eta, omega) = (LONG_RUN.eta, LONG_RUN.omega.value);
        // If the patch has a tension, that was scaled with the nominal η.
        let mismatch = if self.tension_lengths > 0.0 { eta.value - NOMINAL_ETA } else { 0.0 };
        let of_eta = eta.error.hypot(mismatch) * self.scale().ln();
        // The slow correction is (q/q_G)^ω in the patch, and b^(−ω) times that in the sheet.
        let q_over_ginzburg = m / self.sheet.simulated(Some(self.patch)).ginzburg_mode();
        let slow = q_over_ginzburg.min(1.0).powf(omega) * (1.0 - self.scale().powf(-omega));
        of_eta.hypot(SLOW_AMPLITUDE * slow)
    }

    /// Returns the growth of the longest waves that are not harmonic. These dominate the results.
    fn overall_growth(&self) -> Growth<Estimate> {
        self.growth(self.tension_lengths.max(1.0))
    }

    /// Returns the sheet's response, from that of its `patch`.
    pub fn response(&self, patch: &UncertainResponse) -> UncertainResponse {
        let growth = self.overall_growth().compliance;
        let added = self.added_response(&self.best);
        let mut response = patch.map(|patch| self.extended_response(patch, growth.value, added));

        let with = |growth: f64, added| self.extended_response(patch.value(), growth, added);
        let other = with(growth.value, self.added_response(&self.with_other_calibration));
        response.allow_for_parameter(self.calibration, other);
        let other = with(growth.value, self.added_response(&self.with_other_stress));
        response.allow_for_parameter(self.stress, other);
        response.allow_for(with(growth.value + growth.error, added));
        let mut with_other_offset = response.value();
        with_other_offset.compliance.xy -= CROSS_COMPLIANCE_OFFSET.error * (growth.value - 1.0);
        response.allow_for(with_other_offset);
        if self.patch.is_scaled() && self.patch.aspect_ratio.is_some() {
            return self.without_softness_of_box(&response, patch.value());
        }
        response
    }

    /// The longest waves of a rectangle are softer than the dressing says, and so shorten it more along
    /// its longer side. That surplus of the `patch` falls as their κ grows, so we take the rest away.
    fn without_softness_of_box(
        &self,
        response: &UncertainResponse,
        patch: Response,
    ) -> UncertainResponse {
        let square = self.sheet.simulated(Some(self.patch));
        let unexplained = patch.contraction - self.best.of_patch.response(&square).contraction;
        let lost =
            (1.0 - self.overall_growth().rigidity.value.recip()) * (unexplained.x - unexplained.y);
        let is_longer_along_x = square.sides().x > square.sides().y;
        let contraction = if is_longer_along_x { [-lost, 0.0] } else { [0.0, lost] }.into();
        let change = Response { contraction, ..Response::default() };
        let mut corrected = response.map(|own| own + change);
        corrected.allow_for(corrected.value() + change.map(|part| BOX_SOFTNESS_ERROR * part));
        corrected
    }

    /// Returns what Gaussian waves add to the response. The power laws take the compliance up to the
    /// scaled size, but not the contraction. So for that, we add all that the patch itself lacks.
    fn added_response(&self, waves: &Gaussians) -> Response {
        let whole = waves.of_sheet.response(&self.sheet);
        let scaled = waves.of_sheet.response(&self.patch.scaled(&self.sheet));
        let simulated = waves.of_patch.response(&self.sheet.simulated(Some(self.patch)));
        Response {
            contraction: whole.contraction - simulated.contraction,
            compliance: whole.compliance - scaled.compliance,
        }
    }

    /// Lets the compliance of the `patch` grow by the factor `growth`, and adds the longer waves.
    fn extended_response(&self, patch: Response, growth: f64, mut added: Response) -> Response {
        if self.sheet.is_clamped() {
            added.contraction = kept_in_box(patch, &self.sheet.material, added.contraction);
        }
        let Symmetric { xx, yy, xy } = patch.compliance;
        let compliance = Symmetric {
            xx: xx + (growth - 1.0) * (1.0 + xx),
            yy: yy + (growth - 1.0) * (1.0 + yy),
            xy: xy + (growth - 1.0) * (xy - CROSS_COMPLIANCE_OFFSET.value),
        };
        Response { compliance, ..patch } + added
    }

    /// Returns one of the sheet's correlations, from that of its `patch`.
    pub fn correlation(&self, patch: &Curve) -> Curve {
        let (scale, growth) = (self.scale(), self.overall_growth().rigidity);
        let kept = self.kept_points(patch);
        let mut distances = Vec::from_iter(kept.iter().map(|&i| scale * patch.distances[i]));
        distances.extend(self.distances_beyond_patch(patch.kind.axes));

        let added_by =
            |waves: &Gaussians| self.added_correlation(waves, patch, &distances, kept.len());
        // Squared heights scale as b²/(growth of κ), and products of slopes as 1/(growth of κ). But the
        // mean square slope comes from short waves, and does not scale.
        let factor = |index: usize, growth: f64| match (patch.kind.is_of_slopes, index) {
            (false, _) => scale * scale / growth,
            (true, 0) => 1.0,
            (true, _) => growth.recip(),
        };
        // Beyond the patch, only the added waves count.
        let extend = |of_patch: &[f64], growth: f64, added: &[f64]| {
            let scaled = kept.iter().map(|&index| of_patch[index] * factor(index, growth));
            let scaled_or_zero = scaled.chain(std::iter::repeat(0.0));
            Vec::from_iter(scaled_or_zero.zip(added).map(|(scaled, added)| scaled + added))
        };
        let (measured, added) = (patch.values.values(), added_by(&self.best));
        let mut values = patch.values.map(|row| extend(row, growth.value, &added));

        let other = extend(measured, growth.value, &added_by(&self.with_other_calibration));
        values.allow_for_parameter(self.calibration, &other);
        let other = extend(measured, growth.value, &added_by(&self.with_other_stress));
        values.allow_for_parameter(self.stress, &other);
        values.allow_for(&extend(measured, growth.value - growth.error, &added));
        let blurs = extend(&patch.blurs, growth.value, &vec![0.0; distances.len()]);
        Curve { distances, values, blurs, ..*patch }
    }

    /// Returns the indices of the points of the `patch`'s curve that carry over to the sheet.
    fn kept_points(&self, patch: &Curve) -> Vec<usize> {
        let side = self.sheet.simulated(Some(self.patch)).sides().smaller();
        let shortest = if self.patch.is_scaled() { SHORTEST_SCALED_DISTANCE * side } else { 0.0 };
        let is_kept = |r: f64| r == 0.0 || r >= shortest;
        (0..patch.distances.len()).filter(|&i| is_kept(patch.distances[i])).collect()
    }

    /// Returns distances in nm that go on from half the scaled size to half the sheet's side.
    fn distances_beyond_patch(&self, axes: Axes) -> Vec<f64> {
        let side = self.sheet.side(axes);
        let octaves = (side / self.patch.scaled(&self.sheet).side(axes)).log2();
        let steps = (DISTANCES_PER_OCTAVE * octaves - 0.5).ceil() as i32;
        let below_half_side =
            |step: i32| 0.5 * side * (-f64::from(step) / DISTANCES_PER_OCTAVE).exp2();
        (0..steps).rev().map(below_half_side).collect()
    }

    /// Returns what Gaussian waves add to the `patch`'s curve at these `distances`. The first
    /// `count_in_patch` of them lie within the scaled patch, whose own waves we take away there.
    fn added_correlation(
        &self,
        gaussians: &Gaussians,
        patch: &Curve,
        distances: &[f64],
        count_in_patch: usize,
    ) -> Vec<f64> {
        let (waves, scaled, kind) =
            (&gaussians.of_sheet, self.patch.scaled(&self.sheet), patch.kind);
        // Both sums must fade out at the same waves, so that the short ones cancel.
        let least_distance = 0.5 * scaled.side(kind.axes);
        let mut added = waves.correlation(&self.sheet, kind, distances, least_distance);
        let of_patch =
            waves.correlation(&scaled, kind, &distances[..count_in_patch], least_distance);
        for (added, of_patch) in added.iter_mut().zip(of_patch) {
            *added -= of_patch;
        }
        if kind.is_of_slopes {
            added[0] = 2.0 * self.added_response(gaussians).hidden_area();
        }
        added
    }
}

/// Returns the factor on what the dressing adds to κ, from one wave whose κ(q)/κ was both `measured`
/// and `guessed` by the dressing.
///
/// Beforehand, the factor is 1 ± `DRESSING_ERROR`. We move it toward the measurement with the usual
/// weight of two independent estimates, so it stays at 1 if the measurement is too noisy to tell.
fn calibration(measured: Estimate, guessed: f64) -> SheetEstimate {
    let error_of_guess = DRESSING_ERROR * (guessed - 1.0);
    let weight = error_of_guess.powi(2) / (error_of_guess.powi(2) + measured.error.powi(2));
    let shift =
        if weight > 0.0 { weight * (measured.value - guessed) / (guessed - 1.0) } else { 0.0 };
    // These two are shares of the variance that the factor had before the measurement.
    let remaining_share = 1.0 - weight * NINTHS_OF_VARIANCE_MEASURABLE / 9.0;
    let statistical_share = weight * (1.0 - weight);
    let factor = Estimate::new((1.0 + shift).max(0.0), DRESSING_ERROR * statistical_share.sqrt());
    SheetEstimate::sampled(factor)
        .widened(DRESSING_ERROR * (remaining_share - statistical_share).sqrt())
}
