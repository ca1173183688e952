//! The stretching force in single precision, and the stretching energy in double.

use super::grid::{Determinant, Grid, StrainEnergy};
use super::programs::{ENERGY, FORCE};
use crate::{Buffer, GpuResult, Kernel, Queue};
use num_complex::{Complex32, Complex64};

/// The force on one grid. Within a trajectory, the chains' own kernel begins and ends each one.
pub struct Stretching {
    pub(super) transform: Determinant<f32>,
    /// The planes of χ h_ab, when the Hessians must survive.
    pub(super) products: Buffer<Complex32>,
    /// An array of modes for each walker, with D(M) at the latest [`Stretching::gradient`].
    pub(super) determinants: Buffer<Complex32>,
    /// An array for each field, with the stretching part of ∂H/∂φ*.
    pub gradients: Buffer<Complex32>,
    filter: Kernel,
    multiply: Kernel,
    gradient: Kernel,
}

impl Stretching {
    pub fn new(queue: &Queue, grid: Grid, energy: StrainEnergy) -> GpuResult<Self> {
        let products = grid.hessian_planes(queue)?;
        let determinants = queue.zeros(grid.shape.walkers() * grid.shape.array_length())?;
        let gradients = grid.shape.field_arrays(queue)?;
        let transform = Determinant::new(queue, grid, energy)?;
        Ok(Self {
            filter: transform.kernel(FORCE, "filter")?,
            multiply: transform.kernel(FORCE, "multiply")?,
            gradient: transform.kernel(FORCE, "gradient")?,
            transform,
            products,
            determinants,
            gradients,
        })
    }

    pub fn grid(&self) -> &Grid {
        &self.transform.grid
    }

    /// Fills `gradients`, for an array of `amplitudes` for each field.
    pub fn gradient_at(&self, amplitudes: &Buffer<Complex32>) -> GpuResult<()> {
        self.transform.synthesize(amplitudes, &self.transform.hessians)?;
        self.gradient()
    }

    /// The same from the Hessians, which it leaves as they are for the control variates.
    pub(super) fn gradient(&self) -> GpuResult<()> {
        self.write_products(&self.products, true)?;
        let columns = self.grid().field_columns();
        self.transform.launch(&self.gradient, columns, &[&self.products, &self.gradients])
    }

    /// Replaces the Hessians by their products with χ, which spares the caches a second set of planes.
    pub(super) fn multiply_in_place(&self) -> GpuResult<()> {
        self.write_products(&self.transform.hessians, false)
    }

    fn write_products(
        &self,
        products: &Buffer<Complex32>,
        keeps_determinants: bool,
    ) -> GpuResult<()> {
        let Determinant { grid, hessians, wide, strain_table, .. } = &self.transform;
        self.transform.find()?;
        self.transform.launch(
            &self.filter,
            grid.walker_columns(grid.wide_reach()),
            &[wide, strain_table, &self.determinants, &keeps_determinants],
        )?;
        self.transform.launch(&self.multiply, grid.walker_rows(), &[hessians, wide, products])
    }
}

/// The energy on a grid with no aliasing.
pub(super) struct StretchingEnergy {
    transform: Determinant<f64>,
    column_energies: Buffer<f64>,
    energy: Kernel,
}

impl StretchingEnergy {
    pub fn new(queue: &Queue, grid: Grid, energy: StrainEnergy) -> GpuResult<Self> {
        assert_eq!(grid.wide_reach(), 2 * grid.shape.reach(), "the grid must hold every strain");
        let column_energies = queue.zeros(grid.shape.walkers() * grid.width(grid.wide_reach()))?;
        let transform = Determinant::new(queue, grid, energy)?;
        Ok(Self { energy: transform.kernel(ENERGY, "energy")?, transform, column_energies })
    }

    /// Of each walker.
    pub fn at(&self, amplitudes: &Buffer<Complex64>) -> GpuResult<Vec<f64>> {
        let Determinant { grid, hessians, wide, strain_table, .. } = &self.transform;
        self.transform.synthesize(amplitudes, hessians)?;
        self.transform.find()?;
        let columns = grid.walker_columns(grid.wide_reach());
        self.transform.launch(
            &self.energy,
            columns,
            &[wide, strain_table, &self.column_energies],
        )?;
        let parts = self.column_energies.read()?;
        Ok(parts
            .chunks(grid.width(grid.wide_reach()))
            .map(|columns| columns.iter().sum())
            .collect())
    }
}
