//! The trajectories of the exact chain, and all that is measured on it. The caller accepts or rejects.

use super::grid::{Grid, StrainEnergy};
use super::programs::ADVANCE_EXACT;
use super::shape::ModeKernel;
use super::stretching::StretchingEnergy;
use super::variates::{SAMPLE_SIZE, SquareSums, Variates};
use super::{Shape, Stretching, VariateTables};
use crate::{Buffer, FftPlan, GpuResult, Kernel, Precision, Queue};
use bytemuck::{Pod, Zeroable};
use fourier::Mode;
use num_complex::{Complex32, Complex64};

/// A mode's mass in the HMC, with its bare stiffness.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Mass {
    root: f64,
    inverse_root: f64,
    bare_less_mass: f64,
    bare: f64,
}

impl Mass {
    pub fn new(root: f64, bare: f64) -> Self {
        Self { root, inverse_root: root.recip(), bare_less_mass: bare - root * root, bare }
    }
}

pub struct ExactTables<'a> {
    pub strain_energy: StrainEnergy<'a>,
    /// The sides of the grids for the kicks, for the measurements and for the energy.
    pub force_side: usize,
    pub measuring_side: usize,
    pub energy_side: usize,
    /// In a fixed box: each of the three parts of the stress, as the factors of the three moments
    /// and a constant.
    pub stress_response: Option<[[f64; 4]; 3]>,
    pub variates: VariateTables,
    /// Sets of modes over which |φ|² is summed, beside their classes, and sets over which |D|² is.
    pub amplitude_sets: Vec<Vec<Mode>>,
    pub strain_sets: Vec<Vec<Mode>>,
}

/// Of one replica.
#[derive(Clone, Copy, Debug)]
pub struct Energies {
    /// Σ m_x² |φ|², Σ m_y² |φ|² and Σ m_x m_y |φ|², over one of each pair ±m.
    pub moments: [f64; 3],
    pub bare: f64,
    pub kinetic: f64,
    pub stretching: f64,
}

/// One measurement. Each list has the numbers of one replica after those of the other.
pub struct ModeSums {
    pub samples: Vec<[f32; SAMPLE_SIZE]>,
    pub class_squares: Vec<f32>,
    pub amplitude_squares: Vec<f32>,
    pub strain_squares: Vec<f32>,
}

pub struct ExactChains {
    shape: Shape,
    amplitudes: Buffer<Complex64>,
    /// The same in single precision.
    rounded: Buffer<Complex32>,
    proposed: Buffer<Complex64>,
    momenta: Buffer<Complex64>,
    /// At the `amplitudes`, and at the `proposed` ones.
    energies: Vec<Energies>,
    proposed_energies: Vec<Energies>,
    masses: Buffer<Mass>,
    parts: Buffer<[f64; 5]>,
    stress_response: Option<Buffer<[f64; 4]>>,
    stresses: Buffer<[f64; 3]>,
    is_accepted: Buffer<i32>,
    virials: Buffer<[f64; 2]>,
    for_kicks: Stretching,
    /// `None` if the grid of the kicks is fine enough.
    for_measuring: Option<Stretching>,
    stretching_energy: StretchingEnergy,
    variates: Variates,
    amplitude_squares: SquareSums,
    strain_squares: SquareSums,
    advance: Kernel,
    start: ModeKernel,
    sum: ModeKernel,
    find_stress: ModeKernel,
    keep_accepted: ModeKernel,
    sum_virials: ModeKernel,
}

impl ExactChains {
    /// The `shape` has one chain. They need their masses, and then their amplitudes.
    pub fn new(queue: &Queue, shape: Shape, tables: ExactTables) -> GpuResult<Self> {
        let grid =
            |side, precision| Grid { shape: shape.clone(), plan: FftPlan::new(side, precision) };
        let stretching =
            |side| Stretching::new(queue, grid(side, Precision::Single), tables.strain_energy);
        let (amplitudes, proposed, momenta) =
            (shape.field_arrays(queue)?, shape.field_arrays(queue)?, shape.field_arrays(queue)?);
        let for_kicks = stretching(tables.force_side)?;
        let is_too_coarse = tables.force_side < tables.measuring_side;
        let for_measuring = is_too_coarse.then(|| stretching(tables.measuring_side)).transpose()?;
        let energy_grid = grid(tables.energy_side, Precision::Double);
        Ok(Self {
            amplitudes,
            rounded: shape.field_arrays(queue)?,
            proposed,
            momenta,
            energies: Vec::new(),
            proposed_energies: Vec::new(),
            masses: queue.zeros(shape.array_length())?,
            parts: queue.zeros(shape.replicas * shape.groups_per_array())?,
            stress_response: tables.stress_response.map(|rows| queue.upload(&rows)).transpose()?,
            stresses: queue.zeros(shape.replicas)?,
            is_accepted: queue.zeros(shape.replicas)?,
            virials: queue.zeros(shape.array_length())?,
            stretching_energy: StretchingEnergy::new(queue, energy_grid, tables.strain_energy)?,
            variates: Variates::new(
                queue,
                for_measuring.as_ref().unwrap_or(&for_kicks),
                &tables.variates,
            )?,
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

    /// In the order of the modes.
    pub fn set_masses(&self, masses: &[Mass]) -> GpuResult<()> {
        self.masses.write(&self.shape.to_arrays(masses))
    }

    /// By replica, component and mode.
    pub fn set_amplitudes(&mut self, amplitudes: &[Complex64]) -> GpuResult<()> {
        self.proposed.write(&self.shape.to_arrays(amplitudes))?;
        self.proposed_energies = self.energies_of_proposal()?;
        self.energies = self.proposed_energies.clone();
        self.accept(&vec![true; self.shape.replicas])
    }

    pub fn amplitudes(&self) -> GpuResult<Vec<Complex64>> {
        Ok(self.shape.to_lists(&self.amplitudes.read()?))
    }

    /// Of each replica. The kinetic ones are those of the latest trajectory's start or end.
    pub fn energies(&self) -> &[Energies] {
        &self.energies
    }

    /// Draws momenta, and makes the `moves`: each is a kick of some duration, and then a rotation by
    /// some angle. Returns the energies of each replica at the start and at the end.
    pub fn propose(&mut self, moves: &[[f64; 2]], seed: u64) -> GpuResult<Vec<[Energies; 2]>> {
        let Self { amplitudes, proposed, momenta, masses, stresses, for_kicks, .. } = &*self;
        self.start.visit_walkers(&[amplitudes, proposed, momenta, masses, &seed])?;
        self.sum.visit_walkers(&[proposed, momenta, masses, &self.parts])?;
        let at_start = self.shape.sum_parts(&self.parts)?;
        for &[duration, angle] in moves {
            if duration != 0.0 {
                self.update_stresses(proposed)?;
                for_kicks.multiply_in_place()?;
            }
            let (planes, (sine, cosine)) = (&for_kicks.transform.hessians, angle.sin_cos());
            for_kicks.transform.launch(
                &self.advance,
                for_kicks.grid().field_columns(),
                &[planes, proposed, momenta, masses, stresses, &duration, &cosine, &sine],
            )?;
        }
        self.proposed_energies = self.energies_of_proposal()?;
        for (energies, [.., kinetic]) in self.energies.iter_mut().zip(at_start) {
            energies.kinetic = kinetic;
        }
        Ok(self
            .energies
            .iter()
            .zip(&self.proposed_energies)
            .map(|(&start, &end)| [start, end])
            .collect())
    }

    /// Moves each replica that `is_accepted` to the end of its trajectory.
    pub fn accept(&mut self, is_accepted: &[bool]) -> GpuResult<()> {
        for replica in (0..self.shape.replicas).filter(|&replica| is_accepted[replica]) {
            self.energies[replica] = self.proposed_energies[replica];
        }
        self.is_accepted.write(&Vec::from_iter(is_accepted.iter().map(|&is| i32::from(is))))?;
        let Self { amplitudes, proposed, rounded, .. } = &*self;
        self.keep_accepted.visit_walkers(&[amplitudes, proposed, &self.is_accepted, rounded])
    }

    fn energies_of_proposal(&self) -> GpuResult<Vec<Energies>> {
        self.sum.visit_walkers(&[&self.proposed, &self.momenta, &self.masses, &self.parts])?;
        let stretching = self.stretching_energy.at(&self.proposed)?;
        let energies = |([x, y, z, bare, kinetic], stretching): ([f64; 5], f64)| Energies {
            moments: [x, y, z],
            bare,
            kinetic,
            stretching,
        };
        Ok(self.shape.sum_parts(&self.parts)?.into_iter().zip(stretching).map(energies).collect())
    }

    /// At fixed tension they stay zero.
    fn update_stresses(&self, amplitudes: &Buffer<Complex64>) -> GpuResult<()> {
        let Some(response) = &self.stress_response else { return Ok(()) };
        self.sum.visit_walkers(&[amplitudes, &self.momenta, &self.masses, &self.parts])?;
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

    /// Re(φ* ∂H/∂φ*) and |φ|² of each mode, summed over the replicas and components.
    pub fn virials(&self) -> GpuResult<Vec<[f64; 2]>> {
        self.variates.find_forces(self.prepare_measurement()?, &self.rounded, &self.stresses)?;
        self.sum_virials.launch(
            [self.shape.groups_per_array(), 1],
            &[&self.rounded, &self.variates.forces, &self.shape.fields(), &self.virials],
        )?;
        Ok(self.shape.to_lists(&self.virials.read()?))
    }

    pub fn measure(&self) -> GpuResult<ModeSums> {
        let stretching = self.prepare_measurement()?;
        self.amplitude_squares.find(&self.rounded, self.shape.components)?;
        self.strain_squares.find(&stretching.determinants, 1)?;
        Ok(ModeSums {
            samples: self.variates.measure(stretching, &self.rounded, &self.stresses)?,
            class_squares: self.variates.class_squares.sums.read()?,
            amplitude_squares: self.amplitude_squares.sums.read()?,
            strain_squares: self.strain_squares.sums.read()?,
        })
    }
}
