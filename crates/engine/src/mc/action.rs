//! What the updates need of a configuration: its amplitudes, its energy and its force.

use super::Rng;
use super::mode_energy::ModeEnergy;
use num_complex::Complex64;

/// A configuration under H = Σ_α Σ_m k(m) |φ_α(m)|² + V(φ), in units of kT.
///
/// The sum is over the components α and over one of each pair ±m of the modes that fluctuate,
/// which are numbered from 0.
pub trait Action {
    /// The form that the energy has as a function of the tracer's amplitude.
    type TracerEnergy: TracerEnergy;

    fn amplitude(&self, component: usize, mode: usize) -> Complex64;

    /// Sets one amplitude. V may then be stale until the next [`Action::refresh`].
    fn set_amplitude(&mut self, component: usize, mode: usize, value: Complex64);

    /// Recomputes what is derived from the amplitudes.
    fn refresh(&mut self) {}

    /// The interaction energy V, in double precision. The accept step of HMC rests on it.
    fn interaction_energy(&self) -> f64;

    /// Turns the [`Action::force_arrays`] from φ into ∂V/∂φ*. Single precision is enough,
    /// since an error in the force only lowers the acceptance.
    fn interaction_gradient(&mut self);

    /// The arrays in which the force on one component is computed. One holds the real parts and one
    /// the imaginary parts, in the layout of the model's FFT. Their length is a multiple of 8.
    fn force_arrays(&mut self, component: usize) -> [&mut [f32]; 2];

    /// The index of a mode in the [`Action::force_arrays`].
    fn array_index(&self, mode: usize) -> usize;

    /// The bare stiffness k(m), which may have either sign.
    fn bare_stiffness(&self, mode: usize) -> f64;

    /// A positive guess at 1/⟨|φ(m)|²⟩, for the first configuration and the first mass.
    fn guessed_stiffness(&self, mode: usize) -> f64;

    /// Makes the amplitude of a mode in the first configuration from a complex `normal` number.
    fn first_amplitude(&self, mode: usize, normal: Complex64) -> Complex64 {
        normal / self.guessed_stiffness(mode).sqrt()
    }

    /// The rms amplitude in the random patterns from which a search for the deepest basin descends.
    fn pattern_amplitude(&self, mode: usize) -> f64 {
        self.guessed_stiffness(mode).sqrt().recip()
    }

    /// Takes any exact steps of the model's own over barriers that HMC would hardly cross. This is
    /// called after each trajectory, and must leave V up to date.
    fn cross_barriers(&mut self, _rng: &mut Rng) {}

    /// The mass that HMC gives to a mode before any tuning.
    fn first_mass(&self, mode: usize) -> f64 {
        self.guessed_stiffness(mode).max(self.least_mass(mode))
    }

    /// The least mass that HMC may give to a mode.
    ///
    /// Between two deep wells, 1/⟨|φ(m)|²⟩ is far below the
    /// curvature in either, and no step would be short enough for so light a mode.
    fn least_mass(&self, _mode: usize) -> f64 {
        0.0
    }

    /// Roughly |m|. HMC tunes the masses of all modes with the same wave number together.
    fn wave_number(&self, mode: usize) -> usize;

    /// Whether the amplitude of a mode is real, as that of the uniform mode is. Only HMC can move
    /// such a mode.
    fn is_real(&self, _mode: usize) -> bool {
        false
    }

    /// Puts the tracer where `choose` says, and leaves V up to date. `choose` is given the tracer's
    /// present amplitude in the first orientation, and its energy in each orientation.
    fn move_tracer(&mut self, choose: impl FnOnce(f64, &[Self::TracerEnergy]) -> Placement);

    /// The action as [`SingleModes`], if it is one. Metropolis and the heat bath need that.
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
    /// The energy as a function of one mode, about its present amplitude.
    fn mode_energy(&self, component: usize, mode: usize) -> ModeEnergy;

    /// Adds a `shift` to one amplitude, and leaves V up to date.
    fn shift_mode(&mut self, component: usize, mode: usize, shift: Complex64);

    /// How many modes one step of a simulation may visit. They should take some milliseconds.
    fn visits_per_step(&self) -> usize;
}

/// The energy as a function of the tracer's amplitude c, with the fast modes held.
pub trait TracerEnergy {
    /// Whether the walk averages the [`TracerEnergy::observable`] at each node.
    const HAS_OBSERVABLE: bool = false;

    /// The energy H(c) − H(0).
    fn at(&self, c: f64) -> f64;

    /// The derivative ∂H/∂c.
    fn slope(&self, c: f64) -> f64;

    /// Any other function of c that the model wants averaged. Its mean must be even in c.
    fn observable(&self, _c: f64) -> f64 {
        0.0
    }
}

/// An energy that is a polynomial, given by its coefficients of c, c², c³ and c⁴.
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
