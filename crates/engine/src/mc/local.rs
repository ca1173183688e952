//! Updates of one mode at a time: Metropolis and heat bath.
//!
//! There is no over-relaxation, since it makes a tracer's free energy noisier for the same time.

use super::Rng;
use super::mode_energy::ModeEnergy;
use num_complex::Complex64;
use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use serde::{Deserialize, Serialize};
use stats::LARGEST_COUNT;
use std::hint::select_unpredictable;

/// Shifts uniform in a disc of radius ρ/√stiffness are accepted with the probability
/// ∫₀¹ 2u erfc(ρu/2) du, which this ρ makes 34 %.
const RADIUS_FOR_TARGET_ACCEPTANCE: f64 = 2.15;

/// Metropolis moves with a radius for each mode.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Metropolis {
    /// The trials in each visit to a mode.
    hits: u32,
    modes: Vec<ModeTuning>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct ModeTuning {
    /// The radius of the disc from which the shifts of this mode are drawn.
    radius: f64,
    /// The visits since the averages were last forgotten.
    visits: u64,
    /// The trials that those visits have accepted.
    accepted: u64,
}

impl Metropolis {
    pub fn new(hits: u32, mode_count: usize) -> Self {
        Self { hits, modes: vec![ModeTuning::default(); mode_count] }
    }

    /// Whether a tuning from a file suits a task.
    pub fn has_shape_of(&self, hits: u32, mode_count: usize) -> bool {
        let is_sound = |mode: &ModeTuning| mode.visits.max(mode.accepted) < LARGEST_COUNT;
        self.hits == hits && self.modes.len() == mode_count && self.modes.iter().all(is_sound)
    }

    /// Starts the averages of both tuning and acceptance afresh. The radii stay.
    pub fn forget(&mut self) {
        for mode in &mut self.modes {
            (mode.visits, mode.accepted) = (0, 0);
        }
    }

    /// Makes a mode's radius the mean of those that would have met the target at each visit.
    /// The known curvature fixes it far sooner than counting acceptances could.
    pub fn tune(&mut self, index: usize, energy: &ModeEnergy) {
        // The stiffness along the direction θ is stiffness + |anisotropy| cos 2θ. The mean of its
        // root over all directions is taken by two-point Gauss–Chebyshev quadrature.
        let spread = (0.5 * energy.anisotropy.norm_sqr()).sqrt();
        let root = 0.5 * ((energy.stiffness + spread).sqrt() + (energy.stiffness - spread).sqrt());
        let mode = &mut self.modes[index];
        mode.radius +=
            (RADIUS_FOR_TARGET_ACCEPTANCE / root - mode.radius) / (mode.visits + 1) as f64;
    }

    /// Makes the trials of one visit. It returns the sum of the accepted shifts, if there are any.
    pub fn visit(&mut self, index: usize, energy: &ModeEnergy, rng: &mut Rng) -> Option<Complex64> {
        let mode = &mut self.modes[index];
        let (mut shift, mut change, mut accepted) = (Complex64::ZERO, 0.0, 0);
        for _ in 0..self.hits {
            let [re, im]: [f64; 2] = rng.sample(rand_distr::UnitDisc);
            let trial = shift + mode.radius * Complex64::new(re, im);
            let trial_change = energy.change(trial);
            // An exponential number exceeds ΔH with the probability min(1, exp(−ΔH)).
            let accepts = trial_change - change < rng.sample(Exp1);
            // No branch predictor can guess the outcome, so the loop has no branch.
            shift = select_unpredictable(accepts, trial, shift);
            change = select_unpredictable(accepts, trial_change, change);
            accepted += u64::from(accepts);
        }
        mode.visits += 1;
        mode.accepted += accepted;
        (accepted > 0).then_some(shift)
    }

    /// The share of accepted trials for each mode.
    pub fn acceptance_rates(&self) -> Vec<f64> {
        let trials = |mode: &ModeTuning| mode.visits.max(1) as f64 * f64::from(self.hits);
        self.modes.iter().map(|mode| mode.accepted as f64 / trials(mode)).collect()
    }
}

/// The shift to a fresh draw from the mode's exact Gaussian.
pub fn heat_bath(energy: &ModeEnergy, rng: &mut Rng) -> Complex64 {
    let normal = [rng.sample(StandardNormal), rng.sample(StandardNormal)];
    energy.shift_to_minimum() + energy.fluctuation(normal)
}
