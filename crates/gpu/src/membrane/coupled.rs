//! The trajectories of coupled chains, whose chains share their momenta within each replica.

use super::programs::ADVANCE_COUPLED;
use super::shape::ModeKernel;
use super::variates::{SAMPLE_SIZE, Variates};
use super::{Shape, Stretching, VariateTables};
use crate::{Buffer, GpuResult, Kernel, Queue};
use bytemuck::{Pod, Zeroable};
use num_complex::Complex32;

/// Of a mode whose position is x = √k φ. Both are 0 if a chain lacks the mode.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Stiffness {
    /// 1/√k.
    pub inverse_root: f32,
    /// The bare stiffness over k, less 1.
    pub excess: f32,
}

/// Of one walker, after a trajectory.
#[derive(Clone, Copy, Debug, Default)]
pub struct CoupledOutcome {
    pub potential_energy: f64,
    pub energy_error: f64,
    /// Σ |x − x of the replica's first chain|², over the components and the low modes.
    pub squared_gap: f64,
}

pub struct CoupledChains {
    shape: Shape,
    positions: Buffer<Complex32>,
    /// Where the latest trajectory began.
    starts: Buffer<Complex32>,
    momenta: Buffer<Complex32>,
    amplitudes: Buffer<Complex32>,
    outcomes: Vec<CoupledOutcome>,
    stiffnesses: Buffer<Stiffness>,
    /// Each mode's frequency, and the cosine and the sine of its rotation in the time `tabulated`.
    rotations: Buffer<[f32; 4]>,
    tabulated: f64,
    low_norm_squared: usize,
    start_parts: Buffer<[f64; 1]>,
    end_parts: Buffer<[f64; 3]>,
    is_undone: Buffer<i32>,
    /// Coupled chains have no fixed box, so these stay zero.
    stresses: Buffer<[f64; 3]>,
    stretching: Stretching,
    variates: Variates,
    advance: Kernel,
    tabulate_rotations: ModeKernel,
    start: ModeKernel,
    end: ModeKernel,
    go_back: ModeKernel,
}

impl CoupledChains {
    /// The `frequencies` are in the order of the modes, and so are the `stiffnesses` of each chain.
    /// The chains need their positions next.
    pub fn new(
        queue: &Queue,
        stretching: Stretching,
        frequencies: &[f32],
        stiffnesses: &[Stiffness],
        tables: &VariateTables,
    ) -> GpuResult<Self> {
        let shape = stretching.grid().shape.clone();
        let rotations =
            Vec::from_iter(frequencies.iter().map(|&frequency| [frequency, 1.0, 0.0, 0.0]));
        let norms_squared = tables.waves.iter().map(|wave| wave.x.pow(2) + wave.y.pow(2));
        let part_count = shape.walkers() * shape.groups_per_array();
        Ok(Self {
            positions: shape.field_arrays(queue)?,
            starts: shape.field_arrays(queue)?,
            momenta: shape.field_arrays(queue)?,
            amplitudes: shape.field_arrays(queue)?,
            outcomes: vec![CoupledOutcome::default(); shape.walkers()],
            stiffnesses: queue.upload(&shape.to_arrays(stiffnesses))?,
            rotations: queue.upload(&shape.to_arrays(&rotations))?,
            tabulated: 0.0,
            low_norm_squared: norms_squared.max().unwrap_or(0) as usize,
            start_parts: queue.zeros(part_count)?,
            end_parts: queue.zeros(part_count)?,
            is_undone: queue.zeros(shape.replicas)?,
            stresses: queue.zeros(shape.walkers())?,
            variates: Variates::new(queue, &stretching, tables)?,
            advance: stretching.transform.kernel(ADVANCE_COUPLED, "advance")?,
            tabulate_rotations: ModeKernel::new(queue, &shape, "tabulate_rotations")?,
            start: ModeKernel::new(queue, &shape, "start_coupled")?,
            end: ModeKernel::new(queue, &shape, "end_coupled")?,
            go_back: ModeKernel::new(queue, &shape, "go_back")?,
            stretching,
            shape,
        })
    }

    /// By replica, chain, component and mode.
    pub fn set_positions(&mut self, positions: &[Complex32]) -> GpuResult<()> {
        self.positions.write(&self.shape.to_arrays(positions))?;
        self.find_force()
    }

    pub fn positions(&self) -> GpuResult<Vec<Complex32>> {
        Ok(self.shape.to_lists(&self.positions.read()?))
    }

    /// The stretching gradient at the positions, in their order.
    pub fn gradients(&self) -> GpuResult<Vec<Complex32>> {
        Ok(self.shape.to_lists(&self.stretching.gradients.read()?))
    }

    /// Of each walker.
    pub fn outcomes(&self) -> &[CoupledOutcome] {
        &self.outcomes
    }

    /// Draws momenta, and gives them `kicks` of these durations. Between two kicks, the modes rotate
    /// for the time `rotation`.
    pub fn trajectory(&mut self, kicks: &[f64], rotation: f64, seed: u64) -> GpuResult<()> {
        let [first, middle @ .., last] = kicks else { panic!("a trajectory has two ends") };
        if std::mem::replace(&mut self.tabulated, rotation) != rotation {
            let groups = [self.shape.groups_per_array(), 1];
            self.tabulate_rotations.launch(groups, &[&self.rotations, &rotation])?;
        }
        #[rustfmt::skip]
        self.start.visit_walkers(&[
            &self.positions, &self.starts, &self.momenta, &self.stretching.gradients,
            &self.stiffnesses, &self.rotations, &(*first as f32), &seed, &self.start_parts,
        ])?;
        self.advance(0.0, true)?;
        for &duration in middle {
            self.stretching.multiply_in_place()?;
            self.advance(duration, true)?;
        }
        let at_end = self.end_with_kick(*last)?;
        let at_start = self.shape.sum_parts(&self.start_parts)?;
        for ((outcome, [drawn]), [potential_energy, kinetic, squared_gap]) in
            self.outcomes.iter_mut().zip(at_start).zip(at_end)
        {
            let energy_error = potential_energy + kinetic - (outcome.potential_energy + drawn);
            *outcome = CoupledOutcome { potential_energy, energy_error, squared_gap };
        }
        Ok(())
    }

    /// Takes each replica that `is_undone` back to where its latest trajectory began.
    pub fn go_back(&mut self, is_undone: &[bool]) -> GpuResult<()> {
        self.is_undone.write(&Vec::from_iter(is_undone.iter().map(|&is| i32::from(is))))?;
        self.go_back.visit_walkers(&[&self.positions, &self.starts, &self.is_undone])?;
        self.find_force()
    }

    /// For each walker, the samples of the classes and then those of the bands.
    pub fn measure(&self) -> GpuResult<Vec<[f32; SAMPLE_SIZE]>> {
        self.variates.measure(&self.stretching, &self.amplitudes, &self.stresses)
    }

    /// By the same kernels as at the end of a trajectory, so that a restart finds the same bits.
    fn find_force(&mut self) -> GpuResult<()> {
        self.advance(0.0, false)?;
        let sums = self.end_with_kick(0.0)?;
        for (outcome, [potential_energy, _, squared_gap]) in self.outcomes.iter_mut().zip(sums) {
            *outcome = CoupledOutcome { potential_energy, squared_gap, ..*outcome };
        }
        Ok(())
    }

    fn advance(&self, duration: f64, rotates: bool) -> GpuResult<()> {
        let Self { positions, momenta, stiffnesses, rotations, .. } = self;
        let transform = &self.stretching.transform;
        transform.launch(
            &self.advance,
            transform.grid.field_columns(),
            &[
                &transform.hessians,
                positions,
                momenta,
                stiffnesses,
                rotations,
                &(duration as f32),
                &rotates,
            ],
        )
    }

    /// Returns each walker's potential and kinetic energy, and its squared gap.
    fn end_with_kick(&self, duration: f64) -> GpuResult<Vec<[f64; 3]>> {
        self.stretching.gradient()?;
        #[rustfmt::skip]
        self.end.visit_walkers(&[
            &self.positions, &self.momenta, &self.stretching.gradients, &self.amplitudes,
            &self.stiffnesses, &self.rotations, &(duration as f32), &self.low_norm_squared, &self.end_parts,
        ])?;
        self.shape.sum_parts(&self.end_parts)
    }
}
