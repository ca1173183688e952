//! Coupled chains: the derivatives of G and K(M) by ln l and by ln u, from three membranes that share
//! their random momenta. The first has the task's l and nearly its u, and each of the others has one
//! of them lowered a little.
//!
//! An accept step would part the chains. Instead, each measurement is weighted by exp(−Σ ΔH) over
//! the latest trajectories of its chain.

mod differences;
mod gpu_motion;
mod motion;
mod record;
mod scheme;
#[cfg(test)]
mod tests;

pub use gpu_motion::GpuMotion;
pub use motion::{Motion, ParkedChains};
pub use record::{DerivativeRecord, Derivatives, Variable};
pub use scheme::{Stage, Steps};

use super::action::Configuration;
use crate::energy::{Band, Model, Spectral, measured_high_bands};
use crate::sampling::OnMembrane;
use differences::Differences;
use engine::mc::{Auxiliary, Rng};
use fourier::InstructionSet;
use num_complex::{Complex32, Complex64};
use scheme::{CHAINS, LARGEST_ENERGY_ERROR, Outcome};
use serde::{Deserialize, Serialize};
use stats::LARGEST_COUNT;
use std::collections::VecDeque;

/// The exact chain of the same task then takes under a tenth of the time.
pub const TRAJECTORIES_PER_SWEEP: u32 = 16;
/// The weights cover this many trajectories. Half as many already remove most of the bias.
const WEIGHTED_TRAJECTORIES: usize = 16;
/// The shortest waves turn by nearly a quarter period. Much more would part the chains.
const LENGTHS: [f64; 2] = [1.35, 1.45];
const SMALLEST_STEP: f64 = 0.005;
const LARGEST_STEP: f64 = 0.75;
/// Chains have parted if their low modes differ by this many times the `spacing`, or by half their
/// size. The usual factor is about 1.
const PARTED_SEPARATION: f64 = 30.0;

/// All that the chains need to continue bit for bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CoupledChains {
    /// δ, by which ln l and ln u are lowered.
    spacing: f64,
    /// The points on a side of their grid. Chains from format 3 have none: they keep their coarser
    /// grid, and measure no high bands.
    #[serde(default)]
    grid_side: Option<usize>,
    /// By replica, chain, component and mode. Empty before the start, and while a [`Motion`] holds them.
    positions: Vec<Complex32>,
    step: f64,
    tuned_trajectories: u32,
    /// Those done in this sweep.
    cursor: u32,
    /// Of the latest trajectories, and for each of those of every replica.
    energy_errors: VecDeque<[f64; CHAINS]>,
    differences: Differences,
    tally: Tally,
}

/// Sums over the measured trajectories of all replicas.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Tally {
    trajectories: u64,
    undone: u64,
    parted: u64,
    squared_energy_errors: f64,
    weights: f64,
    squared_weights: f64,
}

/// The rms ΔH to tune for. The noise of the weights sets it in a large system, and what is left of the
/// bias in a small one.
fn tolerated_energy_error(model: Model) -> f64 {
    (0.0028 * model.radius * (model.components as f64).sqrt()).min(0.08)
}

/// From a fit of the rms ΔH, which goes as the square of the step.
fn guessed_step(model: Model) -> f64 {
    let (l, d) = (model.radius, model.components as f64);
    let error_at_unit_step =
        0.0105 * l * (model.screening_coupling() / (l * l)).powf(0.38) * d.powf(0.4);
    (tolerated_energy_error(model) / error_at_unit_step).sqrt().clamp(SMALLEST_STEP, LARGEST_STEP)
}

fn steps(step: f64) -> Steps {
    let [usual, longest] = LENGTHS;
    let count = (usual / step).round();
    Steps { count: count as u32, duration: step.min(longest / count) }
}

/// What a sweep of the chains is likely to take.
pub struct Workload {
    pub grid_side: usize,
    pub chains: usize,
    pub forces: u32,
    pub measurements: u32,
}

impl Workload {
    pub fn of(model: Model) -> Self {
        let measurements = CHAINS as u32 * TRAJECTORIES_PER_SWEEP;
        let forces = 2 * steps(guessed_step(model)).count * measurements;
        Self { grid_side: grid_side(model), chains: CHAINS, forces, measurements }
    }
}

/// The points on a side of a grid, over l. Its aliasing is part of the model that the chains sample,
/// and a strong coupling makes more of it.
fn points_per_cutoff(model: Model) -> f64 {
    let coupling = model.screening_coupling() / model.radius.powi(2);
    (2.5 + 0.25 * (coupling / 0.8).ln()).clamp(2.5, 4.0)
}

/// The least side from 3 l on that both the CPU and a GPU take, so that all machines sample one model.
fn grid_side(model: Model) -> usize {
    gpu::smallest_side((points_per_cutoff(model).max(3.0) * model.radius).ceil() as usize)
}

/// Chains from format 3 take the fastest grid from this side on.
fn least_side_of_format_3(model: Model) -> usize {
    let l = model.radius;
    (points_per_cutoff(model) * l).max(2.0 * l + 15.0).min(4.0 * l).ceil() as usize
}

/// The x of each replica's `amplitudes`, once for each of its chains.
pub fn first_positions(model: Model, amplitudes: &[Complex64]) -> Vec<Complex32> {
    let roots = Vec::from_iter(model.modes().map(|m| model.guessed_stiffness(m).sqrt()));
    let position = |(phi, root): (&Complex64, &f64)| {
        Complex32::new((phi.re * root) as f32, (phi.im * root) as f32)
    };
    let of_replica = |own: &[Complex64]| {
        Vec::from_iter(own.iter().zip(roots.iter().cycle()).map(position)).repeat(CHAINS)
    };
    amplitudes.chunks(model.components * roots.len()).flat_map(of_replica).collect()
}

/// The coupled chains of a task, if it has any.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Coupled {
    pub(super) chains: Option<Box<CoupledChains>>,
}

impl<P: OnMembrane> Auxiliary<P> for Coupled {
    fn new(parameters: &P, replicas: usize) -> Self {
        let parameters = parameters.membrane();
        let model = parameters.system.model();
        Self {
            chains: parameters.derivatives.then(|| Box::new(CoupledChains::new(model, replicas))),
        }
    }

    fn has_shape_of(&self, parameters: &P, replicas: usize, sweeps: u64) -> bool {
        let parameters = parameters.membrane();
        let model = parameters.system.model();
        self.chains.is_some() == parameters.derivatives
            && self.chains.iter().all(|chains| chains.has_shape_of(model, replicas, sweeps))
    }

    fn suits_gpu(&self) -> bool {
        self.chains.iter().all(|chains| chains.grid_side.is_some())
    }

    fn step(&mut self, action: &mut Configuration, warmup_share: f64, rng: &mut Rng) -> bool {
        let Some(chains) = &mut self.chains else { return false };
        let Some(stage) = chains.next_stage(warmup_share) else { return false };
        let model = action.field.model();
        if action.coupled_motion.is_none() {
            let mut motion = chains.motion(model, action.instructions);
            motion.restore(&chains.take_positions(model, || action.amplitudes().collect()));
            action.coupled_motion = Some(motion);
        }
        let motion = action.coupled_motion.as_mut().expect("it has just been made");
        let outcome = motion.attempt(chains.steps(), stage, rng);
        chains.count(&[outcome], model, stage);
        true
    }

    fn is_between_sweeps(&self) -> bool {
        self.chains.iter().all(|chains| chains.cursor == 0)
    }

    fn end_sweep(&mut self) {
        self.chains.iter_mut().for_each(|chains| chains.cursor = 0);
    }

    fn save(&mut self, action: &Configuration) {
        if let (Some(chains), Some(motion)) = (&mut self.chains, &action.coupled_motion) {
            chains.keep_positions(motion.save());
        }
    }
}

impl CoupledChains {
    pub fn new(model: Model, replicas: usize) -> Self {
        Self {
            // The rounding of the energy grows as l², and is divided by δ.
            spacing: (2e-6 * model.radius.powi(2)).clamp(0.001, 0.02),
            grid_side: Some(grid_side(model)),
            positions: Vec::new(),
            step: guessed_step(model),
            tuned_trajectories: 0,
            cursor: 0,
            energy_errors: VecDeque::new(),
            differences: Differences::new(model, measured_high_bands(model.cutoff).len(), replicas),
            tally: Tally::default(),
        }
    }

    /// Whether it suits a task with this `model`, whose `replicas` have each measured so many `sweeps`.
    pub fn has_shape_of(&self, model: Model, replicas: usize, sweeps: u64) -> bool {
        let Tally { trajectories, undone, parted, squared_energy_errors, weights, squared_weights } =
            self.tally;
        let sums = [squared_energy_errors, weights, squared_weights];
        let of_each_replica = trajectories / replicas as u64;
        [0, replicas * CHAINS * model.components * model.mode_count()]
            .contains(&self.positions.len())
            && self.grid_side.map_or(replicas == 1, |side| side == grid_side(model))
            && self.positions.iter().all(|x| x.is_finite())
            && (1e-4..=0.05).contains(&self.spacing)
            && (SMALLEST_STEP..=LARGEST_STEP).contains(&self.step)
            && self.tuned_trajectories < u32::MAX / 2
            && self.cursor <= TRAJECTORIES_PER_SWEEP
            && self.energy_errors.len() <= replicas * WEIGHTED_TRAJECTORIES
            && self.energy_errors.len().is_multiple_of(replicas)
            && self.energy_errors.iter().flatten().all(|error| error.abs() <= LARGEST_ENERGY_ERROR)
            && undone.max(parted) <= trajectories
            && trajectories < LARGEST_COUNT
            && (sweeps..=sweeps.saturating_add(1))
                .contains(&(of_each_replica / u64::from(TRAJECTORIES_PER_SWEEP)))
            && sums.iter().all(|sum| sum.is_finite())
            && self.differences.has_shape_of(
                model,
                self.high_bands(model).len(),
                replicas,
                of_each_replica,
            )
    }

    /// Those of the three chains.
    fn models(&self, model: Model) -> [Model; CHAINS] {
        // ∂/∂ ln u varies with u even at low modes, so its difference is centred.
        let base = model.lowered(0.0, -0.5 * self.spacing);
        [base, base.lowered(self.spacing, 0.0), base.lowered(0.0, self.spacing)]
    }

    fn high_bands(&self, model: Model) -> Vec<Band> {
        self.grid_side.map_or(Vec::new(), |_| measured_high_bands(model.cutoff))
    }

    /// The tables and scratch for the CPU. They need their positions next.
    pub fn motion(&self, model: Model, instructions: InstructionSet) -> Motion {
        let spectral = match self.grid_side {
            Some(side) => Spectral::with_side(model, side, instructions),
            None => Spectral::new(model, least_side_of_format_3(model), instructions),
        };
        Motion::new(self.models(model), spectral, &self.high_bands(model), instructions)
    }

    /// Hands over the positions. The first time, the chains start at the exact ones' `amplitudes`.
    pub fn take_positions(
        &mut self,
        model: Model,
        amplitudes: impl FnOnce() -> Vec<Complex64>,
    ) -> Vec<Complex32> {
        let saved = std::mem::take(&mut self.positions);
        if saved.is_empty() { first_positions(model, &amplitudes()) } else { saved }
    }

    /// For a checkpoint.
    pub fn keep_positions(&mut self, positions: Vec<Complex32>) {
        self.positions = positions;
    }

    /// That of the next trajectory, if this sweep lacks one. They start late in the exact chain's warm-up.
    pub fn next_stage(&self, warmup_share: f64) -> Option<Stage> {
        match warmup_share {
            _ if self.cursor == TRAJECTORIES_PER_SWEEP => None,
            ..0.7 => None,
            ..0.8 => Some(Stage::Tuning),
            ..1.0 => Some(Stage::Learning),
            _ => Some(Stage::Measuring),
        }
    }

    pub fn steps(&self) -> Steps {
        steps(self.step)
    }

    /// Takes in a trajectory of every replica.
    pub fn count(&mut self, outcomes: &[Outcome], model: Model, stage: Stage) {
        self.cursor += 1;
        if self.energy_errors.len() == outcomes.len() * WEIGHTED_TRAJECTORIES {
            self.energy_errors.drain(..outcomes.len());
        }
        let errors = outcomes.iter().map(|outcome| outcome.energy_errors.unwrap_or_default());
        self.energy_errors.extend(errors);
        match stage {
            Stage::Tuning => self.tune_step(outcomes, model),
            Stage::Learning => self.differences.learn(outcomes, self.spacing),
            Stage::Measuring => self.measure(outcomes),
        }
    }

    fn measure(&mut self, outcomes: &[Outcome]) {
        let weights_of = |replica: usize| {
            let errors = || self.energy_errors.iter().skip(replica).step_by(outcomes.len());
            std::array::from_fn(|chain| (-errors().map(|all| all[chain]).sum::<f64>()).exp())
        };
        let weights: Vec<[f64; CHAINS]> = (0..outcomes.len()).map(weights_of).collect();
        self.differences.measure(outcomes, &weights, self.spacing);
        let (tally, widest_gap) = (&mut self.tally, (PARTED_SEPARATION * self.spacing).min(0.5));
        for (outcome, [weight, ..]) in outcomes.iter().zip(weights) {
            tally.trajectories += 1;
            tally.undone += u64::from(outcome.energy_errors.is_none());
            tally.parted += u64::from(outcome.separation > widest_gap);
            tally.squared_energy_errors += outcome.energy_errors.unwrap_or_default()[0].powi(2);
            tally.weights += weight;
            tally.squared_weights += weight.powi(2);
        }
    }

    /// Robbins–Monro steps of ln(step), on which ΔH² depends as the fourth power. An undone
    /// trajectory would halve the step, and the replicas share their say.
    fn tune_step(&mut self, outcomes: &[Outcome], model: Model) {
        let kept = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.energy_errors));
        self.tuned_trajectories += u32::from(!kept.is_empty());
        let excess = |[error, ..]: &[f64; CHAINS]| {
            (error / tolerated_energy_error(model)).powi(2).min(8.0) - 1.0
        };
        let replicas = outcomes.len() as f64;
        let mean_excess = kept.iter().map(excess).sum::<f64>() / replicas;
        let halvings = (outcomes.len() - kept.len()) as f64 / replicas;
        let factor =
            (-mean_excess / f64::from(self.tuned_trajectories + 10)).exp() / halvings.exp2();
        self.step = (self.step * factor).clamp(SMALLEST_STEP, LARGEST_STEP);
    }

    /// Needs a measured trajectory.
    pub fn record(&self, model: Model) -> DerivativeRecord {
        let (tally, count) = (&self.tally, self.tally.trajectories as f64);
        let (blocks, band_blocks) = self.differences.tables(model);
        DerivativeRecord {
            spacing: self.spacing,
            grid_side: self.grid_side.map(|side| side as u32),
            step: self.steps().duration,
            energy_error: (tally.squared_energy_errors / count).sqrt(),
            effective_share: tally.weights.powi(2) / (count * tally.squared_weights),
            undone_share: tally.undone as f64 / count,
            parted_share: tally.parted as f64 / count,
            tau_int: self.differences.tau_int(),
            blocks,
            band_blocks,
        }
    }
}
