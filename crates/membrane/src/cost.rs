//! The time, memory and disk that a crystalline task takes, fitted to benchmarks.

use super::Task;
use super::energy::{CutoffShape, System, measured_high_bands};
use super::sampling::{CoupledWorkload, GpuGrids, low_classes};
use crate::Parameters;
use engine::cost::{Cost, EstimateCost, GpuWork, SpeedClass};
use engine::mc::{FIT_POINTS, Simulate, Update};
use fourier::Mode;

/// The blocks that a long task holds on average.
const TYPICAL_BLOCKS: f64 = 36.0;

/// Those in a trajectory of the exact chain.
fn kicks(parameters: &Parameters) -> f64 {
    let model = parameters.system.model();
    let (l, d) = (f64::from(model.cutoff), model.components as f64);
    // The softest free mode sets the step, and stiffens the more it is coupled.
    let softest = f64::from(parameters.inner_cutoff() + 1);
    let hardness = model.screening_coupling() * (l / softest) / softest.powi(2);
    let kicks = 2.5 + 0.95 * hardness.powf(0.17) + 0.8 * f64::from(parameters.tracer.is_some());
    // Many components screen the strain, which makes it a stiff direction.
    let stiffer = (1.0 + model.screening_coupling() / 5.0).powf(0.31 * (1.0 - 1.0 / d).powi(2));
    stiffer * kicks
}

impl EstimateCost for Parameters {
    fn cost(task: &Task) -> Cost {
        let Task { key, method, goal, .. } = task;
        let (l, modes) = (f64::from(key.system.cutoff), key.mode_count() as f64);
        let (model, d) = (key.system.model(), f64::from(key.system.components));
        let points = (2.0 * l + 1.0).powi(2);
        // Large grids outgrow the caches.
        let force = |side: f64| 3000.0 + 4.9 * side * side * (1.0 + l.min(256.0) / 256.0);
        let update_nanoseconds = match method.update {
            Update::Metropolis => {
                let moved = 1.0 - 0.65f64.powi(method.hits as i32);
                modes * (150.0 + 25.0 * f64::from(method.hits) + points * (0.8 + 0.7 * moved))
            }
            Update::HeatBath => modes * (200.0 + 1.5 * points),
            Update::Hmc => {
                kicks(key) * force(model.force_grid_side() as f64) + 2.2 * force(4.0 * l)
            }
        };
        let classes = low_classes(model).len() as f64;
        let mut warmup_sweeps = f64::from(method.warmup);
        let mut observer_nanoseconds = 600.0 * classes + 1.8 * force(4.0 * l);
        let mut columns = Mode::shell_count(0, key.system.cutoff) as f64 / 4.0 + 2.0 * l;
        if key.system.cutoff_shape == CutoffShape::Soft || key.additions.measures_correlation {
            // The low modes have two columns each, in about 192 blocks.
            columns += 2.0 * classes * 192.0 / TYPICAL_BLOCKS;
        }
        if !key.has_equal_axes() {
            columns += modes / 2.0;
        }
        if let Some(tracer) = key.tracer {
            let (trials, j) = (f64::from(method.tracer_trials), f64::from(tracer.j));
            warmup_sweeps += 250.0 / trials + 2.0 * j * j.min(8.0);
            observer_nanoseconds = trials * (9000.0 + 15.0 * (l + j) * (4.0 * l + 8.0));
            columns = 3.0 * FIT_POINTS as f64;
        }
        let (mut coupled_bytes, mut coupled_memory, mut coupled_record) = (0.0, 0.0, 0.0);
        let mut warmup_share = 1.0;
        if key.derivatives {
            let CoupledWorkload { grid_side, forces, measurements, .. } =
                CoupledWorkload::of(model);
            let (force, forces) = (force(grid_side as f64), f64::from(forces));
            observer_nanoseconds +=
                forces * force + f64::from(measurements) * (1.1 * force + 700.0 * classes);
            // They join in for the last three tenths of warm-up.
            warmup_share = 0.35;
            // Three tables with two columns for each class, in about 192 blocks.
            coupled_record = 8.0 * 6.0 * classes * 192.0;
            coupled_bytes = coupled_record + 7000.0 * classes + 33.0 * d * modes;
            coupled_memory = 2.0 * coupled_bytes + points * (300.0 + 110.0 * d);
        }
        let block_bytes = 8.0 * columns * TYPICAL_BLOCKS;
        // G and K(M) on the axes keep their blocks, and the analysis adds their noise. So it does
        // for a tracer's free energy, which its task has too.
        let axes_bytes = 4.0 * 8.0 * l * TYPICAL_BLOCKS;
        Cost {
            seconds_per_sweep: 1e-9 * d * (update_nanoseconds + observer_nanoseconds),
            warmup_sweeps,
            warmup_share,
            sweeps: goal.sweeps as f64,
            memory_bytes: coupled_memory
                + 3.0 * block_bytes
                + points
                    * if method.update == Update::Hmc {
                        330.0 + 150.0 * d
                    } else {
                        260.0 + 100.0 * d
                    },
            checkpoint_bytes: coupled_bytes
                + block_bytes
                + (30.0 + 10.0 * d) * points
                + 12.0 * modes,
            record_bytes: 6000.0
                + coupled_record
                + (8.0 + 16.0 * d) * modes
                + if key.tracer.is_some() {
                    5.0 / 3.0 * block_bytes
                } else {
                    24.0 * columns + axes_bytes
                },
        }
    }

    fn gpu_work(task: &Task) -> Option<GpuWork> {
        task.can_have_replicas().then(|| gpu_work(&task.key))
    }

    fn speed_class(Task { key, method, .. }: &Task) -> SpeedClass {
        let System { cutoff, cutoff_shape, components, .. } = key.system;
        let kind = u32::from(key.tracer.is_some()) + 2 * u32::from(key.is_clamped());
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
        // Coupled chains start late. Their time, like the exact chain's, goes to forces.
        Self { derivatives: false, ..self }
    }
}

/// In forces on the same grid: a measurement that begins with a force, and an energy in double precision.
const FORCES_PER_MEASUREMENT: f64 = 2.0;
const FORCES_PER_ENERGY: f64 = 1.2;
/// The CPU's time for the samples of one walker, and for each mode of the exact chain.
const HOST_SECONDS_PER_MEASUREMENT: f64 = 2e-6;
const HOST_SECONDS_PER_MODE: f64 = 1e-9;

fn gpu_work(parameters: &Parameters) -> GpuWork {
    let model = parameters.model();
    let (d, modes) = (model.components as f64, parameters.mode_count() as f64);
    let GpuGrids { for_kicks, for_measuring, for_energy } = GpuGrids::of(model);
    let points = |side: usize| d * (side * side) as f64;
    // An array of modes in single precision. The planes of a grid are so many of those.
    let (l, array_bytes) = (f64::from(model.cutoff), 16.0 * f64::from(model.cutoff).powi(2));
    let plane_bytes = |side: usize, hessians: f64| {
        8.0 * side as f64 * (3.0 * hessians * d * l + (2.0 * l).min(0.5 * side as f64))
    };
    let table_bytes = |tables: usize| 2.0 * tables as f64 * l * l + 12.0 * array_bytes;
    let class_tables = 3 * low_classes(model).len();
    let has_second_grid = f64::from(for_kicks < for_measuring);
    let exact = GpuWork {
        points: points(for_kicks),
        points_per_sweep: kicks(parameters) * points(for_kicks)
            + FORCES_PER_MEASUREMENT * points(for_measuring)
            + FORCES_PER_ENERGY * points(for_energy),
        host_seconds_per_sweep: HOST_SECONDS_PER_MEASUREMENT + HOST_SECONDS_PER_MODE * modes,
        saved_bytes: 19.0 * d * modes,
        device_bytes: plane_bytes(for_kicks, 2.0)
            + has_second_grid * plane_bytes(for_measuring, 2.0)
            + 2.0 * plane_bytes(for_energy, 1.0)
            + (11.0 * d + 3.0) * array_bytes,
        table_bytes: table_bytes(class_tables),
    };
    if !parameters.derivatives {
        return exact;
    }
    let CoupledWorkload { grid_side, chains, forces, measurements } = CoupledWorkload::of(model);
    let (chains, measurements) = (chains as f64, f64::from(measurements));
    let band_tables = 2 * measured_high_bands(model.cutoff).len();
    GpuWork {
        points: chains * points(grid_side),
        points_per_sweep: exact.points_per_sweep
            + (f64::from(forces) + (FORCES_PER_MEASUREMENT - 1.0) * measurements)
                * points(grid_side),
        host_seconds_per_sweep: exact.host_seconds_per_sweep
            + HOST_SECONDS_PER_MEASUREMENT * measurements,
        saved_bytes: exact.saved_bytes + 11.0 * chains * d * modes,
        device_bytes: exact.device_bytes
            + chains * (plane_bytes(grid_side, 2.0) + (7.0 * d + 2.0) * array_bytes),
        table_bytes: exact.table_bytes + chains * table_bytes(class_tables + band_tables),
    }
}
