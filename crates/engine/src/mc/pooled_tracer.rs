//! A tracer's free energy over all of its walkers, as a report gives it.

use super::free_energy::{Estimator, FIT_POINTS, HALF_POINT, fit_potential, fit_shares};
use super::pool::Pool;
use super::record::Record;
use super::simulate::Simulate;
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Resampled};

/// The free energy E(f) − E(0) of one tracer, in kT.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct PooledTracer {
    /// The free energy at half of `max_amplitude`.
    pub free_energy_at_half: Estimate,
    pub free_energy_at_max: Estimate,
    pub max_amplitude: f64,
    /// The number of walkers that count. The next three fields are summed over them.
    pub walkers: usize,
    pub sweeps: u64,
    pub tunnels: u64,
    pub cpu_seconds: f64,
    pub distrusted: bool,
    /// The amplitudes of the other two curves, which are evenly spaced from 0 to `max_amplitude`.
    pub amplitude_curve: Vec<f64>,
    pub free_energy_curve: Vec<Estimate>,
    /// The even polynomial that fits the free energy best.
    pub fitted_curve: Vec<f64>,
    /// How the points of `free_energy_curve` are correlated.
    #[serde(skip)]
    pub free_energy_noise: Noise,
}

impl PooledTracer {
    /// The warning about the walkers that [`PooledTracer::new`] has `left_out`.
    pub fn warning(left_out: &[String]) -> Option<Warning> {
        let trouble = "left out as unconverged, having missed some amplitudes; raise `sweeps`";
        Warning::of_tasks("amplitudes-missed", trouble, left_out)
    }

    /// Pools the `walkers` of one tracer, and also returns its [`Simulate::tracer_couplings`]. The
    /// names of walkers that have missed some amplitudes are added to `left_out`.
    pub fn new<P: Simulate>(
        walkers: &[&Record<P>],
        estimator: Estimator,
        left_out: &mut Vec<String>,
    ) -> Option<(Self, Resampled)> {
        let key = walkers[0].task.key;
        let mut parts = Vec::new();
        let mut sweeps = 0;
        let mut tunnels = 0;
        let mut cpu_seconds = 0.0;
        let mut distrusted = false;
        for record in walkers {
            let Some(tracer) = record.tracer() else { continue };
            let Some(energies) = tracer.free_energy(estimator, record.tau_int) else {
                left_out.push(record.task.key.to_string());
                continue;
            };
            parts.push((record.sweeps, energies));
            sweeps += record.sweeps;
            tunnels += tracer.tunnels;
            cpu_seconds += record.cpu_seconds;
            distrusted |= record.is_distrusted();
        }

        let walkers = parts.len();
        let pool = Pool::new(parts);
        distrusted |= pool.is_contradictory();
        let energies = pool.mean()?;
        let curve = energies.estimates();
        let terms = fit_potential(&energies.values);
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
            amplitude_curve: fit_shares().map(|x| x * max_amplitude).collect(),
            free_energy_curve: curve,
            free_energy_noise: Noise::of_blocks(&energies),
            fitted_curve: fit_shares().map(|x| even_polynomial(&terms, x)).collect(),
        };
        Some((tracer, key.tracer_couplings(&energies)))
    }
}

/// The polynomial whose coefficients of 1, x², x⁴ and so on are these `terms`.
fn even_polynomial(terms: &[f64], x: f64) -> f64 {
    let mut sum = 0.0;
    for term in terms.iter().rev() {
        sum = sum * x.powi(2) + term;
    }
    sum
}
