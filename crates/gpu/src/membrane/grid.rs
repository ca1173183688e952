//! The planes of one grid, as `kernels/real_fields.cl` lays them out, and the kernels that transform them.
//!
//! A transform in two dimensions takes two kernels, one for the columns and one for the rows. A
//! *plane* holds a real field between those two. The strain comes from the determinant of the
//! Hessian, D = Σ_α (h_xx h_yy − h_xy²), which is a product and so is found on the grid.

use super::Shape;
use super::programs::{self, DETERMINANT};
use crate::queue::AsArgument;
use crate::{Buffer, FftPlan, GpuResult, Kernel, Queue};
use fourier::{Mode, Real};
use num_complex::{Complex, Complex64};

/// The height's Hessian has the parts h_xx, h_xy and h_yy.
const HESSIAN_PARTS: usize = 3;

/// A function of a chain's number and of a wave M ≠ 0. The energy of the strain is ½ Σ_M of it
/// times |D(M)|².
pub type StrainEnergy<'a> = &'a dyn Fn(usize, Mode) -> f64;

/// The membranes of a shape, on a square grid.
#[derive(Clone)]
pub struct Grid {
    pub shape: Shape,
    pub plan: FftPlan,
}

impl Grid {
    /// The largest |M_x| or |M_y| of a strain. A coarse grid aliases the further ones, and drops
    /// those that land on its edge.
    pub(super) fn wide_reach(&self) -> usize {
        (2 * self.shape.reach()).min(self.plan.side / 2 - 1)
    }

    /// The number of groups that transform so many `lines`.
    fn groups_for(&self, lines: usize) -> usize {
        lines.div_ceil(self.plan.lanes)
    }

    /// The number of columns of a plane that has this `reach`, rounded up to whole groups.
    pub(super) fn width(&self, reach: usize) -> usize {
        self.groups_for(reach + 1) * self.plan.lanes
    }

    /// The number of complex lines along x. Each carries two real rows.
    fn row_pairs(&self) -> usize {
        self.plan.side / 2
    }

    /// The length of a plane that has this `reach`. Each of its lines has m_x of both signs.
    fn plane_length(&self, reach: usize) -> usize {
        let lines = self.groups_for(self.row_pairs()) * self.plan.lanes;
        lines * 2 * self.width(reach)
    }

    /// Makes a buffer with the planes of a Hessian for each field.
    pub(super) fn hessian_planes<T: Real>(&self, queue: &Queue) -> GpuResult<Buffer<Complex<T>>> {
        queue.zeros(HESSIAN_PARTS * self.shape.fields() * self.plane_length(self.shape.reach()))
    }

    /// The groups of a kernel that takes the narrow columns of every field.
    pub(super) fn field_columns(&self) -> [usize; 2] {
        [self.groups_for(self.shape.reach() + 1), self.shape.fields()]
    }

    /// The groups of a kernel that takes the columns up to `reach` of every walker.
    pub(super) fn walker_columns(&self, reach: usize) -> [usize; 2] {
        [self.groups_for(reach + 1), self.shape.walkers()]
    }

    /// The groups of a kernel that takes the rows of every walker.
    pub(super) fn walker_rows(&self) -> [usize; 2] {
        [self.groups_for(self.row_pairs()), self.shape.walkers()]
    }

    /// Tabulates the `energy` of each chain's strains, with the rows M_y in the order of an FFT.
    /// The wave M = 0 and those beyond the wide reach get 0.
    fn strain_table<T: Real>(&self, energy: StrainEnergy) -> Vec<T> {
        let half_side = self.plan.side as i32 / 2;
        let reach = self.wide_reach() as i32;
        let width = self.width(self.wide_reach()) as i32;
        let mut table = Vec::new();
        for chain in 0..self.shape.chains {
            for y in (0..half_side).chain(-half_side..0) {
                for x in 0..width {
                    let is_kept = (1..=reach).contains(&x.max(y.abs()));
                    let factor = if is_kept { energy(chain, Mode::new(x, y)) } else { 0.0 };
                    table.push(T::narrow(factor));
                }
            }
        }
        table
    }

    /// Lays out some `dilations` as the [`Grid::strain_table`] of one chain is. Those beyond the wide
    /// reach are left out.
    fn dilation_table<T: Real>(&self, dilations: &[(Mode, Complex64)]) -> Vec<Complex<T>> {
        let (side, width) = (self.plan.side, self.width(self.wide_reach()));
        let mut table = vec![Complex::new(T::narrow(0.0), T::narrow(0.0)); side * width];
        for &(big, value) in dilations {
            if big.max_norm() as usize <= self.wide_reach() {
                let index = big.y.rem_euclid(side as i32) as usize * width + big.x as usize;
                table[index] = Complex::new(T::narrow(value.re), T::narrow(value.im));
            }
        }
        table
    }
}

/// The way from the amplitudes to the determinant D, which the force and the energy share.
pub(super) struct Determinant<T> {
    pub grid: Grid,
    /// The planes of each field's Hessian.
    pub hessians: Buffer<Complex<T>>,
    /// A wide plane for each walker, which gets D.
    pub wide: Buffer<Complex<T>>,
    pub strain_table: Buffer<T>,
    /// The D(M) that costs no energy. It is read only if the lattice `is_dilated`.
    pub dilations: Buffer<Complex<T>>,
    pub is_dilated: bool,
    queue: Queue,
    twiddles: Buffer<T>,
    synthesize: Kernel,
    determinant: Kernel,
}

impl<T: Real> Determinant<T> {
    /// Allocates the planes and compiles the kernels. `T` must have the precision of the grid's plan.
    pub fn new(queue: &Queue, grid: Grid, energy: StrainEnergy) -> GpuResult<Self> {
        let source = programs::for_grid(&grid, DETERMINANT);
        let twiddles = Vec::from_iter(grid.plan.twiddles().into_iter().map(T::narrow));
        Ok(Self {
            hessians: grid.hessian_planes(queue)?,
            wide: queue.zeros(grid.shape.walkers() * grid.plane_length(grid.wide_reach()))?,
            strain_table: queue.upload(&grid.strain_table(energy))?,
            dilations: queue.zeros(0)?,
            is_dilated: false,
            twiddles: queue.upload(&twiddles)?,
            synthesize: queue.kernel(&source, "synthesize", grid.plan.threads())?,
            determinant: queue.kernel(&source, "determinant", grid.plan.threads())?,
            queue: queue.clone(),
            grid,
        })
    }

    /// Lets the energy count from these values of D(M), in a shape that has one chain. They must
    /// have M_x ≥ 0, and both signs of M_y where M_x = 0.
    pub fn dilate(&mut self, dilations: &[(Mode, Complex64)]) -> GpuResult<()> {
        self.is_dilated = !dilations.is_empty();
        if self.is_dilated {
            self.dilations = self.queue.upload(&self.grid.dilation_table(dilations))?;
        }
        Ok(())
    }

    /// Loads another kernel for the same grid, from one of the files that `programs` names.
    pub fn kernel(&self, file: &str, name: &str) -> GpuResult<Kernel> {
        self.queue.kernel(&programs::for_grid(&self.grid, file), name, self.grid.plan.threads())
    }

    /// Launches a kernel of this grid. Each takes the twiddle factors first, and then the `values`.
    pub fn launch(
        &self,
        kernel: &Kernel,
        groups: [usize; 2],
        values: &[&dyn AsArgument],
    ) -> GpuResult<()> {
        let twiddles: [&dyn AsArgument; 1] = [&self.twiddles];
        kernel.launch(groups, &[&twiddles, values].concat())
    }

    /// Fills `planes` with the Hessians of the `amplitudes`.
    pub fn synthesize(
        &self,
        amplitudes: &Buffer<Complex<T>>,
        planes: &Buffer<Complex<T>>,
    ) -> GpuResult<()> {
        self.launch(&self.synthesize, self.grid.field_columns(), &[amplitudes, planes])
    }

    /// Fills `wide` with the determinant of the `hessians`.
    pub fn find(&self) -> GpuResult<()> {
        self.launch(&self.determinant, self.grid.walker_rows(), &[&self.hessians, &self.wide])
    }
}
