//! G and K(M) of every walker with their control variates, by `kernels/control_variates.cl`.

use super::programs::{MIXED_DETERMINANT, MODE_THREADS};
use super::shape::{ModeKernel, groups_for};
use super::{Shape, Stretching};
use crate::{Buffer, GpuResult, Kernel, Queue};
use bytemuck::{Pod, Zeroable};
use fourier::{Lattice, Mode};
use num_complex::Complex32;

/// The pairs' variate takes the strains with |M_x|, |M_y| up to this.
pub const PAIR_REACH: i32 = 7;
/// A sample is G with its three control variates, and then K(M)/K with its three.
pub const SAMPLE_SIZE: usize = 8;
pub(super) const MOST_CLASSES: usize = 32;
pub(super) const TABLES_PER_GROUP: usize = 8;
pub(super) const WALKERS_PER_GROUP: usize = 4;

/// A mode's bare stiffness, and its mobility A. Both are 0 if a chain lacks the mode.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct ModeConstants {
    pub bare: f64,
    pub mobility: f64,
}

/// One of the low modes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Wave {
    pub x: i32,
    pub y: i32,
    /// What a fixed box adds to the mode's stiffness, for each unit of its own |φ|².
    pub curvature_per_square: f64,
}

/// The low modes that the symmetries of the square turn into each other.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Class {
    pub first_wave: i32,
    pub waves: i32,
    /// Its place in [`Lattice::classes`].
    pub index: i32,
    pub unused: i32,
    pub bare: f64,
    /// A guess at the sum of |φ|² over its members, for one component.
    pub guessed_squares: f64,
    /// Its own entry in its table of stiffness factors.
    pub own_factor: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct BandMode {
    /// Its place in an array of modes.
    pub mode: i32,
    pub green_weight: f32,
    pub mobility: f32,
    pub screening_weight: f32,
}

/// A ring of modes above the low ones.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Band {
    pub first_mode: i32,
    pub modes: i32,
    /// Over its modes: Σ green weight × A, Σ green weight × A² × bare stiffness, and Σ screening weight.
    pub amplitude_constant: f64,
    pub force_constant: f64,
    pub screening_constant: f64,
}

/// All but the `waves` have the entries of one chain after those of the other.
#[derive(Default)]
pub struct VariateTables {
    pub couplings: Vec<f64>,
    /// In the order of the shape's modes.
    pub constants: Vec<ModeConstants>,
    pub waves: Vec<Wave>,
    pub classes: Vec<Class>,
    /// What turns a mixed determinant into the push on the pairs, for each M_x and then each M_y
    /// within `PAIR_REACH`.
    pub pair_weights: Vec<f32>,
    /// For each class and then each other class: the part that the other's |φ|² has in its Π.
    pub spread_factors: Vec<f64>,
    pub bands: Vec<Band>,
    pub band_modes: Vec<BandMode>,
    /// Tables with a factor for each of [`Lattice::classes`]: those of the stiffness, the strain and the
    /// pairs for each class of low modes, and then those of the stiffness and the strain for each band.
    pub factors: Vec<f32>,
}

/// Sums of squares over some sets of up to four modes.
pub(super) struct SquareSums {
    sets: Buffer<[i32; 4]>,
    count: usize,
    /// For each walker and then each set.
    pub sums: Buffer<f32>,
    kernel: ModeKernel,
    walkers: usize,
}

impl SquareSums {
    /// Of a pair ±m, a set may name either or both.
    pub fn new(
        queue: &Queue,
        shape: &Shape,
        sets: impl Iterator<Item = Vec<Mode>>,
    ) -> GpuResult<Self> {
        let places = |members: Vec<Mode>| {
            let stored = |m: Mode| if (m.x, m.y) > (0, 0) { m } else { -m };
            let mut places =
                Vec::from_iter(members.into_iter().map(|m| shape.layout.index(stored(m))));
            places.sort_unstable();
            places.dedup();
            std::array::from_fn(|member| places.get(member).map_or(-1, |&place| place as i32))
        };
        let sets: Vec<[i32; 4]> = sets.map(places).collect();
        Ok(Self {
            count: sets.len(),
            sums: queue.zeros(shape.walkers() * sets.len())?,
            sets: queue.upload(&sets)?,
            kernel: ModeKernel::new(queue, shape, "sum_squares")?,
            walkers: shape.walkers(),
        })
    }

    /// Each walker has so many `arrays` of `values`.
    pub fn find(&self, values: &Buffer<Complex32>, arrays: usize) -> GpuResult<()> {
        if self.count == 0 {
            return Ok(());
        }
        let groups = [groups_for(self.count), self.walkers];
        self.kernel.launch(groups, &[values, &arrays, &self.sets, &self.count, &self.sums])
    }
}

pub(super) struct Variates {
    shape: Shape,
    /// An array for each field, with the whole ∂H/∂φ*.
    pub forces: Buffer<Complex32>,
    /// Σ |φ|² over the components and each of [`Lattice::classes`].
    pub class_squares: SquareSums,
    drifts: Buffer<Complex32>,
    mixed: Buffer<Complex32>,
    projections: Buffer<f64>,
    samples: Buffer<[f32; SAMPLE_SIZE]>,
    tables: UploadedTables,
    complete_forces: ModeKernel,
    project: ModeKernel,
    sample_classes: ModeKernel,
    sample_bands: ModeKernel,
    mixed_determinant: Kernel,
    mixed_amplitudes: Kernel,
}

struct UploadedTables {
    couplings: Buffer<f64>,
    constants: Buffer<ModeConstants>,
    waves: Buffer<Wave>,
    classes: Buffer<Class>,
    pair_weights: Buffer<f32>,
    spread_factors: Buffer<f64>,
    bands: Buffer<Band>,
    band_modes: Buffer<BandMode>,
    factors: Buffer<f32>,
    wave_count: usize,
    /// These three are for each chain.
    class_count: usize,
    band_count: usize,
    table_count: usize,
    /// The largest M_x whose push is needed.
    push_reach: usize,
}

impl UploadedTables {
    fn new(queue: &Queue, shape: &Shape, tables: &VariateTables) -> GpuResult<Self> {
        let (class_count, band_count) =
            (tables.classes.len() / shape.chains, tables.bands.len() / shape.chains);
        assert!(class_count <= MOST_CLASSES && tables.waves.len() <= MODE_THREADS);
        let of_waves = tables.waves.iter().map(|wave| wave.x as usize);
        let of_bands = tables.band_modes.iter().map(|own| own.mode as usize % shape.layout.stride);
        Ok(Self {
            couplings: queue.upload(&tables.couplings)?,
            constants: queue.upload(&shape.to_arrays(&tables.constants))?,
            waves: queue.upload(&tables.waves)?,
            classes: queue.upload(&tables.classes)?,
            pair_weights: queue.upload(&tables.pair_weights)?,
            spread_factors: queue.upload(&tables.spread_factors)?,
            bands: queue.upload(&tables.bands)?,
            band_modes: queue.upload(&tables.band_modes)?,
            factors: queue.upload(&tables.factors)?,
            wave_count: tables.waves.len(),
            class_count,
            band_count,
            table_count: 3 * class_count + 2 * band_count,
            push_reach: of_waves.chain(of_bands).max().unwrap_or(0),
        })
    }
}

impl Variates {
    /// For the gradients of this `stretching`.
    pub fn new(queue: &Queue, stretching: &Stretching, tables: &VariateTables) -> GpuResult<Self> {
        let shape = &stretching.grid().shape;
        let tables = UploadedTables::new(queue, shape, tables)?;
        let lattice = Lattice::square(shape.reach() as u32);
        let classes = lattice.classes().map(|class| lattice.images(class).to_vec());
        Ok(Self {
            forces: shape.field_arrays(queue)?,
            class_squares: SquareSums::new(queue, shape, classes)?,
            drifts: shape.field_arrays(queue)?,
            mixed: queue.zeros(shape.walkers() * shape.array_length())?,
            projections: queue.zeros(shape.walkers() * tables.table_count)?,
            samples: queue.zeros(shape.walkers() * (tables.class_count + tables.band_count))?,
            complete_forces: ModeKernel::new(queue, shape, "complete_forces")?,
            project: ModeKernel::new(queue, shape, "project")?,
            sample_classes: ModeKernel::new(queue, shape, "sample_classes")?,
            sample_bands: ModeKernel::new(queue, shape, "sample_bands")?,
            mixed_determinant: stretching
                .transform
                .kernel(MIXED_DETERMINANT, "mixed_determinant")?,
            mixed_amplitudes: stretching.transform.kernel(MIXED_DETERMINANT, "mixed_amplitudes")?,
            shape: shape.clone(),
            tables,
        })
    }

    /// Fills `forces`. `stretching` must hold the gradient at the `amplitudes`, and `stresses` has
    /// those of each walker's box.
    pub fn find_forces(
        &self,
        stretching: &Stretching,
        amplitudes: &Buffer<Complex32>,
        stresses: &Buffer<[f64; 3]>,
    ) -> GpuResult<()> {
        let Self { tables, forces, drifts, .. } = self;
        let gradients = &stretching.gradients;
        self.complete_forces.visit_walkers(&[
            amplitudes,
            gradients,
            &tables.constants,
            stresses,
            forces,
            drifts,
        ])
    }

    /// For each walker, the samples of the classes and then those of the bands. It takes what
    /// [`Variates::find_forces`] does.
    pub fn measure(
        &self,
        stretching: &Stretching,
        amplitudes: &Buffer<Complex32>,
        stresses: &Buffer<[f64; 3]>,
    ) -> GpuResult<Vec<[f32; SAMPLE_SIZE]>> {
        let Self { shape, forces, mixed, projections, samples, tables, .. } = self;
        self.find_forces(stretching, amplitudes, stresses)?;
        self.find_pushes(stretching)?;
        self.class_squares.find(amplitudes, shape.components)?;
        let SquareSums { sums: squares, count: square_count, .. } = &self.class_squares;
        let UploadedTables { class_count, band_count, table_count, couplings, .. } = tables;
        self.project.launch(
            [
                table_count.div_ceil(TABLES_PER_GROUP),
                shape.replicas.div_ceil(WALKERS_PER_GROUP) * shape.chains,
            ],
            &[squares, square_count, &shape.replicas, &tables.factors, table_count, projections],
        )?;
        let (determinants, sample_count) = (&stretching.determinants, class_count + band_count);
        #[rustfmt::skip]
        self.sample_classes.launch([1, shape.walkers()], &[
            amplitudes, forces, determinants, mixed, stresses,
            squares, square_count, projections, table_count,
            &tables.waves, &tables.wave_count, &tables.classes, class_count,
            &tables.pair_weights, &tables.spread_factors, couplings,
            samples, &sample_count,
        ])?;
        if *band_count > 0 {
            #[rustfmt::skip]
            self.sample_bands.launch([*band_count, shape.walkers()], &[
                amplitudes, forces, determinants, mixed,
                projections, table_count, &tables.bands, &tables.band_modes, couplings,
                samples, &sample_count,
            ])?;
        }
        samples.read()
    }

    /// The change of D along the drifts. The planes of the products are free for their Hessians.
    fn find_pushes(&self, stretching: &Stretching) -> GpuResult<()> {
        let Stretching { transform, products, .. } = stretching;
        transform.synthesize(&self.drifts, products)?;
        let (grid, wide) = (&transform.grid, &transform.wide);
        transform.launch(
            &self.mixed_determinant,
            grid.walker_rows(),
            &[&transform.hessians, products, wide],
        )?;
        let columns = grid.walker_columns(self.tables.push_reach);
        transform.launch(&self.mixed_amplitudes, columns, &[wide, &self.mixed])
    }
}
