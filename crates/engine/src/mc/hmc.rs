//! Fourier-accelerated HMC of all fluctuating modes at once: the exact accept step, and the tuning.
//!
//! A trajectory is accepted with the probability min(1, exp(−ΔH)), so the chain is exact whatever
//! the step and the masses are. Warm-up tunes both: the step toward a target acceptance, and each
//! mass toward its mode's stiffness, so that all modes turn at nearly the same frequency.

use super::Rng;
use super::action::Action;
use super::batch::{EnergyChange, Replicas};
use super::health::LEAST_ACCEPTANCE;
use super::phase_space::PhaseSpace;
use super::spread::Spread;
use super::trajectory::{LONGEST_DRAWN_LENGTH, Trajectory};
use gpu::GpuResult;
use num_complex::Complex64;
use rand::RngExt;
use serde::{Deserialize, Serialize};
use stats::{Binning, Estimate, median};

/// The accept step and the measurements cost about four kicks, so rejections are costly.
const TARGET_ACCEPTANCE: f64 = 0.92;
/// The step recovers slowly at so high a target, so one bad trajectory must not shrink it far.
const LEAST_COUNTED_ACCEPTANCE: f64 = 0.6;
/// Below this, the trajectory was no bad luck but unstable.
const UNSTABLE_ACCEPTANCE: f64 = 1e-4;
const FIRST_STEP: f64 = 0.4;
const SMALLEST_STEP: f64 = 0.01;
const LARGEST_STEP: f64 = LONGEST_DRAWN_LENGTH;
/// The first trajectory changes ln(step) by this multiple of its acceptance's distance from the
/// target.
const FIRST_GAIN: f64 = 0.7;
/// After this many trajectories the gain has halved, and it goes on falling as their inverse.
const GAIN_HALVING_TRAJECTORIES: f64 = 16.0;
/// One correction changes a mass by at most this factor, either way.
const LARGEST_MASS_FACTOR: f64 = 2.0;
/// Masses are corrected from no fewer accepted trajectories than this.
const FEWEST_SAMPLES: u32 = 16;
/// At the target acceptance, a longer streak of rejections is no bad luck.
const LONGEST_STREAK_BY_CHANCE: u32 = 5;
/// A replica that has rejected nearly all of so many trajectories is stuck.
const TRAJECTORIES_TO_TELL: u64 = 16;

/// Far from equilibrium, the error in the energy grows as the number of modes, not as its root.
const RELAXED_ERROR_PER_MODE: f64 = 0.01;

/// How far warm-up has come.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Warm-up needs no detailed balance, so at first it forgives large errors and keeps its step
    /// long.
    Relaxing,
    Tuning,
    Frozen,
}

/// What becomes of one chain's trajectory.
#[derive(Clone, Copy)]
struct Verdict {
    /// exp(−ΔH).
    boltzmann_factor: f64,
    is_accepted: bool,
    /// In warm-up, a chain may also move along a trajectory that was not accepted.
    moves: bool,
}

impl Verdict {
    fn new(
        EnergyChange { rise, kinetic_before, kinetic_after }: EnergyChange,
        step: f64,
        amplitude_count: usize,
        phase: Phase,
        rng: &mut Rng,
    ) -> Self {
        let mut change = rise + kinetic_after - kinetic_before;
        if phase == Phase::Relaxing {
            change /= 1.0 + RELAXED_ERROR_PER_MODE * amplitude_count as f64;
        }
        let boltzmann_factor = if change.is_nan() { 0.0 } else { (-change).exp() };
        let is_accepted = rng.random::<f64>() < boltzmann_factor;
        // Far above equilibrium, as a very strong coupling starts, even the smallest step fails.
        // Warm-up needs no detailed balance, so it then takes whatever leads downhill.
        let is_stuck = phase != Phase::Frozen && !is_accepted && step == SMALLEST_STEP;
        Self { boltzmann_factor, is_accepted, moves: is_accepted || (is_stuck && rise < 0.0) }
    }
}

/// What warm-up tunes, and how the trajectories since have fared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hmc {
    /// The longest duration of a step.
    step: f64,
    /// √k of each mode, where k is its mass.
    root_masses: Vec<f64>,
    /// The trajectories that have tuned the step. The more there are, the less the next one counts.
    tuned_trajectories: u32,
    /// Σ Re(x* ∂H/∂x*) and Σ |x|² for each mode. Their ratio is its stiffness over its mass.
    virials: Vec<[f64; 2]>,
    virial_samples: u32,
    accepted: Binning,
    boltzmann_factors: Binning,
    /// How many trajectories in a row each replica of a batch has rejected, in warm-up.
    #[serde(default)]
    rejections_in_a_row: Vec<u32>,
    /// A realisation of disorder tunes its masses from this, in place of the virials.
    #[serde(default)]
    spread: Spread,
}

impl Hmc {
    pub fn new(action: &impl Action, mode_count: usize) -> Self {
        Self {
            step: FIRST_STEP,
            root_masses: (0..mode_count).map(|mode| action.first_mass(mode).sqrt()).collect(),
            tuned_trajectories: 0,
            virials: Vec::new(),
            virial_samples: 0,
            accepted: Binning::default(),
            boltzmann_factors: Binning::default(),
            rejections_in_a_row: Vec::new(),
            spread: Spread::default(),
        }
    }

    /// Tells whether a stored state suits a task with so many modes and components.
    pub fn has_shape_of(&self, mode_count: usize, components: usize) -> bool {
        (SMALLEST_STEP..=LARGEST_STEP).contains(&self.step)
            && self.root_masses.len() == mode_count
            && (self.virials.len() == mode_count || self.virials.is_empty())
            && self.tuned_trajectories.max(self.virial_samples) < u32::MAX / 2
            && self.spread.has_shape_of(mode_count, components)
            && self.accepted.is_sound()
            && self.boltzmann_factors.is_sound()
    }

    /// Runs one trajectory, and accepts or rejects it.
    pub fn trajectory(
        &mut self,
        action: &mut impl Action,
        phase_space: &mut PhaseSpace,
        phase: Phase,
        rng: &mut Rng,
    ) {
        let is_tuning = phase != Phase::Frozen;
        phase_space.start(action, &self.root_masses, rng);
        let trajectory = Trajectory::drawn(self.step, rng);
        let interaction = action.interaction_energy();
        let (change, virials) = phase_space.follow(action, trajectory, interaction, is_tuning);
        let verdict = Verdict::new(change, self.step, phase_space.amplitude_count(), phase, rng);
        if !verdict.moves {
            phase_space.write_start(action);
        }
        self.count(0, verdict);
        if let Some(virials) = virials {
            self.tune_step(&[verdict]);
            if verdict.is_accepted {
                self.add_virials(&virials, 1);
            }
        }
    }

    /// Runs one trajectory of every replica of a batch, and accepts or rejects each by itself.
    /// `amplitude_count` is that of one replica.
    pub fn move_replicas<Sums, Auxiliary>(
        &mut self,
        replicas: &mut dyn Replicas<Sums, Auxiliary>,
        amplitude_count: usize,
        phase: Phase,
        rng: &mut Rng,
    ) -> GpuResult<()> {
        // The step suits the mean of the replicas. One that it leaves stuck gets ever shorter ones.
        let longest_streak = self.rejections_in_a_row.iter().copied().max().unwrap_or(0);
        let halvings = longest_streak.saturating_sub(LONGEST_STREAK_BY_CHANCE);
        let step = (self.step / f64::from(halvings).exp2()).max(SMALLEST_STEP);
        let changes = replicas.propose(Trajectory::drawn(step, rng), rng)?;
        let judge =
            |&change: &EnergyChange| Verdict::new(change, step, amplitude_count, phase, rng);
        let verdicts = Vec::from_iter(changes.iter().map(judge));
        replicas.accept(&Vec::from_iter(verdicts.iter().map(|verdict| verdict.moves)))?;
        for (replica, &verdict) in verdicts.iter().enumerate() {
            self.count(replica, verdict);
        }
        if phase != Phase::Frozen {
            self.tune_step(&verdicts);
            self.rejections_in_a_row.resize(verdicts.len(), 0);
            for (streak, verdict) in self.rejections_in_a_row.iter_mut().zip(&verdicts) {
                *streak = if verdict.is_accepted { 0 } else { streak.saturating_add(1) };
            }
        }
        Ok(())
    }

    fn count(&mut self, replica: usize, verdict: Verdict) {
        self.accepted.push_of(replica, verdict.is_accepted.into());
        self.boltzmann_factors.push_of(replica, verdict.boltzmann_factor);
    }

    /// Takes a Robbins–Monro step of ln(step) toward the target acceptance.
    fn tune_step(&mut self, verdicts: &[Verdict]) {
        self.tuned_trajectories += 1;
        let counted = |verdict: &Verdict| match verdict.boltzmann_factor {
            ..UNSTABLE_ACCEPTANCE => 0.0,
            factor => factor.clamp(LEAST_COUNTED_ACCEPTANCE, 1.0),
        };
        let acceptance = verdicts.iter().map(counted).sum::<f64>() / verdicts.len() as f64;
        let gain =
            FIRST_GAIN / (1.0 + f64::from(self.tuned_trajectories) / GAIN_HALVING_TRAJECTORIES);
        let factor = (gain * (acceptance - TARGET_ACCEPTANCE)).exp();
        self.step = (self.step * factor).clamp(SMALLEST_STEP, LARGEST_STEP);
    }

    /// Lets the step move freely again, once the chain is near equilibrium.
    pub fn retune_step(&mut self) {
        self.tuned_trajectories = 0;
    }

    /// Adds Re(φ* ∂H/∂φ*) and |φ|² of each mode, which have been summed over `replicas` chains.
    pub fn add_virials_of_replicas(&mut self, sums: &[[f64; 2]], replicas: u32) {
        let of_position =
            |([virial, square], root): (&[f64; 2], &f64)| [*virial, square * root * root];
        let virials = Vec::from_iter(sums.iter().zip(&self.root_masses).map(of_position));
        self.add_virials(&virials, replicas);
    }

    fn add_virials(&mut self, virials: &[[f64; 2]], samples: u32) {
        self.virials.resize(virials.len(), [0.0; 2]);
        for (sums, new) in self.virials.iter_mut().zip(virials) {
            *sums = [sums[0] + new[0], sums[1] + new[1]];
        }
        self.virial_samples += samples;
    }

    /// Adds the `amplitudes` of one configuration of a disordered system.
    pub fn add_to_spread(&mut self, amplitudes: &[Complex64]) {
        self.spread.add(amplitudes);
    }

    /// Returns each mode's stiffness over its mass, and begins the sums for that anew. There is
    /// nothing as long as they have too few samples.
    fn take_stiffness_ratios(&mut self) -> Option<Vec<f64>> {
        if self.virial_samples.max(self.spread.samples()) < FEWEST_SAMPLES {
            return None;
        }
        self.virial_samples = 0;
        let virials = std::mem::take(&mut self.virials);
        let spread = std::mem::take(&mut self.spread);
        if spread.samples() < FEWEST_SAMPLES {
            return Some(virials.iter().map(|[virial, square]| virial / square).collect());
        }
        let variances = spread.variances(self.root_masses.len());
        let ratio = |(variance, root): (&f64, &f64)| (variance * root * root).recip();
        Some(variances.iter().zip(&self.root_masses).map(ratio).collect())
    }

    /// Corrects the masses by the median ratio of stiffness to mass on each ring of modes.
    /// A median ignores the few modes that a tracer drives far from zero.
    pub fn tune_masses(&mut self, action: &impl Action) {
        let Some(ratios_of_modes) = self.take_stiffness_ratios() else { return };
        let rings =
            Vec::from_iter((0..self.root_masses.len()).map(|mode| action.wave_number(mode)));
        let mut ratios = vec![Vec::new(); rings.iter().max().unwrap_or(&0) + 1];
        for (&ring, ratio) in rings.iter().zip(ratios_of_modes) {
            ratios[ring].push(ratio);
        }
        let mut factors = Vec::new();
        for ring in &mut ratios {
            let ratio = median(ring).unwrap_or(1.0);
            factors.push(ratio.clamp(LARGEST_MASS_FACTOR.recip(), LARGEST_MASS_FACTOR));
        }
        for (mode, (&ring, root_mass)) in rings.iter().zip(&mut self.root_masses).enumerate() {
            *root_mass = (*root_mass * factors[ring].sqrt()).max(action.least_mass(mode).sqrt());
        }
    }

    /// Starts the statistics afresh. The tuning stays.
    pub fn forget(&mut self) {
        self.virials = Vec::new();
        self.spread = Spread::default();
        self.rejections_in_a_row = Vec::new();
        self.accepted = Binning::default();
        self.boltzmann_factors = Binning::default();
    }

    pub fn root_masses(&self) -> &[f64] {
        &self.root_masses
    }

    pub fn step(&self) -> f64 {
        self.step
    }

    /// Returns the mean rate of the replicas. A replica that is stuck spoils the results of all, so
    /// its own rate is returned instead.
    pub fn acceptance_rate(&self) -> f64 {
        let lowest = self.accepted.lowest_mean(TRAJECTORIES_TO_TELL);
        let of_stuck = lowest.filter(|&rate| rate < LEAST_ACCEPTANCE);
        of_stuck.or(self.accepted.mean().map(|mean| mean.value)).unwrap_or(0.0)
    }

    /// ⟨exp(−ΔH)⟩, which is 1 for a correct integrator in equilibrium.
    pub fn boltzmann_factor(&self) -> Estimate {
        self.boltzmann_factors.mean().unwrap_or(Estimate::new(0.0, 0.0))
    }
}
