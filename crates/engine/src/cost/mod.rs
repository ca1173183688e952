//! An estimate of what a task costs. It orders tasks, scales the progress bar, and stands in for the
//! clock where the planner weighs work, so it must depend on the task alone.

mod gpu;

pub use gpu::{Accelerator, GPU_SETUP_SECONDS, GpuWork, planned_for};

use crate::mc::{Batch, Task, Update};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The time and the space that one task takes.
#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// The time of a measured sweep on one core of a server from about 2022, or on the GPU that the
    /// task is planned for. `fmcrg plan` rescales it to the machine at hand.
    pub seconds_per_sweep: f64,
    /// The sweeps that are expected before the first measured one.
    pub warmup_sweeps: f64,
    /// The mean time of a sweep in the warm-up, divided by that of a measured one.
    pub warmup_share: f64,
    /// The sweeps that the task is expected to measure.
    pub sweeps: f64,
    /// The memory that the task takes while it runs.
    pub memory_bytes: f64,
    pub checkpoint_bytes: f64,
    /// The size of the task's group in the results file.
    pub record_bytes: f64,
}

/// The estimate is off by about the same factor for all tasks of a class.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SpeedClass {
    pub model: &'static str,
    pub update: Update,
    pub cutoff: u32,
    /// Whatever else changes the code that runs.
    pub variant: [u32; 4],
}

/// What a model's tasks cost.
pub trait EstimateCost: Sized {
    /// The cost of a single chain on one core, whatever the task's batch.
    fn cost(task: &Task<Self>) -> Cost;

    /// What one replica of the task asks of a GPU, if it can run on one.
    fn gpu_work(_task: &Task<Self>) -> Option<GpuWork> {
        None
    }

    /// The class of tasks that run the same code as this one.
    fn speed_class(task: &Task<Self>) -> SpeedClass;

    /// A similar system with at most this cutoff, which is quick to time.
    fn scaled_down(self, cutoff: u32) -> Self;
}

impl Cost {
    /// The cost of a task with all its replicas, on the hardware that it is planned for.
    pub fn of<P: EstimateCost>(task: &Task<P>) -> Self {
        let single = P::cost(task);
        if task.batch == Batch::default() {
            return single;
        }
        P::gpu_work(task).map_or(single, |work| work.cost_of_batch(single, task.batch))
    }

    /// The time of the whole task.
    pub fn seconds(&self) -> f64 {
        self.seconds_left((0, 0))
    }

    /// The time of this many warm-up and measured sweeps.
    pub fn seconds_of(&self, (warmup_sweeps, sweeps): (u64, u64)) -> f64 {
        self.seconds_per_sweep * (self.warmup_share * warmup_sweeps as f64 + sweeps as f64)
    }

    /// The time that is left after this many warm-up and measured sweeps.
    pub fn seconds_left(&self, (warmup_done, done): (u64, u64)) -> f64 {
        // A task that has begun to measure is past its warm-up, however long that was expected to be.
        let warmup_left =
            if done > 0 { 0.0 } else { (self.warmup_sweeps - warmup_done as f64).max(0.0) };
        let left = (self.sweeps - done as f64).max(0.0);
        self.seconds_per_sweep * (self.warmup_share * warmup_left + left)
    }
}

/// How far a task has come.
pub struct TaskProgress {
    pub cost: Cost,
    /// The sweeps that are done: first those of the warm-up, and then the measured ones.
    pub sweeps: (u64, u64),
    /// The measured sweep at which the task is likely to finish. A task with a `target_error` must
    /// run for a while before that is known.
    pub last_sweep: Option<u64>,
    pub is_finished: bool,
}

impl TaskProgress {
    /// The cost of the whole task, if it ends at its likely last sweep.
    fn total(&self) -> Cost {
        Cost { sweeps: self.last_sweep.map_or(self.cost.sweeps, |last| last as f64), ..self.cost }
    }

    pub fn seconds_left(&self) -> f64 {
        if self.is_finished { 0.0 } else { self.total().seconds_left(self.sweeps) }
    }
}

/// The share of a study's modelled time that is done. Tasks that are yet to be chosen are expected
/// to take `later_seconds`.
pub fn share_done<'a>(
    progresses: impl Iterator<Item = &'a TaskProgress> + Clone,
    later_seconds: f64,
) -> f64 {
    let total = progresses.clone().map(|task| task.total().seconds()).sum::<f64>() + later_seconds;
    let left = progresses.map(TaskProgress::seconds_left).sum::<f64>() + later_seconds;
    if total > 0.0 { 1.0 - left / total } else { 0.0 }
}

/// The time until all tasks have ended, if each goes in its turn to whichever of so many `ranks` is
/// free first. The tasks take these `seconds`.
pub fn wall_seconds(seconds: &[f64], ranks: usize) -> f64 {
    // A heap cannot hold floats, but the bits of positive floats sort as the floats do.
    let mut free_at = BinaryHeap::from(vec![Reverse(0u64); ranks.min(seconds.len())]);
    for duration in seconds {
        let start = free_at.pop().map_or(0.0, |Reverse(bits)| f64::from_bits(bits));
        free_at.push(Reverse((start + duration).to_bits()));
    }
    free_at.into_iter().map(|Reverse(bits)| f64::from_bits(bits)).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_time_is_that_of_the_busiest_rank() {
        let seconds = [5.0, 3.0, 3.0, 1.0];
        assert_eq!(
            [1, 2, 3, 100].map(|ranks| wall_seconds(&seconds, ranks)),
            [12.0, 6.0, 5.0, 5.0]
        );
    }
}
