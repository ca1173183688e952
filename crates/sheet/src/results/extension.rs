//! From a patch to its sheet: by the power laws up to the scaled size, and by harmonic waves beyond.
//!
//! Each doubt about these steps becomes one more independent block of the results.

use super::correlation::Curve;
use super::elasticity::kept_in_box;
use super::estimate::{SheetEstimate, Uncertain};
use crate::theory::{Crossover, LongWaves, NOMINAL_ETA, Patch, Sheet};
use membrane::energy::Tension;
use membrane::long_run::LONG_RUN;
use membrane::sampling::DISTANCES_PER_OCTAVE;
use stats::Estimate;

/// With fewer tension lengths in the patch, the longer waves are not harmonic.
pub const FEWEST_TENSION_LENGTHS: f64 = 2.0;
/// Over the square of its tension lengths, the relative error that the patch's own box leaves.
/// Graphene shows less than half of it.
const BOX_ERROR: f64 = 0.05;
/// How far off the dressing's stiffening may be, and its departure from a pure power law.
const DRESSING_ERROR: f64 = 0.3;
const CROSSOVER_ERROR: f64 = 0.5;
/// The size of the slow correction (q/q_G)^ω to κ(q) that is allowed for.
const SLOW_AMPLITUDE: f64 = 0.3;
/// C_xy less this grows as 1 + C_xx does. It is from whole, slack sheets of 5 to 150 Ginzburg
/// lengths, and no other constant of a material enters.
const CROSS_COMPLIANCE_OFFSET: Estimate = Estimate { value: 0.15, error: 0.1 };
/// The correlation of a scale model is kept from this share of its side on.
const SHORTEST_SCALED_DISTANCE: f64 = 0.125;

/// The waves of the sheet and of its patch.
struct Spectra {
    sheet: LongWaves,
    patch: LongWaves,
}

pub struct Extension {
    sheet: Sheet,
    patch: Patch,
    crossover: Crossover,
    /// Of the scaled size; 0 if the sheet is slack.
    pub tension_lengths: f64,
    /// The best guess, and then one for each of the `parameters`, if that is off by its error.
    spectra: Vec<Spectra>,
    /// The factor on the dressing's stiffening, and the stress.
    parameters: [SheetEstimate; 2],
}

impl Extension {
    /// `stress` is the patch's own, and `rigidity` the κ(q)/κ of its longest wave along the slacker axis.
    pub fn new(sheet: Sheet, patch: Patch, stress: [SheetEstimate; 2], rigidity: Estimate) -> Self {
        let pull = |shift: f64| match sheet.strain {
            Some(_) => Tension::from(stress.map(|sigma| sigma.value + shift * sigma.error)),
            None => sheet.tension,
        };
        let spectra = |shift: f64, calibration: f64| {
            let whole = sheet.under(pull(shift));
            // The box of a scale model softens its waves. A true patch shares the sheet's exactly.
            let own = if patch.is_scaled() { sheet.simulated(Some(patch)) } else { whole };
            Spectra {
                sheet: LongWaves::new(&whole, calibration),
                patch: LongWaves::new(&own, calibration),
            }
        };
        // The box softens the longest wave of a scale model, and not those that its sheet adds.
        let calibration = match patch.is_scaled() {
            true => SheetEstimate::exact(1.0).widened(DRESSING_ERROR),
            false => calibration(rigidity, spectra(0.0, 1.0).patch.rigidity_of_length(patch.size)),
        };
        let (pull, crossover) = (pull(0.0), Crossover::new(&sheet));
        let pull = if sheet.strain.is_some() { pull.smaller() } else { pull.larger() };
        Self {
            sheet,
            patch,
            tension_lengths: patch.scaled_size / crossover.tension_length(pull),
            crossover,
            spectra: vec![
                spectra(0.0, calibration.value),
                spectra(0.0, calibration.value + calibration.error),
                spectra(1.0, calibration.value),
            ],
            parameters: [calibration, stress[0]],
        }
    }

    pub fn has_harmonic_waves(&self) -> bool {
        self.patch.scaled_size < self.sheet.size
    }

    /// The relative error that the patch's box leaves in any result.
    pub fn box_error(&self) -> f64 {
        if self.has_harmonic_waves() { BOX_ERROR / self.tension_lengths.powi(2) } else { 0.0 }
    }

    pub fn scale(&self) -> f64 {
        self.patch.scaled_size / self.patch.size
    }

    /// The factors by which κ(q) and 1/Y(q) of the mode `m` grow from the patch to its scaled size.
    pub fn growth(&self, m: f64) -> [Estimate; 2] {
        let (eta, log) = (LONG_RUN.eta, self.scale().ln());
        let factors =
            self.crossover.growth(self.patch.size / m, self.patch.scaled_size / m, eta.value);
        // The patch's tension was scaled with the nominal η.
        let mismatch = if self.tension_lengths > 0.0 { eta.value - NOMINAL_ETA } else { 0.0 };
        let x = m / self.sheet.simulated(Some(self.patch)).ginzburg_mode();
        let slow = x.min(1.0).powf(LONG_RUN.omega.value)
            * (1.0 - self.scale().powf(-LONG_RUN.omega.value));
        let of_rigidity = (eta.error.hypot(mismatch) * log).hypot(SLOW_AMPLITUDE * slow);
        let with_error = |factor: f64, power: f64, lever: f64| {
            let departure = CROSSOVER_ERROR * (factor.ln() - power * log);
            Estimate::new(factor, factor * (lever * of_rigidity).hypot(departure))
        };
        [with_error(factors[0], eta.value, 1.0), with_error(factors[1], 2.0 - 2.0 * eta.value, 2.0)]
    }

    /// That of the longest waves that are not harmonic.
    fn overall_growth(&self) -> [Estimate; 2] {
        self.growth(self.tension_lengths.max(1.0))
    }

    /// The sheet's, from the patch's.
    pub fn response(&self, patch: &Uncertain) -> Uncertain {
        let (material, [_, growth]) = (self.sheet.material, self.overall_growth());
        let added = Vec::from_iter(self.spectra.iter().map(|spectra| {
            let (whole, scaled) = (
                spectra.sheet.response(self.sheet.size),
                spectra.sheet.response(self.patch.scaled_size),
            );
            let own = spectra.patch.response(self.patch.size);
            [0, 1, 2, 3, 4].map(|i| whole[i] - if i < 2 { own[i] } else { scaled[i] })
        }));
        let extend = |row: &[f64], factor: f64, [mut x, mut y, xx, yy, xy]: [f64; 5]| {
            if self.sheet.strain.is_some() {
                [x, y] = kept_in_box(row, &material, [x, y]);
            }
            let grown = |c: f64| c + (factor - 1.0) * (1.0 + c);
            vec![
                row[0] + x,
                row[1] + y,
                grown(row[2]) + xx,
                grown(row[3]) + yy,
                row[4] + (factor - 1.0) * (row[4] - CROSS_COMPLIANCE_OFFSET.value) + xy,
            ]
        };
        let mut all = patch.map(|row| extend(row, growth.value, added[0]));
        for (parameter, &other) in self.parameters.into_iter().zip(&added[1..]) {
            all.allow_for_parameter(parameter, &extend(patch.values(), growth.value, other));
        }
        all.allow_for(&extend(patch.values(), growth.value + growth.error, added[0]));
        let mut with_other_offset = all.values().to_vec();
        with_other_offset[4] -= CROSS_COMPLIANCE_OFFSET.error * (growth.value - 1.0);
        all.allow_for(&with_other_offset);
        all
    }

    /// The sheet's, from the patch's.
    pub fn correlation(&self, patch: &Curve) -> Curve {
        let (size, scaled_size, scale) = (self.sheet.size, self.patch.scaled_size, self.scale());
        let is_kept = |&index: &usize| {
            let r = patch.distances[index];
            !self.patch.is_scaled() || r == 0.0 || r >= SHORTEST_SCALED_DISTANCE * self.patch.size
        };
        let near = Vec::from_iter((0..patch.distances.len()).filter(is_kept));
        let steps = (DISTANCES_PER_OCTAVE * (size / scaled_size).log2() - 0.5).ceil() as i32;
        let far = (0..steps)
            .rev()
            .map(|step| 0.5 * size * (-f64::from(step) / DISTANCES_PER_OCTAVE).exp2());
        let distances = Vec::from_iter(near.iter().map(|&i| scale * patch.distances[i]).chain(far));

        let added = Vec::from_iter(self.spectra.iter().map(|Spectra { sheet: waves, .. }| {
            let mut whole = waves.correlation(size, &distances, 0.5 * scaled_size);
            let own = waves.correlation(scaled_size, &distances[..near.len()], 0.5 * scaled_size);
            whole.iter_mut().zip(own).for_each(|(whole, own)| *whole -= own);
            whole
        }));
        let extend = |row: &[f64], growth: f64, added: &[f64]| {
            let own =
                |place: usize| near.get(place).map_or(0.0, |&i| row[i] * scale * scale / growth);
            Vec::from_iter(added.iter().enumerate().map(|(place, added)| own(place) + added))
        };
        let ([growth, _], measured) = (self.overall_growth(), patch.values.values());
        let mut values = patch.values.map(|row| extend(row, growth.value, &added[0]));
        for (parameter, other) in self.parameters.into_iter().zip(&added[1..]) {
            values.allow_for_parameter(parameter, &extend(measured, growth.value, other));
        }
        values.allow_for(&extend(measured, growth.value - growth.error, &added[0]));
        let blurs = extend(&patch.blurs, growth.value, &vec![0.0; distances.len()]);
        Curve { distances, values, blurs }
    }
}

/// The factor on the dressing's stiffening that a `measured` κ(q)/κ suggests. It is 1 where that is
/// too noisy to tell. A third of the doubt stays, since the one wave is not all.
fn calibration(measured: Estimate, dressed: f64) -> SheetEstimate {
    let doubt = DRESSING_ERROR * (dressed - 1.0);
    let weight = doubt.powi(2) / (doubt.powi(2) + measured.error.powi(2));
    let shift =
        if weight > 0.0 { weight * (measured.value - dressed) / (dressed - 1.0) } else { 0.0 };
    // Both are shares of the variance that the factor had before the measurement.
    let (of_noise, whole) = (weight * (1.0 - weight), 1.0 - weight * 8.0 / 9.0);
    let factor = Estimate::new((1.0 + shift).max(0.0), DRESSING_ERROR * of_noise.sqrt());
    SheetEstimate::sampled(factor).widened(DRESSING_ERROR * (whole - of_noise).sqrt())
}
