//! Replicas on a GPU.
//!
//! The kernels are those of the `gpu` crate. This module gives them the model's tables, checks the
//! device against the CPU, and turns the device's sums into the observations that the CPU would
//! make.

use crate::energy::{
    Axes, ControlVariates, Controlled, Model, Quenched, Sample, SavedField, UniformStrain,
    add_tables_for_gpu,
};
use crate::parameters::Parameters;
use crate::sampling::action::Configuration;
use crate::sampling::coupled::{Coupled, GpuMotion};
use crate::sampling::device_check::{
    DOUBLE_TOLERANCE, compare_energies, compare_forces, gradient_on_cpu,
};
use crate::sampling::heights::Heights;
use crate::sampling::low_modes::low_classes;
use crate::sampling::observation::{Observation, Shape, axial_waves, mirrored_modes};
use engine::mc::{Action, EnergyChange, Replicas, ReplicasToMake, Rng, Trajectory};
use fourier::{Layout, Mode};
use gpu::{GpuResult, Queue, membrane};
use num_complex::Complex64;
use rand::RngExt;
use std::f64::consts::TAU;

/// The sides of the exact chain's grids on a GPU.
#[derive(Clone, Copy)]
pub struct GpuGrids {
    /// This grid may alias, as that of the forces on the CPU does.
    pub for_kicks: usize,
    /// The control variates are exact on this grid.
    pub for_measuring: usize,
    /// This grid has no aliasing, and is in double precision.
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
    /// The classes of the low modes.
    classes: Vec<Mode>,
    /// The modes whose G is measured by direction, each with its reflection.
    mirrored: Vec<[Mode; 2]>,
    /// Where each of the [`axial_waves`] lies among the modes. Only disorder needs that.
    axial_places: Vec<usize>,
    pub(super) exact: membrane::ExactChains,
    pub(super) coupled: Option<GpuMotion>,
}

impl OnGpu {
    pub fn new(
        parameters: &Parameters,
        from: ReplicasToMake<Coupled>,
        queue: &Queue,
    ) -> GpuResult<Self> {
        let (model, quenched) = (parameters.model(), parameters.quenched());
        let lattice = model.lattice();
        let shape = membrane::Shape {
            layout: Layout::new(model.reach()),
            modes: model.modes().collect(),
            components: model.components,
            chains: 1,
            replicas: from.amplitudes.len() / (model.components * model.mode_count()),
        };
        let (classes, grids) = (low_classes(model), GpuGrids::of(model));
        let mut variates = membrane::VariateTables::default();
        add_tables_for_gpu(&mut variates, &shape, model, &classes, &[], None, from.instructions);
        let mirrored =
            Vec::from_iter(mirrored_modes(model).filter(|_| parameters.measures_directions()));
        // Without control variates to sum the classes, those come after the mirrored modes.
        let mut amplitude_sets = Vec::from_iter(mirrored.iter().map(Vec::from));
        if classes.is_empty() {
            amplitude_sets.extend(lattice.classes().map(|class| lattice.images(class)));
        }
        let axial_places = axial_waves(model).map(|big| big.place_among(&shape.modes)).collect();
        let tables = membrane::ExactTables {
            strain_energy: &|_, big| model.strain_energy(big),
            force_side: grids.for_kicks,
            measuring_side: grids.for_measuring,
            energy_side: grids.for_energy,
            stress_response: model
                .clamping
                .map(|clamping| clamping.stress_response(lattice, model.tension)),
            random_forces: &quenched.forces,
            dilations: &quenched.dilations,
            variates,
            amplitude_sets,
            strain_sets: Axes::points(lattice)
                .map(|(axes, number)| axes.waves(number).collect())
                .collect(),
        };
        let exact = membrane::ExactChains::new(queue, shape.clone(), tables)?;
        let mut replicas = Self { model, classes, mirrored, axial_places, exact, coupled: None };
        replicas.set_masses(from.root_masses)?;
        replicas.exact.set_amplitudes(&from.amplitudes)?;
        replicas.check(parameters, &quenched, &from)?;
        if let Some(chains) = &from.auxiliary.chains {
            let motion =
                GpuMotion::new(queue, chains, model, shape, &from.amplitudes, from.instructions)?;
            replicas.coupled = Some(motion);
        }
        Ok(replicas)
    }

    /// Repeats a force and an energy on the CPU. It takes the last replica, which lies furthest
    /// into every array.
    fn check(
        &self,
        parameters: &Parameters,
        quenched: &Quenched,
        from: &ReplicasToMake<Coupled>,
    ) -> GpuResult<()> {
        let first = from.amplitudes.len() - self.model.components * self.model.mode_count();
        let (amplitudes, side) = (&from.amplitudes[first..], GpuGrids::of(self.model).for_kicks);
        let expected =
            gradient_on_cpu(self.model, &quenched.dilations, side, amplitudes, from.instructions);
        compare_forces(self.model, &self.exact.gradients()?[first..], &expected)?;
        let mut action = Configuration::new(parameters, &SavedField::default(), from.instructions);
        action.set_amplitudes(amplitudes);
        action.refresh();
        let found = self.exact.energies().last().expect("there is a replica");
        compare_energies(found.stretching, action.field.stretching_energy(), DOUBLE_TOLERANCE)?;
        // Bending and the random force may cancel, so we compare the bending alone.
        let of_force = quenched.force_energy(action.amplitudes());
        let bending = action.field.bending_energy();
        compare_energies(found.bare - of_force, bending, DOUBLE_TOLERANCE)
    }

    /// The device sums the moments with the whole numbers of m. This turns them into those of its
    /// wave vector.
    fn moments(&self, energies: &membrane::Energies) -> [f64; 3] {
        let ([x, y, z], lattice) = (energies.moments, self.model.lattice());
        let [along_x, along_y] = lattice.wave_vector(Mode::new(1, 1));
        [along_x.powi(2) * x, along_y.powi(2) * y, z]
    }

    pub(super) fn potential_energy(&self, energies: membrane::Energies) -> f64 {
        let uniform = UniformStrain::with_moments(self.model, self.moments(&energies));
        energies.bare + energies.stretching + uniform.map_or(0.0, |uniform| uniform.energy())
    }

    /// Measures every replica.
    pub(super) fn observations(&self) -> GpuResult<Vec<Observation>> {
        let (sums, replicas) = (self.exact.measure()?, self.exact.energies().len());
        let mut shapes = self.shapes()?.into_iter();
        let mut observations = Vec::new();
        for (replica, energies) in self.exact.energies().iter().enumerate() {
            let own = |all| part_of(all, replica, replicas);
            let [x, y, _] = self.moments(energies);
            let (of_mirrored, of_classes) =
                own(&sums.amplitude_squares).split_at(self.mirrored.len());
            let class_squares = own(&sums.class_squares).iter().chain(of_classes);
            observations.push(Observation {
                samples: part_of(&sums.samples, replica, replicas)
                    .iter()
                    .map(Sample::from)
                    .collect(),
                class_squares: class_squares.map(|&sum| sum.into()).collect(),
                contractions: [x / TAU.powi(2), y / TAU.powi(2)],
                screening: self.screening(own(&sums.strain_squares)),
                mirrored_squares: self.mirrored_squares(of_mirrored),
                shape: shapes.next(),
            });
        }
        Ok(observations)
    }

    /// Returns the shape of each replica at the latest measurement. A clean membrane needs none.
    fn shapes(&self) -> GpuResult<Vec<Shape>> {
        let model = self.model;
        if model.terms.disorder.is_none() {
            return Ok(Vec::new());
        }
        let amplitudes =
            if model.has_frozen_part() { self.exact.amplitudes()? } else { Vec::new() };
        let (determinants, replicas) = (self.exact.determinants()?, self.exact.energies().len());
        let shape = |replica| {
            let own = part_of(&determinants, replica, replicas);
            let strain = |(big, &place): (Mode, &usize)| {
                let determinant = Complex64::new(own[place].re.into(), own[place].im.into());
                2.0 * determinant / model.compliance(big).sqrt()
            };
            Shape {
                amplitudes: part_of(&amplitudes, replica, replicas).to_vec(),
                strains: axial_waves(model).zip(&self.axial_places).map(strain).collect(),
            }
        };
        Ok((0..replicas).map(shape).collect())
    }

    /// Returns K(M)/K at each point on the axes, from the sum of |D(M)|² over its waves.
    fn screening(&self, strain_squares: &[f32]) -> Vec<f64> {
        let screening = |((axes, number), &sum): ((Axes, u32), &f32)| {
            let waves = Vec::from_iter(axes.waves(number));
            1.0 - self.model.strain_energy(waves[0]) * f64::from(sum) / waves.len() as f64
        };
        Axes::points(self.model.lattice()).zip(strain_squares).map(screening).collect()
    }

    /// The GPU sums over distinct pairs ±m. On an axis a mode is its own image, and so must count
    /// twice.
    fn mirrored_squares(&self, amplitude_squares: &[f32]) -> Vec<f64> {
        let with_image = |(&[m, image], &sum): (&[Mode; 2], &f32)| {
            if m == image || m == -image { 2.0 * f64::from(sum) } else { f64::from(sum) }
        };
        self.mirrored.iter().zip(amplitude_squares).map(with_image).collect()
    }
}

/// Returns one replica's part of a list that has equally many entries for each.
fn part_of<T>(all: &[T], replica: usize, replicas: usize) -> &[T] {
    let length = all.len() / replicas;
    &all[replica * length..][..length]
}

impl Replicas<Heights, Coupled> for OnGpu {
    fn set_masses(&mut self, root_masses: &[f64]) -> GpuResult<()> {
        let mass =
            |(m, &root): (Mode, &f64)| membrane::Mass::new(root, self.model.bare_stiffness(m));
        self.exact.set_masses(&Vec::from_iter(self.model.modes().zip(root_masses).map(mass)))
    }

    fn propose(&mut self, trajectory: Trajectory, rng: &mut Rng) -> GpuResult<Vec<EnergyChange>> {
        let moves = Vec::from_iter(trajectory.moves().map(|one| [one.kick, one.rotation]));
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
        if !is_measuring && self.classes.is_empty() {
            // There are no control variates that could learn.
            return Ok(());
        }
        for (replica, observation) in self.observations()?.into_iter().enumerate() {
            check_finite(&observation.samples)?;
            if !observation
                .class_squares
                .iter()
                .chain(&observation.screening)
                .all(|x| x.is_finite())
            {
                return Err(not_finite());
            }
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
        let outcomes = motion.attempt(chains.trajectory(), stage, rng)?;
        for samples in outcomes.iter().flat_map(|outcome| &outcome.samples) {
            check_finite(samples)?;
        }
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
    // One such number spoils any sum that it is part of.
    let sum = |own: Controlled| own.value + own.controls.iter().sum::<f64>();
    if samples.iter().all(|sample| (sum(sample.square) + sum(sample.screening)).is_finite()) {
        return Ok(());
    }
    Err(not_finite())
}

fn not_finite() -> gpu::GpuError {
    gpu::GpuError::Failed("it measured a number that is not finite".into())
}
