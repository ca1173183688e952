//! The motion of the coupled chains of many replicas, on a GPU.

use super::scheme::{CHAINS, Outcome, Stage, Steps, excess, frequency, if_tolerable, inverse_root};
use super::{CoupledChains, first_positions};
use crate::energy::{Model, Sample, add_tables_for_gpu};
use crate::sampling::device_check::{
    SINGLE_TOLERANCE, compare_energies, compare_forces, gradient_on_cpu,
};
use crate::sampling::low_classes;
use engine::mc::Rng;
use fourier::{InstructionSet, Mode};
use gpu::{FftPlan, GpuResult, Precision, Queue, membrane};
use num_complex::{Complex32, Complex64};
use rand::RngExt;

pub struct GpuMotion {
    chains: membrane::CoupledChains,
    /// The amplitudes of a walker's low modes.
    low_amplitudes: f64,
    has_started: bool,
}

impl GpuMotion {
    /// For the replicas of `shape`. If the `saved` chains have not started, the device is checked at
    /// the exact chains' `amplitudes`.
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
                (&classes, &bands),
                Some(side),
                instructions,
            );
            stiffnesses.extend(shape.modes.iter().map(|&m| match own.contains(m) {
                true => membrane::Stiffness {
                    inverse_root: inverse_root(own, m) as f32,
                    excess: excess(own, m) as f32,
                },
                false => membrane::Stiffness { inverse_root: 0.0, excess: 0.0 },
            }));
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

    /// The last chain of the last replica, whose `model` this is.
    fn check(
        &self,
        model: Model,
        side: usize,
        positions: &[Complex32],
        instructions: InstructionSet,
    ) -> GpuResult<()> {
        let first = positions.len() - model.components * model.mode_count();
        let modes = || (0..model.components).flat_map(|_| model.modes());
        let amplitude = |(m, x): (Mode, &Complex32)| {
            Complex64::new(x.re.into(), x.im.into()) * inverse_root(model, m)
        };
        let amplitudes = Vec::from_iter(modes().zip(&positions[first..]).map(amplitude));
        let gradient = gradient_on_cpu(model, side, &amplitudes, instructions);
        compare_forces(model, &self.chains.gradients()?[first..], &gradient)?;
        // The stretching energy is quartic, so by Euler's theorem it is half of Re Σ φ* ∂H/∂φ*.
        let energy = |((m, phi), force): ((Mode, &Complex64), &Complex64)| {
            model.bare_stiffness(m) * phi.norm_sqr() + 0.5 * (phi.conj() * force).re
        };
        let expected = modes().zip(&amplitudes).zip(&gradient).map(energy).sum();
        let found = self.chains.outcomes().last().expect("there is a chain").potential_energy;
        compare_energies(found, expected, SINGLE_TOLERANCE)
    }

    pub fn has_started(&self) -> bool {
        self.has_started
    }

    /// At these `positions`, by replica, chain, component and mode.
    pub fn start(&mut self, positions: &[Complex32]) -> GpuResult<()> {
        self.has_started = true;
        self.chains.set_positions(positions)
    }

    pub fn positions(&self) -> GpuResult<Vec<Complex32>> {
        self.chains.positions()
    }

    /// A trajectory of every replica. It is undone in those in which a chain blows up.
    pub fn attempt(
        &mut self,
        steps: Steps,
        stage: Stage,
        rng: &mut Rng,
    ) -> GpuResult<Vec<Outcome>> {
        self.chains.trajectory(&steps.kicks(), 0.5 * steps.duration, rng.random())?;
        let (replicas, _) = self.chains.outcomes().as_chunks::<CHAINS>();
        let errors = Vec::from_iter(
            replicas.iter().map(|own| if_tolerable(own.map(|chain| chain.energy_error))),
        );
        if errors.contains(&None) {
            self.chains.go_back(&Vec::from_iter(errors.iter().map(Option::is_none)))?;
        }
        let mut samples =
            if stage == Stage::Tuning { Vec::new() } else { self.measure()? }.into_iter();
        let (replicas, _) = self.chains.outcomes().as_chunks::<CHAINS>();
        let outcome = |(energy_errors, own): (_, &[membrane::CoupledOutcome; CHAINS])| {
            let squared_gap = own.iter().map(|chain| chain.squared_gap).fold(0.0, f64::max);
            let separation = (squared_gap / self.low_amplitudes).sqrt();
            Outcome { energy_errors, samples: samples.next().unwrap_or_default(), separation }
        };
        Ok(errors.into_iter().zip(replicas).map(outcome).collect())
    }

    /// The samples of each replica, where its chains are.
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
