//! The schedule of an HMC trajectory: for how long the modes are kicked and rotated, and in what
//! order.
//!
//! A trajectory is a list of [`Move`]s, with one evaluation of the force between each two of them.
//! The CPU and a GPU follow the same list. Time is measured so that a mode of frequency 1 turns by
//! one radian in each unit.

use super::Rng;
use rand::RngExt;

/// A quarter period makes a Gaussian mode independent of its start.
const MEAN_LENGTH: f64 = std::f64::consts::FRAC_PI_2;
/// Lengths vary by this share either way, so that no mode returns to its start every time.
const LENGTH_JITTER: f64 = 0.25;
/// No trajectory of [`Trajectory::drawn`] lasts longer than this.
pub const LONGEST_DRAWN_LENGTH: f64 = MEAN_LENGTH * (1.0 + LENGTH_JITTER);

/// The Gauss–Legendre nodes of a step lie at ½ ∓ √3/6 of it. This is the first.
const GAUSS_NODE: f64 = 0.211_324_865_405_187_1;
/// The share of a step's kicks at each of its ends; the rest is in the middle. This is near the
/// least error in the energy, which is half that of Simpson's 1/6.
const END_KICK: f64 = 0.183;

/// A kick by the latest force, and then a rotation. Each field is a duration.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub kick: f64,
    pub rotation: f64,
}

/// Where the kicks lie within a step. Both rules are reversible, and take two forces a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Splitting {
    /// Two equal kicks lie at the Gauss–Legendre nodes. That cancels leapfrog's leading error, and
    /// takes fewer kicks for the same acceptance.
    GaussNodes,
    /// The kicks lie at both ends and in the middle, so all rotations are equally long. The last
    /// force belongs to the end of the trajectory, where it can also serve a measurement and the
    /// next trajectory.
    EndsAndMiddle,
}

/// A trajectory of equal steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trajectory {
    pub splitting: Splitting,
    pub steps: u32,
    pub step_duration: f64,
}

impl Trajectory {
    /// Draws a trajectory for a chain with an accept step. It has a random length of about a
    /// quarter period, in steps that last at most `longest_step`.
    pub fn drawn(longest_step: f64, rng: &mut Rng) -> Self {
        let length = MEAN_LENGTH * (1.0 + LENGTH_JITTER * rng.random_range(-1.0..1.0));
        let steps = (length / longest_step).ceil();
        Self {
            splitting: Splitting::GaussNodes,
            steps: steps as u32,
            step_duration: length / steps,
        }
    }

    /// Counts the evaluations of the force.
    pub fn forces(self) -> u32 {
        2 * self.steps
    }

    /// Lists all moves in their order.
    pub fn moves(self) -> impl Iterator<Item = Move> {
        self.moves_before_forces().chain([self.last_move()])
    }

    /// Lists all moves but the last. A force is evaluated after each of them.
    pub fn moves_before_forces(self) -> impl Iterator<Item = Move> {
        (0..self.forces()).map(move |index| self.move_at(index))
    }

    /// Returns the move that follows the last force.
    pub fn last_move(self) -> Move {
        self.move_at(self.forces())
    }

    /// Returns the move that follows `index` forces. Where two steps meet, the end of one and the
    /// start of the next are a single move.
    fn move_at(self, index: u32) -> Move {
        let (is_first, is_last) = (index == 0, index == self.forces());
        let is_within_step = index % 2 == 1;
        let (kick_share, rotation_share) = match self.splitting {
            Splitting::GaussNodes if is_first => (0.0, GAUSS_NODE),
            Splitting::GaussNodes if is_last => (0.5, GAUSS_NODE),
            Splitting::GaussNodes if is_within_step => (0.5, 1.0 - 2.0 * GAUSS_NODE),
            Splitting::GaussNodes => (0.5, 2.0 * GAUSS_NODE),
            Splitting::EndsAndMiddle if is_first => (END_KICK, 0.5),
            Splitting::EndsAndMiddle if is_last => (END_KICK, 0.0),
            Splitting::EndsAndMiddle if is_within_step => (1.0 - 2.0 * END_KICK, 0.5),
            Splitting::EndsAndMiddle => (2.0 * END_KICK, 0.5),
        };
        Move {
            kick: kick_share * self.step_duration,
            rotation: rotation_share * self.step_duration,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kicks_and_rotations_each_fill_the_trajectory_and_read_the_same_backwards() {
        for splitting in [Splitting::GaussNodes, Splitting::EndsAndMiddle] {
            let trajectory = Trajectory { splitting, steps: 3, step_duration: 0.25 };
            let kicks: f64 = trajectory.moves().map(|one| one.kick).sum();
            let rotations: f64 = trajectory.moves().map(|one| one.rotation).sum();
            assert!((kicks - 0.75).abs() < 1e-15 && (rotations - 0.75).abs() < 1e-15);

            let durations = trajectory.moves().flat_map(|one| [one.kick, one.rotation]);
            let durations = Vec::from_iter(durations.filter(|&duration| duration > 0.0));
            assert!(durations.iter().eq(durations.iter().rev()));
        }
    }
}
