//! The last stage of a tracer's walk, in which it visits all amplitudes about equally often.
//!
//! The amplitude c takes only the values of evenly spaced *nodes*, from −c_max to c_max. With the
//! fast modes held, H(c) is known at all of them. So a trial is a heat-bath step: it draws the next
//! orientation, sign and node from their exact probabilities
//!
//! ```text
//! p ∝ exp(−H(c) − ln w(|c|)),
//! ```
//!
//! where w are the Wang-Landau weights. A trial also adds p and p ∂H/∂c to the sums of every node,
//! and not only of the one that it draws. Their ratio is the mean force there.

use super::Rng;
use super::action::{Placement, TracerEnergy};
use super::free_energy::{TracerRecord, is_node_count, ln_multiplicity};
use super::wang_landau::WangLandau;
use rand::RngExt;
use serde::{Deserialize, Serialize};
use stats::{Binning, Blocks, LARGEST_COUNT};
use std::f64::consts::LN_2;
use std::ops::Range;

/// Nodes that lie so many kT above the likeliest one cannot change a sum of `f64`.
const NEGLIGIBLE_ENERGY: f64 = 40.0;

/// What one trial of a tracer works with.
pub struct Trial<'a, Energy> {
    /// The tracer's present amplitude in its first orientation.
    pub real_amplitude: f64,
    /// The energy H(c) for each orientation.
    pub energies: &'a [Energy],
    pub rng: &'a mut Rng,
    /// This is scratch space, which keeps its allocation from trial to trial.
    pub odds: &'a mut Vec<f64>,
}

/// The weights of the walk, and the sums that it has measured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FlatHistogram {
    weights: WangLandau,
    /// Whether the first Wang-Landau stage has ended by its own rule, or may still do so.
    converged: bool,
    /// Each [`Sum`] has one column for each node.
    blocks: Blocks,
    /// The end node, the first or the last, that the walk has touched most recently.
    last_end: Option<usize>,
    /// The passages from one end node to the other.
    tunnels: u64,
    /// The present |c|/c_max.
    position: f64,
    /// The series of that position over the measured sweeps, which gives the autocorrelation time.
    positions: Binning,
}

/// The sums that are kept for each node, in the order of their columns.
#[derive(Clone, Copy)]
enum Sum {
    /// The sum of p.
    Probability,
    /// The sum of p ∂H/∂|c|.
    Force,
    /// The number of trials that have drawn the node.
    Visits,
    /// The sum of p times the model's observable. Only a model that has one has these columns.
    Observable,
}

impl Sum {
    fn columns(self, nodes: usize) -> Range<usize> {
        let start = self as usize * nodes;
        start..start + nodes
    }

    fn column_count<Energy: TracerEnergy>(nodes: usize) -> usize {
        let last = if Energy::HAS_OBSERVABLE { Self::Observable } else { Self::Visits };
        last.columns(nodes).end
    }
}

impl FlatHistogram {
    /// Begins with the weights of these rough `free_energies`, of which there is one for each node.
    pub fn new<Energy: TracerEnergy>(free_energies: &[f64]) -> Self {
        let ln_weight = |(node, energy)| ln_multiplicity(node) - energy;
        Self {
            weights: WangLandau::new(free_energies.iter().enumerate().map(ln_weight).collect()),
            converged: true,
            blocks: Blocks::new(Sum::column_count::<Energy>(free_energies.len())),
            last_end: None,
            tunnels: 0,
            position: 1.0,
            positions: Binning::default(),
        }
    }

    /// The number of nodes from 0 to c_max.
    fn nodes(&self) -> usize {
        self.weights.ln_weights.len()
    }

    /// Whether sums from a file suit a walk that has measured so many `sweeps`.
    pub fn has_shape_of<Energy: TracerEnergy>(&self, sweeps: u64) -> bool {
        let nodes = self.nodes();
        is_node_count(nodes)
            && self.weights.is_sound()
            && self.blocks.has_shape_of(Sum::column_count::<Energy>(nodes), sweeps..=sweeps)
            && self.last_end.is_none_or(|end| end < nodes)
            && self.tunnels < LARGEST_COUNT
            && self.positions.is_sound()
    }

    /// Whether the weights are good enough to measure with.
    pub fn has_ended_first_stage(&self) -> bool {
        self.weights.follows_inverse_time()
    }

    /// Ends the first Wang-Landau stage before its time. The task will draw a warning for that.
    pub fn give_up_first_stage(&mut self) {
        self.weights.end_first_stage();
        self.converged = false;
    }

    /// Draws where the tracer goes next. Its amplitude reaches up to `largest`.
    pub fn trial<Energy: TracerEnergy>(
        &mut self,
        trial: Trial<Energy>,
        largest: f64,
        is_measuring: bool,
    ) -> Placement {
        let Trial { energies, rng, odds, .. } = trial;
        let nodes = self.nodes();
        let last = nodes - 1;
        let spacing = largest / last as f64;

        self.compute_odds(energies, spacing, odds);
        let total: f64 = odds.iter().sum();
        let chosen = draw(odds, total, rng).unwrap_or(last);
        let (run, node) = (chosen / nodes, chosen % nodes);

        self.weights.visit(node);
        self.position = node as f64 / last as f64;
        if is_measuring {
            self.add_probabilities(energies, spacing, odds, total);
            self.count_visit(node);
        }
        let step = if run.is_multiple_of(2) { spacing } else { -spacing };
        Placement { orientation: run / 2, amplitude: node as f64 * step }
    }

    /// Fills the `odds` with numbers in proportion to p, for the nodes of each of the [`runs`] in turn.
    fn compute_odds(&self, energies: &[impl TracerEnergy], spacing: f64, odds: &mut Vec<f64>) {
        let nodes = self.nodes();
        odds.resize(2 * energies.len() * nodes, 0.0);
        // The odds first hold −ln p. A node is counted in an `i32`, which SIMD can convert to `f64`.
        for ((energy, step), run) in runs(energies, spacing).zip(odds.chunks_exact_mut(nodes)) {
            for ((odd, ln_weight), node) in run.iter_mut().zip(&self.weights.ln_weights).zip(0i32..)
            {
                *odd = energy.at(f64::from(node) * step) + ln_weight;
            }
            // The runs of both signs hold the node at 0, so each gets half of its probability.
            run[0] += LN_2;
        }
        let lowest = odds.iter().copied().fold(f64::INFINITY, f64::min);
        for odd in odds.iter_mut() {
            *odd = if *odd - lowest < NEGLIGIBLE_ENERGY { (lowest - *odd).exp() } else { 0.0 };
        }
    }

    /// Adds p, and what is averaged with it, to the sums of every node. The `odds` add up to `total`.
    fn add_probabilities<Energy: TracerEnergy>(
        &mut self,
        energies: &[Energy],
        spacing: f64,
        odds: &[f64],
        total: f64,
    ) {
        let nodes = self.nodes();
        let (probabilities, rest) = self.blocks.current().split_at_mut(nodes);
        let (forces, rest) = rest.split_at_mut(nodes);
        let (_visits, observables) = rest.split_at_mut(nodes);
        let normalisation = total.recip();
        for ((energy, step), run) in runs(energies, spacing).zip(odds.chunks_exact(nodes)) {
            let sums = probabilities.iter_mut().zip(forces.iter_mut());
            for (((probability, force), odd), node) in sums.zip(run).zip(0i32..) {
                let p = odd * normalisation;
                *probability += p;
                *force += p * step.signum() * energy.slope(f64::from(node) * step);
            }
            for ((sum, odd), node) in observables.iter_mut().zip(run).zip(0i32..) {
                *sum += odd * normalisation * energy.observable(f64::from(node) * step);
            }
        }
    }

    /// Counts a visit to a `node`, and a tunnel if the walk has come there from the other end.
    fn count_visit(&mut self, node: usize) {
        let nodes = self.nodes();
        self.blocks.current()[Sum::Visits.columns(nodes)][node] += 1.0;
        let last = nodes - 1;
        if node == 0 || node == last {
            if self.last_end == Some(last - node) {
                self.tunnels += 1;
            }
            self.last_end = Some(node);
        }
    }

    pub fn end_measured_sweep(&mut self) {
        self.blocks.end_sweep();
        self.positions.push(self.position);
    }

    pub fn at_block_boundary(&self) -> bool {
        self.blocks.at_boundary()
    }

    /// The integrated autocorrelation time of |c|, in sweeps.
    pub fn tau_int(&self) -> f64 {
        self.positions.tau_int()
    }

    /// The measurements of a walk up to the amplitude `largest`, with each amplitude times `unit`.
    pub fn record<Energy: TracerEnergy>(&self, largest: f64, unit: f64) -> TracerRecord {
        let nodes = self.nodes();
        let spacing = unit * largest / (nodes - 1) as f64;
        let ln_weights = &self.weights.ln_weights;
        let table = |sum: Sum| self.blocks.table(sum.columns(nodes));
        TracerRecord {
            amplitudes: (0..nodes).map(|node| node as f64 * spacing).collect(),
            ln_weights: ln_weights.iter().map(|ln_weight| ln_weight - ln_weights[0]).collect(),
            ln_f_history: self.weights.history(),
            converged: self.converged,
            tunnels: self.tunnels,
            probability: table(Sum::Probability),
            force: table(Sum::Force).scaled(unit.recip()),
            visits: table(Sum::Visits),
            observable: Energy::HAS_OBSERVABLE.then(|| table(Sum::Observable)),
        }
    }
}

/// A *run* is the nodes of one orientation and one sign, from 0 outward. This lists the energy of
/// each run, and the step from one of its nodes to the next.
fn runs<Energy>(energies: &[Energy], spacing: f64) -> impl Iterator<Item = (&Energy, f64)> {
    energies.iter().flat_map(move |energy| [(energy, spacing), (energy, -spacing)])
}

/// Draws an index with a probability in proportion to its `odds`, which add up to `total`.
fn draw(odds: &[f64], total: f64, rng: &mut Rng) -> Option<usize> {
    let mut remaining = total * rng.random::<f64>();
    for (index, odd) in odds.iter().enumerate() {
        remaining -= odd;
        if remaining < 0.0 {
            return Some(index);
        }
    }
    // Rounding can leave a sliver of probability over, which goes to the last possible index.
    odds.iter().rposition(|&odd| odd > 0.0)
}
