//! The trajectories of the exact chain, and all that is measured on it.
//!
//! This is hybrid Monte Carlo (HMC) for all replicas at once. The device draws the momenta and moves
//! the modes. It returns the energies at both ends of the trajectory, and the caller accepts or
//! rejects each replica. The motion and the energy are in double precision. The force is in single
//! precision, which can cost only acceptance.

use super::grid::{Grid, StrainEnergy};
use super::programs::ADVANCE_EXACT;
use super::shape::{ModeKernel, write_flags};
use super::stretching::StretchingEnergy;
use super::variates::{SquareSums, Variates};
use super::{SAMPLE_SIZE, Shape, Stretching, VariateTables};
use crate::{Buffer, FftPlan, GpuResult, Kernel, Precision, Queue};
use bytemuck::{Pod, Zeroable};
use fourier::Mode;
use num_complex::{Complex32, Complex64};

/// A mode's mass in the HMC, with its bare stiffness. `kernels/mode_tables.cl` has the same struct.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Mass {
    root: f64,
    inverse_root: f64,
    bare_less_mass: f64,
    bare: f64,
}

impl Mass {
    /// Takes the square `root` of the mass, and the `bare` stiffness.
    pub fn new(root: f64, bare: f64) -> Self {
        Self { root, inverse_root: root.recip(), bare_less_mass: bare - root * root, bare }
    }
}

/// All that the exact chain needs to know of its model.
pub struct ExactTables<'a> {
    pub strain_energy: StrainEnergy<'a>,
    /// The sides of the grids for the kicks, for the measurements and for the energy.
    pub force_side: usize,
    pub measuring_side: usize,
    pub energy_side: usize,
    /// In a fixed box, the stress is linear in the three moments of [`Energies`]. For each of its
    /// three parts, this has their factors and a constant. There is none at fixed tension.
    pub stress_response: Option<[[f64; 4]; 3]>,
    /// The force of quenched disorder, by component and mode. A clean membrane has none.
    pub random_forces: &'a [Complex64],
    /// The D(M) that costs no energy, for the waves with M_x ≥ 0 in which that is not 0.
    pub dilations: &'a [(Mode, Complex64)],
    /// With no classes in them, a measurement has no samples and no sums over the classes.
    pub variates: VariateTables,
    /// The sets of modes over which a measurement sums |φ|², apart from the symmetry classes.
    pub amplitude_sets: Vec<Vec<Mode>>,
    /// The sets of waves over which it sums |D|².
    pub strain_sets: Vec<Vec<Mode>>,
}

/// The parts of one replica's energy, in kT.
#[derive(Clone, Copy, Debug)]
pub struct Energies {
    /// The sums Σ m_x² |φ|², Σ m_y² |φ|² and Σ m_x m_y |φ|², over one of each pair ±m. The energy of a
    /// fixed box follows from them.
    pub moments: [f64; 3],
    /// This includes the energy of any random force.
    pub bare: f64,
    pub kinetic: f64,
    pub stretching: f64,
}

/// One measurement. Each list has the numbers of one replica after those of the other.
pub struct ModeSums {
    /// The samples of the classes of low modes, and then those of the bands.
    pub samples: Vec<[f32; SAMPLE_SIZE]>,
    /// The sum of |φ|² over each symmetry class.
    pub class_squares: Vec<f32>,
    /// The sums over each of the two kinds of sets in [`ExactTables`].
    pub amplitude_squares: Vec<f32>,
    pub strain_squares: Vec<f32>,
}

/// The exact chain of every replica.
pub struct ExactChains {
    shape: Shape,

    /// The present configuration, and a copy of it in single precision for the measurements.
    amplitudes: Buffer<Complex64>,
    rounded: Buffer<Complex32>,
    energies: Vec<Energies>,
    /// The configuration that a trajectory moves.
    proposed: Buffer<Complex64>,
    momenta: Buffer<Complex64>,
    proposed_energies: Vec<Energies>,

    masses: Buffer<Mass>,
    /// An array for each component. It is read only if the modes `are_pushed`.
    random_forces: Buffer<Complex64>,
    are_pushed: bool,
    /// Each group's part of the three moments, of the bare energy and of the kinetic energy.
    parts: Buffer<[f64; 5]>,
    stress_response: Option<Buffer<[f64; 4]>>,
    /// The three parts of the stress in each replica's box.
    stresses: Buffer<[f64; 3]>,
    is_accepted: Buffer<i32>,
    virials: Buffer<[f64; 2]>,

    for_kicks: Stretching,
    /// Measurements have a finer grid of their own, unless that of the kicks is fine enough.
    for_measuring: Option<Stretching>,
    stretching_energy: StretchingEnergy,
    variates: Variates,
    amplitude_squares: SquareSums,
    strain_squares: SquareSums,

    /// These kernels are in `kernels/advance_exact.cl` and `kernels/exact_chain.cl`.
    advance: Kernel,
    start: ModeKernel,
    sum: ModeKernel,
    find_stress: ModeKernel,
    keep_accepted: ModeKernel,
    sum_virials: ModeKernel,
}

impl ExactChains {
    /// Sets up the chains for a `shape` that has one in each replica. Before they can move, they need
    /// [`ExactChains::set_masses`] and then [`ExactChains::set_amplitudes`].
    pub fn new(queue: &Queue, shape: Shape, tables: ExactTables) -> GpuResult<Self> {
        let grid =
            |side, precision| Grid { shape: shape.clone(), plan: FftPlan::new(side, precision) };
        let stretching = |side| -> GpuResult<Stretching> {
            let grid = grid(side, Precision::Single);
            let mut stretching = Stretching::new(queue, grid, tables.strain_energy)?;
            stretching.transform.dilate(tables.dilations)?;
            Ok(stretching)
        };
        // A system that is far too large fails on these, before anything has been compiled.
        let amplitudes = shape.field_arrays(queue)?;
        let proposed = shape.field_arrays(queue)?;
        let momenta = shape.field_arrays(queue)?;

        let for_kicks = stretching(tables.force_side)?;
        let for_measuring = if tables.force_side < tables.measuring_side {
            Some(stretching(tables.measuring_side)?)
        } else {
            None
        };
        let finest = for_measuring.as_ref().unwrap_or(&for_kicks);
        let energy_grid = grid(tables.energy_side, Precision::Double);
        let mut stretching_energy =
            StretchingEnergy::new(queue, energy_grid, tables.strain_energy)?;
        stretching_energy.transform.dilate(tables.dilations)?;
        Ok(Self {
            amplitudes,
            rounded: shape.field_arrays(queue)?,
            energies: Vec::new(),
            proposed,
            momenta,
            proposed_energies: Vec::new(),
            masses: queue.zeros(shape.array_length())?,
            random_forces: queue.upload(&shape.to_arrays(tables.random_forces))?,
            are_pushed: !tables.random_forces.is_empty(),
            parts: queue.zeros(shape.replicas * shape.groups_per_array())?,
            stress_response: tables.stress_response.map(|rows| queue.upload(&rows)).transpose()?,
            stresses: queue.zeros(shape.replicas)?,
            is_accepted: queue.zeros(shape.replicas)?,
            virials: queue.zeros(shape.array_length())?,
            stretching_energy,
            variates: Variates::new(queue, finest, &tables.variates)?,
            amplitude_squares: SquareSums::new(queue, &shape, tables.amplitude_sets.into_iter())?,
            strain_squares: SquareSums::new(queue, &shape, tables.strain_sets.into_iter())?,
            advance: for_kicks.transform.kernel(ADVANCE_EXACT, "advance")?,
            start: ModeKernel::new(queue, &shape, "start_exact")?,
            sum: ModeKernel::new(queue, &shape, "sum_exact")?,
            find_stress: ModeKernel::new(queue, &shape, "find_stress")?,
            keep_accepted: ModeKernel::new(queue, &shape, "keep_accepted")?,
            sum_virials: ModeKernel::new(queue, &shape, "sum_virials")?,
            for_kicks,
            for_measuring,
            shape,
        })
    }

    /// Sets the `masses`, which come in the order of the modes and are the same for all replicas.
    pub fn set_masses(&self, masses: &[Mass]) -> GpuResult<()> {
        self.masses.write(&self.shape.to_arrays(masses))
    }

    /// Sets the configuration. The `amplitudes` go by replica, then by component, and then by mode.
    pub fn set_amplitudes(&mut self, amplitudes: &[Complex64]) -> GpuResult<()> {
        self.proposed.write(&self.shape.to_arrays(amplitudes))?;
        self.proposed_energies = self.energies_of_proposal()?;
        self.energies = self.proposed_energies.clone();
        self.accept(&vec![true; self.shape.replicas])
    }

    pub fn amplitudes(&self) -> GpuResult<Vec<Complex64>> {
        Ok(self.shape.to_lists(&self.amplitudes.read()?))
    }

    /// The energies of each replica. The kinetic one is that at the end of the latest trajectory if
    /// it was accepted, and otherwise that at its start.
    pub fn energies(&self) -> &[Energies] {
        &self.energies
    }

    /// Draws momenta, and makes the `moves`: each is a kick of some duration, and then a rotation by
    /// some angle. Returns the energies of each replica at the start and at the end.
    pub fn propose(&mut self, moves: &[[f64; 2]], seed: u64) -> GpuResult<Vec<[Energies; 2]>> {
        let Self { amplitudes, proposed, momenta, masses, .. } = &*self;
        self.start.visit_walkers(&[amplitudes, proposed, momenta, masses, &seed])?;
        self.sum_over_modes(&self.proposed)?;
        let sums_at_start = self.shape.sum_parts(&self.parts)?;
        for &[duration, angle] in moves {
            self.kick_and_rotate(duration, angle)?;
        }
        self.proposed_energies = self.energies_of_proposal()?;

        let mut ends = Vec::new();
        for (replica, [.., kinetic]) in sums_at_start.into_iter().enumerate() {
            self.energies[replica].kinetic = kinetic;
            ends.push([self.energies[replica], self.proposed_energies[replica]]);
        }
        Ok(ends)
    }

    /// Makes one move of a trajectory, and leaves the Hessians for the force of the next one.
    fn kick_and_rotate(&self, duration: f64, angle: f64) -> GpuResult<()> {
        let Self { proposed, momenta, masses, stresses, for_kicks, .. } = self;
        let Self { random_forces, are_pushed, .. } = self;
        if duration != 0.0 {
            self.update_stresses(proposed)?;
            for_kicks.multiply_in_place()?;
        }
        let planes = &for_kicks.transform.hessians;
        let (sine, cosine) = angle.sin_cos();
        for_kicks.transform.launch(
            &self.advance,
            for_kicks.grid().field_columns(),
            &[
                planes,
                proposed,
                momenta,
                masses,
                stresses,
                random_forces,
                are_pushed,
                &duration,
                &cosine,
                &sine,
            ],
        )
    }

    /// Moves each replica that `is_accepted` to the end of its trajectory.
    pub fn accept(&mut self, is_accepted: &[bool]) -> GpuResult<()> {
        for (replica, &accepts) in is_accepted.iter().enumerate() {
            if accepts {
                self.energies[replica] = self.proposed_energies[replica];
            }
        }
        write_flags(&self.is_accepted, is_accepted)?;
        let Self { amplitudes, proposed, rounded, .. } = &*self;
        self.keep_accepted.visit_walkers(&[amplitudes, proposed, &self.is_accepted, rounded])
    }

    /// Fills `parts` for these `amplitudes` and the present momenta.
    fn sum_over_modes(&self, amplitudes: &Buffer<Complex64>) -> GpuResult<()> {
        let Self { momenta, masses, random_forces, are_pushed, parts, .. } = self;
        self.sum.visit_walkers(&[amplitudes, momenta, masses, random_forces, are_pushed, parts])
    }

    fn energies_of_proposal(&self) -> GpuResult<Vec<Energies>> {
        self.sum_over_modes(&self.proposed)?;
        let stretching = self.stretching_energy.at(&self.proposed)?;
        let mut energies = Vec::new();
        for (replica, sums) in self.shape.sum_parts(&self.parts)?.into_iter().enumerate() {
            let [moments @ .., bare, kinetic] = sums;
            energies.push(Energies { moments, bare, kinetic, stretching: stretching[replica] });
        }
        Ok(energies)
    }

    /// Finds the stresses of a fixed box at these `amplitudes`. At fixed tension they stay zero.
    fn update_stresses(&self, amplitudes: &Buffer<Complex64>) -> GpuResult<()> {
        let Some(response) = &self.stress_response else {
            return Ok(());
        };
        self.sum_over_modes(amplitudes)?;
        let part_count = self.shape.groups_per_array();
        self.find_stress
            .launch([1, self.shape.replicas], &[&self.parts, &part_count, response, &self.stresses])
    }

    /// The stretching gradient that a kick would take at the present amplitudes, in their order.
    pub fn gradients(&self) -> GpuResult<Vec<Complex32>> {
        self.for_kicks.gradient_at(&self.rounded)?;
        Ok(self.shape.to_lists(&self.for_kicks.gradients.read()?))
    }

    /// Leaves the gradient on the fine grid, and the stresses, as the control variates need them.
    fn prepare_measurement(&self) -> GpuResult<&Stretching> {
        let stretching = self.for_measuring.as_ref().unwrap_or(&self.for_kicks);
        self.update_stresses(&self.amplitudes)?;
        stretching.gradient_at(&self.rounded)?;
        Ok(stretching)
    }

    /// Gives the virial Re(φ* ∂H/∂φ*) and the square |φ|² of each mode, summed over the replicas and
    /// the components.
    pub fn virials(&self) -> GpuResult<Vec<[f64; 2]>> {
        let stretching = self.prepare_measurement()?;
        self.variates.find_forces(stretching, &self.rounded, &self.stresses)?;
        self.sum_virials.launch(
            [self.shape.groups_per_array(), 1],
            &[&self.rounded, &self.variates.forces, &self.shape.fields(), &self.virials],
        )?;
        Ok(self.shape.to_lists(&self.virials.read()?))
    }

    /// Measures every replica at its present configuration.
    pub fn measure(&self) -> GpuResult<ModeSums> {
        let stretching = self.prepare_measurement()?;
        self.amplitude_squares.find(&self.rounded, self.shape.components)?;
        self.strain_squares.find(&stretching.determinants, 1)?;
        let (mut samples, mut class_squares) = (Vec::new(), Vec::new());
        if self.variates.has_classes() {
            samples = self.variates.measure(stretching, &self.rounded, &self.stresses)?;
            class_squares = self.variates.class_squares.sums.read()?;
        }
        Ok(ModeSums {
            samples,
            class_squares,
            amplitude_squares: self.amplitude_squares.sums.read()?,
            strain_squares: self.strain_squares.sums.read()?,
        })
    }

    /// Gives D(M) less any dilation at the latest measurement. It goes by replica, and then by the
    /// waves M in the order of the modes.
    pub fn determinants(&self) -> GpuResult<Vec<Complex32>> {
        let stretching = self.for_measuring.as_ref().unwrap_or(&self.for_kicks);
        Ok(self.shape.to_lists(&stretching.determinants.read()?))
    }
}
