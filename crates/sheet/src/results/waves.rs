//! The rigidity κ(q) and the modulus Y(q) that the waves of a sheet feel, as means of the two axes.
//!
//! The membrane measures the variance G(m) of each wave, and the screening K(M)/K. In working units,
//!
//! ```text
//! κ(m)/κ = 1/(m⁴ G(m)) − s/m²        Y(M)/Y = K(M)/K
//! ```
//!
//! The membrane's constants have the effect of the short waves only as it is for m → 0, and in the
//! mean over directions. So we add the rest of that effect for each wave. The waves of a scale model
//! are then scaled up by the power laws.

use super::estimate::SheetEstimate;
use super::noise::{Origin, SourcesInSheet, shifts_in_sheet};
use super::ripples::Ripples;
use super::whole_sheet::WholeSheet;
use crate::theory::{Axis, Growth, PerAxis, ShortWaves};
use crate::{Parameters, Record};
use engine::mc::pooled;
use engine::report::Noises;
use fourier::Mode;
use membrane::OnMembrane;
use membrane::results::{GREEN_COLUMNS, Membrane, SCREENING_COLUMN};
use membrane::sampling::{HeightRecord, low_classes};
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Resampled};
use std::f64::consts::TAU;

/// One row of the report's table.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Wave {
    pub q_per_nm: f64,
    /// The wave has the stiffness κ(q) q⁴ + σ q². Its classical variance is kT over that.
    pub bending_rigidity_ev: SheetEstimate,
    pub young_modulus_n_per_m: SheetEstimate,
}

/// Makes the table of a sheet's waves, and notes in `noises` how its errors are correlated.
pub fn along_axes(
    walkers: &[&Record],
    membrane: &Membrane,
    ripples: &Ripples,
    whole: &WholeSheet,
    noises: &mut Noises,
) -> Vec<Wave> {
    let parameters = &ripples.square.parameters;
    let spectrum = Spectrum {
        parameters,
        membrane,
        low_modes: LowModes::new(walkers, parameters),
        tension: mean_tension(parameters, ripples.square.longest_waves.stress),
        short_waves: &ripples.square.short_waves,
        whole,
    };
    // A wave near the cutoff has too many short partners for one loop to be enough.
    let cutoff = parameters.system.cutoff;
    let last_mode = if parameters.has_short_waves() { cutoff.div_ceil(2) } else { cutoff };

    let mut waves = Vec::new();
    let (mut rigidity_sources, mut modulus_sources) = (Vec::new(), Vec::new());
    for m in 1..=last_mode {
        let mode = ScaledMode::new(m, ripples);
        let (Some(rigidity), Some(modulus)) = (spectrum.rigidity(&mode), spectrum.modulus(&mode))
        else {
            continue;
        };
        waves.push(Wave {
            q_per_nm: mode.q_per_nm,
            bending_rigidity_ev: rigidity.estimate,
            young_modulus_n_per_m: modulus.estimate,
        });
        rigidity_sources.push(rigidity.sources);
        modulus_sources.push(modulus.sources);
    }
    add_noise(noises, "waves/bending_rigidity_ev", rigidity_sources);
    add_noise(noises, "waves/young_modulus_n_per_m", modulus_sources);
    waves
}

/// A `column` has a noise only if the sources of all its `points` are known.
fn add_noise(noises: &mut Noises, column: &'static str, points: Vec<Option<SourcesInSheet>>) {
    if let Some(points) = points.into_iter().collect::<Option<Vec<_>>>() {
        noises.insert(column, Noise::of_sources(points));
    }
}

/// Returns the mean of the two stresses, in the membrane's units.
fn mean_tension(parameters: &Parameters, stress: PerAxis<SheetEstimate>) -> SheetEstimate {
    if !parameters.sheet.is_clamped() {
        return SheetEstimate::exact(parameters.system.model().tension.mean());
    }
    // The two axes may well err together, so their errors add up in full.
    let PerAxis { x, y } = stress;
    let sum = Estimate::new(x.value + y.value, x.statistical_error + y.statistical_error);
    SheetEstimate::sampled(sum)
        .widened(x.systematic_error + y.systematic_error)
        .scaled(0.5 / parameters.stress_unit())
}

/// A mode along an axis of the simulated square, and the wave of the sheet that it stands for.
struct ScaledMode {
    /// Its |m| in the simulated square.
    m: f64,
    /// Its row in the membrane's tables.
    row: usize,
    q_per_nm: f64,
    /// The |m| of that wave number in the whole sheet.
    m_in_sheet: f64,
    /// The factors that lead from the mode to the wave. They are 1, except in a scale model.
    growth: Growth<Estimate>,
}

impl ScaledMode {
    fn new(number: u32, ripples: &Ripples) -> Self {
        let (m, parameters) = (f64::from(number), &ripples.square.parameters);
        let one = Estimate::new(1.0, 0.0);
        let (scale, growth) = match &ripples.extension {
            Some(extension) => (extension.scale(), extension.growth(m)),
            None => (1.0, Growth { rigidity: one, compliance: one }),
        };
        let q_per_nm = TAU * m / (parameters.simulated().size * scale);
        let m_in_sheet = q_per_nm * parameters.sheet.size / TAU;
        Self { m, row: number as usize - 1, q_per_nm, m_in_sheet, growth }
    }
}

/// The screening of the low modes. They have control variates, and so far less noise than the rest.
struct LowModes {
    modes: Vec<Mode>,
    screening: Resampled,
    noise: Noise,
}

impl LowModes {
    fn new(walkers: &[&Record], parameters: &Parameters) -> Option<Self> {
        let of_walker = |heights: &HeightRecord, tau_int| {
            heights.low_modes.as_ref()?.screening.coarsened(tau_int).resampled()
        };
        let screening = pooled(walkers, of_walker)?;
        let modes = low_classes(parameters.system.model());
        Some(Self { modes, noise: Noise::of_blocks(&screening), screening })
    }
}

/// The value of κ(q) or Y(q) at one wave number.
struct Point {
    estimate: SheetEstimate,
    /// The sources of its error are unknown if an old results file has kept no blocks.
    sources: Option<SourcesInSheet>,
}

/// All that κ(q) and Y(q) of one sheet are computed from.
struct Spectrum<'a> {
    parameters: &'a Parameters,
    membrane: &'a Membrane,
    low_modes: Option<LowModes>,
    /// The mean stress s of the two axes, in the membrane's units.
    tension: SheetEstimate,
    short_waves: &'a ShortWaves,
    whole: &'a WholeSheet,
}

impl Spectrum<'_> {
    /// Returns κ(q), in eV.
    fn rigidity(&self, mode: &ScaledMode) -> Option<Point> {
        let (m, stiffening) = (mode.m, self.parameters.stiffening);
        let greens = self.greens(mode.row)?;
        let weight = stiffening / greens.len() as f64;
        let stiffness =
            Estimate::weighted_sum(greens.iter().map(|(_, green)| (weight, green.recip())));
        let of_tension = self.tension.scaled(stiffening / (m * m));
        let rest_of_short_waves =
            mean_of_axes(|axis| self.short_waves.stiffening(axis, m)) - (stiffening - 1.0);
        let parts = [(1.0, SheetEstimate::sampled(stiffness)), (-1.0, of_tension)];
        let ratio = SheetEstimate::weighted_sum(parts).plus(rest_of_short_waves);

        let growth = mode.growth.rigidity;
        let unit = self.parameters.sheet.material.bending_rigidity * growth.value;
        let rigidity = self.with_shared_errors(ratio.scaled(unit), growth);
        let shifts = self.whole.sensitivity.shifts_in_proportion(rigidity.value, |guess| {
            guess.field.bending_rigidity(mode.m_in_sheet)
        });
        let estimate = rigidity.with_shifts(shifts);

        let own_sources = || {
            let mut sources = Vec::new();
            for &(column, green) in &greens {
                let slope = -unit * weight / green.value.powi(2);
                sources.extend(self.sources_in_membrane(column, mode.row, slope)?);
            }
            if self.parameters.sheet.is_clamped() {
                sources.push(((Origin::Stress, 0), unit * of_tension.error));
            }
            Some(sources)
        };
        Some(self.point(estimate, own_sources(), growth))
    }

    /// Returns the m⁴ G(m) in some `row` of the membrane's tables, with the names of their columns.
    /// There is one for each axis, or one for both if they are alike.
    fn greens(&self, row: usize) -> Option<Vec<(&'static str, Estimate)>> {
        let [of_both, of_x, of_y] = GREEN_COLUMNS;
        if self.parameters.membrane().has_equal_axes() {
            return Some(vec![(of_both, self.membrane.green.get(row)?.q4_green)]);
        }
        Some(vec![
            (of_x, self.membrane.green_x.get(row)?.q4_green),
            (of_y, self.membrane.green_y.get(row)?.q4_green),
        ])
    }

    /// Returns Y(q), in N/m.
    fn modulus(&self, mode: &ScaledMode) -> Option<Point> {
        let softening = self.parameters.softening();
        let low_mode = self.place_among_low_modes(mode);
        let plain_screening = self.membrane.screening.get(mode.row)?.ratio;
        let screening = match low_mode {
            Some((low_modes, place)) => low_modes.screening.estimate(place),
            None => plain_screening,
        };
        let ratio = screening.scaled(softening);
        // The short waves add to the inverse of that ratio, which lowers it by this factor.
        let rest_of_short_waves = mean_of_axes(|axis| self.short_waves.softening(axis, mode.m))
            - (softening.recip() - 1.0);
        let factor = (1.0 + rest_of_short_waves * ratio.value).recip();

        let growth = mode.growth.compliance;
        let unit = factor * self.parameters.sheet.material.young_modulus / growth.value;
        let modulus = self.with_shared_errors(SheetEstimate::sampled(ratio.scaled(unit)), growth);
        let mut shifts = self.whole.sensitivity.shifts_in_proportion(modulus.value, |guess| {
            guess.field.young_modulus(mode.m_in_sheet)
        });
        // Zero-point motion would soften Y(q) by about the share that it adds to the compliance.
        shifts.stiffer = shifts.stiffer.hypot(self.whole.excess_compliance() * modulus.value);

        let slope = softening * unit;
        let own_sources = match low_mode {
            // The low modes have blocks of their own, so their correlation with the others is lost.
            Some((low_modes, place)) => {
                Some(low_modes.noise.sources(place, slope, Origin::Blocks("long")))
            }
            None => self.sources_in_membrane(SCREENING_COLUMN, mode.row, slope),
        };
        Some(self.point(modulus.with_shifts(shifts), own_sources, growth))
    }

    fn place_among_low_modes(&self, mode: &ScaledMode) -> Option<(&LowModes, usize)> {
        let low_modes = self.low_modes.as_ref()?;
        let place = low_modes.modes.iter().position(|&low| low == Mode::new(mode.m as i32, 0))?;
        Some((low_modes, place))
    }

    /// Adds the errors of one-loop matching and of a scale model's `growth`.
    fn with_shared_errors(&self, estimate: SheetEstimate, growth: Estimate) -> SheetEstimate {
        let relative_error = self.parameters.one_loop_error().hypot(growth.relative_error());
        estimate.widened(relative_error * estimate.value)
    }

    /// Returns the sources of `slope` times one entry of the membrane's tables.
    fn sources_in_membrane(
        &self,
        column: &'static str,
        row: usize,
        slope: f64,
    ) -> Option<SourcesInSheet> {
        Some(self.membrane.noises.get(column)?.sources(row, slope, Origin::Blocks(column)))
    }

    /// Makes a point, and adds to its own `sources` those that all waves share.
    fn point(
        &self,
        estimate: SheetEstimate,
        mut sources: Option<SourcesInSheet>,
        growth: Estimate,
    ) -> Point {
        if let Some(sources) = &mut sources {
            sources.extend(shifts_in_sheet(estimate));
            sources.push(((Origin::OneLoop, 0), self.parameters.one_loop_error() * estimate.value));
            let of_growth = growth.relative_error() * estimate.value;
            if of_growth != 0.0 {
                sources.push(((Origin::Extrapolation, 0), of_growth));
            }
        }
        Point { estimate, sources }
    }
}

fn mean_of_axes(along: impl Fn(Axis) -> f64) -> f64 {
    0.5 * (along(Axis::X) + along(Axis::Y))
}
