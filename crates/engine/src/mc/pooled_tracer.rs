//! A tracer's free energy over all of its walkers, as a report gives it.

use super::free_energy::{Estimator, FIT_POINTS, HALF_POINT, fit_potential};
use super::pool::Pool;
use super::record::Record;
use super::simulate::Simulate;
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Resampled};

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct PooledTracer {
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
    #[serde(skip)]
    pub free_energy_noise: Noise,
}

impl PooledTracer {
    /// About the walkers that [`PooledTracer::new`] has `left_out`.
    pub fn warning(left_out: &[String]) -> Option<Warning> {
        let trouble = "left out as unconverged, having missed some amplitudes; raise `sweeps`";
        Warning::of_tasks("amplitudes-missed", trouble, left_out)
    }

    /// With its [`Simulate::tracer_couplings`]. Walkers that missed some amplitudes go to `left_out`.
    pub fn new<P: Simulate>(
        walkers: &[&Record<P>],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<(Self, Resampled)> {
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
        let pool = Pool::new(parts);
        distrusted |= pool.is_contradictory();
        let energies = pool.mean()?;
        let (curve, terms) = (energies.estimates(), fit_potential(&energies.values));
        let shares = || (0..FIT_POINTS).map(|point| point as f64 / (FIT_POINTS - 1) as f64);
        let fitted = |x: f64| terms.iter().rev().fold(0.0, |sum, term| sum * x.powi(2) + term);
        let max_amplitude = key.tracer_range().map(|range| range.largest * range.unit)?;
        let tracer = Self {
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
        };
        Some((tracer, key.tracer_couplings(&energies)))
    }
}
