//! One free membrane's height, area and correlation function, over all of its walkers.
//!
//! Whether the membrane has buckled is read from the simulation itself, since one loop may be wrong
//! about that either way.

use super::Breakdown;
use crate::membrane::{AREA, Membrane};
use crate::sampling::{
    EXCESS_AREA_COLUMN, FIRST_GREEN_COLUMN, HEIGHT_COLUMN, SQUARED_GREEN_COLUMN,
};
use crate::{Parameters, Record};
use engine::mc::{any_distrusted, pooled};
use engine::report::Noises;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Resampled};
use std::f64::consts::PI;

/// Let X be the power in the two longest waves. The ratio ⟨X²⟩/⟨X⟩² is 3/2 if they are harmonic.
/// It has this value where their stiffness vanishes and only a quartic term holds them, and
/// buckling lowers it further, toward 1.
const MARGINAL_MOMENT_RATIO: f64 = 4.0 / PI;
/// A membrane counts as buckled if its ratio is below that by so many errors.
const SIGNIFICANCE: f64 = 2.0;
/// A wave that has lost all but this share of its bare rigidity counts as buckled too.
const LEAST_RIGIDITY_SHARE: f64 = 0.1;

/// The correlation function q⁴G(q) = q⁴⟨|h(q)|²⟩/L², averaged over the modes (m, 0) and (0, m).
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Green {
    pub m: u32,
    pub q4_green: Estimate,
    pub one_loop_q4_green: Option<f64>,
}

/// The row of the report for one free membrane.
///
/// One loop has no values where its own flat state is unstable, or nearly so.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct MembraneResult {
    pub size: u32,
    pub cutoff: u32,
    pub grid_factor: u32,
    pub hexatic_stiffness: f64,
    pub bending_rigidity: f64,
    pub mu: f64,
    pub excess_area: Estimate,
    pub mean_square_height: Estimate,
    pub one_loop_excess_area: Option<f64>,
    pub one_loop_mean_square_height: Option<f64>,
    pub breakdown: Option<Breakdown>,
    pub walkers: usize,
    pub sweeps: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    pub green: Vec<Green>,
    #[serde(skip)]
    pub parameters: Parameters,
    #[serde(skip)]
    pub noises: Noises,
}

impl MembraneResult {
    /// Pools the `walkers` of one membrane. There is no result until one of them has errors.
    pub fn new(walkers: &[&Record]) -> Option<Self> {
        let means = pooled(walkers, |sums, tau_int| sums.coarsened(tau_int).resampled())?;
        let parameters = *walkers[0].task.key;
        let membrane = parameters.membrane;
        let one_loop = OneLoopResult::new(parameters);

        let green = means.map_linear(|row| row[FIRST_GREEN_COLUMN..].to_vec());
        let mut green_rows = Vec::new();
        for (index, q4_green) in green.estimates().into_iter().enumerate() {
            let one_loop_q4_green = one_loop.as_ref().map(|theory| theory.q4_green[index]);
            green_rows.push(Green { m: index as u32 + 1, q4_green, one_loop_q4_green });
        }

        let has_soft_wave = green.values.iter().any(|&q4_green| is_soft(membrane, q4_green));
        // The power in a chain that is too short varies little too, so that proves nothing.
        let is_buckled = has_soft_wave || (has_steady_power(&means) && !any_distrusted(walkers));
        let excess_area = means.estimate(EXCESS_AREA_COLUMN);
        let breakdown = Breakdown::new(is_buckled, excess_area.value);
        Some(Self {
            size: membrane.size,
            cutoff: membrane.cutoff,
            grid_factor: membrane.grid_factor,
            hexatic_stiffness: membrane.hexatic_stiffness,
            bending_rigidity: membrane.bending_rigidity,
            mu: membrane.mu,
            excess_area,
            mean_square_height: means.estimate(HEIGHT_COLUMN),
            one_loop_excess_area: one_loop.as_ref().map(|theory| theory.excess_area),
            one_loop_mean_square_height: one_loop.as_ref().map(|theory| theory.mean_square_height),
            walkers: walkers.len(),
            sweeps: walkers.iter().map(|record| record.sweeps).sum(),
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers) || breakdown.is_some(),
            green: green_rows,
            noises: [("green/q4_green", Noise::of_blocks(&green))].into(),
            breakdown,
            parameters,
        })
    }
}

/// Whether a wave with this q⁴G(q) has lost nearly all of its bare rigidity.
fn is_soft(membrane: Membrane, q4_green: f64) -> bool {
    q4_green * membrane.bending_rigidity * LEAST_RIGIDITY_SHARE > 1.0
}

/// Whether the power in the longest waves varies so little that they must have buckled.
fn has_steady_power(means: &Resampled) -> bool {
    let ratio = means.map(|row| vec![row[SQUARED_GREEN_COLUMN] / row[FIRST_GREEN_COLUMN].powi(2)]);
    let ratio = ratio.estimate(0);
    ratio.value + SIGNIFICANCE * ratio.error < MARGINAL_MOMENT_RATIO
}

/// What one loop predicts for a free membrane.
struct OneLoopResult {
    /// The values of q⁴G(q) on the axes, from m = 1 on.
    q4_green: Vec<f64>,
    excess_area: f64,
    mean_square_height: f64,
}

impl OneLoopResult {
    /// There is no prediction if one loop leaves some mode unstable, or nearly so.
    fn new(parameters: Parameters) -> Option<Self> {
        let membrane = parameters.membrane;
        let one_loop = parameters.one_loop();
        let rigidities = Vec::from_iter((1..=membrane.cutoff).map(|j| one_loop.rigidity(j)));
        // Off the axes, a mode takes the rigidity of the nearest wave number on them.
        let q4_green_at = |m_squared: f64| {
            let nearest = (m_squared.sqrt().round() as usize).min(rigidities.len());
            (rigidities[nearest - 1] + 2.0 * one_loop.tension / m_squared).recip()
        };

        let mut slope_sum = 0.0;
        let mut height_sum = 0.0;
        for m in parameters.modes() {
            let m_squared = membrane.lattice().norm_squared(m);
            let q4_green = q4_green_at(m_squared);
            if q4_green <= 0.0 || is_soft(membrane, q4_green) {
                return None;
            }
            slope_sum += q4_green / m_squared;
            height_sum += q4_green / m_squared.powi(2);
        }
        // Each mode stands for a pair ±m.
        let mean_square_slope = 2.0 / AREA * slope_sum;
        let scaled_square_height = 2.0 / AREA * height_sum;
        Some(Self {
            q4_green: (1..=membrane.cutoff).map(|m| q4_green_at(f64::from(m).powi(2))).collect(),
            // This is ⟨√g⟩ − 1 to the fourth order, for Gaussian slopes.
            excess_area: 0.5 * mean_square_slope - 0.25 * mean_square_slope.powi(2),
            mean_square_height: membrane.unit_area() * scaled_square_height,
        })
    }
}
