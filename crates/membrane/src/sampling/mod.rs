//! The crystalline membrane as the samplers see it, and what is measured on it.

mod action;
mod controls;
mod correlation;
mod coupled;
mod device_check;
mod directions;
mod elasticity;
mod heights;
mod low_modes;
mod observation;
mod replicas;
#[cfg(test)]
mod tests;

use super::energy::{LAMBDA, Model, SavedField, System, TracerShape};
use crate::{Parameters, Tracer};
use engine::mc::{Replicas, ReplicasToMake, Simulate, TracerRange, Update, fit_potential};
use fourier::{InstructionSet, Mode};
use gpu::GpuResult;
use stats::Resampled;
use strum::VariantArray;

pub use action::Configuration;
pub use correlation::{DISTANCES_PER_OCTAVE, distances};
pub use coupled::{
    Coupled, DerivativeRecord, Derivatives, TRAJECTORIES_PER_SWEEP, Variable,
    Workload as CoupledWorkload,
};
pub use elasticity::{ElasticRecord, MOMENTS};
pub use heights::{HeightRecord, Heights};
pub use low_modes::{LowModeRecord, low_classes};
pub use replicas::GpuGrids;

/// The parameters of a task that runs on the membrane's samplers.
///
/// A model that implements this gets the membrane's measurements and its GPU kernels. Its
/// [`Simulate`] then only passes each question on to [`OnMembrane::membrane`].
pub trait OnMembrane:
    Simulate<Action = Configuration, Field = SavedField, Observables = Heights, Auxiliary = Coupled>
{
    /// The membrane that is simulated for this task.
    fn membrane(&self) -> Parameters;
}

impl OnMembrane for Parameters {
    fn membrane(&self) -> Parameters {
        *self
    }
}

impl Simulate for Parameters {
    type Action = Configuration;
    type Field = SavedField;
    type Observables = Heights;
    type Auxiliary = Coupled;

    const UPDATES: &[Update] = Update::VARIANTS;

    /// At fixed strain, H is quartic in each mode.
    fn updates(&self) -> &'static [Update] {
        if self.is_clamped() { &[Update::Hmc] } else { Self::UPDATES }
    }

    fn is_possible(&self) -> bool {
        let System { size, cutoff, young_modulus, .. } = self.system;
        let is_slow = |Tracer { inner_cutoff, j, .. }| {
            (1..=inner_cutoff).contains(&j)
                && inner_cutoff < cutoff
                && self.system == System::new(size, cutoff, young_modulus)
        };
        self.system.is_possible()
            && self.tracer.is_none_or(is_slow)
            && (!self.derivatives || self.system.is_soft_and_slack())
    }

    fn mode_count(&self) -> usize {
        self.system.model().mode_count() - Mode::shell_count(0, self.inner_cutoff())
    }

    fn components(&self) -> usize {
        self.system.components as usize
    }

    /// A sheet that is buckled along one axis has a single straight ridge, and starts with it. One
    /// that is buckled along both can fold in several ways.
    fn has_several_basins(&self) -> bool {
        let model = self.model();
        let Some(clamping) = model.clamping else { return false };
        let flat = Model { clamping: None, ..model };
        [Mode::new(1, 0), Mode::new(0, 1)].into_iter().all(|longest| {
            let thermal_square = flat.guessed_stiffness(longest).recip();
            clamping.ridge(longest).is_some_and(|ridge| ridge > thermal_square)
        })
    }

    fn tracer_range(&self) -> Option<TracerRange> {
        let (largest, unit) =
            (self.system.largest_tracer_amplitude(), self.system.amplitude_unit());
        self.tracer.map(|_| TracerRange { largest, unit })
    }

    /// `kappa_ratio` and `young_ratio`: the fitted x² and x⁴ terms over their bare values.
    /// A dumbbell has no bare x⁴ term, and gives the first alone.
    fn tracer_couplings(&self, energies: &Resampled) -> Resampled {
        let Tracer { j, shape, .. } = self.tracer.expect("only a tracer has a free energy");
        let bending = shape.arms() * self.system.bare_arm_bending(j);
        energies.map_linear(|energies| {
            let terms = fit_potential(energies);
            match shape {
                TracerShape::Cross => {
                    vec![terms[1] / bending, terms[2] / ((LAMBDA - 1.0) * bending)]
                }
                TracerShape::Dumbbell => vec![terms[1] / bending],
            }
        })
    }

    /// A local sweep costs O(l²) for each mode and a trajectory O(l² log l) for all of them, so the
    /// number of modes decides. Local updates fit several tracer trials into a sweep, which keeps
    /// them ahead longer.
    fn default_update(&self, is_auto: bool) -> Update {
        match (self.tracer, self.mode_count() * self.components()) {
            _ if self.is_clamped() => Update::Hmc,
            (Some(_), _) if !is_auto => Update::Metropolis,
            (Some(_), ..250) | (None, ..80) => Update::HeatBath,
            _ => Update::Hmc,
        }
    }

    /// Not the name, which would give a sheet at fixed tension another chain than its membrane's.
    fn stream_identity(&self) -> (Vec<u64>, String) {
        let System { size, cutoff, young_modulus, .. } = self.system;
        let [size, cutoff, inner, j] =
            [size, cutoff, self.inner_cutoff(), self.tracer.map_or(0, |tracer| tracer.j)]
                .map(u64::from);
        let clamping = self.model().clamping.into_iter().flat_map(|clamping| clamping.numbers());
        let words = [size, cutoff, inner, young_modulus.to_bits(), j].into_iter();
        (words.chain(clamping.map(f64::to_bits)).collect(), self.departures())
    }

    fn restore(&self, field: &SavedField, instructions: InstructionSet) -> Configuration {
        Configuration::new(self, field, instructions)
    }

    fn save(action: &Configuration) -> SavedField {
        action.field.save()
    }

    fn is_shape_of(&self, field: &SavedField) -> bool {
        field.has_shape_of(self.system.model())
    }

    fn can_have_replicas(&self) -> bool {
        self.tracer.is_none()
    }

    fn replicas(
        &self,
        from: ReplicasToMake<Coupled>,
    ) -> GpuResult<Box<dyn Replicas<Heights, Coupled>>> {
        Ok(match from.gpu {
            Some(queue) => Box::new(replicas::OnGpu::new(self, from, queue)?),
            None => Box::new(replicas::OnCpu::new(self, from)),
        })
    }
}
