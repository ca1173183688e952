//! Fourier-accelerated HMC of all fluctuating modes at once: the exact accept step, and the tuning.

use super::Rng;
use super::action::Action;
use super::phase_space::PhaseSpace;
use crate::stats::{Binning, Estimate, median};
use rand::RngExt;
use serde::{Deserialize, Serialize};

/// A quarter period makes a Gaussian mode independent of its start.
const MEAN_LENGTH: f64 = std::f64::consts::FRAC_PI_2;
/// Lengths vary by this share either way, so that no mode returns to its start every time.
const LENGTH_JITTER: f64 = 0.25;
/// The accept step and the measurements cost about four kicks, so rejections are costly.
const TARGET_ACCEPTANCE: f64 = 0.92;
/// The step recovers slowly at so high a target, so one bad trajectory must not shrink it far.
const LEAST_COUNTED_ACCEPTANCE: f64 = 0.6;
/// Below this, the trajectory was no bad luck but unstable.
const UNSTABLE_ACCEPTANCE: f64 = 1e-4;
/// A step has two kicks, at its Gauss–Legendre nodes ½ ∓ √3/6. That cancels leapfrog's leading
/// error, and takes fewer kicks for the same acceptance.
const GAUSS_NODE: f64 = 0.211_324_865_405_187_1;
const FIRST_STEP: f64 = 0.4;
const SMALLEST_STEP: f64 = 0.01;
const LARGEST_STEP: f64 = MEAN_LENGTH * (1.0 + LENGTH_JITTER);
/// Masses are corrected from no fewer accepted trajectories than this.
const FEWEST_SAMPLES: u32 = 16;

/// Far from equilibrium, the error in the energy grows as the number of modes, not as its root.
const RELAXED_ERROR_PER_MODE: f64 = 0.01;

/// How far warm-up has come.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// Warm-up needs no detailed balance, so at first it forgives large errors and keeps its step long.
    Relaxing,
    Tuning,
    Frozen,
}

/// What warm-up tunes, and how the trajectories since have fared.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hmc {
    step: f64,
    root_masses: Vec<f64>,
    tuned_trajectories: u32,
    /// Σ Re(x* ∂H/∂x*) and Σ |x|² for each mode. Their ratio is its stiffness over its mass.
    virials: Vec<[f64; 2]>,
    virial_samples: u32,
    accepted: Binning,
    boltzmann_factors: Binning,
}

impl Hmc {
    pub fn new(action: &impl Action, mode_count: usize) -> Self {
        Self {
            step: FIRST_STEP,
            root_masses: (0..mode_count)
                .map(|mode| action.guessed_stiffness(mode).max(action.least_mass(mode)).sqrt())
                .collect(),
            tuned_trajectories: 0,
            virials: Vec::new(),
            virial_samples: 0,
            accepted: Binning::default(),
            boltzmann_factors: Binning::default(),
        }
    }

    pub fn has_shape_of(&self, mode_count: usize) -> bool {
        (SMALLEST_STEP..=LARGEST_STEP).contains(&self.step)
            && self.root_masses.len() == mode_count
            && (self.virials.len() == mode_count || self.virials.is_empty())
            && self.tuned_trajectories.max(self.virial_samples) < u32::MAX / 2
            && self.accepted.is_sound()
            && self.boltzmann_factors.is_sound()
    }

    /// Runs one trajectory, and accepts or rejects it.
    pub fn trajectory(
        &mut self,
        action: &mut impl Action,
        motion: &mut PhaseSpace,
        phase: Phase,
        rng: &mut Rng,
    ) {
        let tune = phase != Phase::Frozen;
        motion.start(action, &self.root_masses, rng);
        let [bare, kinetic] = motion.energies();
        let potential = bare + action.interaction_energy();

        let length = MEAN_LENGTH * (1.0 + LENGTH_JITTER * rng.random_range(-1.0..1.0));
        let steps = (length / self.step).ceil();
        let step = length / steps;
        for index in 0..steps as u32 {
            let joined = if index == 0 { 1.0 } else { 2.0 };
            motion.advance(action, joined * GAUSS_NODE * step, 0.5 * step);
            motion.advance(action, (1.0 - 2.0 * GAUSS_NODE) * step, 0.5 * step);
        }
        let virials = tune.then(|| motion.virials(action));
        motion.rotate(action, GAUSS_NODE * step);
        motion.write_end(action);

        let [bare, new_kinetic] = motion.energies();
        let rise = bare + action.interaction_energy() - potential;
        let mut change = rise + new_kinetic - kinetic;
        if phase == Phase::Relaxing {
            change /= 1.0 + RELAXED_ERROR_PER_MODE * motion.amplitude_count() as f64;
        }
        let boltzmann_factor = if change.is_nan() { 0.0 } else { (-change).exp() };
        let accepted = rng.random::<f64>() < boltzmann_factor;
        // Far above equilibrium, as a very strong coupling starts, even the smallest step fails.
        // Warm-up needs no detailed balance, so it then takes whatever leads downhill.
        let is_stuck = tune && !accepted && self.step == SMALLEST_STEP;
        if !(accepted || is_stuck && rise < 0.0) {
            motion.write_start(action);
        }
        self.accepted.push(accepted.into());
        self.boltzmann_factors.push(boltzmann_factor);
        if let Some(virials) = virials {
            self.tune_step(boltzmann_factor.min(1.0));
            if accepted {
                self.add_virials(&virials);
            }
        }
    }

    /// Robbins–Monro steps of ln(step) toward the target acceptance.
    fn tune_step(&mut self, acceptance: f64) {
        self.tuned_trajectories += 1;
        let acceptance = if acceptance < UNSTABLE_ACCEPTANCE {
            0.0
        } else {
            acceptance.max(LEAST_COUNTED_ACCEPTANCE)
        };
        let gain = 0.7 / (1.0 + f64::from(self.tuned_trajectories) / 16.0);
        let factor = (gain * (acceptance - TARGET_ACCEPTANCE)).exp();
        self.step = (self.step * factor).clamp(SMALLEST_STEP, LARGEST_STEP);
    }

    /// Lets the step move freely again, once the chain is near equilibrium.
    pub fn retune_step(&mut self) {
        self.tuned_trajectories = 0;
    }

    fn add_virials(&mut self, virials: &[[f64; 2]]) {
        self.virials.resize(virials.len(), [0.0; 2]);
        for (sums, new) in self.virials.iter_mut().zip(virials) {
            *sums = [sums[0] + new[0], sums[1] + new[1]];
        }
        self.virial_samples += 1;
    }

    /// Corrects the masses by the median ratio of stiffness to mass on each ring of modes.
    /// A median ignores the few modes that a tracer drives far from zero.
    pub fn tune_masses(&mut self, action: &impl Action) {
        if self.virial_samples < FEWEST_SAMPLES {
            return;
        }
        let rings =
            Vec::from_iter((0..self.root_masses.len()).map(|mode| action.wave_number(mode)));
        let mut ratios = vec![Vec::new(); rings.iter().max().unwrap_or(&0) + 1];
        for (&ring, [virial, square]) in rings.iter().zip(std::mem::take(&mut self.virials)) {
            ratios[ring].push(virial / square);
        }
        let factors: Vec<f64> =
            ratios.iter_mut().map(|ring| median(ring).unwrap_or(1.0).clamp(0.5, 2.0)).collect();
        for (mode, (&ring, root_mass)) in rings.iter().zip(&mut self.root_masses).enumerate() {
            *root_mass = (*root_mass * factors[ring].sqrt()).max(action.least_mass(mode).sqrt());
        }
        self.virial_samples = 0;
    }

    /// Starts the statistics afresh. The tuning stays.
    pub fn forget(&mut self) {
        self.virials = Vec::new();
        self.accepted = Binning::default();
        self.boltzmann_factors = Binning::default();
    }

    pub fn root_masses(&self) -> &[f64] {
        &self.root_masses
    }

    pub fn step(&self) -> f64 {
        self.step
    }

    pub fn acceptance_rate(&self) -> f64 {
        self.accepted.mean().map_or(0.0, |mean| mean.value)
    }

    /// ⟨exp(−ΔH)⟩, which is 1 for a correct integrator in equilibrium.
    pub fn boltzmann_factor(&self) -> Estimate {
        self.boltzmann_factors.mean().unwrap_or(Estimate::new(0.0, 0.0))
    }
}
