//! The state of a task's coupled chains: the tuning of their step, their weights and their sums.
//!
//! The same state serves the CPU and a GPU. Either one runs a trajectory of every replica, and
//! hands the outcomes to [`CoupledChains::count`].

use super::differences::Differences;
use super::motion::Motion;
use super::record::DerivativeRecord;
use super::scheme::{
    CHAINS, LARGEST_ENERGY_ERROR, LARGEST_STEP, Outcome, SMALLEST_STEP, Stage,
    TRAJECTORIES_PER_SWEEP, first_positions, grid_side, guessed_step, least_side_of_format_3,
    tolerated_energy_error, trajectory_near,
};
use crate::energy::{Band, Model, Spectral, measured_high_bands};
use engine::mc::Trajectory;
use fourier::InstructionSet;
use num_complex::{Complex32, Complex64};
use serde::{Deserialize, Serialize};
use stats::LARGEST_COUNT;
use std::collections::VecDeque;
use std::ops::RangeInclusive;

/// The rounding of the energy grows as l², and is divided by δ. So δ is this multiple of l², within
/// the next two bounds.
const SPACING_PER_SQUARED_CUTOFF: f64 = 2e-6;
const SMALLEST_SPACING: f64 = 0.001;
const LARGEST_SPACING: f64 = 0.02;
/// A checkpoint with any other δ is damaged.
const PLAUSIBLE_SPACINGS: RangeInclusive<f64> = 1e-4..=0.05;

/// The chains start when the exact chain has done this share of its warm-up, and first tune their
/// step.
const TUNING_FROM: f64 = 0.7;
/// From this share of warm-up on, they learn the multiples of their control variates.
const LEARNING_FROM: f64 = 0.8;
/// The n-th trajectory changes ln(step) with the gain 1/(n + this).
const GAIN_OFFSET: u32 = 10;
/// The tuning counts no ΔH² as more than this multiple of the tolerated one.
const LARGEST_COUNTED_SQUARE: f64 = 8.0;

/// The weights cover this many trajectories. Half as many already remove most of the bias.
const WEIGHTED_TRAJECTORIES: usize = 16;
/// Chains have parted if their low modes differ by this many times δ. The usual factor is about 1.
const PARTED_SEPARATION: f64 = 30.0;
/// Whatever δ is, they have parted if their low modes differ by this share of their size.
const LARGEST_SEPARATION: f64 = 0.5;

/// The coupled chains of a task, if it has any.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Coupled {
    pub(crate) chains: Option<Box<CoupledChains>>,
}

/// All that the chains need to continue bit for bit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CoupledChains {
    /// δ, by which ln l and ln u are lowered.
    spacing: f64,
    /// The points on a side of their grid. Chains from format 3 have none: they keep their coarser
    /// grid, and measure no high bands.
    #[serde(default)]
    pub(super) grid_side: Option<usize>,
    /// The positions x by replica, chain, component and mode. The list is empty before the start,
    /// and while a [`Motion`] holds them.
    pub(super) positions: Vec<Complex32>,
    /// The longest duration of a step.
    pub(super) step: f64,
    tuned_trajectories: u32,
    /// The trajectories that have been done in this sweep.
    cursor: u32,
    /// ΔH of each chain, by trajectory and replica, for the latest trajectories.
    energy_errors: VecDeque<[f64; CHAINS]>,
    differences: Differences,
    tally: Tally,
}

/// Sums over the measured trajectories of all replicas. The energies and weights are the first
/// chain's.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Tally {
    trajectories: u64,
    undone: u64,
    parted: u64,
    squared_energy_errors: f64,
    weights: f64,
    squared_weights: f64,
}

impl Tally {
    fn add(&mut self, outcome: &Outcome, weight: f64, has_parted: bool) {
        self.trajectories += 1;
        match outcome.energy_errors {
            Some([error, ..]) => self.squared_energy_errors += error.powi(2),
            None => self.undone += 1,
        }
        if has_parted {
            self.parted += 1;
        }
        self.weights += weight;
        self.squared_weights += weight.powi(2);
    }

    fn is_sound(&self) -> bool {
        let sums = [self.squared_energy_errors, self.weights, self.squared_weights];
        self.undone.max(self.parted) <= self.trajectories
            && self.trajectories < LARGEST_COUNT
            && sums.iter().all(|sum| sum.is_finite())
    }
}

impl CoupledChains {
    pub fn new(model: Model, replicas: usize) -> Self {
        let spacing = SPACING_PER_SQUARED_CUTOFF * model.radius.powi(2);
        Self {
            spacing: spacing.clamp(SMALLEST_SPACING, LARGEST_SPACING),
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

    /// Tells whether stored chains suit a task with this `model`, whose `replicas` have each
    /// measured `sweeps` sweeps.
    pub fn has_shape_of(&self, model: Model, replicas: usize, sweeps: u64) -> bool {
        let position_count = replicas * CHAINS * model.components * model.mode_count();
        let has_sound_positions = [0, position_count].contains(&self.positions.len())
            && self.positions.iter().all(|x| x.is_finite());
        let has_right_grid = match self.grid_side {
            Some(side) => side == grid_side(model),
            None => replicas == 1,
        };
        let has_sound_tuning = PLAUSIBLE_SPACINGS.contains(&self.spacing)
            && (SMALLEST_STEP..=LARGEST_STEP).contains(&self.step)
            && self.tuned_trajectories < u32::MAX / 2;
        let has_sound_weights = self.energy_errors.len() <= replicas * WEIGHTED_TRAJECTORIES
            && self.energy_errors.len().is_multiple_of(replicas)
            && self.energy_errors.iter().flatten().all(|error| error.abs() <= LARGEST_ENERGY_ERROR);

        // The chains run before the exact one, so they may be a sweep ahead of it.
        let trajectories = self.tally.trajectories / replicas as u64;
        let own_sweeps = trajectories / u64::from(TRAJECTORIES_PER_SWEEP);
        let is_in_step = self.cursor <= TRAJECTORIES_PER_SWEEP
            && (sweeps..=sweeps.saturating_add(1)).contains(&own_sweeps);
        let bands = self.high_bands(model).len();

        has_sound_positions
            && has_right_grid
            && has_sound_tuning
            && has_sound_weights
            && is_in_step
            && self.tally.is_sound()
            && self.differences.has_shape_of(model, bands, replicas, trajectories)
    }

    /// A GPU cannot go on with chains from format 3, whose grid it may not have.
    pub fn suits_gpu(&self) -> bool {
        self.grid_side.is_some()
    }

    /// Returns the models of the three chains.
    pub(super) fn models(&self, model: Model) -> [Model; CHAINS] {
        // ∂/∂ ln u varies with u even at low modes, so its difference is centred.
        let base = model.lowered(0.0, -0.5 * self.spacing);
        [base, base.lowered(self.spacing, 0.0), base.lowered(0.0, self.spacing)]
    }

    pub(super) fn high_bands(&self, model: Model) -> Vec<Band> {
        match self.grid_side {
            Some(_) => measured_high_bands(model.cutoff),
            None => Vec::new(),
        }
    }

    /// Makes the tables and scratch for the CPU. They need their positions next.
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

    /// Takes a copy of the positions back, for a checkpoint.
    pub fn keep_positions(&mut self, positions: Vec<Complex32>) {
        self.positions = positions;
    }

    /// Returns the stage of the next trajectory, or `None` if this sweep needs no more. The
    /// `warmup_share` is that of the exact chain, and is 1 once that measures.
    pub fn next_stage(&self, warmup_share: f64) -> Option<Stage> {
        if self.cursor == TRAJECTORIES_PER_SWEEP || warmup_share < TUNING_FROM {
            None
        } else if warmup_share < LEARNING_FROM {
            Some(Stage::Tuning)
        } else if warmup_share < 1.0 {
            Some(Stage::Learning)
        } else {
            Some(Stage::Measuring)
        }
    }

    pub fn is_between_sweeps(&self) -> bool {
        self.cursor == 0
    }

    pub fn end_sweep(&mut self) {
        self.cursor = 0;
    }

    /// Returns the next trajectory.
    pub fn trajectory(&self) -> Trajectory {
        trajectory_near(self.step)
    }

    /// Takes in a trajectory of every replica.
    pub fn count(&mut self, outcomes: &[Outcome], model: Model, stage: Stage) {
        self.cursor += 1;
        if self.energy_errors.len() == outcomes.len() * WEIGHTED_TRAJECTORIES {
            self.energy_errors.drain(..outcomes.len());
        }
        for outcome in outcomes {
            // A trajectory that was undone has changed no energy.
            self.energy_errors.push_back(outcome.energy_errors.unwrap_or_default());
        }
        match stage {
            Stage::Tuning => self.tune_step(outcomes, model),
            Stage::Learning => self.differences.learn(outcomes, self.spacing),
            Stage::Measuring => self.measure(outcomes),
        }
    }

    /// Returns exp(−Σ ΔH) over the latest trajectories, for each chain of one `replica`.
    fn weights(&self, replica: usize, replicas: usize) -> [f64; CHAINS] {
        std::array::from_fn(|chain| {
            let of_replica = self.energy_errors.iter().skip(replica).step_by(replicas);
            let total_error: f64 = of_replica.map(|errors| errors[chain]).sum();
            (-total_error).exp()
        })
    }

    fn measure(&mut self, outcomes: &[Outcome]) {
        let replicas = outcomes.len();
        let weights = Vec::from_iter((0..replicas).map(|replica| self.weights(replica, replicas)));
        self.differences.measure(outcomes, &weights, self.spacing);
        let widest_gap = (PARTED_SEPARATION * self.spacing).min(LARGEST_SEPARATION);
        for (outcome, [weight, ..]) in outcomes.iter().zip(weights) {
            self.tally.add(outcome, weight, outcome.separation > widest_gap);
        }
    }

    /// Takes a Robbins–Monro step of ln(step), toward the tolerated ΔH². That goes as the fourth
    /// power of the step. An undone trajectory would halve the step, and the replicas share their
    /// say.
    fn tune_step(&mut self, outcomes: &[Outcome], model: Model) {
        let kept = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.energy_errors));
        if !kept.is_empty() {
            self.tuned_trajectories += 1;
        }
        let excess = |[error, ..]: &[f64; CHAINS]| {
            (error / tolerated_energy_error(model)).powi(2).min(LARGEST_COUNTED_SQUARE) - 1.0
        };
        let replicas = outcomes.len() as f64;
        let mean_excess = kept.iter().map(excess).sum::<f64>() / replicas;
        let log_change = -mean_excess / f64::from(self.tuned_trajectories + GAIN_OFFSET);
        let halvings = (outcomes.len() - kept.len()) as f64 / replicas;
        let factor = log_change.exp() / halvings.exp2();
        self.step = (self.step * factor).clamp(SMALLEST_STEP, LARGEST_STEP);
    }

    /// Returns what has been measured. There must have been at least one measured trajectory.
    pub fn record(&self, model: Model) -> DerivativeRecord {
        let (tally, count) = (&self.tally, self.tally.trajectories as f64);
        DerivativeRecord {
            spacing: self.spacing,
            grid_side: self.grid_side.map(|side| side as u32),
            step: self.trajectory().step_duration,
            energy_error: (tally.squared_energy_errors / count).sqrt(),
            effective_share: tally.weights.powi(2) / (count * tally.squared_weights),
            undone_share: tally.undone as f64 / count,
            parted_share: tally.parted as f64 / count,
            tau_int: self.differences.tau_int(),
            blocks: self.differences.low_mode_tables(model),
            band_blocks: self.differences.band_tables(model),
        }
    }
}
