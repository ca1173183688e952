//! The height correlation ⟨h(r) h(0)⟩ of a sheet in real space, as the mean of the two axes.

use super::estimate::SheetEstimate;
use super::noise::{Origin, shifts_in_sheet};
use super::sensitivity::Sensitivity;
use super::uncertain::Uncertain;
use crate::theory::{Oscillators, ShortWaves};
use crate::{Parameters, Record};
use engine::mc::pooled;
use engine::report::Noises;
use membrane::sampling::{HeightRecord, distances};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Noise;
use std::f64::consts::TAU;

/// The integral over the short waves loses track of a cosine that turns many times. At long
/// distances, it gives their correlation only to this share of their variance.
const BLUR: f64 = 0.03;
/// That blur grows in proportion to r, until the wave at the cutoff turns this often within r.
const TURNS_TO_FULL_BLUR: f64 = 4.0;
/// The sum over quantum oscillators leaves out the ringing of its sharp edge at π/a. So it gives
/// their excess correlation to this share of their excess variance.
const EXCESS_BLUR: f64 = 0.01;

/// One row of the report's table.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Correlation {
    pub distance_nm: f64,
    /// This is ⟨h(r) h(0)⟩.
    pub correlation_nm2: SheetEstimate,
    /// This is ⟨(h(r) − h(0))²⟩.
    pub square_difference_nm2: SheetEstimate,
}

/// The correlation at several distances, of which the first is 0.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The distances, in nm.
    pub distances: Vec<f64>,
    /// The correlations, in nm².
    pub values: Uncertain,
    /// The error that each of them has on its own, in nm².
    pub blurs: Vec<f64>,
}

/// One column of the table, and how it follows from the correlations.
struct Column {
    name: &'static str,
    /// This gives the entry with some index, from the correlations at all distances.
    entry: fn(&[f64], usize) -> f64,
    /// The blur of a correlation enters the entry with this factor.
    blur_factor: f64,
}

const CORRELATION: Column = Column {
    name: "correlation/correlation_nm2",
    entry: |correlations, index| correlations[index],
    blur_factor: 1.0,
};

const SQUARE_DIFFERENCE: Column = Column {
    name: "correlation/square_difference_nm2",
    entry: |correlations, index| 2.0 * (correlations[0] - correlations[index]),
    blur_factor: 2.0,
};

impl Curve {
    /// Returns the classical curve of the simulated square, with its `short` waves.
    pub fn measured(
        walkers: &[&Record],
        parameters: &Parameters,
        short: &ShortWaves,
    ) -> Option<Self> {
        let of_walker = |heights: &HeightRecord, tau_int| {
            heights.correlation.as_ref()?.coarsened(tau_int).resampled()
        };
        let unit = parameters.height_unit().powi(2);
        let simulated =
            pooled(walkers, of_walker)?.map_linear(|row| row.iter().map(|x| x * unit).collect());

        let square = parameters.simulated();
        let shares_of_side = distances(parameters.system.model());
        let of_short_waves = |r: f64| {
            let term = |[x, y]: [f64; 2]| {
                0.5 * short.green([x, y]) * ((TAU * x * r).cos() + (TAU * y * r).cos())
            };
            square.variance_unit() * short.sum(term)
        };
        let full_blur = BLUR * of_short_waves(0.0);
        let blur = |r: f64| {
            let turns = r * f64::from(parameters.system.cutoff);
            full_blur * (turns / TURNS_TO_FULL_BLUR).min(1.0)
        };
        Some(Self {
            distances: shares_of_side.iter().map(|r| r * square.size).collect(),
            values: simulated.shifted(shares_of_side.iter().map(|&r| of_short_waves(r))).into(),
            blurs: shares_of_side.iter().map(|&r| blur(r)).collect(),
        })
    }

    /// Turns a classical curve into the quantum one.
    pub fn add_excess(&mut self, oscillators: &Oscillators) {
        let excess = oscillators.excess_correlation(&self.distances);
        self.values = self.values.map(|row| row.iter().zip(&excess).map(|(a, b)| a + b).collect());
        for blur in &mut self.blurs[1..] {
            *blur = blur.hypot(EXCESS_BLUR * excess[0]);
        }
    }

    /// Makes the report's table, and notes in `noises` how its errors are correlated. All points
    /// share the relative error `shared_error`.
    pub fn tabulate(
        &self,
        shared_error: f64,
        sensitivity: &Sensitivity,
        noises: &mut Noises,
    ) -> Vec<Correlation> {
        let correlations = self.column(CORRELATION, shared_error, sensitivity, noises);
        let differences = self.column(SQUARE_DIFFERENCE, shared_error, sensitivity, noises);
        let row = |index: usize| Correlation {
            distance_nm: self.distances[index],
            correlation_nm2: correlations[index],
            square_difference_nm2: differences[index],
        };
        (0..self.distances.len()).map(row).collect()
    }

    fn column(
        &self,
        Column { name, entry, blur_factor }: Column,
        shared_error: f64,
        sensitivity: &Sensitivity,
        noises: &mut Noises,
    ) -> Vec<SheetEstimate> {
        let count = self.distances.len();
        let entries = self.values.map(|row| (0..count).map(|index| entry(row, index)).collect());
        let blocks = entries.noise();
        // We scale the guessed shifts so that the guess has the measured mean square height.
        let scale = self.values.values()[0] / sensitivity.usual().correlation[0];

        let (mut points, mut sources_of_points) = (Vec::new(), Vec::new());
        for index in 0..count {
            let point = entries.estimate(index);
            let blur = blur_factor * self.blurs[index];
            let shared = shared_error * point.value;
            let shifts = sensitivity.shifts(|guess| scale * entry(&guess.correlation, index));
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
