//! What the updates need of a configuration: its amplitudes, its energy and its force.

use super::Rng;
use super::mode_energy::ModeEnergy;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// How the modes move. The first two need [`SingleModes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[derive(strum::Display, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Update {
    Metropolis,
    HeatBath,
    #[default]
    Hmc,
}

/// When a task is finished. The chain does not depend on it, so it may change between runs.
///
/// A task runs for `sweeps` at least, and `max_sweeps` at most. In between, it stops once it has
/// reached its `target_error`. Without one, it doubles its length until it is long enough to be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    pub sweeps: u64,
    pub target_error: Option<f64>,
    pub max_sweeps: u64,
}

impl Goal {
    /// The first of `sweeps`, twice `sweeps`, four times and so on that is not below those `done`.
    /// All `replicas` take equally many.
    pub fn next_doubling(&self, done: u64, replicas: u32) -> u64 {
        let first = self.sweeps.max(1).next_multiple_of(replicas.into());
        first.saturating_mul(done.div_ceil(first).next_power_of_two())
    }

    pub fn is_doubling(&self, done: u64, replicas: u32) -> bool {
        self.next_doubling(done, replicas) == done
    }
}

/// A configuration under H = Σ_α Σ_m k(m) |φ_α(m)|² + V(φ), in units of kT.
///
/// The sum is over the components α and over one of each pair ±m of the modes that fluctuate,
/// which are numbered from 0.
pub trait Action {
    type TracerEnergy: TracerEnergy;

    fn amplitude(&self, component: usize, mode: usize) -> Complex64;

    /// V may be stale until the next [`Action::refresh`].
    fn set_amplitude(&mut self, component: usize, mode: usize, value: Complex64);

    /// Recomputes what is derived from the amplitudes.
    fn refresh(&mut self) {}

    /// V, in double precision. The accept step rests on it.
    fn interaction_energy(&self) -> f64;

    /// Turns the [`Action::force_arrays`] from φ into ∂V/∂φ*. An error in it costs only acceptance.
    fn interaction_gradient(&mut self);

    /// The real and the imaginary parts, in the layout of the model's FFT. Their length is a
    /// multiple of 8.
    fn force_arrays(&mut self, component: usize) -> [&mut [f32]; 2];

    /// Where a mode lies in those arrays.
    fn array_index(&self, mode: usize) -> usize;

    /// k(m), of either sign.
    fn bare_stiffness(&self, mode: usize) -> f64;

    /// A positive guess at 1/⟨|φ(m)|²⟩, for the first configuration and the first mass.
    fn guessed_stiffness(&self, mode: usize) -> f64;

    /// In the first configuration, from a complex `normal` number.
    fn first_amplitude(&self, mode: usize, normal: Complex64) -> Complex64 {
        normal / self.guessed_stiffness(mode).sqrt()
    }

    /// The rms amplitude in the random patterns from which a search for the deepest basin descends.
    fn pattern_amplitude(&self, mode: usize) -> f64 {
        self.guessed_stiffness(mode).sqrt().recip()
    }

    /// Follows each trajectory, with any exact steps of the model's own over barriers that HMC would
    /// hardly cross. V stays up to date.
    fn cross_barriers(&mut self, _rng: &mut Rng) {}

    /// Before any tuning.
    fn first_mass(&self, mode: usize) -> f64 {
        self.guessed_stiffness(mode).max(self.least_mass(mode))
    }

    /// HMC gives a mode no smaller mass. Between two deep wells, 1/⟨|φ(m)|²⟩ is far below the
    /// curvature in either, and no step would be short enough for so light a mode.
    fn least_mass(&self, _mode: usize) -> f64 {
        0.0
    }

    /// About |m|. The masses of the modes with one wave number are tuned together.
    fn wave_number(&self, mode: usize) -> usize;

    /// As the uniform mode is. Only HMC can move such a mode.
    fn is_real(&self, _mode: usize) -> bool {
        false
    }

    /// Puts the tracer where `choose` says, which gets its amplitude in the first orientation and
    /// its energy in each. V stays up to date.
    fn move_tracer(&mut self, choose: impl FnOnce(f64, &[Self::TracerEnergy]) -> Placement);

    /// With it, Metropolis and the heat bath apply.
    fn single_modes(&mut self) -> Option<&mut dyn SingleModes> {
        None
    }

    /// Refreshes any running sums, and returns the relative rounding error that they had gathered.
    fn reset_drift(&mut self) -> f64 {
        0.0
    }
}

/// An action that is exactly quadratic in each mode while all others are held.
pub trait SingleModes {
    fn mode_energy(&self, component: usize, mode: usize) -> ModeEnergy;

    /// V stays up to date.
    fn shift_mode(&mut self, component: usize, mode: usize, shift: Complex64);

    /// So many take some milliseconds.
    fn visits_per_step(&self) -> usize;
}

/// H(c) − H(0) against the tracer's amplitude c, with the fast modes held.
pub trait TracerEnergy {
    /// Whether the walk averages the [`TracerEnergy::observable`] at each node.
    const HAS_OBSERVABLE: bool = false;

    fn at(&self, c: f64) -> f64;

    /// ∂H/∂c.
    fn slope(&self, c: f64) -> f64;

    /// Any other function of c, whose mean is even.
    fn observable(&self, _c: f64) -> f64 {
        0.0
    }
}

/// The coefficients of c, c², c³ and c⁴.
#[derive(Clone, Copy, Debug)]
pub struct Quartic(pub [f64; 4]);

impl TracerEnergy for Quartic {
    #[inline]
    fn at(&self, c: f64) -> f64 {
        let [first, second, third, fourth] = self.0;
        c * (first + c * (second + c * (third + c * fourth)))
    }

    #[inline]
    fn slope(&self, c: f64) -> f64 {
        let [first, second, third, fourth] = self.0;
        first + c * (2.0 * second + c * (3.0 * third + c * 4.0 * fourth))
    }
}

/// Where a tracer goes. Its orientations are images of each other under the model's symmetries.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub orientation: usize,
    pub amplitude: f64,
}
