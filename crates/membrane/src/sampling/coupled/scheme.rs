//! How the three chains move, on the CPU and on a GPU alike.
//!
//! With k(m) near 1/⟨|φ(m)|²⟩, x = √k φ has nearly the same distribution in all three, so their x
//! stay close. The harmonic part |x|² is integrated exactly and the rest gives kicks, as in the exact
//! sampler. But a step ends on a kick, whose force also serves the next trajectory, the energy and
//! the measurement. Nothing else is transformed, and all is in single precision.

use crate::energy::{Model, Sample};
use fourier::Mode;

pub const CHAINS: usize = 3;
/// A trajectory with a larger error in the energy is undone.
pub const LARGEST_ENERGY_ERROR: f64 = 4.0;
/// The share of a step's kicks at each of its ends; the rest is in the middle. This is near the
/// least error in the energy, which is half that of Simpson's 1/6.
const END_KICK: f64 = 0.183;

/// What a trajectory is used for.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// The step is tuned.
    Tuning,
    /// The multiples of the control variates are learnt.
    Learning,
    Measuring,
}

/// A trajectory of so many `steps`, each of this `duration`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Steps {
    pub count: u32,
    pub duration: f64,
}

impl Steps {
    /// The duration of each kick. Between two of them, the modes rotate for half a step.
    pub fn kicks(self) -> Vec<f64> {
        let share = |kick: u32| match kick {
            _ if kick == 0 || kick == 2 * self.count => END_KICK,
            _ if kick % 2 == 1 => 1.0 - 2.0 * END_KICK,
            _ => 2.0 * END_KICK,
        };
        (0..=2 * self.count).map(|kick| share(kick) * self.duration).collect()
    }
}

/// What a trajectory has done to the chains of one replica.
pub struct Outcome {
    /// ΔH of each chain. `None` if the trajectory has been undone.
    pub energy_errors: Option<[f64; CHAINS]>,
    /// Where the chains are now: for each class of low modes, and then for each high band. Empty
    /// while the step is tuned.
    pub samples: [Vec<Sample>; CHAINS],
    /// The rms difference of the low modes' x from the first chain's, for the furthest chain.
    pub separation: f64,
}

/// The `errors` in the energy, unless a chain has blown up.
pub fn if_tolerable(errors: [f64; CHAINS]) -> Option<[f64; CHAINS]> {
    errors.iter().all(|error| error.abs() <= LARGEST_ENERGY_ERROR).then_some(errors)
}

/// Slow low modes average over the short ones, which keeps the chains together and allows longer
/// steps. With one component, powers from 0.3 to 0.6 do equally well; many do better with more.
pub fn frequency(model: Model, m: Mode) -> f64 {
    (m.norm_squared().sqrt() / model.radius).powf(0.65 - 0.15 / model.components as f64)
}

/// 1/√k, which turns a position x into the amplitude φ.
pub fn inverse_root(model: Model, m: Mode) -> f64 {
    model.guessed_stiffness(m).powf(-0.5)
}

/// The bare stiffness over k, less 1.
pub fn excess(model: Model, m: Mode) -> f64 {
    model.bare_stiffness(m) / model.guessed_stiffness(m) - 1.0
}
