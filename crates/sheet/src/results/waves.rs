//! The rigidity κ(q), the modulus Y(q) and the spectrum of the waves of a sheet. They are means of
//! the two axes, or else they are given along each.
//!
//! The membrane measures the thermal variance G(m) of each wave, and the screening K(M)/K. In working
//! units,
//!
//! ```text
//! κ(m)/κ = 1/(m⁴ G(m)) − s/m² − γ/m⁴        Y(M)/Y = K(M)/K
//! ```
//!
//! The membrane's constants have the effect of the short waves only as it is for m → 0, and in a
//! square only in the mean over directions. So we add the rest of that effect for each wave. The waves
//! of a scale model are then scaled up by the power laws.

use super::estimate::{SheetEstimate, Shifts};
use super::noise::{Origin, SourcesInSheet, shifts_in_sheet};
use super::ripples::Ripples;
use super::whole_sheet::WholeSheet;
use crate::Parameters;
use engine::report::Noises;
use fourier::Mode;
use membrane::OnMembrane;
use membrane::energy::{Axes, QuarticForm};
use membrane::results::{Chains, Green, Membrane, frozen_column, screening_column, thermal_column};
use membrane::sampling::low_classes;
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{
    Axis, Growth, Harmonic, Oscillators, Part, PerAxis, ShortWaves, WaveNumbers, mean_along,
};
use stats::{Estimate, Noise, Resampled};
use std::f64::consts::TAU;

/// One row of the report's table.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Wave {
    pub q_per_nm: f64,
    /// The wave has the stiffness κ(q) q⁴ + σ q² + γ. Its classical thermal variance is kT over that.
    pub bending_rigidity_ev: SheetEstimate,
    /// The modulus against a strain with this wave vector, which stresses the sheet across it.
    pub young_modulus_n_per_m: SheetEstimate,
    /// The area times ⟨|h_q − ⟨h_q⟩|²⟩, with any zero-point motion.
    pub thermal_spectrum_nm4: SheetEstimate,
    /// The area times |⟨h_q⟩|². It is exactly 0 without random curvature.
    pub frozen_spectrum_nm4: SheetEstimate,
}

/// Returns the paths that the last four columns of a [`Wave`] have in the report.
fn column_names(axes: Axes) -> [&'static str; 4] {
    macro_rules! within {
        ($table:literal) => {
            [
                concat!($table, "/bending_rigidity_ev"),
                concat!($table, "/young_modulus_n_per_m"),
                concat!($table, "/thermal_spectrum_nm4"),
                concat!($table, "/frozen_spectrum_nm4"),
            ]
        };
    }
    match axes {
        Axes::Both => within!("waves"),
        Axes::X => within!("waves_x"),
        Axes::Y => within!("waves_y"),
    }
}

/// Makes the table of a sheet's waves along some `axes`, and notes in `noises` how its errors are
/// correlated. It is empty unless the sheet has that curve.
pub fn along(
    axes: Axes,
    chains: &Chains<Parameters>,
    membrane: &Membrane,
    ripples: &Ripples,
    whole: &WholeSheet,
    noises: &mut Noises,
) -> Vec<Wave> {
    let (parameters, stress) = (&ripples.square.parameters, ripples.square.softest_waves.stress());
    let square = parameters.simulated();
    if !square.distinct_axes().contains(&axes) {
        return Vec::new();
    }
    let sheet_stress = if square.is_clamped() { stress.values() } else { parameters.sheet.tension };
    let spectrum = Spectrum {
        axes,
        parameters,
        membrane,
        low_modes: LowModes::new(chains),
        tension: tension_along(axes, parameters, stress),
        harmonic: Harmonic::of(&square),
        oscillators: Oscillators::new(&parameters.sheet, sheet_stress),
        one_loop_error: parameters.one_loop_error(),
        short_waves: &ripples.square.short_waves,
        whole,
    };
    // A wave near the cutoff has too many short partners for one loop to be enough.
    let reach = axes.pick(square.reaches(parameters.system.cutoff));
    let last_mode = if parameters.has_short_waves() { reach.div_ceil(2) } else { reach };
    let guesses = [Part::Thermal, Part::Frozen]
        .map(|part| whole.sensitivity.each(|guess| guess.field.mean_square(part)));

    let (mut waves, mut sources) = (Vec::new(), [const { Vec::new() }; 4]);
    for number in 1..=last_mode {
        let mode = spectrum.scaled_mode(number, ripples);
        let (Some(greens), Some(modulus)) = (spectrum.greens(mode.row), spectrum.modulus(&mode))
        else {
            continue;
        };
        let [thermal, frozen] = [(Part::Thermal, 0), (Part::Frozen, 1)].map(|(part, index)| {
            let shifts =
                |value| guesses[index].shifts_in_proportion(value, |guess| guess(mode.in_sheet));
            spectrum.power(&mode, &greens, part, shifts)
        });
        let points = [spectrum.rigidity(&mode, &greens), modulus, thermal, frozen];
        waves.push(Wave {
            q_per_nm: mode.q_per_nm,
            bending_rigidity_ev: points[0].estimate,
            young_modulus_n_per_m: points[1].estimate,
            thermal_spectrum_nm4: points[2].estimate,
            frozen_spectrum_nm4: points[3].estimate,
        });
        for (of_column, point) in sources.iter_mut().zip(points) {
            of_column.push(point.sources);
        }
    }
    // A column has a noise only if the sources of all its points are known.
    for (column, points) in column_names(axes).into_iter().zip(sources) {
        if let Some(points) = points.into_iter().collect::<Option<Vec<_>>>() {
            noises.insert(column, Noise::of_sources(points));
        }
    }
    waves
}

/// Returns the stress along some `axes`, in the membrane's units.
fn tension_along(
    axes: Axes,
    parameters: &Parameters,
    stress: PerAxis<SheetEstimate>,
) -> SheetEstimate {
    if !parameters.sheet.is_clamped() {
        let tension = parameters.system.model().tension;
        return SheetEstimate::exact(mean_along(axes, |axis| axis.of(tension)));
    }
    // The two axes may well err together, so their errors add up in full.
    let mean = |part: fn(SheetEstimate) -> f64| mean_along(axes, |axis| part(stress.along(axis)));
    SheetEstimate::sampled(Estimate::new(mean(|own| own.value), mean(|own| own.statistical_error)))
        .widened(mean(|own| own.systematic_error))
        .scaled(parameters.stress_unit().recip())
}

/// A mode along an axis of the simulated box, and the wave of the sheet that it stands for.
struct ScaledMode {
    /// Its |m| in the simulated box.
    m: f64,
    /// Its row in the membrane's tables.
    row: usize,
    q_per_nm: f64,
    /// Its wave vector in the whole sheet. The first axis stands for the mean of both.
    in_sheet: WaveNumbers,
    /// The factors that lead from the mode to the wave. They are 1, except in a scale model.
    growth: Growth<Estimate>,
    /// What the short waves add to its κ(m)/κ, beyond what the membrane has.
    rest_of_stiffening: f64,
}

/// The screening of the low modes. They have control variates, and so far less noise than the rest.
struct LowModes {
    modes: Vec<Mode>,
    screening: Resampled,
    noise: Noise,
}

impl LowModes {
    fn new(chains: &Chains<Parameters>) -> Option<Self> {
        let screening = chains.mean(|heights| Some(&heights.low_modes.as_ref()?.screening))?;
        let modes = low_classes(chains.membrane().model());
        Some(Self { modes, noise: Noise::of_blocks(&screening), screening })
    }
}

/// The value of one column at one wave number.
struct Point {
    estimate: SheetEstimate,
    /// The sources of its error are unknown if an old results file has kept no blocks.
    sources: Option<SourcesInSheet>,
}

/// All that the waves along some axes of one sheet are computed from.
struct Spectrum<'a> {
    axes: Axes,
    parameters: &'a Parameters,
    membrane: &'a Membrane,
    low_modes: Option<LowModes>,
    /// The stress s along the axes, in the membrane's units.
    tension: SheetEstimate,
    /// The bare terms of the simulated box.
    harmonic: Harmonic,
    /// The oscillators of the whole sheet.
    oscillators: Option<Oscillators>,
    one_loop_error: f64,
    short_waves: &'a ShortWaves,
    whole: &'a WholeSheet,
}

impl Spectrum<'_> {
    /// Returns the value that a `form` has for a unit vector along the axes.
    fn along(&self, form: QuarticForm) -> f64 {
        self.axes.pick([form.xx, form.yy])
    }

    fn scaled_mode(&self, number: u32, ripples: &Ripples) -> ScaledMode {
        let (parameters, square) = (self.parameters, self.parameters.simulated());
        let m = f64::from(number) * square.size / square.side(self.axes);
        let one = Estimate::new(1.0, 0.0);
        let (scale, growth) = match &ripples.extension {
            Some(extension) => (extension.scale(), extension.growth(m)),
            None => (1.0, Growth { rigidity: one, compliance: one }),
        };
        let q_per_nm = TAU * m / (square.size * scale);
        let matched = self.along(parameters.matched_bending() - self.harmonic.bending_form());
        ScaledMode {
            m,
            row: number as usize - 1,
            q_per_nm,
            in_sheet: Axis::all_of(self.axes)[0].wave(q_per_nm * parameters.sheet.size / TAU),
            growth,
            rest_of_stiffening: mean_along(self.axes, |axis| self.short_waves.stiffening(axis, m))
                - matched,
        }
    }

    /// Returns one `row` of the membrane's tables of G, with their axes. A square under unequal loads
    /// has two tables for its one curve.
    fn greens(&self, row: usize) -> Option<Vec<(Axes, Green)>> {
        let is_split = self.axes == Axes::Both && !self.parameters.membrane().has_equal_axes();
        let tables = if is_split { vec![Axes::X, Axes::Y] } else { vec![self.axes] };
        tables
            .into_iter()
            .map(|axes| Some((axes, *self.membrane.green_along(axes).get(row)?)))
            .collect()
    }

    /// Returns κ(q), in eV.
    fn rigidity(&self, mode: &ScaledMode, greens: &[(Axes, Green)]) -> Point {
        let (m, stiffening) = (mode.m, self.parameters.stiffening);
        let weight = stiffening / greens.len() as f64;
        let stiffness = Estimate::weighted_sum(
            greens.iter().map(|(_, green)| (weight, green.thermal().recip())),
        );
        let of_tension = self.tension.scaled(stiffening / (m * m));
        let of_substrate = stiffening * self.parameters.terms.substrate / m.powi(4);
        let parts = [(1.0, SheetEstimate::sampled(stiffness)), (-1.0, of_tension)];
        let ratio = SheetEstimate::weighted_sum(parts).plus(mode.rest_of_stiffening - of_substrate);

        let growth = mode.growth.rigidity;
        let unit = self.parameters.sheet.material.bending_rigidity * growth.value;
        let rigidity = self.with_shared_errors(ratio.scaled(unit), growth);
        let shifts = self.whole.sensitivity.shifts_in_proportion(rigidity.value, |guess| {
            guess.field.bending_rigidity(mode.in_sheet)
        });

        let own_sources = || {
            let (mut sources, model) = (Vec::new(), self.parameters.membrane().model());
            for &(axes, green) in greens {
                let slope = -unit * weight / green.thermal().value.powi(2);
                sources.extend(self.sources_in_membrane(
                    thermal_column(model, axes),
                    mode.row,
                    slope,
                )?);
            }
            if self.parameters.sheet.is_clamped() {
                sources.push(((Origin::Stress, 0), unit * of_tension.error));
            }
            Some(sources)
        };
        self.point(rigidity.with_shifts(shifts), own_sources(), growth)
    }

    /// Returns the area times one `part` of the wave's mean square, in nm⁴. `shifts` gives those of
    /// such a value.
    fn power(
        &self,
        mode: &ScaledMode,
        greens: &[(Axes, Green)],
        part: Part,
        shifts: impl Fn(f64) -> Shifts,
    ) -> Point {
        let (sheet, model) = (self.parameters.sheet, self.parameters.membrane().model());
        if part == Part::Frozen && !model.has_frozen_part() {
            return Point { estimate: SheetEstimate::exact(0.0), sources: Some(Vec::new()) };
        }
        let (stiffening, growth) = (self.parameters.stiffening, mode.growth.rigidity);
        let unit = sheet.softness() / (mode.q_per_nm.powi(4) * stiffening * growth.value);
        let (mut terms, mut sources) = (Vec::new(), Some(Vec::new()));
        for &(axes, green) in greens {
            // The rest of the short waves lowers the thermal part by this factor, and the frozen
            // part by its square.
            let factor =
                (1.0 + mode.rest_of_stiffening * green.thermal().value / stiffening).recip();
            let (factor, measured, column) = match part {
                Part::Frozen => (factor * factor, green.frozen_q4_green, frozen_column(axes)),
                _ => (factor, green.thermal(), thermal_column(model, axes)),
            };
            let slope = unit * factor / greens.len() as f64;
            terms.push((slope, measured));
            let own = self.sources_in_membrane(column, mode.row, slope);
            sources = sources.zip(own).map(|(earlier, own)| [earlier, own].concat());
        }
        let mut power = SheetEstimate::sampled(Estimate::weighted_sum(terms.into_iter()));
        if let Some(oscillators) = self.oscillators.as_ref().filter(|_| part != Part::Frozen) {
            let length = mode.in_sheet[0].max(mode.in_sheet[1]);
            let excess = mean_along(self.axes, |axis| oscillators.excess_green(axis.wave(length)));
            power = power.plus(sheet.size.powi(2) * sheet.variance_unit() * excess);
        }
        let power = self.with_shared_errors(power, growth).with_shifts(shifts(power.value));
        self.point(power, sources, growth)
    }

    /// Returns Y(q), in N/m.
    fn modulus(&self, mode: &ScaledMode) -> Option<Point> {
        let matched = self.along(self.parameters.matched_compliance());
        let low_mode = self.place_among_low_modes(mode);
        let plain_screening = self.membrane.screening_along(self.axes).get(mode.row)?.ratio;
        let screening = match low_mode {
            Some((low_modes, place)) => low_modes.screening.estimate(place),
            None => plain_screening,
        };
        let ratio = screening.scaled(matched.recip());
        // The short waves add to the inverse of that ratio, which lowers it by this factor.
        let rest_of_short_waves =
            mean_along(self.axes, |axis| self.short_waves.softening(axis, mode.m))
                - (matched - self.along(self.harmonic.compliance_form()));
        let factor = (1.0 + rest_of_short_waves * ratio.value).recip();

        let growth = mode.growth.compliance;
        let unit = factor * self.parameters.sheet.material.young_modulus / growth.value;
        let modulus = self.with_shared_errors(SheetEstimate::sampled(ratio.scaled(unit)), growth);
        let mut shifts = self
            .whole
            .sensitivity
            .shifts_in_proportion(modulus.value, |guess| guess.field.young_modulus(mode.in_sheet));
        // Zero-point motion would soften Y(q) by about the share that it adds to the compliance.
        shifts.stiffer = shifts.stiffer.hypot(self.whole.excess_compliance() * modulus.value);

        let slope = unit / matched;
        let own_sources = match low_mode {
            // The low modes have blocks of their own, so their correlation with the others is lost.
            Some((low_modes, place)) => {
                Some(low_modes.noise.sources(place, slope, Origin::Blocks("long")))
            }
            None => self.sources_in_membrane(screening_column(self.axes), mode.row, slope),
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
        let relative_error = self.one_loop_error.hypot(growth.relative_error());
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
            sources.push(((Origin::OneLoop, 0), self.one_loop_error * estimate.value));
            let of_growth = growth.relative_error() * estimate.value;
            if of_growth != 0.0 {
                sources.push(((Origin::Extrapolation, 0), of_growth));
            }
        }
        Point { estimate, sources }
    }
}
