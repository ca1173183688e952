//! The tracer's walk over its amplitudes, from warm-up to measurement.
//!
//! It passes through three stages. *Equilibration* holds the tracer at c_max, where the noise of the
//! force tells how many nodes the walk needs. The *ramp* drags it to 0 and back, and integrates the
//! force into first weights. Then it walks under Wang-Landau weights, for a *flat histogram*.

use super::Rng;
use super::action::{Placement, TracerEnergy};
use super::free_energy::{FIT_POINTS, TracerRecord, integrate_odd, ln_multiplicity};
use super::task::Method;
use super::wang_landau::WangLandau;
use rand::RngExt;
use serde::{Deserialize, Serialize};
use stats::{Binning, Blocks, LARGEST_COUNT};

/// The intervals between nodes are a multiple of those of the fit, up to this one.
const MOST_REFINEMENT: f64 = 100.0;
/// The ramp and the first Wang-Landau stage each give up after about this many sweeps.
const LONGEST_STAGE: u64 = 50_000;
/// Nodes this many kT above the likeliest one cannot change a sum of `f64`.
const NEGLIGIBLE_ENERGY: f64 = 40.0;

/// The stage of a tracer's walk, and its sums.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Walk {
    largest: f64,
    warmup: u32,
    trials_per_sweep: u32,
    /// Trials in the present stage.
    trials: u64,
    stage: Stage,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Stage {
    #[serde(rename = "Settling")]
    Equilibrating {
        forces: Binning,
    },
    Ramp {
        dwell: u64,
        force_sums: Vec<f64>,
    },
    #[serde(rename = "Roaming")]
    FlatHistogram(FlatHistogram),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct FlatHistogram {
    weights: WangLandau,
    converged: bool,
    /// Runs of a column for each node: Σ p, Σ p ∂H/∂c, visits, and Σ p times any observable.
    blocks: Blocks,
    /// The end node that the walk touched last.
    last_end: Option<usize>,
    tunnels: u64,
    /// |c|/c_max, now and over the measured sweeps.
    position: f64,
    positions: Binning,
}

impl Walk {
    pub fn new(largest: f64, Method { warmup, tracer_trials, .. }: Method) -> Self {
        let stage = Stage::Equilibrating { forces: Binning::default() };
        Self { largest, warmup, trials_per_sweep: tracer_trials, trials: 0, stage }
    }

    pub fn has_shape_of<Energy: TracerEnergy>(
        &self,
        method: Method,
        is_measuring: bool,
        sweeps: u64,
    ) -> bool {
        let are_nodes = |count: usize| count > 1 && (count - 1).is_multiple_of(FIT_POINTS - 1);
        let is_stage_sound = match &self.stage {
            Stage::Equilibrating { forces } => !is_measuring && forces.is_sound(),
            Stage::Ramp { dwell, force_sums } => {
                let nodes = force_sums.len();
                !is_measuring
                    && are_nodes(nodes)
                    && *dwell < u32::MAX.into()
                    && self.trials < 2 * dwell * nodes as u64
            }
            Stage::FlatHistogram(FlatHistogram {
                weights,
                blocks,
                last_end,
                tunnels,
                positions,
                ..
            }) => {
                let nodes = weights.ln_weights.len();
                are_nodes(nodes)
                    && weights.is_sound()
                    && blocks.has_shape_of(columns::<Energy>(nodes), sweeps..=sweeps)
                    && last_end.is_none_or(|end| end < nodes)
                    && *tunnels < LARGEST_COUNT
                    && positions.is_sound()
            }
        };
        is_stage_sound
            && (self.warmup, self.trials_per_sweep) == (method.warmup, method.tracer_trials)
            && self.largest.is_normal()
            && self.trials < LARGEST_COUNT
    }

    pub fn has_weights(&self) -> bool {
        matches!(self.stage, Stage::FlatHistogram(_))
    }

    pub fn is_ready_to_measure(&self) -> bool {
        matches!(&self.stage, Stage::FlatHistogram(histogram) if histogram.weights.follows_inverse_time())
    }

    /// One tracer trial: where it goes next. Until it has weights, it keeps its first orientation.
    pub fn trial<Energy: TracerEnergy>(
        &mut self,
        trial: Trial<Energy>,
        measure: bool,
    ) -> Placement {
        self.trials += 1;
        let force = trial.energies[0].slope(trial.real_amplitude);
        let warmup_trials = u64::from(self.warmup) * u64::from(self.trials_per_sweep);
        match &mut self.stage {
            Stage::Equilibrating { forces } => {
                if 2 * self.trials > warmup_trials {
                    forces.push(force);
                }
                // A sudden jump to c_max would leave HMC with nothing but rejections.
                let share = (4.0 * self.trials as f64 / warmup_trials as f64).min(1.0);
                if self.trials == warmup_trials {
                    let force_noise = forces.variance().sqrt();
                    self.start_ramp(force_noise * self.largest);
                }
                Placement { orientation: 0, amplitude: share * self.largest }
            }
            Stage::Ramp { dwell, force_sums } => {
                let last = force_sums.len() - 1;
                let node_at = |trials: u64| {
                    let leg = (trials / *dwell) as usize;
                    if leg <= last { last - leg } else { (leg - last - 1).min(last) }
                };
                force_sums[node_at(self.trials - 1)] += force / (2 * *dwell) as f64;
                let next = self.largest * node_at(self.trials) as f64 / last as f64;
                if self.trials == 2 * *dwell * (last as u64 + 1) {
                    let energies = integrate_odd(force_sums, self.largest / last as f64);
                    (self.stage, self.trials) =
                        (Stage::FlatHistogram(FlatHistogram::new::<Energy>(&energies)), 0);
                }
                Placement { orientation: 0, amplitude: next }
            }
            Stage::FlatHistogram(histogram) => {
                let overdue = self.trials > LONGEST_STAGE * u64::from(self.trials_per_sweep);
                if overdue && !histogram.weights.follows_inverse_time() {
                    histogram.weights.end_first_stage();
                    histogram.converged = false;
                }
                histogram.trial(trial, self.largest, measure)
            }
        }
    }

    /// With the fast modes held, the tracer stays within about 1/√Var(∂H/∂c) of where it is.
    /// `widths` is how many of those widths fit between 0 and c_max.
    fn start_ramp(&mut self, widths: f64) {
        let refinement = (widths / (FIT_POINTS - 1) as f64).ceil().clamp(1.0, MOST_REFINEMENT);
        let nodes = (refinement as usize).max(1) * (FIT_POINTS - 1) + 1;
        // The integrated force is then good to a kT or two.
        let sweeps = (0.5 * widths * widths).min(LONGEST_STAGE as f64);
        let dwell = (sweeps * f64::from(self.trials_per_sweep) / (2 * nodes) as f64).ceil() as u64;
        self.stage = Stage::Ramp { dwell: dwell.max(1), force_sums: vec![0.0; nodes] };
        self.trials = 0;
    }

    pub fn end_measured_sweep(&mut self) {
        if let Stage::FlatHistogram(histogram) = &mut self.stage {
            histogram.blocks.end_sweep();
            histogram.positions.push(histogram.position);
        }
    }

    fn histogram(&self) -> &FlatHistogram {
        match &self.stage {
            Stage::FlatHistogram(histogram) => histogram,
            _ => unreachable!("only a walk with weights has measured sweeps"),
        }
    }

    pub fn at_block_boundary(&self) -> bool {
        self.histogram().blocks.at_boundary()
    }

    pub fn tau_int(&self) -> f64 {
        self.histogram().positions.tau_int()
    }

    /// The measurements, with each amplitude times `unit`.
    pub fn record<Energy: TracerEnergy>(&self, unit: f64) -> TracerRecord {
        let FlatHistogram { weights, converged, blocks, tunnels, .. } = self.histogram();
        let nodes = weights.ln_weights.len();
        let spacing = unit * self.largest / (nodes - 1) as f64;
        TracerRecord {
            amplitudes: (0..nodes).map(|node| node as f64 * spacing).collect(),
            ln_weights: weights.ln_weights.iter().map(|w| w - weights.ln_weights[0]).collect(),
            ln_f_history: weights.history(),
            converged: *converged,
            tunnels: *tunnels,
            probability: blocks.table(0..nodes),
            force: blocks.table(nodes..2 * nodes).scaled(unit.recip()),
            visits: blocks.table(2 * nodes..3 * nodes),
            observable: Energy::HAS_OBSERVABLE.then(|| blocks.table(3 * nodes..4 * nodes)),
        }
    }
}

fn columns<Energy: TracerEnergy>(nodes: usize) -> usize {
    (3 + usize::from(Energy::HAS_OBSERVABLE)) * nodes
}

/// What one trial works with.
pub struct Trial<'a, Energy> {
    pub real_amplitude: f64,
    /// One for each orientation.
    pub energies: &'a [Energy],
    pub rng: &'a mut Rng,
    /// Scratch, which keeps its allocation from trial to trial.
    pub odds: &'a mut Vec<f64>,
}

impl FlatHistogram {
    fn new<Energy: TracerEnergy>(free_energies: &[f64]) -> Self {
        let ln_weights = free_energies.iter().enumerate().map(|(i, e)| ln_multiplicity(i) - e);
        Self {
            weights: WangLandau::new(ln_weights.collect()),
            converged: true,
            blocks: Blocks::new(columns::<Energy>(free_energies.len())),
            last_end: None,
            tunnels: 0,
            position: 1.0,
            positions: Binning::default(),
        }
    }

    /// Draws the next orientation, sign and node from the exact probabilities of all of them.
    fn trial<Energy: TracerEnergy>(
        &mut self,
        trial: Trial<Energy>,
        largest: f64,
        measure: bool,
    ) -> Placement {
        let Trial { energies, rng, odds, .. } = trial;
        let nodes = self.weights.ln_weights.len();
        let last = nodes - 1;
        let spacing = largest / last as f64;

        // One run of nodes for each orientation and sign. Both signs hold the node at 0.
        let runs = || energies.iter().flat_map(|energy| [(energy, spacing), (energy, -spacing)]);
        odds.resize(2 * energies.len() * nodes, 0.0);
        for ((energy, step), run) in runs().zip(odds.chunks_exact_mut(nodes)) {
            for ((odd, ln_weight), node) in run.iter_mut().zip(&self.weights.ln_weights).zip(0i32..)
            {
                *odd = energy.at(f64::from(node) * step) + ln_weight;
            }
            run[0] += std::f64::consts::LN_2;
        }
        let lowest = odds.iter().copied().fold(f64::INFINITY, f64::min);
        for odd in odds.iter_mut() {
            *odd = if *odd - lowest < NEGLIGIBLE_ENERGY { (lowest - *odd).exp() } else { 0.0 };
        }
        let total: f64 = odds.iter().sum();
        let mut remaining = total * rng.random::<f64>();
        let chosen = odds.iter().position(|odd| {
            remaining -= odd;
            remaining < 0.0
        });
        // Rounding can leave a sliver of probability over.
        let chosen = chosen.or_else(|| odds.iter().rposition(|&odd| odd > 0.0)).unwrap_or(last);
        let node = chosen % nodes;
        self.weights.visit(node);
        self.position = node as f64 / last as f64;

        if measure {
            let sums = self.blocks.current();
            let normalisation = total.recip();
            for ((energy, step), run) in runs().zip(odds.chunks_exact(nodes)) {
                let (probabilities, forces) = sums[..2 * nodes].split_at_mut(nodes);
                for (((p, force), odd), node) in
                    probabilities.iter_mut().zip(forces).zip(run).zip(0i32..)
                {
                    *p += odd * normalisation;
                    *force +=
                        odd * normalisation * step.signum() * energy.slope(f64::from(node) * step);
                }
                for ((sum, odd), node) in sums[3 * nodes..].iter_mut().zip(run).zip(0i32..) {
                    *sum += odd * normalisation * energy.observable(f64::from(node) * step);
                }
            }
            sums[2 * nodes + node] += 1.0;
            if node == 0 || node == last {
                self.tunnels += u64::from(self.last_end.replace(node) == Some(last - node));
            }
        }
        let step = if (chosen / nodes).is_multiple_of(2) { spacing } else { -spacing };
        Placement { orientation: chosen / (2 * nodes), amplitude: node as f64 * step }
    }
}
