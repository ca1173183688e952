//! How many replicas fill a GPU, what they cost there, and whether that pays.
//!
//! A GPU's speed here is an assumption: twice the time that its memory needs. `fmcrg plan` times the real one.

use super::{Cost, EstimateCost};
use crate::mc::{Batch, Hardware, MOST_REPLICAS, Task};

/// For each compute unit: the grid points that a task gives it at once, and its time for one point of one force.
const POINTS_PER_UNIT: f64 = 45_000.0;
const UNIT_SECONDS_PER_POINT: f64 = 5.3e-9;
/// Some makers count far smaller units than NVIDIA and AMD do.
const MOST_UNITS: u32 = 256;
/// The same two numbers for OpenCL's CPU device as a whole.
const STAND_IN_POINTS: f64 = 16_000.0;
const STAND_IN_SECONDS_PER_POINT: f64 = 3e-8;
/// A launch that fills less of a device than this share is no faster for it.
const LEAST_FILLING: f64 = 0.2;
/// Compiling the kernels for a cutoff, and checking them.
pub const GPU_SETUP_SECONDS: f64 = 4.0;

/// A node has about so many cores for each GPU, so a GPU must be this much faster than one core.
const LEAST_SPEEDUP: f64 = 16.0;
/// A task that a core finishes sooner than this gains too little to pay for the setup.
const SHORTEST_TASK_SECONDS: f64 = 2.5 * GPU_SETUP_SECONDS;
/// The same for a study with a target, whose first round has many cutoffs.
const SHORTEST_STUDY_SECONDS: f64 = 120.0;
/// A stand-in gets the work that this GPU would.
const STOOD_FOR: Hardware = Hardware::Gpu { compute_units: 132 };

/// What one replica of a task asks of a GPU.
#[derive(Clone, Copy)]
pub struct GpuWork {
    /// The grid points in one launch of its main force.
    pub points: f64,
    /// Those of all forces in a sweep, with the rest of its work counted as forces.
    pub points_per_sweep: f64,
    /// For the sums that the CPU keeps.
    pub host_seconds_per_sweep: f64,
    /// In a checkpoint, and on the device.
    pub saved_bytes: f64,
    pub device_bytes: f64,
    /// On the device, for all replicas together.
    pub table_bytes: f64,
}

/// The points that fill a device, and its seconds for each.
fn capacity(hardware: Hardware) -> Option<(f64, f64)> {
    match hardware {
        Hardware::Cpu => None,
        Hardware::Gpu { compute_units } => {
            let units = f64::from(compute_units.clamp(1, MOST_UNITS));
            Some((POINTS_PER_UNIT * units, UNIT_SECONDS_PER_POINT / units))
        }
        Hardware::StandIn => Some((STAND_IN_POINTS, STAND_IN_SECONDS_PER_POINT)),
    }
}

impl GpuWork {
    /// From the cost of a `single` chain on one core.
    pub(super) fn cost_of_batch(self, single: Cost, batch: Batch) -> Cost {
        let replicas = f64::from(batch.replicas);
        let on_gpu = |(filling_points, seconds_per_point): (f64, f64)| {
            let idleness = (LEAST_FILLING * filling_points / (replicas * self.points)).max(1.0);
            idleness * self.points_per_sweep * seconds_per_point + self.host_seconds_per_sweep
        };
        let further_bytes = (replicas - 1.0) * self.saved_bytes;
        Cost {
            seconds_per_sweep: capacity(batch.hardware).map_or(single.seconds_per_sweep, on_gpu),
            warmup_sweeps: replicas * single.warmup_sweeps,
            // The latest sound state is kept beside the one that is being saved.
            memory_bytes: single.memory_bytes + 4.0 * further_bytes,
            checkpoint_bytes: single.checkpoint_bytes + further_bytes,
            ..single
        }
    }

    /// The device memory that so many `replicas` take.
    pub fn memory_bytes(self, replicas: u32) -> f64 {
        self.table_bytes + f64::from(replicas) * self.device_bytes
    }
}

/// The `task` with the replicas that fill this hardware, if it can run there. They do not depend
/// on its length, so a task that is extended is the task that ran straight.
pub fn planned_for<P: EstimateCost + Copy>(task: Task<P>, hardware: Hardware) -> Task<P> {
    let batch = capacity(hardware).and_then(|(filling_points, _)| {
        let nearest_power_of_two =
            (filling_points / P::gpu_work(&task)?.points).log2().round().exp2();
        Some(Batch { replicas: (nearest_power_of_two as u32).clamp(1, MOST_REPLICAS), hardware })
    });
    Task { batch: batch.unwrap_or_default(), ..task }
}

/// The kind of GPU that a job has.
#[derive(Clone, Copy, Debug)]
pub struct Accelerator {
    pub hardware: Hardware,
    /// Whether it is to run all that it can, and not only what gains from it.
    pub is_forced: bool,
}

impl Accelerator {
    fn judged_as(self) -> Hardware {
        if self.hardware == Hardware::StandIn { STOOD_FOR } else { self.hardware }
    }

    /// Whether the task `on_gpu` is to run there, in place of the one `on_cpu`.
    fn takes<P: EstimateCost + Copy>(self, on_gpu: Task<P>, on_cpu: Task<P>) -> bool {
        let pays = || {
            let [by_gpu, by_cpu] = [on_gpu, on_cpu].map(|task| Cost::of(&task).seconds());
            by_cpu > SHORTEST_TASK_SECONDS.max(LEAST_SPEEDUP * by_gpu)
        };
        P::gpu_work(&on_gpu).is_some() && (self.is_forced || pays())
    }

    /// A task that has not begun, planned for the GPU if it is to run there.
    pub fn plan<P: EstimateCost + Copy>(self, task: Task<P>) -> Task<P> {
        let is_taken = self.takes(planned_for(task, self.judged_as()), task);
        if is_taken { planned_for(task, self.hardware) } else { task }
    }

    /// Whether it goes on with a task that has begun, and so keeps its replicas.
    pub fn continues<P: EstimateCost + Copy>(self, task: Task<P>) -> bool {
        let on = |hardware| Task { batch: Batch { hardware, ..task.batch }, ..task };
        task.batch.is_for_gpu() || self.takes(on(self.judged_as()), on(Hardware::Cpu))
    }

    /// For a study that a core would take about so many `seconds` for, in tasks like this one.
    pub fn hardware_for_study<P: EstimateCost + Copy>(
        self,
        task: Task<P>,
        seconds: f64,
    ) -> Hardware {
        let on_gpu = planned_for(task, self.judged_as());
        let speedup = Cost::of(&task).seconds_per_sweep / Cost::of(&on_gpu).seconds_per_sweep;
        let pays = seconds > SHORTEST_STUDY_SECONDS && speedup > LEAST_SPEEDUP;
        let is_taken = on_gpu.batch.is_for_gpu() && (self.is_forced || pays);
        if is_taken { self.hardware } else { Hardware::Cpu }
    }
}
