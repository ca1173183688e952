//! The field as a Markov chain sees it.

mod action;
mod moments;
#[cfg(test)]
mod tests;
mod walls;

pub use moments::{COLUMNS, WEIGHTS};
pub use walls::can_pin_walls;

use super::parameters::{Parameters, Tracer};
use super::system::{Hartree, System};
use action::{Field, FieldAction};
use engine::mc::{Simulate, TracerRange, fit_potential};
use fourier::InstructionSet;
use messages::rounded;
use moments::Moments;
use stats::Resampled;
use std::ops::RangeInclusive;

pub const MAX_AMPLITUDES: RangeInclusive<f64> = 1e-9..=1e9;
/// By default the tracer stiffens the softest fast mode by this share. The free energy's series in
/// c² converges up to about 1.
const STIFFENING: f64 = 0.5;
/// Nor does its own φ⁴ energy exceed so many kT, which more nodes would have to resolve.
const LARGEST_QUARTIC_ENERGY: f64 = 1000.0;
/// In an ordered shell it displaces the pattern against its stiffness, by no more than so many kT.
/// A stronger tracer would turn the pattern into another, and the walk would not find its way back.
const LARGEST_DISPLACEMENT_ENERGY: f64 = 50.0;

impl Tracer {
    /// With the default amplitude. `hartree` is of the same shell.
    pub fn chosen(system: System, hartree: &Hartree, inner_cutoff: u32, j: u32) -> Self {
        // A uniform tracer adds 3uc² to r.
        let r_at = |share: f64| hartree.r(share * hartree.gap(system.couplings()), system.u);
        let by_series = ((r_at(1.0 + STIFFENING) - r_at(1.0)) / (3.0 * system.u)).sqrt();
        let by_energy = (4.0 * LARGEST_QUARTIC_ENERGY / (system.u * system.volume())).powf(0.25);
        let by_order = hartree.order(system.couplings()).map_or(f64::INFINITY, |order| {
            (2.0 * LARGEST_DISPLACEMENT_ENERGY / (order.stiffness * system.volume())).sqrt()
        });
        let least = by_series.min(by_energy).min(by_order);
        let max_amplitude = rounded(least, 3).max(*MAX_AMPLITUDES.start());
        Self { inner_cutoff, j, max_amplitude }
    }
}

impl Simulate for Parameters {
    type Action = FieldAction;
    type Field = Field;
    type Observables = Moments;
    type Auxiliary = ();

    fn is_possible(&self) -> bool {
        let fits = |Tracer { inner_cutoff, j, max_amplitude }| {
            j <= inner_cutoff
                && inner_cutoff < self.system.cutoff
                && MAX_AMPLITUDES.contains(&max_amplitude)
        };
        let is_matched = self.tracer.is_none() && self.search_step > 0;
        self.system.is_possible()
            && self.tracer.is_none_or(fits)
            && self.matched_cutoff.is_some() == is_matched
            && self.matched_cutoff != Some(self.system.cutoff)
    }

    fn mode_count(&self) -> usize {
        let up_to = |l: u32| (2 * l as usize + 1).pow(self.system.class.dimension).div_ceil(2);
        up_to(self.system.cutoff) - self.inner_cutoff().map_or(0, up_to)
    }

    /// A shell has no uniform mode, so it orders in stripes or other patterns. A field with no tracer
    /// orders uniformly, and starts so.
    fn has_several_basins(&self) -> bool {
        let Some(inner_cutoff) = self.inner_cutoff() else {
            return false;
        };
        let System { r, u, .. } = self.system;
        let is_unstable = r + self.system.dispersion([inner_cutoff as i32 + 1, 0, 0]) < 0.0;
        is_unstable && Hartree::new(self.system, Some(inner_cutoff)).order([r, u]).is_some()
    }

    fn tracer_range(&self) -> Option<TracerRange> {
        self.tracer.map(|tracer| TracerRange { largest: tracer.max_amplitude, unit: 1.0 })
    }

    /// r̃ + |q|^σ and ũ.
    fn tracer_couplings(&self, energies: &Resampled) -> Resampled {
        let Tracer { j, max_amplitude: c, .. } = self.tracer.unwrap_or_default();
        // The means of cos² and cos⁴.
        let [square, fourth] = if j == 0 { [1.0, 1.0] } else { [0.5, 0.375] };
        let volume = self.system.volume();
        energies.map_linear(|energies| {
            let terms = fit_potential(energies);
            vec![
                2.0 * terms[1] / (volume * square * c.powi(2)),
                4.0 * terms[2] / (volume * fourth * c.powi(4)),
            ]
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
