//! Step 1: each tracer's free energy and its two ratios, over all of its walkers.

use crate::models::crystalline::Record;
use crate::models::prelude::*;

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct TracerResult {
    pub young_modulus: f64,
    pub j: u32,
    pub kappa_ratio: Estimate,
    /// `None` for a dumbbell.
    pub young_ratio: Option<Estimate>,
    pub free_energy_at_half: Estimate,
    pub free_energy_at_max: Estimate,
    pub max_amplitude: f64,
    pub walkers: usize,
    pub sweeps: u64,
    pub tunnels: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    /// The amplitudes of the other two curves: evenly spaced from 0 to `max_amplitude`.
    pub amplitude_curve: Vec<f64>,
    pub free_energy_curve: Vec<Estimate>,
    pub fitted_curve: Vec<f64>,
    /// `kappa_ratio` and any `young_ratio`, with their blocks.
    #[serde(skip)]
    pub ratios: Resampled,
    #[serde(skip)]
    pub free_energy_noise: Noise,
}

impl TracerResult {
    /// Merges the walkers of one tracer. Those that missed some amplitudes go to `left_out`.
    pub fn new(
        walkers: &[&Record],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<Self> {
        let key = walkers[0].task.key;
        let (mut parts, mut tunnels, mut cpu_seconds, mut distrusted) = (Vec::new(), 0, 0.0, false);
        for record in walkers {
            let Some(tracer) = record.tracer() else { continue };
            let Some(energies) = tracer.free_energy(estimator, record.tau_int) else {
                left_out.push(record.task.key.to_string());
                continue;
            };
            parts.push((record.sweeps, energies));
            tunnels += tracer.tunnels;
            cpu_seconds += record.cpu_seconds;
            distrusted |= record.is_distrusted();
        }

        let (walkers, sweeps) = (parts.len(), parts.iter().map(|(sweeps, _)| sweeps).sum());
        let energies = mean_of_walkers(parts)?;
        let (curve, ratios) = (energies.estimates(), key.tracer_couplings(&energies));
        let terms = fit_potential(&energies.values);
        let shares = || (0..FIT_POINTS).map(|point| point as f64 / (FIT_POINTS - 1) as f64);
        let fitted = |x: f64| terms.iter().rev().fold(0.0, |sum, term| sum * x.powi(2) + term);
        let max_amplitude = key.tracer_range().map(|range| range.largest * range.unit)?;
        Some(Self {
            young_modulus: key.system.young_modulus,
            j: key.tracer?.j,
            kappa_ratio: ratios.estimate(0),
            young_ratio: ratios.estimates().get(1).copied(),
            free_energy_at_half: curve[HALF_POINT],
            free_energy_at_max: curve[FIT_POINTS - 1],
            max_amplitude,
            walkers,
            sweeps,
            tunnels,
            cpu_seconds,
            distrusted,
            amplitude_curve: shares().map(|x| x * max_amplitude).collect(),
            free_energy_curve: curve,
            free_energy_noise: Noise::of_blocks(&energies),
            fitted_curve: shares().map(fitted).collect(),
            ratios,
        })
    }
}
