//! The planes of one grid, as `kernels/real_fields.cl` lays them out, and the kernels that transform them.

use super::Shape;
use super::programs::{self, DETERMINANT};
use crate::queue::AsArgument;
use crate::{Buffer, FftPlan, GpuResult, Kernel, Queue};
use fourier::{Mode, Real};
use num_complex::Complex;

/// For a chain and a wave M ≠ 0: the energy of the strain is ½ Σ_M of this times |D(M)|².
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

    fn groups_for(&self, lines: usize) -> usize {
        lines.div_ceil(self.plan.lanes)
    }

    /// The columns of a plane that has this `reach`, in whole groups.
    pub(super) fn width(&self, reach: usize) -> usize {
        self.groups_for(reach + 1) * self.plan.lanes
    }

    fn plane_length(&self, reach: usize) -> usize {
        self.groups_for(self.plan.side / 2) * self.plan.lanes * 2 * self.width(reach)
    }

    /// The three planes of a Hessian, for each field.
    pub(super) fn hessian_planes<T: Real>(&self, queue: &Queue) -> GpuResult<Buffer<Complex<T>>> {
        queue.zeros(3 * self.shape.fields() * self.plane_length(self.shape.reach()))
    }

    /// The groups of a kernel that takes the narrow columns of every field.
    pub(super) fn field_columns(&self) -> [usize; 2] {
        [self.groups_for(self.shape.reach() + 1), self.shape.fields()]
    }

    /// Those of a kernel that takes the columns up to `reach` of every walker.
    pub(super) fn walker_columns(&self, reach: usize) -> [usize; 2] {
        [self.groups_for(reach + 1), self.shape.walkers()]
    }

    /// Those of a kernel that takes the rows of every walker.
    pub(super) fn walker_rows(&self) -> [usize; 2] {
        [self.groups_for(self.plan.side / 2), self.shape.walkers()]
    }

    fn strain_table<T: Real>(&self, energy: StrainEnergy) -> Vec<T> {
        let (side, reach) = (self.plan.side as i32, self.wide_reach() as i32);
        let mut table = Vec::new();
        for chain in 0..self.shape.chains {
            for y in (0..side / 2).chain(-side / 2..0) {
                for x in 0..self.width(self.wide_reach()) as i32 {
                    let is_kept = (1..=reach).contains(&x.max(y.abs()));
                    table.push(T::narrow(if is_kept {
                        energy(chain, Mode::new(x, y))
                    } else {
                        0.0
                    }));
                }
            }
        }
        table
    }
}

/// What the force and the energy share: the way from the amplitudes to the determinant D.
pub(super) struct Determinant<T> {
    pub grid: Grid,
    pub hessians: Buffer<Complex<T>>,
    /// A plane for each walker, which gets D.
    pub wide: Buffer<Complex<T>>,
    pub strain_table: Buffer<T>,
    queue: Queue,
    twiddles: Buffer<T>,
    synthesize: Kernel,
    determinant: Kernel,
}

impl<T: Real> Determinant<T> {
    /// `T` has the precision of the grid's plan.
    pub fn new(queue: &Queue, grid: Grid, energy: StrainEnergy) -> GpuResult<Self> {
        let source = programs::for_grid(&grid, DETERMINANT);
        Ok(Self {
            hessians: grid.hessian_planes(queue)?,
            wide: queue.zeros(grid.shape.walkers() * grid.plane_length(grid.wide_reach()))?,
            strain_table: queue.upload(&grid.strain_table(energy))?,
            twiddles: queue
                .upload(&Vec::from_iter(grid.plan.twiddles().into_iter().map(T::narrow)))?,
            synthesize: queue.kernel(&source, "synthesize", grid.plan.threads())?,
            determinant: queue.kernel(&source, "determinant", grid.plan.threads())?,
            queue: queue.clone(),
            grid,
        })
    }

    /// Another kernel for the same grid.
    pub fn kernel(&self, file: &str, name: &str) -> GpuResult<Kernel> {
        self.queue.kernel(&programs::for_grid(&self.grid, file), name, self.grid.plan.threads())
    }

    /// Every kernel of a grid takes the twiddles first.
    pub fn launch(
        &self,
        kernel: &Kernel,
        groups: [usize; 2],
        values: &[&dyn AsArgument],
    ) -> GpuResult<()> {
        kernel.launch(groups, &[&[&self.twiddles as &dyn AsArgument], values].concat())
    }

    /// Fills `planes` with the Hessians of the `amplitudes`.
    pub fn synthesize(
        &self,
        amplitudes: &Buffer<Complex<T>>,
        planes: &Buffer<Complex<T>>,
    ) -> GpuResult<()> {
        self.launch(&self.synthesize, self.grid.field_columns(), &[amplitudes, planes])
    }

    /// From `hessians` to `wide`.
    pub fn find(&self) -> GpuResult<()> {
        self.launch(&self.determinant, self.grid.walker_rows(), &[&self.hessians, &self.wide])
    }
}
