//! The stretching force in single precision, and the stretching energy in double.
//!
//! The energy is ½ Σ_M table(M) |D(M)|², and the force goes by way of the potential
//! χ(M) = table(M) D(M). It takes five kernels, which work on columns and on rows in turn:
//!
//! ```text
//! φ —synthesize→ h_ab —determinant→ D —filter→ χ —multiply→ χ h_ab —gradient→ ∂H/∂φ*
//! ```

use super::grid::{Determinant, Grid, StrainEnergy};
use super::programs::{ENERGY, FORCE};
use crate::{Buffer, GpuResult, Kernel, Queue};
use num_complex::{Complex32, Complex64};

/// The force on one grid.
///
/// Within a trajectory, one kernel of the chains ends each force, moves the modes, and begins the
/// next force. Only the three kernels in the middle are then launched from here.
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

    /// Fills `gradients` with those at the `amplitudes`, which have an array for each field.
    pub fn gradient_at(&self, amplitudes: &Buffer<Complex32>) -> GpuResult<()> {
        self.transform.synthesize(amplitudes, &self.transform.hessians)?;
        self.gradient()
    }

    /// Fills `gradients` from the present Hessians. It keeps those and D(M) for the control variates.
    pub(super) fn gradient(&self) -> GpuResult<()> {
        self.write_products(&self.products, true)?;
        let columns = self.grid().field_columns();
        self.transform.launch(&self.gradient, columns, &[&self.products, &self.gradients])
    }

    /// Replaces the Hessians by their products with χ, which spares the caches a second set of planes.
    pub(super) fn multiply_in_place(&self) -> GpuResult<()> {
        self.write_products(&self.transform.hessians, false)
    }

    /// Takes the steps from the Hessians to their `products` with χ.
    fn write_products(
        &self,
        products: &Buffer<Complex32>,
        keeps_determinants: bool,
    ) -> GpuResult<()> {
        let Determinant { grid, hessians, wide, strain_table, dilations, is_dilated, .. } =
            &self.transform;
        self.transform.find()?;
        self.transform.launch(
            &self.filter,
            grid.walker_columns(grid.wide_reach()),
            &[wide, strain_table, dilations, is_dilated, &self.determinants, &keeps_determinants],
        )?;
        self.transform.launch(&self.multiply, grid.walker_rows(), &[hessians, wide, products])
    }
}

/// The energy on a grid with no aliasing.
pub(super) struct StretchingEnergy {
    pub transform: Determinant<f64>,
    /// The part of each walker's energy that each column M_x holds.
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

    /// Computes the energy of each walker at the `amplitudes`.
    pub fn at(&self, amplitudes: &Buffer<Complex64>) -> GpuResult<Vec<f64>> {
        let Determinant { grid, hessians, wide, strain_table, dilations, is_dilated, .. } =
            &self.transform;
        self.transform.synthesize(amplitudes, hessians)?;
        self.transform.find()?;
        let columns = grid.walker_columns(grid.wide_reach());
        self.transform.launch(
            &self.energy,
            columns,
            &[wide, strain_table, dilations, is_dilated, &self.column_energies],
        )?;
        let column_energies = self.column_energies.read()?;
        let by_walker = column_energies.chunks(grid.width(grid.wide_reach()));
        Ok(by_walker.map(|of_walker| of_walker.iter().sum()).collect())
    }
}
