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
    /// On one core of a server from about 2022, or on the GPU that the task is planned for.
    /// `fmcrg plan` rescales it to the machine at hand.
    pub seconds_per_sweep: f64,
    pub warmup_sweeps: f64,
    /// The mean cost of a sweep in warm-up, over that of a measured one.
    pub warmup_share: f64,
    pub sweeps: f64,
    pub memory_bytes: f64,
    pub checkpoint_bytes: f64,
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
    /// Of a single chain on one core, whatever the task's batch.
    fn cost(task: &Task<Self>) -> Cost;

    /// `None` if the task cannot run on a GPU.
    fn gpu_work(_task: &Task<Self>) -> Option<GpuWork> {
        None
    }

    fn speed_class(task: &Task<Self>) -> SpeedClass;

    /// A like system with at most this cutoff, which is quick to time.
    fn scaled_down(self, cutoff: u32) -> Self;
}

impl Cost {
    pub fn of<P: EstimateCost>(task: &Task<P>) -> Self {
        let single = P::cost(task);
        if task.batch == Batch::default() {
            return single;
        }
        P::gpu_work(task).map_or(single, |work| work.cost_of_batch(single, task.batch))
    }

    /// The time from the start to `sweeps`.
    pub fn seconds(&self) -> f64 {
        self.seconds_left((0, 0))
    }

    /// The time of this many warm-up and measured sweeps.
    pub fn seconds_of(&self, (warmup_sweeps, sweeps): (u64, u64)) -> f64 {
        self.seconds_per_sweep * (self.warmup_share * warmup_sweeps as f64 + sweeps as f64)
    }

    /// The time to `sweeps`, after this many warm-up and measured sweeps.
    pub fn seconds_left(&self, (warmup_done, done): (u64, u64)) -> f64 {
        let warmup_left =
            if done > 0 { 0.0 } else { (self.warmup_sweeps - warmup_done as f64).max(0.0) };
        self.seconds_per_sweep
            * (self.warmup_share * warmup_left + (self.sweeps - done as f64).max(0.0))
    }
}

/// How far a task has come.
pub struct TaskProgress {
    pub cost: Cost,
    /// Warm-up and measured sweeps.
    pub sweeps: (u64, u64),
    /// The likely one. A task with a `target_error` must run a while to tell.
    pub last_sweep: Option<u64>,
    pub is_finished: bool,
}

impl TaskProgress {
    fn total(&self) -> Cost {
        Cost { sweeps: self.last_sweep.map_or(self.cost.sweeps, |last| last as f64), ..self.cost }
    }

    pub fn seconds_left(&self) -> f64 {
        if self.is_finished { 0.0 } else { self.total().seconds_left(self.sweeps) }
    }
}

/// Of the modelled work, with `later_seconds` in tasks that are yet to be chosen.
pub fn share_done<'a>(
    progresses: impl Iterator<Item = &'a TaskProgress> + Clone,
    later_seconds: f64,
) -> f64 {
    let total = progresses.clone().map(|task| task.total().seconds()).sum::<f64>() + later_seconds;
    let left = progresses.map(TaskProgress::seconds_left).sum::<f64>() + later_seconds;
    if total > 0.0 { 1.0 - left / total } else { 0.0 }
}

/// Hands tasks, in the order given, to whichever rank is free first.
pub fn wall_seconds(seconds: &[f64], ranks: usize) -> f64 {
    // The bits of positive floats sort as the floats do.
    let mut free_at = BinaryHeap::from(vec![Reverse(0u64); ranks.min(seconds.len())]);
    for task in seconds {
        let start = free_at.pop().map_or(0.0, |Reverse(bits)| f64::from_bits(bits));
        free_at.push(Reverse((start + task).to_bits()));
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
