//! Measuring G and K(M) of every walker with their control variates, by `kernels/control_variates.cl`.
//!
//! A measurement has four steps:
//!
//! 1. The stretching gradient is completed to the whole force F. Times each mode's mobility A, that
//!    is its *drift*.
//! 2. A transform finds the *push*, which is the change of the determinant D along the drifts.
//! 3. The squares |φ|² are summed by symmetry class, and multiplied with each table of factors.
//! 4. One kernel makes the samples of the classes from all that, and another those of the bands.

use super::programs::{MIXED_DETERMINANT, MODE_THREADS, TABLES_PER_GROUP, WALKERS_PER_GROUP};
use super::shape::{ModeKernel, groups_for};
use super::variate_tables::{
    Band, BandMode, Class, MOST_CLASSES, ModeConstants, SAMPLE_SIZE, VariateTables, Wave,
};
use super::{Shape, Stretching};
use crate::{Buffer, GpuResult, Kernel, Queue};
use fourier::{Lattice, Mode};
use num_complex::Complex32;

/// A set has at most so many modes, as a symmetry class of the square does up to sign.
const SET_SIZE: usize = 4;
/// A smaller set is filled up with this.
const NO_PLACE: i32 = -1;
/// Each class of low modes has so many tables of factors, and each band has so many.
const TABLES_PER_CLASS: usize = 3;
const TABLES_PER_BAND: usize = 2;

/// Sums of squares over some sets of up to four modes.
pub(super) struct SquareSums {
    /// The places of each set's modes in an array.
    sets: Buffer<[i32; SET_SIZE]>,
    count: usize,
    /// The sums, by walker and then by set.
    pub sums: Buffer<f32>,
    kernel: ModeKernel,
    walkers: usize,
}

impl SquareSums {
    /// Prepares the sums over these `sets`. A set may name either mode of a pair ±m, or both.
    pub fn new(
        queue: &Queue,
        shape: &Shape,
        sets: impl Iterator<Item = Vec<Mode>>,
    ) -> GpuResult<Self> {
        let sets = Vec::from_iter(sets.map(|members| places_of(shape, &members)));
        Ok(Self {
            count: sets.len(),
            sums: queue.zeros(shape.walkers() * sets.len())?,
            sets: queue.upload(&sets)?,
            kernel: ModeKernel::new(queue, shape, "sum_squares")?,
            walkers: shape.walkers(),
        })
    }

    /// Fills `sums` from the `values`, of which each walker has so many `arrays`.
    pub fn find(&self, values: &Buffer<Complex32>, arrays: usize) -> GpuResult<()> {
        if self.count == 0 {
            return Ok(());
        }
        let groups = [groups_for(self.count), self.walkers];
        self.kernel.launch(groups, &[values, &arrays, &self.sets, &self.count, &self.sums])
    }
}

/// Finds the places of a set's `members` in an array, with each pair ±m once.
fn places_of(shape: &Shape, members: &[Mode]) -> [i32; SET_SIZE] {
    let mut places = Vec::new();
    for &m in members {
        let is_stored = m.x > 0 || (m.x == 0 && m.y > 0);
        places.push(shape.layout.index(if is_stored { m } else { -m }) as i32);
    }
    places.sort_unstable();
    places.dedup();
    std::array::from_fn(|member| places.get(member).copied().unwrap_or(NO_PLACE))
}

/// The buffers and the kernels of a measurement.
pub(super) struct Variates {
    shape: Shape,
    /// An array for each field, with the whole ∂H/∂φ*.
    pub forces: Buffer<Complex32>,
    /// The sums of |φ|² over the components and each of [`Lattice::classes`].
    pub class_squares: SquareSums,
    /// An array for each field, with the drifts A F.
    drifts: Buffer<Complex32>,
    /// An array for each walker, with the mixed determinant of φ and the drifts, which is the push.
    mixed: Buffer<Complex32>,
    /// The product of each walker's `class_squares` with each of its tables of factors.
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

/// The [`VariateTables`] on the device.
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
    /// Each chain has so many classes, bands and tables of factors.
    class_count: usize,
    band_count: usize,
    table_count: usize,
    /// The largest M_x whose push is needed.
    push_reach: usize,
}

impl UploadedTables {
    fn new(queue: &Queue, shape: &Shape, tables: &VariateTables) -> GpuResult<Self> {
        let class_count = tables.classes.len() / shape.chains;
        let band_count = tables.bands.len() / shape.chains;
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
            table_count: TABLES_PER_CLASS * class_count + TABLES_PER_BAND * band_count,
            push_reach: of_waves.chain(of_bands).max().unwrap_or(0),
        })
    }
}

impl Variates {
    /// Prepares measurements that take their gradients from this `stretching`.
    pub fn new(queue: &Queue, stretching: &Stretching, tables: &VariateTables) -> GpuResult<Self> {
        let shape = &stretching.grid().shape;
        let tables = UploadedTables::new(queue, shape, tables)?;
        let lattice = Lattice::square(shape.reach() as u32);
        let classes = lattice.classes().map(|class| lattice.images(class));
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

    /// Tells whether there are classes of low modes to measure.
    pub fn has_classes(&self) -> bool {
        self.tables.class_count > 0
    }

    /// Fills `forces` and the drifts. The `stretching` must hold the gradient at the `amplitudes`, and
    /// the `stresses` are those of each walker's box.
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

    /// Measures every walker. Each has the samples of the classes, and then those of the bands.
    ///
    /// The arguments are those of [`Variates::find_forces`].
    pub fn measure(
        &self,
        stretching: &Stretching,
        amplitudes: &Buffer<Complex32>,
        stresses: &Buffer<[f64; 3]>,
    ) -> GpuResult<Vec<[f32; SAMPLE_SIZE]>> {
        let Self { shape, forces, mixed, projections, samples, tables, .. } = self;
        self.find_forces(stretching, amplitudes, stresses)?;
        self.find_pushes(stretching)?;
        self.find_projections(amplitudes)?;

        let SquareSums { sums: squares, count: square_count, .. } = &self.class_squares;
        let UploadedTables { class_count, band_count, table_count, couplings, .. } = tables;
        let determinants = &stretching.determinants;
        let sample_count = class_count + band_count;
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

    /// Fills `class_squares`, and multiplies them with each table of factors.
    fn find_projections(&self, amplitudes: &Buffer<Complex32>) -> GpuResult<()> {
        let Self { shape, projections, .. } = self;
        self.class_squares.find(amplitudes, shape.components)?;
        let SquareSums { sums: squares, count: square_count, .. } = &self.class_squares;
        let UploadedTables { factors, table_count, .. } = &self.tables;
        let groups_of_tables = table_count.div_ceil(TABLES_PER_GROUP);
        let groups_of_walkers = shape.replicas.div_ceil(WALKERS_PER_GROUP) * shape.chains;
        self.project.launch(
            [groups_of_tables, groups_of_walkers],
            &[squares, square_count, &shape.replicas, factors, table_count, projections],
        )
    }

    /// Fills `mixed` with the change of D along the drifts. The planes of the products have done
    /// their work, so they take the Hessians of the drifts.
    fn find_pushes(&self, stretching: &Stretching) -> GpuResult<()> {
        let Stretching { transform, products, .. } = stretching;
        transform.synthesize(&self.drifts, products)?;
        let grid = &transform.grid;
        let wide = &transform.wide;
        transform.launch(
            &self.mixed_determinant,
            grid.walker_rows(),
            &[&transform.hessians, products, wide],
        )?;
        let columns = grid.walker_columns(self.tables.push_reach);
        transform.launch(&self.mixed_amplitudes, columns, &[wide, &self.mixed])
    }
}
