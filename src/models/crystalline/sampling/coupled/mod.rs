//! Coupled chains: the derivatives of G and K(M) by ln l and by ln u, from three membranes that share
//! their random momenta. The first has the task's l and nearly its u, and each of the others has one
//! of them lowered a little.
//!
//! An accept step would part the chains. Instead, each measurement is weighted by exp(−Σ ΔH) over
//! the latest trajectories of its chain.

mod differences;
mod motion;
mod record;
#[cfg(test)]
mod tests;

pub use motion::Motion;
pub use record::{DerivativeRecord, Derivatives, Variable};

use super::action::Configuration;
use crate::models::crystalline::Parameters;
use crate::models::crystalline::energy::{Field, Model};
use crate::models::prelude::*;
use differences::Differences;
use motion::Steps;
use num_complex::Complex32;
use std::collections::VecDeque;

const CHAINS: usize = 3;
/// The exact chain of the same task then takes under a tenth of the time.
pub const TRAJECTORIES_PER_SWEEP: u32 = 16;
/// The weights cover this many trajectories. Half as many already remove most of the bias.
const WEIGHTED_TRAJECTORIES: usize = 16;
/// The shortest waves turn by nearly a quarter period. Much more would part the chains.
const LENGTHS: [f64; 2] = [1.35, 1.45];
const SMALLEST_STEP: f64 = 0.005;
const LARGEST_STEP: f64 = 0.75;
/// A trajectory with a larger error in the energy is undone.
const LARGEST_ENERGY_ERROR: f64 = 4.0;
/// Chains have parted if their low modes differ by this many times the `spacing`, or by half their
/// size. The usual factor is about 1.
const PARTED_SEPARATION: f64 = 30.0;

/// What a trajectory is used for.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// The step is tuned.
    Tuning,
    /// The multiples of the control variates are learnt.
    Learning,
    Measuring,
}

/// All that the chains need to continue bit for bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CoupledChains {
    /// δ, by which ln l and ln u are lowered.
    spacing: f64,
    /// Empty before the start, and while a [`Motion`] holds them.
    positions: Vec<Complex32>,
    step: f64,
    tuned_trajectories: u32,
    /// Those done in this sweep.
    cursor: u32,
    energy_errors: VecDeque<[f64; CHAINS]>,
    differences: Differences,
    tally: Tally,
}

/// Sums over the measured trajectories.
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
    pub forces: u32,
    pub measurements: u32,
}

impl Workload {
    pub fn of(model: Model) -> Self {
        let measurements = CHAINS as u32 * TRAJECTORIES_PER_SWEEP;
        let forces = 2 * steps(guessed_step(model)).count * measurements;
        Self { grid_side: grid_side(model), forces, measurements }
    }
}

/// The points on a side of the grid. Its aliasing is part of the model that the chains sample, and
/// moves an effective exponent by under 2 × 10⁻⁴. The control variates need every M that a low mode
/// makes.
fn grid_side(model: Model) -> usize {
    let (l, coupling) = (model.radius, model.screening_coupling() / model.radius.powi(2));
    let points_per_mode = (2.5 + 0.25 * (coupling / 0.8).ln()).max(2.5);
    (points_per_mode * l).max(2.0 * l + 15.0).min(4.0 * l).ceil() as usize
}

impl Auxiliary<Parameters> for Option<Box<CoupledChains>> {
    fn new(parameters: &Parameters) -> Self {
        parameters.derivatives.then(|| Box::new(CoupledChains::new(parameters.system.model())))
    }

    fn has_shape_of(&self, parameters: &Parameters, sweeps: u64) -> bool {
        self.is_some() == parameters.derivatives
            && self.iter().all(|chains| chains.has_shape_of(parameters.system.model(), sweeps))
    }

    fn step(&mut self, action: &mut Configuration, warmup_share: f64, rng: &mut Rng) -> bool {
        let Some(chains) = self.as_mut().filter(|chains| chains.cursor < TRAJECTORIES_PER_SWEEP)
        else {
            return false;
        };
        // They start from the exact chain, late in its warm-up.
        let stage = match warmup_share {
            ..0.7 => return false,
            ..0.8 => Stage::Tuning,
            ..1.0 => Stage::Learning,
            _ => Stage::Measuring,
        };
        let Configuration { field, coupled_motion, instructions, .. } = action;
        let motion = coupled_motion.get_or_insert_with(|| chains.motion(field, *instructions));
        chains.trajectory(motion, field.model(), stage, rng);
        true
    }

    fn is_between_sweeps(&self) -> bool {
        self.iter().all(|chains| chains.cursor == 0)
    }

    fn end_sweep(&mut self) {
        self.iter_mut().for_each(|chains| chains.cursor = 0);
    }

    fn save(&mut self, action: &Configuration) {
        if let (Some(chains), Some(motion)) = (self, &action.coupled_motion) {
            chains.positions = motion.save();
        }
    }
}

impl CoupledChains {
    pub fn new(model: Model) -> Self {
        Self {
            // The rounding of the energy grows as l², and is divided by δ.
            spacing: (2e-6 * model.radius.powi(2)).clamp(0.001, 0.02),
            positions: Vec::new(),
            step: guessed_step(model),
            tuned_trajectories: 0,
            cursor: 0,
            energy_errors: VecDeque::new(),
            differences: Differences::new(model),
            tally: Tally::default(),
        }
    }

    /// Whether it suits a task with this `model`, which has measured so many `sweeps`.
    pub fn has_shape_of(&self, model: Model, sweeps: u64) -> bool {
        let Tally { trajectories, undone, parted, squared_energy_errors, weights, squared_weights } =
            self.tally;
        let sums = [squared_energy_errors, weights, squared_weights];
        [0, CHAINS * model.components * model.mode_count()].contains(&self.positions.len())
            && self.positions.iter().all(|x| x.is_finite())
            && (1e-4..=0.05).contains(&self.spacing)
            && (SMALLEST_STEP..=LARGEST_STEP).contains(&self.step)
            && self.tuned_trajectories < u32::MAX / 2
            && self.cursor <= TRAJECTORIES_PER_SWEEP
            && self.energy_errors.len() <= WEIGHTED_TRAJECTORIES
            && self.energy_errors.iter().flatten().all(|error| error.abs() <= LARGEST_ENERGY_ERROR)
            && undone.max(parted) <= trajectories
            && trajectories < LARGEST_COUNT
            && (sweeps..=sweeps.saturating_add(1))
                .contains(&(trajectories / u64::from(TRAJECTORIES_PER_SWEEP)))
            && sums.iter().all(|sum| sum.is_finite())
            && self.differences.has_shape_of(model, trajectories)
    }

    /// Hands over the positions. The first time, all chains start at `field`.
    pub fn motion(&mut self, field: &Field, instructions: InstructionSet) -> Motion {
        let (model, spacing) = (field.model(), self.spacing);
        // ∂/∂ ln u varies with u even at low modes, so its difference is centred.
        let base = model.lowered(0.0, -0.5 * spacing);
        let models = [base, base.lowered(spacing, 0.0), base.lowered(0.0, spacing)];
        let mut motion = Motion::new(models, grid_side(model), instructions);
        let saved = std::mem::take(&mut self.positions);
        motion.restore(&if saved.is_empty() { motion.positions_at(field) } else { saved });
        motion
    }

    pub fn trajectory(&mut self, motion: &mut Motion, model: Model, stage: Stage, rng: &mut Rng) {
        let (mut errors, mut samples) =
            motion.trajectory(steps(self.step), stage != Stage::Tuning, rng);
        let is_kept = errors.iter().all(|error| error.abs() <= LARGEST_ENERGY_ERROR);
        if !is_kept {
            (errors, samples) = ([0.0; CHAINS], motion.go_back());
        }
        self.cursor += 1;
        if self.energy_errors.len() == WEIGHTED_TRAJECTORIES {
            self.energy_errors.pop_front();
        }
        self.energy_errors.push_back(errors);
        match stage {
            Stage::Tuning => self.tune_step(is_kept.then_some(errors[0]), model),
            Stage::Learning => self.differences.learn(&samples, self.spacing),
            Stage::Measuring => {
                let weight = |chain: usize| {
                    (-self.energy_errors.iter().map(|all| all[chain]).sum::<f64>()).exp()
                };
                let weights: [f64; CHAINS] = std::array::from_fn(weight);
                self.differences.measure(&samples, weights, self.spacing);
                let tally = &mut self.tally;
                tally.trajectories += 1;
                tally.undone += u64::from(!is_kept);
                tally.parted +=
                    u64::from(motion.separation() > (PARTED_SEPARATION * self.spacing).min(0.5));
                tally.squared_energy_errors += errors[0].powi(2);
                tally.weights += weights[0];
                tally.squared_weights += weights[0].powi(2);
            }
        }
    }

    /// Robbins–Monro steps of ln(step), on which ΔH² depends as the fourth power.
    fn tune_step(&mut self, error: Option<f64>, model: Model) {
        let factor = error.map_or(0.5, |error| {
            self.tuned_trajectories += 1;
            let excess = (error / tolerated_energy_error(model)).powi(2).min(8.0) - 1.0;
            (-excess / f64::from(self.tuned_trajectories + 10)).exp()
        });
        self.step = (self.step * factor).clamp(SMALLEST_STEP, LARGEST_STEP);
    }

    /// Needs a measured trajectory.
    pub fn record(&self, model: Model) -> DerivativeRecord {
        let (tally, count) = (&self.tally, self.tally.trajectories as f64);
        DerivativeRecord {
            spacing: self.spacing,
            step: steps(self.step).duration,
            energy_error: (tally.squared_energy_errors / count).sqrt(),
            effective_share: tally.weights.powi(2) / (count * tally.squared_weights),
            undone_share: tally.undone as f64 / count,
            parted_share: tally.parted as f64 / count,
            tau_int: self.differences.tau_int(),
            blocks: self.differences.tables(model),
        }
    }
}
