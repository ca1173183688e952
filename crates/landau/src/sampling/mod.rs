//! The field as a Markov chain sees it.
//!
//! The engine runs the chain: it moves the modes by hybrid Monte Carlo, walks any tracer, and saves
//! checkpoints. This module tells it what to run. `action` has the energy and the force, and
//! `moments` has the measurements.

mod action;
mod amplitude;
mod moments;
#[cfg(test)]
mod tests;
mod walls;

pub use amplitude::{MAX_AMPLITUDES, default_max_amplitude};
pub use moments::{COLUMNS, WEIGHTS};
pub use walls::can_pin_walls;

use crate::hartree::Hartree;
use crate::parameters::{Parameters, Tracer};
use action::{Field, FieldAction};
use engine::mc::{Simulate, TracerRange, fit_potential};
use fourier::InstructionSet;
use moments::Moments;
use stats::Resampled;

impl Tracer {
    /// The mean of cos² over the tracer's wave.
    fn mean_square(self) -> f64 {
        if self.j == 0 { 1.0 } else { 0.5 }
    }

    /// The mean of cos⁴ over the tracer's wave.
    fn mean_fourth_power(self) -> f64 {
        if self.j == 0 { 1.0 } else { 0.375 }
    }

    /// Whether it is one of the slow modes of a shell with this `cutoff`.
    fn is_possible(self, cutoff: u32) -> bool {
        self.j <= self.inner_cutoff
            && self.inner_cutoff < cutoff
            && MAX_AMPLITUDES.contains(&self.max_amplitude)
    }
}

impl Simulate for Parameters {
    type Action = FieldAction;
    type Field = Field;
    type Observables = Moments;
    type Auxiliary = ();

    fn is_possible(&self) -> bool {
        // A search that has no tracer matches two cutoffs, and nothing else does.
        let is_matched = self.tracer.is_none() && self.search_step > 0;
        self.system.is_possible()
            && self.tracer.is_none_or(|tracer| tracer.is_possible(self.system.cutoff))
            && self.matched_cutoff.is_some() == is_matched
            && self.matched_cutoff != Some(self.system.cutoff)
    }

    fn mode_count(&self) -> usize {
        // One of each pair ±m counts, and so does the uniform mode.
        let up_to = |l: u32| (2 * l as usize + 1).pow(self.system.class.dimension).div_ceil(2);
        up_to(self.system.cutoff) - self.inner_cutoff().map_or(0, up_to)
    }

    /// A shell has no uniform mode, so it orders in stripes or other patterns. A field with no tracer
    /// orders uniformly, and starts so.
    fn has_several_basins(&self) -> bool {
        let Some(inner_cutoff) = self.inner_cutoff() else {
            return false;
        };
        let system = self.system;
        let is_unstable = system.r + system.axial_dispersion(inner_cutoff + 1) < 0.0;
        is_unstable && Hartree::new(system, Some(inner_cutoff)).order(system.couplings()).is_some()
    }

    fn tracer_range(&self) -> Option<TracerRange> {
        self.tracer.map(|tracer| TracerRange { largest: tracer.max_amplitude, unit: 1.0 })
    }

    /// Gives r̃ + |q|^σ and ũ, from a fit of the tracer's free energy
    /// F(c) = V [½ (r̃ + |q|^σ) ⟨cos²⟩ c² + ¼ ũ ⟨cos⁴⟩ c⁴ + …].
    fn tracer_couplings(&self, energies: &Resampled) -> Resampled {
        let tracer = self.tracer.unwrap_or_default();
        let volume = self.system.volume();
        let square_integral = volume * tracer.mean_square() * tracer.max_amplitude.powi(2);
        let fourth_integral = volume * tracer.mean_fourth_power() * tracer.max_amplitude.powi(4);
        energies.map_linear(|energies| {
            // These multiply the powers of (c/max_amplitude)².
            let terms = fit_potential(energies);
            vec![2.0 * terms[1] / square_integral, 4.0 * terms[2] / fourth_integral]
        })
    }

    fn restore(&self, field: &Field, instructions: InstructionSet) -> FieldAction {
        FieldAction::new(self, field, instructions)
    }

    fn save(action: &FieldAction) -> Field {
        action.field()
    }

    fn is_shape_of(&self, field: &Field) -> bool {
        field.amplitudes.len() == self.mode_count()
            && field.amplitudes.iter().all(|phi| phi.is_finite())
            && field.tracer_amplitude.is_finite()
    }
}
