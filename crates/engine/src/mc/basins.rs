//! Where a chain begins if its system has several basins, between which it would hardly ever pass.
//!
//! Before warm-up, it goes downhill from many random patterns. It then starts in the deepest basin
//! that it has found. Basins that are nearly as deep are its *rivals*. Entropy may favour any of
//! those, so the walkers take them in turn, and pooling then shows whether it matters.

use super::action::Action;
use super::descent::{Descent, Landscape};
use super::simulate::Simulate;
use super::task::Task;
use super::{Rng, complex_normal};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// A third or more of all descents of a buckled sheet end in its deepest basin, so that a search
/// misses it about once in 700 times.
const DESCENTS: u32 = 16;
/// A descent goes in legs, between which the state can be saved. One costs a few trajectories.
const STEPS_PER_LEG: usize = 30;
/// A descent ends after so many legs, even if it has not arrived.
const MOST_LEGS: u32 = 60;
/// A descent has arrived once a leg gains less than this, in kT.
const LEAST_GAIN: f64 = 0.05;
/// A descent is given up if it would not reach the rivals in so many further legs like the last one.
const HOPEFUL_LEGS: f64 = 10.0;
/// A basin that lies more kT than this above the deepest has under a 2,000th of its weight, unless
/// entropy favours it.
const RIVAL_ENERGY: f64 = 8.0;
/// Minima that differ by fewer kT than this count as one.
const SAME_ENERGY: f64 = 0.5;

/// A search that is under way. The action holds the present descent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct BasinSearch {
    finished_descents: u32,
    /// The legs that the present descent has taken.
    legs: u32,
    /// The deepest minimum so far, and then its rivals.
    minima: Vec<Minimum>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Minimum {
    energy: f64,
    /// The amplitudes, by component and mode.
    amplitudes: Vec<Complex64>,
}

impl BasinSearch {
    /// Whether a search from a file suits a configuration with so many amplitudes.
    pub fn has_shape_of(&self, amplitude_count: usize) -> bool {
        let is_sound = |Minimum { energy, amplitudes }: &Minimum| {
            energy.is_finite()
                && amplitudes.len() == amplitude_count
                && amplitudes.iter().all(|amplitude| amplitude.is_finite())
        };
        self.finished_descents < DESCENTS
            && self.legs < MOST_LEGS
            && self.minima.iter().all(is_sound)
    }

    /// Goes one leg further, and returns whether the search is over. If it is, the action holds the
    /// configuration that the chain starts from.
    pub fn step<P: Simulate>(
        &mut self,
        task: &Task<P>,
        action: &mut P::Action,
        rng: &mut Rng,
    ) -> bool {
        let root_mass = |mode| action.first_mass(mode).sqrt();
        let root_masses = Vec::from_iter((0..task.key.mode_count()).map(root_mass));
        let components = task.key.components();
        let mut landscape = Landscape { action, components, root_masses: &root_masses };
        let Descent { energy, gain } = landscape.descend(STEPS_PER_LEG);
        self.legs += 1;
        if self.legs < MOST_LEGS && self.is_worth_going_on(energy, gain) {
            return false;
        }

        let amplitudes =
            task.amplitudes().map(|(component, mode)| action.amplitude(component, mode));
        self.remember(Minimum { energy, amplitudes: amplitudes.collect() });
        self.finished_descents += 1;
        self.legs = 0;
        let is_over = self.finished_descents == DESCENTS;
        if is_over {
            self.move_to_own_minimum(task, action);
        } else {
            draw_pattern(task, action, rng);
        }
        action.refresh();
        is_over
    }

    /// The first walker takes the deepest minimum, and further ones take its rivals in turn.
    fn move_to_own_minimum<P: Simulate>(&self, task: &Task<P>, action: &mut P::Action) {
        if self.minima.is_empty() {
            return;
        }
        let own = &self.minima[task.key.walker as usize % self.minima.len()];
        for ((component, mode), &value) in task.amplitudes().zip(&own.amplitudes) {
            action.set_amplitude(component, mode, value);
        }
    }

    fn is_worth_going_on(&self, energy: f64, latest_gain: f64) -> bool {
        let deepest = self.minima.first().map_or(f64::INFINITY, |minimum| minimum.energy);
        latest_gain > LEAST_GAIN && energy - HOPEFUL_LEGS * latest_gain < deepest + RIVAL_ENERGY
    }

    /// Adds a `new` minimum, and forgets those that are no rivals of the deepest.
    fn remember(&mut self, new: Minimum) {
        let is_known = self.minima.iter().any(|old| (old.energy - new.energy).abs() < SAME_ENERGY);
        if is_known || !new.energy.is_finite() {
            return;
        }
        self.minima.push(new);
        self.minima.sort_by(|a, b| a.energy.total_cmp(&b.energy));
        let deepest = self.minima[0].energy;
        self.minima.retain(|minimum| minimum.energy - deepest <= RIVAL_ENERGY);
    }
}

/// Puts a random pattern into the `action`, from which the next descent begins.
fn draw_pattern<P: Simulate>(task: &Task<P>, action: &mut P::Action, rng: &mut Rng) {
    for (component, mode) in task.amplitudes() {
        let mut value = action.pattern_amplitude(mode) * complex_normal(rng);
        if action.is_real(mode) {
            value.im *= 0.0;
        }
        action.set_amplitude(component, mode, value);
    }
}
