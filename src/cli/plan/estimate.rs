//! The time, memory and disk that a study will take, from the cost of each of its tasks.

use crate::cli::devices;
use crate::cli::duration::HOUR;
use crate::cli::remaining_work::RemainingWork;
use crate::models::{Parameters, Task};
use crate::schedule::{TASKS_PER_GPU, TRANSIT_BYTES};
use crate::study::Study;
use engine::cost::{Cost, EstimateCost, GPU_SETUP_SECONDS, wall_seconds};
use engine::mc::Hardware;
use engine::planner::TargetStatus;
use gpu::Description;
use serde::Serialize;
use std::collections::BTreeSet;

/// Setting up and storing any task takes this long.
const SECONDS_PER_TASK: f64 = 0.002;
/// The program and its libraries take this much memory.
const BASE_MEMORY_BYTES: f64 = 25e6;

/// The fields are those of `plan --json`.
#[derive(Serialize)]
pub struct Plan {
    pub tasks: usize,
    /// The likely time of all the tasks that run on the CPU.
    pub cpu_hours: f64,
    /// Their time if each one with a `target_error` runs to `max_sweeps`.
    pub max_cpu_hours: f64,
    pub longest_task_hours: f64,
    /// Beyond this many ranks, some idle while the longest task runs.
    pub useful_ranks: usize,
    /// The number of ranks that the wall time and the memory are for.
    pub ranks: usize,
    pub wall_hours: f64,
    pub memory_bytes_per_rank: u64,
    /// Rank 0 also holds every result, and the checkpoints that pass through it.
    pub memory_bytes_rank_0: u64,
    pub disk_bytes: u64,
    /// The names of this machine's GPUs, if any task is to run on them.
    pub gpu: Option<String>,
    pub gpu_tasks: usize,
    /// These two are as their namesakes for the CPU.
    pub gpu_hours: f64,
    pub max_gpu_hours: f64,
    /// The memory that each GPU needs.
    pub gpu_memory_bytes: u64,
    /// The status of each request. Only its next round counts in `tasks`.
    pub targets: Vec<TargetStatus>,
}

/// The work for one kind of hardware.
#[derive(Default)]
struct Load {
    /// The likely time of each task.
    seconds: Vec<f64>,
    /// The time that is added if every task with a `target_error` runs to `max_sweeps`.
    extra_seconds: f64,
}

impl Load {
    fn total(&self) -> f64 {
        // `sum` would give −0 for no tasks.
        self.seconds.iter().fold(0.0, |sum, seconds| sum + seconds)
    }

    fn longest(&self) -> f64 {
        self.seconds.iter().copied().fold(0.0, f64::max)
    }

    /// Returns the time that so many cores or GPUs take for this load.
    fn wall_seconds(&self, workers: usize) -> f64 {
        let mut longest_first = self.seconds.clone();
        longest_first.sort_by(|a, b| b.total_cmp(a));
        wall_seconds(&longest_first, workers)
    }
}

impl Plan {
    /// The `tasks` are those that the study spells out, and then those of each `remaining` request.
    /// Each has its entry in `scales`: its time on this machine over its time in the cost model.
    pub fn new(
        study: &Study,
        tasks: &[Task],
        scales: &[f64],
        remaining: &[RemainingWork],
        ranks: usize,
        gpus: &[Description],
    ) -> Self {
        let costs: Vec<Cost> = tasks.iter().map(Cost::of).collect();
        let (mut on_cpu, mut on_gpu) = (Load::default(), Load::default());
        for (index, task) in tasks.iter().enumerate() {
            let (cost, scale) = (&costs[index], scales[index]);
            let load = if task.batch.is_for_gpu() { &mut on_gpu } else { &mut on_cpu };
            // The chosen tasks are counted below, with the later rounds of their requests.
            if index < study.tasks.len() {
                load.seconds.push(SECONDS_PER_TASK + scale * cost.seconds());
            }
            if task.goal.target_error.is_some() {
                let extra_sweeps = (task.goal.max_sweeps - task.goal.sweeps) as f64;
                load.extra_seconds += scale * cost.seconds_per_sweep * extra_sweeps;
            }
        }

        let mut targets = Vec::new();
        let mut first_of_round = study.tasks.len();
        for (work, request) in remaining.iter().zip(&study.requests) {
            let count = work.tasks.len();
            let scale = scale_of_request(work, &scales[first_of_round..][..count]);
            first_of_round += count;
            if count > 0 {
                // Rounds follow each other, so they load the ranks as this many long tasks would.
                let width = count.max(request.tasks_per_round as usize);
                let total = scale * (work.round_seconds + work.later_seconds);
                let load =
                    if request.hardware == Hardware::Cpu { &mut on_cpu } else { &mut on_gpu };
                load.seconds.extend(std::iter::repeat_n(total / width as f64, width));
            }
            targets.push(work.status.clone().scaled(scale));
        }

        let gpu_tasks = Vec::from_iter(tasks.iter().filter(|task| task.batch.is_for_gpu()));
        // Tasks of one class share their kernels, which are compiled once.
        let classes =
            BTreeSet::from_iter(gpu_tasks.iter().map(|task| Parameters::speed_class(task)));
        on_gpu.seconds.extend(std::iter::repeat_n(GPU_SETUP_SECONDS, classes.len()));

        // A GPU needs a rank to drive it, even if the CPU has no task.
        let fewest_ranks = if gpu_tasks.is_empty() { 0 } else { 1 };
        let useful_ranks = ((on_cpu.total() / on_cpu.longest()).round() as usize).max(fewest_ranks);
        let wall_seconds = on_cpu.wall_seconds(ranks).max(on_gpu.wall_seconds(gpus.len().max(1)));
        Self {
            tasks: tasks.len(),
            cpu_hours: on_cpu.total() / HOUR,
            max_cpu_hours: (on_cpu.total() + on_cpu.extra_seconds) / HOUR,
            longest_task_hours: on_cpu.longest().max(on_gpu.longest()) / HOUR,
            useful_ranks,
            ranks,
            wall_hours: wall_seconds / HOUR,
            memory_bytes_per_rank: memory_of_worker(&costs) as u64,
            memory_bytes_rank_0: memory_of_rank_0(&costs, ranks) as u64,
            disk_bytes: disk_bytes(&costs) as u64,
            gpu: (!gpu_tasks.is_empty()).then(|| devices::in_words(gpus)),
            gpu_tasks: gpu_tasks.len(),
            gpu_hours: on_gpu.total() / HOUR,
            max_gpu_hours: (on_gpu.total() + on_gpu.extra_seconds) / HOUR,
            gpu_memory_bytes: memory_of_gpu(&gpu_tasks) as u64,
            targets,
        }
    }
}

/// A request's stored results tell its scale best. Without any, it takes the mean of the `timed`
/// scales of its next round.
fn scale_of_request(work: &RemainingWork, timed: &[f64]) -> f64 {
    match work.time_scale {
        Some(scale) => scale,
        None if timed.is_empty() => 1.0,
        None => timed.iter().sum::<f64>() / timed.len() as f64,
    }
}

/// Any rank may get the largest task.
fn memory_of_worker(costs: &[Cost]) -> f64 {
    BASE_MEMORY_BYTES + costs.iter().map(|cost| cost.memory_bytes).fold(0.0, f64::max)
}

/// Rank 0 is a worker too. Besides, it receives the others' checkpoints, and holds every record.
fn memory_of_rank_0(costs: &[Cost], ranks: usize) -> f64 {
    let largest = costs.iter().map(|cost| cost.checkpoint_bytes).fold(0.0, f64::max);
    let senders = ranks.min(costs.len()).saturating_sub(1) as f64;
    // Each checkpoint in transit is there twice, as bytes and decoded.
    let in_transit = 2.0 * (senders * largest).min(TRANSIT_BYTES as f64 + largest);
    let records: f64 = costs.iter().map(|cost| cost.record_bytes).sum();
    memory_of_worker(costs) + in_transit + 2.0 * records
}

/// The largest tasks may share one GPU.
fn memory_of_gpu(tasks: &[&Task]) -> f64 {
    let of_task =
        |task: &&Task| Some(Parameters::gpu_work(task)?.memory_bytes(task.batch.replicas));
    let mut bytes = Vec::from_iter(tasks.iter().filter_map(of_task));
    bytes.sort_by(|a, b| b.total_cmp(a));
    bytes.iter().take(TASKS_PER_GPU).sum()
}

/// Each task has its current and its previous checkpoint, and its record in `results.h5`.
fn disk_bytes(costs: &[Cost]) -> f64 {
    costs.iter().map(|cost| 2.0 * cost.checkpoint_bytes + cost.record_bytes).sum()
}
