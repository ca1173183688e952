//! The two estimators of a tracer's free energy, and the polynomial fit that yields its couplings.
//!
//! The free energy E(f) at the amplitude f is −ln of its probability. The *histogram* estimator reads
//! that from the Wang-Landau weights. The *mean force* estimator integrates dE/df = ⟨∂H/∂f⟩, which
//! the walk averages at every node, and has far less noise.

use schemars::JsonSchema;
use serde::Serialize;
use stats::{BlockTable, Estimate, Point, Resampled, fit_linear};
use std::sync::LazyLock;

/// Free energies are reported and fitted at this many evenly spaced amplitudes from 0 to f_max.
pub const FIT_POINTS: usize = 49;
/// There are so many intervals between those amplitudes.
pub(super) const FIT_INTERVALS: usize = FIT_POINTS - 1;
/// This is the index of the amplitude f_max/2 among them.
pub const HALF_POINT: usize = FIT_POINTS / 2;
/// A node with less probability than this, summed over all trials, has not been sampled.
const LEAST_PROBABILITY: f64 = 0.01;
/// A block is taken to leave at least this share of a node's samples to the other blocks. Without
/// such a floor, a node that only one block has sampled would have the residual 0/0.
const LEAST_SHARE_OF_OTHER_BLOCKS: f64 = 0.05;
/// The fitted polynomial has so many terms, from 1 to x⁸.
const FITTED_TERMS: usize = 5;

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

/// What a walk has measured at the nodes from 0 to f_max. The amplitudes ±f are folded together.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct TracerRecord {
    /// The amplitude f of each node.
    pub amplitudes: Vec<f64>,
    /// The Wang-Landau estimate of ln P(f) − ln P(0) at each node.
    pub ln_weights: Vec<f64>,
    /// The Wang-Landau pairs (t, ln f) at the start, at each halving, and at the end.
    pub ln_f_history: Vec<[f64; 2]>,
    /// Whether the first Wang-Landau stage ended by its own rule.
    pub converged: bool,
    /// The number of one-way passages between 0 and f_max.
    pub tunnels: u64,
    /// The sum of p at each node, where p is the node's probability in one trial.
    pub probability: BlockTable,
    /// The sum of p ∂H/∂f at each node.
    pub force: BlockTable,
    /// The number of trials that have ended at each node.
    pub visits: BlockTable,
    /// The sum of p times the model's observable at each node, if it has one.
    pub observable: Option<BlockTable>,
}

impl TracerRecord {
    /// The free energy E − E(0), in kT, at the [`FIT_POINTS`] amplitudes. There is none if the walk
    /// has missed some nodes.
    pub fn free_energy(&self, estimator: Estimator, tau_int: f64) -> Option<Resampled> {
        if !self.is_sampled() {
            return None;
        }
        let at_nodes = match estimator {
            Estimator::MeanForce => self
                .mean_at_nodes(&self.force, tau_int)
                .map_linear(|forces| integrate_odd(forces, self.amplitudes[1])),
            Estimator::Histogram => self.energies_from_weights(tau_int),
        };
        let from_origin =
            |all: &[f64]| self.at_fit_points(all).iter().map(|e| e - all[0]).collect();
        Some(at_nodes.map_linear(from_origin))
    }

    /// Whether the walk has sampled every node, and has at least two blocks to give an error.
    fn is_sampled(&self) -> bool {
        let totals = self.probability.totals();
        totals.iter().all(|&sum| sum > LEAST_PROBABILITY) && self.visits.sums.len() > 1
    }

    /// The mean of the model's observable at each node. There is none if the model has no
    /// observable, or if the walk has missed some nodes.
    pub fn mean_observable(&self, tau_int: f64) -> Option<Resampled> {
        let sums = self.observable.as_ref()?;
        self.is_sampled().then(|| self.mean_at_nodes(sums, tau_int))
    }

    /// Picks the `FIT_POINTS` from values at every node.
    pub fn at_fit_points(&self, at_nodes: &[f64]) -> Vec<f64> {
        let stride = (self.amplitudes.len() - 1) / FIT_INTERVALS;
        at_nodes.iter().step_by(stride).copied().collect()
    }

    /// The mean at each node of a quantity x whose `sums` are weighted by p. It is Σ p x / Σ p.
    ///
    /// Linearising that ratio gives the residual of a block: its own Σ p (x − mean), divided by the
    /// total Σ p.
    fn mean_at_nodes(&self, sums: &BlockTable, tau_int: f64) -> Resampled {
        let probability = self.probability.coarsened(tau_int);
        let weighted = sums.coarsened(tau_int);
        let totals = probability.totals();
        let means: Vec<f64> = weighted.totals().iter().zip(&totals).map(|(px, p)| px / p).collect();

        let mut residuals = Vec::new();
        for (p, px) in probability.sums.iter().zip(&weighted.sums) {
            let residual = |node: usize| {
                // A block pulls the mean toward itself by its share of the node's samples, which
                // shrinks its residual. Dividing by this root undoes that.
                let others = (1.0 - p[node] / totals[node]).max(LEAST_SHARE_OF_OTHER_BLOCKS);
                (px[node] - means[node] * p[node]) / (totals[node] * others.sqrt())
            };
            residuals.push((0..p.len()).map(residual).collect());
        }
        Resampled { values: means, residuals }
    }

    /// The free energy at each node, as the Wang-Landau weights have it.
    ///
    /// Under ln f = 1/t, a weight is a running mean of the node's excess visits. So the excess visits
    /// in a block give the residual of that block. As in Wang-Landau's t, a time is counted in
    /// trials per node.
    fn energies_from_weights(&self, tau_int: f64) -> Resampled {
        let visits = self.visits.coarsened(tau_int);
        let nodes = self.ln_weights.len() as f64;
        let measured_time = visits.totals().iter().sum::<f64>() / nodes;
        let whole_time = self.ln_f_history.last().map_or(measured_time, |[time, _]| *time);

        let mut residuals = Vec::new();
        for block in &visits.sums {
            let duration = block.iter().sum::<f64>() / nodes;
            let scale = (whole_time * (measured_time - duration)).sqrt();
            residuals.push(block.iter().map(|count| (duration - count) / scale).collect());
        }
        let energy = |(node, ln_weight)| ln_multiplicity(node) - ln_weight;
        Resampled { values: self.ln_weights.iter().enumerate().map(energy).collect(), residuals }
    }
}

/// Whether a walk can have so many nodes. Every amplitude of the fit must be one of them.
pub fn is_node_count(nodes: usize) -> bool {
    nodes >= FIT_POINTS && (nodes - 1).is_multiple_of(FIT_INTERVALS)
}

/// The logarithm of the number of amplitudes that a node stands for. Since ±f are folded together,
/// that number is 2 for every node but the one at 0.
pub fn ln_multiplicity(node: usize) -> f64 {
    if node == 0 { 0.0 } else { std::f64::consts::LN_2 }
}

/// The running integral of an odd function, from its `values` at 0, h, 2h and so on.
///
/// Each interval gets the integral of the cubic through the four nearest points, so the result is
/// exact for cubics.
pub fn integrate_odd(values: &[f64], spacing: f64) -> Vec<f64> {
    let last = values.len() - 1;
    // An odd function is 0 at 0, whatever noise has been measured there.
    let at = |i: usize| if i == 0 { 0.0 } else { values[i] };
    let mut integral = vec![0.0; values.len()];
    for i in 0..last {
        let in_24ths = if i == 0 {
            // This is the middle formula, with −at(1) for the value at −h.
            14.0 * at(1) - at(2)
        } else if i + 1 < last {
            13.0 * (at(i) + at(i + 1)) - at(i - 1) - at(i + 2)
        } else {
            at(i - 2) - 5.0 * at(i - 1) + 19.0 * at(i) + 9.0 * at(i + 1)
        };
        integral[i + 1] = integral[i] + in_24ths * spacing / 24.0;
    }
    integral
}

/// The amplitudes of the fit, as shares x = f/f_max.
pub fn fit_shares() -> impl Iterator<Item = f64> {
    (0..FIT_POINTS).map(|point| point as f64 / FIT_INTERVALS as f64)
}

/// The coefficients of 1, x², x⁴, x⁶ and x⁸ that fit the free `energies` best, with x = f/f_max.
pub fn fit_potential(energies: &[f64]) -> Vec<f64> {
    // The fit has equal weights, so each coefficient is a fixed linear combination of the energies.
    static COMBINATIONS: LazyLock<Vec<Vec<f64>>> = LazyLock::new(|| {
        let points: Vec<Point> =
            fit_shares().map(|x| Point { x, y: Estimate::new(0.0, 1.0) }).collect();
        let fit = fit_linear(&points, FITTED_TERMS, |x, term| x.powi(2 * term as i32))
            .expect("there are more points than terms");
        (0..FITTED_TERMS).map(|term| fit.influence(term)).collect()
    });
    let combine = |factors: &Vec<f64>| factors.iter().zip(energies).map(|(a, e)| a * e).sum();
    COMBINATIONS.iter().map(combine).collect()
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
