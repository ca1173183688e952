//! The two estimators of a tracer's free energy, and the polynomial fit that yields its couplings.

use schemars::JsonSchema;
use serde::Serialize;
use stats::{BlockTable, Estimate, Point, Resampled, fit_linear};
use std::sync::LazyLock;

/// Free energies are reported and fitted at this many evenly spaced amplitudes from 0 to f_max.
pub const FIT_POINTS: usize = 49;
/// Which of them is f_max/2.
pub const HALF_POINT: usize = FIT_POINTS / 2;
/// A node with less probability than this, summed over all trials, has not been sampled.
const LEAST_PROBABILITY: f64 = 0.01;

/// How a tracer's free energy is obtained from its walk.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, JsonSchema, Serialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Estimator {
    /// Integrate the mean force at each node
    #[default]
    MeanForce,
    /// Read the Wang-Landau weights, as the paper does
    Histogram,
}

/// A walk over the nodes 0…f_max, with ±f folded together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TracerRecord {
    pub amplitudes: Vec<f64>,
    pub ln_weights: Vec<f64>,
    /// (t, ln f) at the start, at each halving, and at the end.
    pub ln_f_history: Vec<[f64; 2]>,
    /// Whether the first Wang-Landau stage ended by its own rule.
    pub converged: bool,
    /// One-way passages between 0 and f_max.
    pub tunnels: u64,
    /// Σ p at each node, where p is the node's probability in one trial.
    pub probability: BlockTable,
    /// Σ p ∂H/∂f at each node.
    pub force: BlockTable,
    pub visits: BlockTable,
    /// Σ p times the model's observable at each node, if it has one.
    pub observable: Option<BlockTable>,
}

impl TracerRecord {
    /// E − E(0) in kT at the `FIT_POINTS` amplitudes, or `None` if the walk has missed some.
    pub fn free_energy(&self, estimator: Estimator, tau_int: f64) -> Option<Resampled> {
        if !self.is_sampled() {
            return None;
        }
        let at_nodes = match estimator {
            Estimator::MeanForce => self
                .mean_at_nodes(&self.force, tau_int)
                .map_linear(|forces| integrate_odd(forces, self.amplitudes[1])),
            Estimator::Histogram => self.weights(tau_int),
        };
        Some(
            at_nodes.map_linear(|all| self.at_fit_points(all).iter().map(|e| e - all[0]).collect()),
        )
    }

    fn is_sampled(&self) -> bool {
        let totals = self.probability.totals();
        totals.iter().all(|&sum| sum > LEAST_PROBABILITY) && self.visits.sums.len() > 1
    }

    /// At each node, or `None` if the walk has missed some or the model has no observable.
    pub fn mean_observable(&self, tau_int: f64) -> Option<Resampled> {
        Some(self.mean_at_nodes(self.observable.as_ref().filter(|_| self.is_sampled())?, tau_int))
    }

    /// Picks the `FIT_POINTS` from values at every node.
    pub fn at_fit_points(&self, at_nodes: &[f64]) -> Vec<f64> {
        let stride = (self.amplitudes.len() - 1) / (FIT_POINTS - 1);
        at_nodes.iter().step_by(stride).copied().collect()
    }

    /// Of a quantity whose `sums` are weighted by p: a ratio of sums, linearised in the blocks.
    fn mean_at_nodes(&self, sums: &BlockTable, tau_int: f64) -> Resampled {
        let (probability, weighted) =
            (self.probability.coarsened(tau_int), sums.coarsened(tau_int));
        let totals = probability.totals();
        let values: Vec<f64> = weighted.totals().iter().zip(&totals).map(|(f, p)| f / p).collect();
        let residuals = probability.sums.iter().zip(&weighted.sums).map(|(p, f)| {
            // A block pulls the mean toward itself, by its share of the node's samples.
            let leverage = |i: usize| (1.0 - p[i] / totals[i]).max(0.05).sqrt();
            (0..p.len()).map(|i| (f[i] - values[i] * p[i]) / (totals[i] * leverage(i))).collect()
        });
        Resampled { residuals: residuals.collect(), values }
    }

    /// Under ln f = 1/t a weight is a running mean of the node's excess visits, so those of each
    /// block give its residual.
    fn weights(&self, tau_int: f64) -> Resampled {
        let visits = self.visits.coarsened(tau_int);
        let nodes = self.ln_weights.len() as f64;
        let measured_time = visits.totals().iter().sum::<f64>() / nodes;
        let time = self.ln_f_history.last().map_or(measured_time, |[time, _]| *time);
        let residuals = visits.sums.iter().map(|block| {
            let duration = block.iter().sum::<f64>() / nodes;
            let scale = (time * (measured_time - duration)).sqrt();
            block.iter().map(|count| (duration - count) / scale).collect()
        });
        let values = self.ln_weights.iter().enumerate().map(|(i, w)| ln_multiplicity(i) - w);
        Resampled { values: values.collect(), residuals: residuals.collect() }
    }
}

/// Folding ±c gives every node but 0 twice the weight.
pub fn ln_multiplicity(node: usize) -> f64 {
    if node == 0 { 0.0 } else { std::f64::consts::LN_2 }
}

/// The running integral of an odd function from its values at 0, h, 2h, …; exact for cubics.
pub fn integrate_odd(values: &[f64], spacing: f64) -> Vec<f64> {
    let last = values.len() - 1;
    let at = |i: usize| if i == 0 { 0.0 } else { values[i] };
    let interval = |i: usize| match i {
        0 => 14.0 * at(1) - at(2),
        _ if i + 1 == last => at(i - 2) - 5.0 * at(i - 1) + 19.0 * at(i) + 9.0 * at(i + 1),
        _ => 13.0 * (at(i) + at(i + 1)) - at(i - 1) - at(i + 2),
    };
    let mut integral = vec![0.0; values.len()];
    for i in 0..last {
        integral[i + 1] = integral[i] + interval(i) * spacing / 24.0;
    }
    integral
}

/// The coefficients of 1, x², x⁴, x⁶ and x⁸ that fit free energies best, with x = f/f_max.
pub fn fit_potential(energies: &[f64]) -> Vec<f64> {
    static PROJECTION: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
        let point = |i| Point { x: i as f64 / (FIT_POINTS - 1) as f64, y: Estimate::new(0.0, 1.0) };
        let points: Vec<Point> = (0..FIT_POINTS).map(point).collect();
        let fit =
            fit_linear(&points, 5, |x, k| x.powi(2 * k as i32)).expect("49 points fix 5 terms");
        (0..5).map(|term| fit.influence(term)).collect()
    });
    PROJECTION.iter().map(|row| row.iter().zip(energies).map(|(a, e)| a * e).sum()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integrates_a_cubic_force_exactly_and_fits_its_potential() {
        let xs: Vec<f64> = (0..FIT_POINTS).map(|i| i as f64 / 48.0).collect();
        let forces: Vec<f64> = xs.iter().map(|x| 6.0 * x + 20.0 * x.powi(3)).collect();
        let terms = fit_potential(&integrate_odd(&forces, xs[1]));
        for (term, exact) in terms.iter().zip([0.0, 3.0, 5.0, 0.0, 0.0]) {
            assert!((term - exact).abs() < 1e-10, "{terms:?}");
        }
    }
}
