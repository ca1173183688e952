//! How many replicas fill a GPU, what they cost there, and whether that pays.
//!
//! The speed of a GPU is only assumed here: a force takes twice the time that its memory traffic
//! needs. `fmcrg plan` times the real device.

use super::{Cost, EstimateCost};
use crate::mc::{Batch, Hardware, MOST_REPLICAS, Task};

/// A task fills a GPU if one launch has so many grid points for each compute unit.
const POINTS_PER_UNIT: f64 = 45_000.0;
/// One compute unit takes so long for one grid point of one force.
const UNIT_SECONDS_PER_POINT: f64 = 5.3e-9;
/// No more compute units than this count, since some makers have far smaller ones than NVIDIA and AMD.
const MOST_UNITS: u32 = 256;
/// This is the capacity of OpenCL's CPU device, when it stands in for a GPU.
const STAND_IN: Capacity = Capacity { points: 16_000.0, seconds_per_point: 3e-8 };
/// A launch that fills less of a device than this share takes as long as one that fills this share.
const LEAST_FILLING: f64 = 0.2;
/// It takes so long to compile the kernels for one cutoff, and to check them.
pub const GPU_SETUP_SECONDS: f64 = 4.0;
/// The host holds about so many copies of a replica, since the latest sound state is kept beside
/// the one that is being saved.
const COPIES_OF_A_REPLICA: f64 = 4.0;

/// A node has about so many cores for each GPU, so a GPU must be this much faster than one core.
const LEAST_SPEEDUP: f64 = 16.0;
/// A task that a core finishes sooner than this gains too little to pay for the setup.
const SHORTEST_TASK_SECONDS: f64 = 2.5 * GPU_SETUP_SECONDS;
/// A study with a target must be longer than this, since its first round has many cutoffs to set up.
const SHORTEST_STUDY_SECONDS: f64 = 120.0;
/// A stand-in gets the work that this GPU would.
const STOOD_FOR: Hardware = Hardware::Gpu { compute_units: 132 };

/// What one replica of a task asks of a GPU.
#[derive(Clone, Copy)]
pub struct GpuWork {
    /// The grid points in one launch of its main force.
    pub points: f64,
    /// The grid points of all forces in a sweep, with the rest of its work counted as forces.
    pub points_per_sweep: f64,
    /// The time that the CPU takes to add a sweep to its sums.
    pub host_seconds_per_sweep: f64,
    /// The size of the replica in a checkpoint.
    pub saved_bytes: f64,
    /// The size of the replica on the device.
    pub device_bytes: f64,
    /// The size of the tables on the device, which all replicas share.
    pub table_bytes: f64,
    /// Whether the task is to stay a single chain, as a realisation of disorder is. Each replica
    /// would need a warm-up of its own, which is about as long as that whole task.
    pub stays_single: bool,
}

/// What a device can do.
#[derive(Clone, Copy)]
struct Capacity {
    /// The grid points in a launch that fills the device.
    points: f64,
    /// The time that the full device takes for each point.
    seconds_per_point: f64,
}

impl Capacity {
    /// The capacity of any `hardware` but the CPU.
    fn of(hardware: Hardware) -> Option<Self> {
        match hardware {
            Hardware::Cpu => None,
            Hardware::Gpu { compute_units } => {
                let units = f64::from(compute_units.clamp(1, MOST_UNITS));
                Some(Self {
                    points: POINTS_PER_UNIT * units,
                    seconds_per_point: UNIT_SECONDS_PER_POINT / units,
                })
            }
            Hardware::StandIn => Some(STAND_IN),
        }
    }
}

impl GpuWork {
    /// The cost of a `batch` of replicas, given that of a `single` chain on one core.
    pub(super) fn cost_of_batch(self, single: Cost, batch: Batch) -> Cost {
        let replicas = f64::from(batch.replicas);
        let seconds_per_sweep = match Capacity::of(batch.hardware) {
            Some(device) => {
                let slowdown = (LEAST_FILLING * device.points / (replicas * self.points)).max(1.0);
                slowdown * self.points_per_sweep * device.seconds_per_point
                    + self.host_seconds_per_sweep
            }
            None => single.seconds_per_sweep,
        };
        let further_bytes = (replicas - 1.0) * self.saved_bytes;
        Cost {
            seconds_per_sweep,
            warmup_sweeps: replicas * single.warmup_sweeps,
            memory_bytes: single.memory_bytes + COPIES_OF_A_REPLICA * further_bytes,
            checkpoint_bytes: single.checkpoint_bytes + further_bytes,
            ..single
        }
    }

    /// The device memory that so many `replicas` take.
    pub fn memory_bytes(self, replicas: u32) -> f64 {
        self.table_bytes + f64::from(replicas) * self.device_bytes
    }
}

/// Gives a `task` the replicas that fill this `hardware`, if it can run there.
///
/// Their number does not depend on the task's length, so a task that is extended is the same as one
/// that ran straight.
pub fn planned_for<P: EstimateCost + Copy>(task: Task<P>, hardware: Hardware) -> Task<P> {
    let on_cpu = Task { batch: Batch::default(), ..task };
    let Some(device) = Capacity::of(hardware) else { return on_cpu };
    let Some(work) = P::gpu_work(&task) else { return on_cpu };
    let nearest_power_of_two = (device.points / work.points).log2().round().exp2();
    let most = if work.stays_single { 1 } else { MOST_REPLICAS };
    let replicas = (nearest_power_of_two as u32).clamp(1, most);
    Task { batch: Batch { replicas, hardware }, ..task }
}

/// The kind of GPU that a job has.
#[derive(Clone, Copy, Debug)]
pub struct Accelerator {
    pub hardware: Hardware,
    /// Whether the GPU is to run all that it can, and not only the work that gains from it.
    pub is_forced: bool,
}

impl Accelerator {
    /// The hardware whose speed decides what the GPU gets.
    fn judged_as(self) -> Hardware {
        if self.hardware == Hardware::StandIn { STOOD_FOR } else { self.hardware }
    }

    /// Whether the task `on_gpu` is to run there, in place of the one `on_cpu`.
    fn takes<P: EstimateCost + Copy>(self, on_gpu: Task<P>, on_cpu: Task<P>) -> bool {
        if P::gpu_work(&on_gpu).is_none() {
            return false;
        }
        let least_cpu_seconds = LEAST_SPEEDUP * Cost::of(&on_gpu).seconds();
        self.is_forced || Cost::of(&on_cpu).seconds() > SHORTEST_TASK_SECONDS.max(least_cpu_seconds)
    }

    /// Plans a `task` that has not begun for the GPU, if it is to run there.
    pub fn plan<P: EstimateCost + Copy>(self, task: Task<P>) -> Task<P> {
        let is_taken = self.takes(planned_for(task, self.judged_as()), task);
        if is_taken { planned_for(task, self.hardware) } else { task }
    }

    /// Whether the GPU goes on with a `task` that has begun, and that must therefore keep its replicas.
    pub fn continues<P: EstimateCost + Copy>(self, task: Task<P>) -> bool {
        let on = |hardware| Task { batch: Batch { hardware, ..task.batch }, ..task };
        task.batch.is_for_gpu() || self.takes(on(self.judged_as()), on(Hardware::Cpu))
    }

    /// Chooses the hardware of a study with tasks like this one, which would take about so many
    /// `seconds` on one core.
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
