//! Replicas on a GPU: the model's tables for it, and its numbers for the task's sums.

use crate::Parameters;
use crate::energy::{
    ControlVariates, Model, Sample, SavedField, UniformStrain, add_tables_for_gpu,
};
use crate::sampling::action::Configuration;
use crate::sampling::coupled::GpuMotion;
use crate::sampling::device_check::{
    DOUBLE_TOLERANCE, compare_energies, compare_forces, gradient_on_cpu,
};
use crate::sampling::heights::Heights;
use crate::sampling::observation::{Observation, axial_waves, mirrored_modes};
use crate::sampling::{Coupled, low_classes};
use engine::mc::{Action, EnergyChange, Replicas, ReplicasToMake, Rng, Trajectory};
use fourier::{Layout, Mode};
use gpu::{GpuResult, Queue, membrane};
use num_complex::Complex64;
use rand::RngExt;
use std::f64::consts::TAU;

/// The sides of the exact chain's grids on a GPU.
#[derive(Clone, Copy)]
pub struct GpuGrids {
    pub for_kicks: usize,
    pub for_measuring: usize,
    pub for_energy: usize,
}

impl GpuGrids {
    pub fn of(model: Model) -> Self {
        Self {
            for_kicks: gpu::smallest_side(model.force_grid_side()),
            for_measuring: gpu::smallest_side(ControlVariates::least_side(
                model,
                &low_classes(model),
            )),
            for_energy: gpu::smallest_side(4 * model.reach() as usize + 1),
        }
    }
}

pub struct OnGpu {
    model: Model,
    classes: Vec<Mode>,
    has_equal_axes: bool,
    pub(super) exact: membrane::ExactChains,
    pub(super) coupled: Option<GpuMotion>,
}

impl OnGpu {
    pub fn new(
        parameters: &Parameters,
        from: ReplicasToMake<Coupled>,
        queue: &Queue,
    ) -> GpuResult<Self> {
        let (model, has_equal_axes) = (parameters.model(), parameters.has_equal_axes());
        let shape = membrane::Shape {
            layout: Layout::new(model.reach()),
            modes: model.modes().collect(),
            components: model.components,
            chains: 1,
            replicas: from.amplitudes.len() / (model.components * model.mode_count()),
        };
        let (classes, grids) = (low_classes(model), GpuGrids::of(model));
        let mut variates = membrane::VariateTables::default();
        add_tables_for_gpu(&mut variates, &shape, model, (&classes, &[]), None, from.instructions);
        let tables = membrane::ExactTables {
            strain_energy: &|_, big| model.strain_energy(big),
            force_side: grids.for_kicks,
            measuring_side: grids.for_measuring,
            energy_side: grids.for_energy,
            stress_response: model.clamping.map(|clamping| clamping.stress_response(model.tension)),
            variates,
            amplitude_sets: mirrored_modes(model)
                .filter(|_| !has_equal_axes)
                .map(Vec::from)
                .collect(),
            strain_sets: axial_waves(model).map(Vec::from).collect(),
        };
        let exact = membrane::ExactChains::new(queue, shape.clone(), tables)?;
        let mut replicas = Self { model, classes, has_equal_axes, exact, coupled: None };
        replicas.set_masses(from.root_masses)?;
        replicas.exact.set_amplitudes(&from.amplitudes)?;
        replicas.check(parameters, &from)?;
        if let Some(chains) = &from.auxiliary.chains {
            let motion =
                GpuMotion::new(queue, chains, model, shape, &from.amplitudes, from.instructions)?;
            replicas.coupled = Some(motion);
        }
        Ok(replicas)
    }

    /// The last replica lies furthest into every array.
    fn check(&self, parameters: &Parameters, from: &ReplicasToMake<Coupled>) -> GpuResult<()> {
        let first = from.amplitudes.len() - self.model.components * self.model.mode_count();
        let (amplitudes, side) = (&from.amplitudes[first..], GpuGrids::of(self.model).for_kicks);
        let expected = gradient_on_cpu(self.model, side, amplitudes, from.instructions);
        compare_forces(self.model, &self.exact.gradients()?[first..], &expected)?;
        let mut action = Configuration::new(parameters, &SavedField::default(), from.instructions);
        action.set_amplitudes(amplitudes);
        action.refresh();
        let found = self.exact.energies().last().expect("there is a replica").stretching;
        compare_energies(found, action.field.stretching_energy(), DOUBLE_TOLERANCE)
    }

    pub(super) fn potential_energy(&self, energies: membrane::Energies) -> f64 {
        let uniform = UniformStrain::with_moments(self.model, energies.moments);
        energies.bare + energies.stretching + uniform.map_or(0.0, |uniform| uniform.energy())
    }

    /// One for each replica.
    pub(super) fn observations(&self) -> GpuResult<Vec<Observation>> {
        fn part<T>(all: &[T], replica: usize, replicas: usize) -> &[T] {
            &all[replica * all.len() / replicas..(replica + 1) * all.len() / replicas]
        }
        let (sums, replicas) = (self.exact.measure()?, self.exact.energies().len());
        // The GPU sums over distinct pairs ±m, and on an axis a mode is its own image.
        let images = |[m, image]: [Mode; 2]| if m == image || m == -image { 2.0 } else { 1.0 };
        let images =
            Vec::from_iter(mirrored_modes(self.model).filter(|_| !self.has_equal_axes).map(images));
        // From Σ |D|² over the two axes, where Φ = 2 D/|M|².
        let screening = |([big, _], &sum): ([Mode; 2], &f32)| {
            1.0 - 0.5 * self.model.strain_energy(big) * f64::from(sum)
        };
        let observation = |(replica, energies): (usize, &membrane::Energies)| {
            let own = |all| part(all, replica, replicas).iter();
            Observation {
                samples: part(&sums.samples, replica, replicas).iter().map(Sample::from).collect(),
                class_squares: own(&sums.class_squares).map(|&sum| sum.into()).collect(),
                contractions: [0, 1].map(|axis| energies.moments[axis] / TAU.powi(2)),
                screening: axial_waves(self.model)
                    .zip(own(&sums.strain_squares))
                    .map(screening)
                    .collect(),
                mirrored_squares: own(&sums.amplitude_squares)
                    .zip(&images)
                    .map(|(&sum, images)| images * f64::from(sum))
                    .collect(),
            }
        };
        Ok(self.exact.energies().iter().enumerate().map(observation).collect())
    }
}

impl Replicas<Heights, Coupled> for OnGpu {
    fn set_masses(&mut self, root_masses: &[f64]) -> GpuResult<()> {
        let mass =
            |(m, &root): (Mode, &f64)| membrane::Mass::new(root, self.model.bare_stiffness(m));
        self.exact.set_masses(&Vec::from_iter(self.model.modes().zip(root_masses).map(mass)))
    }

    fn propose(&mut self, trajectory: Trajectory, rng: &mut Rng) -> GpuResult<Vec<EnergyChange>> {
        // The first rotation follows no kick.
        let kicks = [0.0].into_iter().chain(std::iter::repeat(trajectory.kick()));
        let angles = trajectory.angles().chain([trajectory.last_angle()]);
        let moves = Vec::from_iter(kicks.zip(angles).map(|(kick, angle)| [kick, angle]));
        let ends = self.exact.propose(&moves, rng.random())?;
        let change = |[start, end]: [membrane::Energies; 2]| EnergyChange {
            rise: self.potential_energy(end) - self.potential_energy(start),
            kinetic_before: start.kinetic,
            kinetic_after: end.kinetic,
        };
        Ok(ends.into_iter().map(change).collect())
    }

    fn accept(&mut self, is_accepted: &[bool]) -> GpuResult<()> {
        self.exact.accept(is_accepted)
    }

    fn virials(&mut self) -> GpuResult<Vec<[f64; 2]>> {
        self.exact.virials()
    }

    fn observe(&mut self, sums: &mut Heights, is_measuring: bool) -> GpuResult<()> {
        for (replica, observation) in self.observations()?.into_iter().enumerate() {
            check_finite(&observation.samples)?;
            if is_measuring {
                sums.add(replica, self.model, &self.classes, observation);
            } else {
                sums.learn(&observation.samples);
            }
        }
        Ok(())
    }

    fn step_auxiliary(
        &mut self,
        auxiliary: &mut Coupled,
        warmup_share: f64,
        rng: &mut Rng,
    ) -> GpuResult<bool> {
        let (Some(chains), Some(motion)) = (&mut auxiliary.chains, &mut self.coupled) else {
            return Ok(false);
        };
        let Some(stage) = chains.next_stage(warmup_share) else { return Ok(false) };
        if !motion.has_started() {
            let amplitudes = self.exact.amplitudes()?;
            motion.start(&chains.take_positions(self.model, || amplitudes))?;
        }
        let outcomes = motion.attempt(chains.steps(), stage, rng)?;
        outcomes
            .iter()
            .flat_map(|outcome| &outcome.samples)
            .try_for_each(|samples| check_finite(samples))?;
        chains.count(&outcomes, self.model, stage);
        Ok(true)
    }

    fn save(&self, auxiliary: &mut Coupled) -> GpuResult<Vec<Complex64>> {
        let started = self.coupled.as_ref().filter(|motion| motion.has_started());
        if let (Some(chains), Some(motion)) = (&mut auxiliary.chains, started) {
            chains.keep_positions(motion.positions()?);
        }
        self.exact.amplitudes()
    }
}

/// A trajectory that blew up has been rejected or undone by now, so only a fault of the device
/// leaves a number that is not finite.
fn check_finite(samples: &[Sample]) -> GpuResult<()> {
    let is_finite = |sample: &Sample| {
        let [square, screening] = [sample.square, sample.screening]
            .map(|own| own.value + own.controls.iter().sum::<f64>());
        (square + screening).is_finite()
    };
    match samples.iter().all(is_finite) {
        true => Ok(()),
        false => Err(gpu::GpuError::Failed("it measured a number that is not finite".into())),
    }
}
