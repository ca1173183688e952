//! The height correlation ⟨h(r) h(0)⟩ of a sheet in real space: as the mean of the two axes, or
//! along each if they differ.
//!
//! The correlation of the normals n follows from that of the slopes. Since those are small,
//!
//! ```text
//! ⟨n(r)·n(0)⟩ = 1 − ⟨|∇h|²⟩ + ⟨∇h(r)·∇h(0)⟩
//! ```

use super::estimate::SheetEstimate;
use super::noise::{Origin, shifts_in_sheet};
use super::sensitivity::{Sensitivity, Varied};
use super::uncertain::Uncertain;
use crate::{Parameters, Record};
use engine::report::Noises;
use membrane::energy::Axes;
use membrane::results::Chains;
use membrane::sampling::distances;
use schemars::JsonSchema;
use serde::Serialize;
use sheet_theory::{CurveKind, Oscillators, Part, ShortWaves};
use stats::{Noise, Resampled};

/// The integral over the short waves loses track of a cosine that turns many times. At long
/// distances, it gives their correlation only to this share of their variance.
const BLUR: f64 = 0.03;
/// That blur grows in proportion to r, until the wave at the cutoff turns this often within r.
const TURNS_TO_FULL_BLUR: f64 = 4.0;
/// The sum over quantum oscillators leaves out the ringing of its sharp edge at π/a. So it gives
/// their excess correlation to this share of their excess variance.
const EXCESS_BLUR: f64 = 0.01;
/// The shortest waves count for more in the slopes, and so does their ringing.
const EXCESS_BLUR_OF_SLOPES: f64 = 0.04;

/// One row of the report's table.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Correlation {
    pub distance_nm: f64,
    /// This is ⟨h(r) h(0)⟩.
    pub correlation_nm2: SheetEstimate,
    /// This is ⟨(h(r) − h(0))²⟩.
    pub square_difference_nm2: SheetEstimate,
    /// This is ⟨n(r)·n(0)⟩. A task that is known only from an older results file lacks it.
    pub normal_correlation: Option<SheetEstimate>,
}

/// The correlation at several distances, of which the first is 0.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The thermal and the frozen part are measured at the distance 0 alone.
    pub kind: CurveKind,
    /// The distances, in nm.
    pub distances: Vec<f64>,
    /// The correlations. Those of heights are in nm².
    pub values: Uncertain,
    /// The error that each of them has on its own, in the same unit.
    pub blurs: Vec<f64>,
}

/// One column of the table, and how it follows from the correlations.
struct Column {
    /// Its path in the report: for the mean of both axes, along x, and along y.
    names: [&'static str; 3],
    /// This gives the entry with some index, from the correlations at all distances.
    entry: fn(&[f64], usize) -> f64,
    /// The blur of a correlation enters the entry with this factor.
    blur_factor: f64,
}

const CORRELATION: Column = Column {
    names: [
        "correlation/correlation_nm2",
        "correlation_x/correlation_nm2",
        "correlation_y/correlation_nm2",
    ],
    entry: |correlations, index| correlations[index],
    blur_factor: 1.0,
};

const SQUARE_DIFFERENCE: Column = Column {
    names: [
        "correlation/square_difference_nm2",
        "correlation_x/square_difference_nm2",
        "correlation_y/square_difference_nm2",
    ],
    entry: |correlations, index| 2.0 * (correlations[0] - correlations[index]),
    blur_factor: 2.0,
};

/// This is the normal correlation less 1.
const TILT: Column = Column {
    names: [
        "correlation/normal_correlation",
        "correlation_x/normal_correlation",
        "correlation_y/normal_correlation",
    ],
    entry: |correlations, index| correlations[index] - correlations[0],
    blur_factor: 1.0,
};

impl Curve {
    /// Returns the classical curves of the simulated box, with its `short` waves. Those of the whole
    /// height and of the slopes come first. If it has a frozen part, the two parts follow.
    pub fn measured(chains: &Chains<Parameters>, short: &ShortWaves) -> Option<Vec<Self>> {
        let (parameters, model) = (chains.parameters(), chains.membrane().model());
        let (square, all_axes) = (parameters.simulated(), Axes::of(model.lattice()));
        let length_unit = square.size / f64::from(parameters.system.size);
        let curve = |kind: CurveKind, shares_of_side: &[f64], simulated: Resampled| {
            let (axes, of_short_waves) = (kind.axes, short.correlation(kind, shares_of_side));
            let run = if kind.is_of_slopes { length_unit } else { 1.0 };
            let unit = (parameters.height_unit() / run).powi(2);
            let blur = |r: &f64| {
                let turns = r * f64::from(axes.reach(model.lattice()));
                BLUR * of_short_waves[0] * (turns / TURNS_TO_FULL_BLUR).min(1.0)
            };
            let simulated = simulated.map_linear(|row| row.iter().map(|x| x * unit).collect());
            Self {
                kind,
                distances: shares_of_side.iter().map(|r| r * square.side(axes)).collect(),
                blurs: shares_of_side.iter().map(blur).collect(),
                values: simulated.shifted(of_short_waves).into(),
            }
        };

        let mut curves = Vec::new();
        for (table, &axes) in all_axes.iter().enumerate() {
            let simulated = chains.mean(|heights| heights.correlations.get(table))?;
            let distances = distances(model, axes);
            curves.push(curve(CurveKind::heights(axes, Part::Whole), &distances, simulated));
            let is_measured = |record: &&Record| {
                record.observed().is_some_and(|heights| !heights.slope_correlations.is_empty())
            };
            if chains.records().iter().all(is_measured) {
                let simulated = chains.mean(|heights| heights.slope_correlations.get(table))?;
                curves.push(curve(CurveKind::slopes(axes), &distances, simulated));
            }
        }
        if model.has_frozen_part() {
            let height = chains.mean_square_height()?;
            for (part, simulated) in
                [(Part::Thermal, height.thermal), (Part::Frozen, height.frozen)]
            {
                curves.push(curve(CurveKind::heights(all_axes[0], part), &[0.0], simulated));
            }
        }
        Some(curves)
    }

    /// Turns a classical curve into the quantum one. The excess of the `oscillators` is in doubt by
    /// a share of its difference from that of some `others`.
    pub fn add_excess(&mut self, oscillators: &Oscillators, others: Option<(f64, &Oscillators)>) {
        if self.kind.part == Part::Frozen {
            return;
        }
        let excess = oscillators.excess_correlation(self.kind, &self.distances);
        self.values = self.values.map(|row| row.iter().zip(&excess).map(|(a, b)| a + b).collect());
        let share = if self.kind.is_of_slopes { EXCESS_BLUR_OF_SLOPES } else { EXCESS_BLUR };
        for blur in &mut self.blurs[1..] {
            *blur = blur.hypot(share * excess[0]);
        }
        if let Some((share, others)) = others {
            let mut values = self.values.values().to_vec();
            let other_excess = others.excess_correlation(self.kind, &self.distances);
            for (index, value) in values.iter_mut().enumerate() {
                *value += share * (other_excess[index] - excess[index]);
            }
            self.values.allow_for(&values);
        }
    }

    /// Makes the report's table from this curve of heights and any curve of `slopes`, and notes in
    /// `noises` how its errors are correlated. All points share the relative error `shared_error`.
    pub fn tabulate(
        &self,
        slopes: Option<&Self>,
        shared_error: f64,
        sensitivity: &Sensitivity,
        noises: &mut Noises,
    ) -> Vec<Correlation> {
        let guesses = self.guesses(sensitivity);
        let correlations = self.column(CORRELATION, shared_error, &guesses, noises);
        let differences = self.column(SQUARE_DIFFERENCE, shared_error, &guesses, noises);
        let tilts =
            slopes.map(|own| own.column(TILT, shared_error, &own.guesses(sensitivity), noises));
        let row = |index: usize| Correlation {
            distance_nm: self.distances[index],
            correlation_nm2: correlations[index],
            square_difference_nm2: differences[index],
            normal_correlation: tilts.as_ref().map(|tilts| tilts[index].plus(1.0)),
        };
        (0..self.distances.len()).map(row).collect()
    }

    fn guesses(&self, sensitivity: &Sensitivity) -> Varied<Vec<f64>> {
        sensitivity.each(|guess| guess.field.correlation(self.kind, &self.distances))
    }

    fn column(
        &self,
        Column { names, entry, blur_factor }: Column,
        shared_error: f64,
        guesses: &Varied<Vec<f64>>,
        noises: &mut Noises,
    ) -> Vec<SheetEstimate> {
        let (name, count) = (names[self.kind.axes as usize], self.distances.len());
        let entries = self.values.map(|row| (0..count).map(|index| entry(row, index)).collect());
        let blocks = entries.noise();
        // We scale the guessed shifts so that the guess has the measured mean square.
        let scale = self.values.values()[0] / guesses.usual[0];

        let (mut points, mut sources_of_points) = (Vec::new(), Vec::new());
        for index in 0..count {
            let point = entries.estimate(index);
            let blur = blur_factor * self.blurs[index];
            let shared = shared_error * point.value;
            let shifts = guesses.shifts(|guess| scale * entry(guess, index));
            let point = point.widened(blur.hypot(shared)).with_shifts(shifts);
            points.push(point);

            let mut sources = blocks.sources(index, 1.0, Origin::Blocks(name));
            sources.push(((Origin::Point, index), blur));
            sources.push(((Origin::OneLoop, 0), shared));
            sources.extend(shifts_in_sheet(point));
            sources_of_points.push(sources);
        }
        noises.insert(name, Noise::of_sources(sources_of_points));
        points
    }
}
