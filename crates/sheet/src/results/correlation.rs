//! The height correlation of a sheet in real space.

use super::Origin;
use super::estimate::{SheetEstimate, Uncertain};
use super::sensitivity::Sensitivity;
use crate::Record;
use crate::theory::{OneLoopMatch, Oscillators, ShortWaves};
use engine::mc::pooled;
use engine::report::Noises;
use membrane::energy::System;
use membrane::sampling::{HeightRecord, distances};
use schemars::JsonSchema;
use serde::Serialize;
use stats::Noise;
use std::f64::consts::TAU;

/// The share of the short waves' variance to which their correlation is known at long distances.
const BLUR: f64 = 0.03;
/// The same for the excess of quantum oscillators, whose sum leaves out the ringing of its sharp edge.
const EXCESS_BLUR: f64 = 0.01;

/// ⟨h(r) h(0)⟩ and ⟨(h(r) − h(0))²⟩, as the mean of the two axes.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Correlation {
    pub distance_nm: f64,
    pub correlation_nm2: SheetEstimate,
    pub square_difference_nm2: SheetEstimate,
}

/// ⟨h(r) h(0)⟩ in nm², from r = 0 on.
#[derive(Clone, Debug)]
pub struct Curve {
    /// In nm.
    pub distances: Vec<f64>,
    pub values: Uncertain,
    /// The error that each point has on its own.
    pub blurs: Vec<f64>,
}

impl Curve {
    /// That of the simulated square.
    pub fn measured(
        walkers: &[&Record],
        matched: OneLoopMatch,
        system: System,
        short: &ShortWaves,
    ) -> Option<Self> {
        let (square, distances) = (matched.simulated(), distances(system.model()));
        let of_walker = |heights: &HeightRecord, tau_int| {
            heights.correlation.as_ref()?.coarsened(tau_int).resampled()
        };
        let unit = matched.height_unit(system).powi(2);
        let long =
            pooled(walkers, of_walker)?.map_linear(|row| row.iter().map(|x| x * unit).collect());
        let of_short = |r: &f64| {
            let sum = short
                .sum(|[x, y], green| 0.5 * green * ((TAU * x * r).cos() + (TAU * y * r).cos()));
            square.variance_unit() * sum
        };
        // The integral loses track of a cosine that turns many times.
        let most = BLUR * of_short(&0.0);
        let blur = |r: &f64| most * (0.25 * r * f64::from(system.cutoff)).min(1.0);
        Some(Self {
            distances: distances.iter().map(|r| r * square.size).collect(),
            values: long.shifted(distances.iter().map(of_short)).into(),
            blurs: distances.iter().map(blur).collect(),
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

    /// With the relative error that all points share.
    pub fn tabulate(
        &self,
        shared_error: f64,
        sensitivity: &Sensitivity,
        noises: &mut Noises,
    ) -> Vec<Correlation> {
        let measured_over_guessed = self.values.values()[0] / sensitivity.usual().correlation[0];
        let mut column = |name, of_row: fn(&[f64], usize) -> f64, blurs: f64| {
            let places = 0..self.distances.len();
            let curve = self.values.map(|row| places.clone().map(|i| of_row(row, i)).collect());
            let (blocks, mut estimates, mut all_sources) = (curve.noise(), Vec::new(), Vec::new());
            for index in places {
                let point = curve.estimate(index);
                let (blur, shared) = (blurs * self.blurs[index], shared_error * point.value);
                let shifts = sensitivity
                    .shifts(|guess| measured_over_guessed * of_row(&guess.correlation, index));
                let point = point.widened(blur.hypot(shared)).varied_by(shifts);
                let mut sources = blocks.sources(index, 1.0, Origin::Blocks(name));
                sources.extend([((Origin::Point, index), blur), ((Origin::OneLoop, 0), shared)]);
                sources.extend(point.shared_sources(Origin::VARIATIONS));
                estimates.push(point);
                all_sources.push(sources);
            }
            noises.insert(name, Noise::of_sources(all_sources));
            estimates
        };
        let correlations = column("correlation/correlation_nm2", |row, i| row[i], 1.0);
        let differences =
            column("correlation/square_difference_nm2", |row, i| 2.0 * (row[0] - row[i]), 2.0);
        let point = |(index, &distance_nm): (usize, &f64)| Correlation {
            distance_nm,
            correlation_nm2: correlations[index],
            square_difference_nm2: differences[index],
        };
        self.distances.iter().enumerate().map(point).collect()
    }
}
