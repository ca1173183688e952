//! The coupled chains of many replicas, on a GPU.
//!
//! The kernels are those of the `gpu` crate. This module gives them the tables of the three models,
//! checks the device against the CPU, and turns the device's numbers into outcomes.

use super::chains::CoupledChains;
use super::scheme::{
    CHAINS, Outcome, Stage, excess, first_positions, frequency, if_tolerable, inverse_root,
};
use crate::energy::{Model, Sample, add_tables_for_gpu};
use crate::sampling::device_check::{
    SINGLE_TOLERANCE, compare_energies, compare_forces, gradient_on_cpu,
};
use crate::sampling::low_modes::low_classes;
use engine::mc::{Rng, Trajectory};
use fourier::{InstructionSet, Mode};
use gpu::{FftPlan, GpuResult, Precision, Queue, membrane};
use num_complex::{Complex32, Complex64};
use rand::RngExt;

pub struct GpuMotion {
    chains: membrane::CoupledChains,
    /// The number of amplitudes in the low modes of one chain.
    low_amplitudes: f64,
    /// Until the chains start, the device holds only the positions at which it was checked.
    has_started: bool,
}

impl GpuMotion {
    /// Makes the chains for the replicas of `shape`. If the `saved` chains have not started, the
    /// device is checked at the exact chains' `amplitudes`.
    pub fn new(
        queue: &Queue,
        saved: &CoupledChains,
        model: Model,
        shape: membrane::Shape,
        amplitudes: &[Complex64],
        instructions: InstructionSet,
    ) -> GpuResult<Self> {
        let (models, shape) = (saved.models(model), membrane::Shape { chains: CHAINS, ..shape });
        let side = saved.grid_side.expect("only chains with a grid of their own come to a GPU");
        let grid =
            membrane::Grid { shape: shape.clone(), plan: FftPlan::new(side, Precision::Single) };
        let stretching =
            membrane::Stretching::new(queue, grid, &|chain, big| models[chain].strain_energy(big))?;
        let (classes, bands) = (low_classes(model), saved.high_bands(model));
        let (mut tables, mut stiffnesses) = (membrane::VariateTables::default(), Vec::new());
        for own in models {
            queue.check_interruption()?;
            add_tables_for_gpu(
                &mut tables,
                &shape,
                own,
                &classes,
                &bands,
                Some(side),
                instructions,
            );
            stiffnesses.extend(shape.modes.iter().map(|&m| stiffness(own, m)));
        }
        let frequencies =
            Vec::from_iter(shape.modes.iter().map(|&m| frequency(models[0], m) as f32));
        let mut motion = Self {
            chains: membrane::CoupledChains::new(
                queue,
                stretching,
                &frequencies,
                &stiffnesses,
                &tables,
            )?,
            low_amplitudes: (tables.waves.len() * model.components) as f64,
            has_started: !saved.positions.is_empty(),
        };
        let positions =
            if motion.has_started { &saved.positions } else { &first_positions(model, amplitudes) };
        motion.chains.set_positions(positions)?;
        motion.check(models[CHAINS - 1], side, positions, instructions)?;
        Ok(motion)
    }

    /// Repeats the force and the energy of the last replica's last chain on the CPU. That chain has
    /// this `model`, and lies furthest into every array.
    fn check(
        &self,
        model: Model,
        side: usize,
        positions: &[Complex32],
        instructions: InstructionSet,
    ) -> GpuResult<()> {
        let first = positions.len() - model.components * model.mode_count();
        let modes = Vec::from_iter(model.modes()).repeat(model.components);
        let mut amplitudes = Vec::new();
        for (&m, x) in modes.iter().zip(&positions[first..]) {
            amplitudes.push(Complex64::new(x.re.into(), x.im.into()) * inverse_root(model, m));
        }
        let gradient = gradient_on_cpu(model, &[], side, &amplitudes, instructions);
        compare_forces(model, &self.chains.gradients()?[first..], &gradient)?;

        // The stretching energy is quartic, so by Euler's theorem it is half of Re Σ φ* ∂H/∂φ*.
        let mut expected = 0.0;
        for (index, phi) in amplitudes.iter().enumerate() {
            let stretching = 0.5 * (phi.conj() * gradient[index]).re;
            expected += model.bare_stiffness(modes[index]) * phi.norm_sqr() + stretching;
        }
        let found = self.chains.outcomes().last().expect("there is a chain").potential_energy;
        compare_energies(found, expected, SINGLE_TOLERANCE)
    }

    pub fn has_started(&self) -> bool {
        self.has_started
    }

    /// Starts the chains at these `positions`, which go by replica, chain, component and mode.
    pub fn start(&mut self, positions: &[Complex32]) -> GpuResult<()> {
        self.has_started = true;
        self.chains.set_positions(positions)
    }

    pub fn positions(&self) -> GpuResult<Vec<Complex32>> {
        self.chains.positions()
    }

    /// Runs a trajectory of every replica, and undoes it wherever a chain blows up.
    pub fn attempt(
        &mut self,
        trajectory: Trajectory,
        stage: Stage,
        rng: &mut Rng,
    ) -> GpuResult<Vec<Outcome>> {
        let moves = Vec::from_iter(trajectory.moves());
        let kicks = Vec::from_iter(moves.iter().map(|one_move| one_move.kick));
        // All rotations last as long as the first.
        self.chains.trajectory(&kicks, moves[0].rotation, rng.random())?;
        let (replicas, _) = self.chains.outcomes().as_chunks::<CHAINS>();
        let errors = Vec::from_iter(
            replicas.iter().map(|own| if_tolerable(own.map(|chain| chain.energy_error))),
        );
        if errors.contains(&None) {
            self.chains.go_back(&Vec::from_iter(errors.iter().map(Option::is_none)))?;
        }
        let samples = if stage == Stage::Tuning { Vec::new() } else { self.measure()? };
        let mut samples = samples.into_iter();
        let (replicas, _) = self.chains.outcomes().as_chunks::<CHAINS>();
        let mut outcomes = Vec::new();
        for (energy_errors, chains) in errors.into_iter().zip(replicas) {
            let squared_gap = chains.iter().map(|chain| chain.squared_gap).fold(0.0, f64::max);
            outcomes.push(Outcome {
                energy_errors,
                samples: samples.next().unwrap_or_default(),
                separation: (squared_gap / self.low_amplitudes).sqrt(),
            });
        }
        Ok(outcomes)
    }

    /// Returns the samples of each replica's chains at their present positions.
    pub fn measure(&self) -> GpuResult<Vec<[Vec<Sample>; CHAINS]>> {
        let numbers = self.chains.measure()?;
        let count = numbers.len() / self.chains.outcomes().len();
        let of_replica = |own: &[[f32; membrane::SAMPLE_SIZE]]| {
            std::array::from_fn(|chain| {
                own[chain * count..][..count].iter().map(Sample::from).collect()
            })
        };
        Ok(numbers.chunks(CHAINS * count).map(of_replica).collect())
    }
}

/// Returns the mass of a mode in one chain. A mode that a lowered cutoff has lost gets no
/// amplitude.
fn stiffness(model: Model, m: Mode) -> membrane::Stiffness {
    if !model.contains(m) {
        return membrane::Stiffness { inverse_root: 0.0, excess: 0.0 };
    }
    membrane::Stiffness {
        inverse_root: inverse_root(model, m) as f32,
        excess: excess(model, m) as f32,
    }
}
