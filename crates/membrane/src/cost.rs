//! The time, memory and disk that a task on the membrane takes.
//!
//! The formulas follow the algorithms, and their bare numbers are fitted to benchmarks. They serve
//! to plan a study and to share out its tasks. Times are in nanoseconds for one component unless a
//! name says otherwise, and sizes are in bytes.

use crate::Task;
use crate::energy::{Anisotropy, Model, System, measured_high_bands};
use crate::parameters::{Parameters, Tracer};
use crate::sampling::{CoupledWorkload, GpuGrids, low_classes};
use engine::cost::{Cost, EstimateCost, GpuWork, SpeedClass};
use engine::mc::{FIT_POINTS, Method, Simulate, Update};

/// The blocks that a long task holds on average.
const TYPICAL_BLOCKS: f64 = 36.0;
/// The low modes and the coupled chains hold more, for their covariance.
const TYPICAL_LOW_MODE_BLOCKS: f64 = 192.0;
/// Metropolis is tuned to reject about this share of its trials.
const METROPOLIS_REJECTIONS: f64 = 0.65;
/// Coupled chains join in for the last three tenths of warm-up, which then costs about this share
/// of as many measured sweeps.
const COUPLED_WARMUP_SHARE: f64 = 0.35;

/// On a GPU, a measurement that begins with a force costs as much as this many forces on its grid.
const FORCES_PER_MEASUREMENT: f64 = 2.0;
/// An energy in double precision costs as much as this many.
const FORCES_PER_ENERGY: f64 = 1.2;
/// The time that the CPU beside a GPU spends on the samples of one walker.
const HOST_SECONDS_PER_MEASUREMENT: f64 = 2e-6;
/// The time that it spends on each mode of the exact chain.
const HOST_SECONDS_PER_MODE: f64 = 1e-9;

impl EstimateCost for Parameters {
    fn cost(task: &Task) -> Cost {
        let Task { key, method, goal, .. } = task;
        let size = Size::of(key);
        let Size { l, d, modes, points, .. } = size;
        let observer = match key.tracer {
            Some(tracer) => Observer::of_tracer(tracer, method, size),
            None => Observer::of_free_membrane(key, size),
        };
        let coupled = if key.derivatives {
            CoupledCost::of(key.model(), size)
        } else {
            CoupledCost::default()
        };

        let nanoseconds = update_time(key, method, size) + (observer.time + coupled.time);
        let block_bytes = 8.0 * observer.columns * TYPICAL_BLOCKS;
        let memory_per_point =
            if method.update == Update::Hmc { 330.0 + 150.0 * d } else { 260.0 + 100.0 * d };
        // G and K(M) on the axes keep their blocks, and the analysis adds their noise. So it does
        // for a tracer's free energy, which its task has too.
        let axes_bytes = 4.0 * 8.0 * l * TYPICAL_BLOCKS;
        let observed_bytes = match key.tracer {
            Some(_) => 5.0 / 3.0 * block_bytes,
            None => 24.0 * observer.columns + axes_bytes,
        };
        let shape_bytes = if key.model().has_frozen_part() { 18.0 * d * modes } else { 0.0 };
        Cost {
            seconds_per_sweep: 1e-9 * d * nanoseconds,
            warmup_sweeps: f64::from(method.warmup) + observer.warmup_sweeps,
            warmup_share: if key.derivatives { COUPLED_WARMUP_SHARE } else { 1.0 },
            sweeps: goal.sweeps as f64,
            memory_bytes: coupled.memory_bytes + 3.0 * block_bytes + points * memory_per_point,
            checkpoint_bytes: coupled.checkpoint_bytes
                + block_bytes
                + shape_bytes
                + (30.0 + 10.0 * d) * points
                + 12.0 * modes,
            record_bytes: 6000.0
                + coupled.record_bytes
                + (8.0 + 16.0 * d) * modes
                + shape_bytes
                + observed_bytes,
        }
    }

    fn gpu_work(task: &Task) -> Option<GpuWork> {
        if !task.can_have_replicas() {
            return None;
        }
        let exact = exact_gpu_work(&task.key);
        Some(if task.key.derivatives { with_coupled_gpu_work(exact, &task.key) } else { exact })
    }

    fn speed_class(Task { key, method, .. }: &Task) -> SpeedClass {
        let System { cutoff, cutoff_shape, components, .. } = key.system;
        let kind = match key.tracer {
            Some(_) => 1,
            None if key.additions.terms.anisotropy.is_some() => 4,
            None if key.is_realisation() => 3,
            None if key.is_clamped() => 2,
            None => 0,
        };
        let variant = [kind, key.derivatives.into(), cutoff_shape as u32, components];
        SpeedClass { model: "crystalline", update: method.update, cutoff, variant }
    }

    fn scaled_down(mut self, largest: u32) -> Self {
        let System { size, cutoff, .. } = self.system;
        let shrink = |length: u32| (length * largest.min(cutoff) / cutoff).max(1);
        (self.system.size, self.system.cutoff) = (shrink(size), shrink(cutoff));
        if let Some(tracer) = &mut self.tracer {
            (tracer.inner_cutoff, tracer.j) = (shrink(tracer.inner_cutoff), shrink(tracer.j));
        }
        if let Some(anisotropy) = &mut self.additions.terms.anisotropy {
            anisotropy.reaches = anisotropy.reaches.map(shrink);
        }
        // Coupled chains start late. Their time, like the exact chain's, goes to forces.
        Self { derivatives: false, ..self }
    }
}

/// The numbers with which a task's cost grows.
#[derive(Clone, Copy)]
struct Size {
    /// The cutoff. In a rectangle, it is the geometric mean of those of the two axes.
    l: f64,
    /// The components of the height.
    d: f64,
    /// The pairs ±m that fluctuate.
    modes: f64,
    /// The (2l + 1)² points of the cutoff's square.
    points: f64,
    low_classes: f64,
}

impl Size {
    fn of(parameters: &Parameters) -> Self {
        let l = match parameters.additions.terms.anisotropy {
            Some(Anisotropy { reaches: [x, y], .. }) => f64::from(x * y).sqrt(),
            None => parameters.system.cutoff.into(),
        };
        Self {
            l,
            d: f64::from(parameters.system.components),
            modes: parameters.mode_count() as f64,
            points: (2.0 * l + 1.0).powi(2),
            low_classes: low_classes(parameters.model()).len() as f64,
        }
    }

    /// Returns the time of one force on a grid of this `side`. Large grids outgrow the caches.
    fn force_time(self, side: f64) -> f64 {
        3000.0 + 4.9 * side * side * (1.0 + self.l.min(256.0) / 256.0)
    }
}

/// Returns the kicks in a trajectory of the exact chain.
fn kicks(parameters: &Parameters) -> f64 {
    let model = parameters.model();
    let (l, d) = (f64::from(model.cutoff), model.components as f64);
    // The softest free mode sets the step, and stiffens the more it is coupled.
    let softest = f64::from(parameters.inner_cutoff() + 1);
    let hardness = model.screening_coupling() * model.disorder_factor().powi(3) * (l / softest)
        / softest.powi(2);
    let for_tracer = if parameters.tracer.is_some() { 0.8 } else { 0.0 };
    let kicks = 2.5 + 0.95 * hardness.powf(0.17) + for_tracer;
    // Many components screen the strain, which makes it a stiff direction.
    let stiffer = (1.0 + model.screening_coupling() / 5.0).powf(0.31 * (1.0 - 1.0 / d).powi(2));
    stiffer * kicks
}

/// Returns the time in which a sweep moves the modes.
fn update_time(parameters: &Parameters, method: &Method, size: Size) -> f64 {
    let Size { l, modes, points, .. } = size;
    match method.update {
        Update::Metropolis => {
            // A mode that has moved at all needs a second pass over the strain.
            let moved = 1.0 - METROPOLIS_REJECTIONS.powi(method.hits as i32);
            modes * (150.0 + 25.0 * f64::from(method.hits) + points * (0.8 + 0.7 * moved))
        }
        Update::HeatBath => modes * (200.0 + 1.5 * points),
        Update::Hmc => {
            let [x, y] = parameters.model().force_grid_sides();
            let of_kick = size.force_time(((x * y) as f64).sqrt());
            let of_accept_step = 2.2 * size.force_time(4.0 * l);
            kicks(parameters) * of_kick + of_accept_step
        }
    }
}

/// The cost of what follows each sweep: the trials of a tracer, or the measurement of a free
/// membrane.
struct Observer {
    time: f64,
    /// The numbers in each of the task's typical blocks.
    columns: f64,
    /// The sweeps that it adds to the warm-up.
    warmup_sweeps: f64,
}

impl Observer {
    fn of_tracer(tracer: Tracer, method: &Method, Size { l, .. }: Size) -> Self {
        let (trials, j) = (f64::from(method.tracer_trials), f64::from(tracer.j));
        Self {
            time: trials * (9000.0 + 15.0 * (l + j) * (4.0 * l + 8.0)),
            columns: 3.0 * FIT_POINTS as f64,
            warmup_sweeps: 250.0 / trials + 2.0 * j * j.min(8.0),
        }
    }

    fn of_free_membrane(parameters: &Parameters, size: Size) -> Self {
        let Size { l, modes, low_classes, .. } = size;
        // There is a column for each class of modes, and two for each wave on the axes.
        let mut columns = 2.0 * l * (l + 1.0) / 4.0 + 2.0 * l;
        if parameters.keeps_low_modes() {
            columns += 2.0 * low_classes * TYPICAL_LOW_MODE_BLOCKS / TYPICAL_BLOCKS;
        }
        if !parameters.has_equal_axes() {
            columns += modes / 2.0;
        }
        // The control variates take a force of their own, and most of a second one.
        let forces = if low_classes > 0.0 { 1.8 } else { 0.3 };
        Self {
            time: 600.0 * low_classes + forces * size.force_time(4.0 * l),
            columns,
            warmup_sweeps: 0.0,
        }
    }
}

/// What coupled chains add to a task's cost.
#[derive(Default)]
struct CoupledCost {
    time: f64,
    memory_bytes: f64,
    checkpoint_bytes: f64,
    record_bytes: f64,
}

impl CoupledCost {
    fn of(model: Model, size: Size) -> Self {
        let Size { d, modes, points, low_classes, .. } = size;
        let CoupledWorkload { grid_side, forces, measurements, .. } = CoupledWorkload::of(model);
        let of_force = size.force_time(grid_side as f64);
        let of_measurement = 1.1 * of_force + 700.0 * low_classes;
        // The record has three tables, with two columns for each class.
        let record_bytes = 8.0 * 6.0 * low_classes * TYPICAL_LOW_MODE_BLOCKS;
        let checkpoint_bytes = record_bytes + 7000.0 * low_classes + 33.0 * d * modes;
        Self {
            time: f64::from(forces) * of_force + f64::from(measurements) * of_measurement,
            memory_bytes: 2.0 * checkpoint_bytes + points * (300.0 + 110.0 * d),
            checkpoint_bytes,
            record_bytes,
        }
    }
}

/// The sizes on a GPU, for one chain.
impl Size {
    /// Counts the points of a grid of this `side`, over all components.
    fn grid_points(self, side: usize) -> f64 {
        self.d * (side * side) as f64
    }

    /// Returns the size of an array of modes in single precision.
    fn array_bytes(self) -> f64 {
        16.0 * self.l.powi(2)
    }

    /// Returns the size of a transform's planes, if it keeps this many `hessians`.
    fn plane_bytes(self, side: usize, hessians: f64) -> f64 {
        let Self { l, d, .. } = self;
        8.0 * side as f64 * (3.0 * hessians * d * l + (2.0 * l).min(0.5 * side as f64))
    }

    /// Returns the size of the tables of the control variates, if they measure this many high
    /// `bands`.
    fn table_bytes(self, bands: usize) -> f64 {
        let tables = 3.0 * self.low_classes + 2.0 * bands as f64;
        2.0 * tables * self.l * self.l + 12.0 * self.array_bytes()
    }
}

/// Returns the work of one replica's exact chain.
fn exact_gpu_work(parameters: &Parameters) -> GpuWork {
    // On a GPU, a rectangle takes the square grid of its larger cutoff.
    let size = Size { l: parameters.system.cutoff.into(), ..Size::of(parameters) };
    let Size { d, modes, .. } = size;
    let GpuGrids { for_kicks, for_measuring, for_energy } = GpuGrids::of(parameters.model());
    // The measurements use the grid of the kicks, unless that is too coarse.
    let measuring_bytes =
        if for_kicks < for_measuring { size.plane_bytes(for_measuring, 2.0) } else { 0.0 };
    GpuWork {
        points: size.grid_points(for_kicks),
        points_per_sweep: kicks(parameters) * size.grid_points(for_kicks)
            + FORCES_PER_MEASUREMENT * size.grid_points(for_measuring)
            + FORCES_PER_ENERGY * size.grid_points(for_energy),
        host_seconds_per_sweep: HOST_SECONDS_PER_MEASUREMENT + HOST_SECONDS_PER_MODE * modes,
        saved_bytes: 19.0 * d * modes,
        device_bytes: size.plane_bytes(for_kicks, 2.0)
            + measuring_bytes
            + 2.0 * size.plane_bytes(for_energy, 1.0)
            + (11.0 * d + 3.0) * size.array_bytes(),
        table_bytes: size.table_bytes(0),
        stays_single: parameters.is_realisation(),
    }
}

/// Adds the work of one replica's coupled chains to that of its `exact` chain.
fn with_coupled_gpu_work(exact: GpuWork, parameters: &Parameters) -> GpuWork {
    let (model, size) = (parameters.model(), Size::of(parameters));
    let Size { d, modes, .. } = size;
    let CoupledWorkload { grid_side, chains, forces, measurements } = CoupledWorkload::of(model);
    let (chains, measurements) = (chains as f64, f64::from(measurements));
    // A measurement takes its force from the trajectory before it.
    let all_forces = f64::from(forces) + (FORCES_PER_MEASUREMENT - 1.0) * measurements;
    let chain_bytes = size.plane_bytes(grid_side, 2.0) + (7.0 * d + 2.0) * size.array_bytes();
    let bands = measured_high_bands(model.cutoff).len();
    GpuWork {
        points: chains * size.grid_points(grid_side),
        points_per_sweep: exact.points_per_sweep + all_forces * size.grid_points(grid_side),
        host_seconds_per_sweep: exact.host_seconds_per_sweep
            + HOST_SECONDS_PER_MEASUREMENT * measurements,
        saved_bytes: exact.saved_bytes + 11.0 * chains * d * modes,
        device_bytes: exact.device_bytes + chains * chain_bytes,
        table_bytes: exact.table_bytes + chains * size.table_bytes(bands),
        ..exact
    }
}
