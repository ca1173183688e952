//! The trajectories of coupled chains.
//!
//! The chains of one replica have slightly different models, and draw the same momenta. So they stay
//! close to each other, and the differences of their results have little noise. A mode moves in the
//! position x = √k φ, where k is a guess at its stiffness in that chain.
//!
//! There is no accept step, which would part the chains. The caller only watches the errors of the
//! energy, and can undo a trajectory that has gone wrong. All of the motion is in single precision.

use super::programs::ADVANCE_COUPLED;
use super::shape::{ModeKernel, write_flags};
use super::variates::Variates;
use super::{SAMPLE_SIZE, Shape, Stretching, VariateTables};
use crate::{Buffer, GpuResult, Kernel, Queue};
use bytemuck::{Pod, Zeroable};
use num_complex::Complex32;

/// The stiffness k of one mode in one chain. Both fields are 0 if the chain lacks the mode.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Stiffness {
    /// The factor 1/√k that turns a position into an amplitude.
    pub inverse_root: f32,
    /// The bare stiffness over k, less 1.
    pub excess: f32,
}

/// How a mode turns between two kicks. `kernels/mode_tables.cl` has the same struct.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Rotation {
    frequency: f32,
    cosine: f32,
    sine: f32,
    unused: f32,
}

impl Rotation {
    /// The rotation in no time.
    fn none(frequency: f32) -> Self {
        Self { frequency, cosine: 1.0, sine: 0.0, unused: 0.0 }
    }
}

/// The state of one walker after a trajectory.
#[derive(Clone, Copy, Debug, Default)]
pub struct CoupledOutcome {
    pub potential_energy: f64,
    /// The change ΔH of the total energy, which an exact motion would keep.
    pub energy_error: f64,
    /// The sum of |x − x of the replica's first chain|², over the components and the low modes.
    pub squared_gap: f64,
}

/// The coupled chains of every replica.
pub struct CoupledChains {
    shape: Shape,
    positions: Buffer<Complex32>,
    /// The positions at which the latest trajectory began.
    starts: Buffer<Complex32>,
    momenta: Buffer<Complex32>,
    amplitudes: Buffer<Complex32>,
    outcomes: Vec<CoupledOutcome>,
    stiffnesses: Buffer<Stiffness>,
    /// The rotation of each mode in the time `rotation_time`.
    rotations: Buffer<Rotation>,
    rotation_time: f64,
    /// The largest m² among the low modes, over which the gaps are summed.
    low_norm_squared: usize,
    /// Each group's part of the kinetic energy at the start of a trajectory.
    start_parts: Buffer<[f64; 1]>,
    /// Each group's part of the potential energy, the kinetic energy and the squared gap at the end.
    end_parts: Buffer<[f64; 3]>,
    is_undone: Buffer<i32>,
    /// Coupled chains have no fixed box, so these stay zero.
    stresses: Buffer<[f64; 3]>,
    stretching: Stretching,
    variates: Variates,
    /// These kernels are in `kernels/advance_coupled.cl` and `kernels/coupled_chains.cl`.
    advance: Kernel,
    tabulate_rotations: ModeKernel,
    start: ModeKernel,
    end: ModeKernel,
    go_back: ModeKernel,
}

impl CoupledChains {
    /// Sets up the chains, which need [`CoupledChains::set_positions`] before they can move.
    ///
    /// The `frequencies` are in the order of the modes, and so are the `stiffnesses` of each chain.
    pub fn new(
        queue: &Queue,
        stretching: Stretching,
        frequencies: &[f32],
        stiffnesses: &[Stiffness],
        tables: &VariateTables,
    ) -> GpuResult<Self> {
        let shape = stretching.grid().shape.clone();
        let rotations = Vec::from_iter(frequencies.iter().copied().map(Rotation::none));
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
            rotation_time: 0.0,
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

    /// Sets the `positions`, which go by replica, then by chain, then by component, and then by mode.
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

    /// The state of each walker after the latest trajectory.
    pub fn outcomes(&self) -> &[CoupledOutcome] {
        &self.outcomes
    }

    /// Draws momenta, and gives them `kicks` of these durations. Between two kicks, the modes rotate
    /// for the time `rotation`.
    pub fn trajectory(&mut self, kicks: &[f64], rotation: f64, seed: u64) -> GpuResult<()> {
        let [first, middle @ .., last] = kicks else { panic!("a trajectory has two ends") };
        if rotation != self.rotation_time {
            self.rotation_time = rotation;
            let groups = [self.shape.groups_per_array(), 1];
            self.tabulate_rotations.launch(groups, &[&self.rotations, &rotation])?;
        }
        #[rustfmt::skip]
        self.start.visit_walkers(&[
            &self.positions, &self.starts, &self.momenta, &self.stretching.gradients,
            &self.stiffnesses, &self.rotations, &(*first as f32), &seed, &self.start_parts,
        ])?;
        // The first kick has been given, so this only rotates.
        self.advance(0.0, true)?;
        for &duration in middle {
            self.stretching.multiply_in_place()?;
            self.advance(duration, true)?;
        }
        let at_end = self.end_with_kick(*last)?;
        let at_start = self.shape.sum_parts(&self.start_parts)?;
        for (walker, outcome) in self.outcomes.iter_mut().enumerate() {
            let [first_kinetic] = at_start[walker];
            let [potential_energy, last_kinetic, squared_gap] = at_end[walker];
            let first_energy = outcome.potential_energy + first_kinetic;
            let energy_error = potential_energy + last_kinetic - first_energy;
            *outcome = CoupledOutcome { potential_energy, energy_error, squared_gap };
        }
        Ok(())
    }

    /// Takes each replica that `is_undone` back to where its latest trajectory began.
    pub fn go_back(&mut self, is_undone: &[bool]) -> GpuResult<()> {
        write_flags(&self.is_undone, is_undone)?;
        self.go_back.visit_walkers(&[&self.positions, &self.starts, &self.is_undone])?;
        self.find_force()
    }

    /// Measures every walker. Each has the samples of the classes, and then those of the bands.
    pub fn measure(&self) -> GpuResult<Vec<[f32; SAMPLE_SIZE]>> {
        self.variates.measure(&self.stretching, &self.amplitudes, &self.stresses)
    }

    /// Finds the force and the energy at the present positions. It uses the same kernels as the end
    /// of a trajectory does, so that a restart finds the same bits.
    fn find_force(&mut self) -> GpuResult<()> {
        self.advance(0.0, false)?;
        let sums = self.end_with_kick(0.0)?;
        for (outcome, [potential_energy, _, squared_gap]) in self.outcomes.iter_mut().zip(sums) {
            *outcome = CoupledOutcome { potential_energy, squared_gap, ..*outcome };
        }
        Ok(())
    }

    /// Gives a kick of this `duration`, perhaps `rotates`, and leaves the Hessians for the next force.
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

    /// Finds the force and gives the last kick. Returns each walker's potential energy, its kinetic
    /// energy and its squared gap.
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
