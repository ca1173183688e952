//! One free membrane's height, area and correlation function, over all of its walkers.

use super::Breakdown;
use crate::membrane::{AREA, Membrane};
use crate::sampling::FIRST_GREEN_COLUMN;
use crate::{Parameters, Record};
use engine::mc::{any_distrusted, pooled};
use engine::report::Noises;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise};
use std::f64::consts::PI;

/// ⟨X²⟩/⟨X⟩² of the power X in the two longest waves is 3/2 if they are harmonic, and this where
/// their stiffness vanishes and only a quartic term holds them. Buckling lowers it toward 1.
const MARGINAL_MOMENT_RATIO: f64 = 4.0 / PI;
/// A wave that has lost all but this share of its bare rigidity counts as buckled too.
const LEAST_RIGIDITY_SHARE: f64 = 0.1;

/// q⁴⟨|h(q)|²⟩/L², averaged over the modes (m, 0) and (0, m).
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Green {
    pub m: u32,
    pub q4_green: Estimate,
    pub one_loop_q4_green: Option<f64>,
}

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

fn is_soft(membrane: Membrane, q4_green: f64) -> bool {
    q4_green * membrane.bending_rigidity * LEAST_RIGIDITY_SHARE > 1.0
}

/// q⁴G(q) on the axes, the excess area and ⟨h²⟩.
fn by_one_loop(parameters: Parameters) -> Option<(Vec<f64>, f64, f64)> {
    let (membrane, one_loop) = (parameters.membrane, parameters.one_loop());
    let rigidities = Vec::from_iter((1..=membrane.cutoff).map(|j| one_loop.rigidity(j)));
    // Off the axes, a mode takes the rigidity of the nearest wave number on them.
    let green = |square: f64| {
        let nearest = (square.sqrt().round() as usize).min(rigidities.len());
        (rigidities[nearest - 1] + 2.0 * one_loop.tension / square).recip()
    };
    let squares = || parameters.modes().map(|m| parameters.membrane.lattice().norm_squared(m));
    let sum = |power| {
        2.0 / AREA * squares().map(|square| green(square) / square.powi(power)).sum::<f64>()
    };
    squares().all(|square| green(square) > 0.0 && !is_soft(membrane, green(square))).then(|| {
        let axial = (1..=membrane.cutoff).map(|m| green(f64::from(m).powi(2))).collect();
        // √g − 1 to the fourth order, for Gaussian slopes.
        (axial, 0.5 * sum(1) - 0.25 * sum(1).powi(2), membrane.unit_area() * sum(2))
    })
}

impl MembraneResult {
    /// `None` if no walker has errors.
    pub fn new(walkers: &[&Record]) -> Option<Self> {
        let means = pooled(walkers, |sums, tau_int| sums.coarsened(tau_int).resampled())?;
        let parameters = *walkers[0].task.key;
        let (membrane, one_loop) = (parameters.membrane, by_one_loop(parameters));
        let green = means.map_linear(|row| row[FIRST_GREEN_COLUMN..].to_vec());
        let ratio = means.map(|row| vec![row[2] / row[FIRST_GREEN_COLUMN].powi(2)]).estimate(0);
        let is_buckled = green.values.iter().any(|&green| is_soft(membrane, green))
            || ratio.value + 2.0 * ratio.error < MARGINAL_MOMENT_RATIO && !any_distrusted(walkers);
        let breakdown = Breakdown::new(is_buckled, means.values[1]);
        let row = |(index, q4_green)| Green {
            m: index as u32 + 1,
            q4_green,
            one_loop_q4_green: one_loop.as_ref().map(|(axial, ..)| axial[index]),
        };
        Some(Self {
            size: membrane.size,
            cutoff: membrane.cutoff,
            grid_factor: membrane.grid_factor,
            hexatic_stiffness: membrane.hexatic_stiffness,
            bending_rigidity: membrane.bending_rigidity,
            mu: membrane.mu,
            excess_area: means.estimate(1),
            mean_square_height: means.estimate(0),
            one_loop_excess_area: one_loop.as_ref().map(|&(_, area, _)| area),
            one_loop_mean_square_height: one_loop.as_ref().map(|&(.., height)| height),
            walkers: walkers.len(),
            sweeps: walkers.iter().map(|record| record.sweeps).sum(),
            cpu_seconds: walkers.iter().map(|record| record.cpu_seconds).sum(),
            distrusted: any_distrusted(walkers) || breakdown.is_some(),
            green: green.estimates().into_iter().enumerate().map(row).collect(),
            noises: [("green/q4_green", Noise::of_blocks(&green))].into(),
            breakdown,
            parameters,
        })
    }
}
