//! The membrane's answers to the engine: which updates suit a task, how its random stream is named,
//! and what its tracer's free energy means.

use super::action::Configuration;
use super::coupled::Coupled;
use super::heights::Heights;
use super::on_membrane::OnMembrane;
use super::replicas::{OnCpu, OnGpu};
use crate::energy::{DISORDERS, LAMBDA, Quenched, SavedField, System, TracerShape};
use crate::parameters::{Parameters, Tracer};
use engine::mc::{
    Key, Replicas, ReplicasToMake, Simulate, TracerRange, Update, complex_normal, fit_potential,
};
use fourier::{InstructionSet, Lattice};
use gpu::GpuResult;
use stats::Resampled;
use strum::VariantArray;

/// HMC is faster than the heat bath in a free membrane with at least this many pairs ±m, counted
/// over all components. A local sweep costs O(l²) for each mode, and a trajectory O(l² log l) for
/// all of them.
const FEWEST_MODES_FOR_HMC: usize = 80;
/// A shell needs this many pairs of fast modes instead. Local updates fit several tracer trials
/// into a sweep, which keeps them ahead longer.
const FEWEST_SHELL_MODES_FOR_HMC: usize = 250;

/// No walker has this number, so its random stream is free for the disorder.
const WALKER_OF_DISORDER: u32 = u32::MAX;

impl Parameters {
    /// Draws the disorder of this realisation, which is the same for all of its walkers. Each
    /// system draws its own, so the results of different systems are independent.
    pub fn quenched(&self) -> Quenched {
        let Some(realisation) = self.realisation else { return Quenched::default() };
        let key = Key { parameters: *self, seed: realisation.seed, walker: WALKER_OF_DISORDER };
        let mut rng = key.random_stream();
        Quenched::draw(self.model(), || complex_normal(&mut rng))
    }

    /// At fixed strain, H is quartic in each mode, which rules out the local updates. Their kernel
    /// knows no anisotropy and no disorder either.
    pub(super) fn has_local_updates(&self) -> bool {
        !self.is_clamped() && self.model().is_isotropic_and_clean()
    }

    fn has_possible_terms(&self) -> bool {
        let terms = self.model().terms;
        let is_free = self.tracer.is_none() && !self.derivatives;
        (self.disorder.to_bits() == 0 || (is_free && DISORDERS.contains(&self.disorder)))
            && terms.suit(self.system.cutoff)
            && terms.disorder.is_some() == self.realisation.is_some()
    }
}

impl OnMembrane for Parameters {
    fn membrane(&self) -> Parameters {
        *self
    }

    fn without_realisation(&self) -> Self {
        Self { realisation: None, ..*self }
    }
}

impl Simulate for Parameters {
    type Action = Configuration;
    type Field = SavedField;
    type Observables = Heights;
    type Auxiliary = Coupled;

    const UPDATES: &[Update] = Update::VARIANTS;

    fn updates(&self) -> &'static [Update] {
        if self.has_local_updates() { Self::UPDATES } else { &[Update::Hmc] }
    }

    fn is_possible(&self) -> bool {
        let System { size, cutoff, young_modulus, .. } = self.system;
        // A tracer is a slow mode of a shell with fast ones, and needs the paper's own model.
        let is_possible_tracer = |Tracer { inner_cutoff, j, .. }| {
            (1..=inner_cutoff).contains(&j)
                && inner_cutoff < cutoff
                && self.system == System::new(size, cutoff, young_modulus)
        };
        self.system.is_possible()
            && self.has_possible_terms()
            && self.tracer.is_none_or(is_possible_tracer)
            && (!self.derivatives || self.system.is_soft_and_slack())
    }

    fn mode_count(&self) -> usize {
        self.model().mode_count() - Lattice::square(self.inner_cutoff()).mode_count()
    }

    fn components(&self) -> usize {
        self.system.components as usize
    }

    fn has_several_basins(&self) -> bool {
        self.model().has_several_basins()
    }

    fn is_realisation(&self) -> bool {
        self.realisation.is_some()
    }

    fn tracer_range(&self) -> Option<TracerRange> {
        let (largest, unit) =
            (self.system.largest_tracer_amplitude(), self.system.amplitude_unit());
        self.tracer.map(|_| TracerRange { largest, unit })
    }

    /// Returns `kappa_ratio` and `young_ratio`, which are the fitted x² and x⁴ terms over their
    /// bare values. A dumbbell has no bare x⁴ term, and gives the first alone.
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

    /// Unless the input says `auto`, a shell takes the paper's Metropolis update.
    fn default_update(&self, is_auto: bool) -> Update {
        if !self.has_local_updates() {
            return Update::Hmc;
        }
        let is_shell = self.tracer.is_some();
        if is_shell && !is_auto {
            return Update::Metropolis;
        }
        let fewest_for_hmc =
            if is_shell { FEWEST_SHELL_MODES_FOR_HMC } else { FEWEST_MODES_FOR_HMC };
        let modes = self.mode_count() * self.components();
        if modes < fewest_for_hmc { Update::HeatBath } else { Update::Hmc }
    }

    /// The stream follows from the membrane's numbers, and not from the task's name. A sheet at
    /// fixed tension thus has the same chain as the membrane that stands for it.
    fn stream_identity(&self) -> (Vec<u64>, String) {
        let mut words = vec![
            self.system.size.into(),
            self.system.cutoff.into(),
            self.inner_cutoff().into(),
            self.system.young_modulus.to_bits(),
            self.tracer.map_or(0, |tracer| tracer.j.into()),
        ];
        if let Some(clamping) = self.additions.clamping {
            words.extend(clamping.numbers().map(f64::to_bits));
        }
        words.extend(self.additions.terms.numbers().into_iter().map(f64::to_bits));
        (words, self.departures())
    }

    fn restore(&self, field: &SavedField, instructions: InstructionSet) -> Configuration {
        Configuration::new(self, field, instructions)
    }

    fn save(action: &Configuration) -> SavedField {
        action.field.save()
    }

    fn is_shape_of(&self, field: &SavedField) -> bool {
        field.has_shape_of(self.model())
    }

    fn can_have_replicas(&self) -> bool {
        self.tracer.is_none()
    }

    fn replicas(
        &self,
        from: ReplicasToMake<Coupled>,
    ) -> GpuResult<Box<dyn Replicas<Heights, Coupled>>> {
        Ok(match from.gpu {
            Some(queue) => Box::new(OnGpu::new(self, from, queue)?),
            None => Box::new(OnCpu::new(self, from)),
        })
    }
}
