//! `fmcrg plan`.

mod timing;

use super::remaining_work::RemainingWork;
use super::{arguments, devices, instruction_set, print};
use crate::models::{Parameters, Task};
use crate::schedule::{Launcher, TASKS_PER_GPU, TRANSIT_BYTES};
use crate::store::{Folder, StoredTasks};
use crate::study::Study;
use engine::cost::{Cost, EstimateCost, GPU_SETUP_SECONDS, wall_seconds};
use engine::error::{Error, Result};
use engine::mc::Hardware;
use engine::planner::TargetStatus;
use gpu::Description;
use indicatif::DecimalBytes;
use messages::{counted, duration, escaped};
use serde::Serialize;
use std::collections::BTreeSet;
use timing::time_scales;

/// What setting up and storing any task takes.
const SECONDS_PER_TASK: f64 = 0.002;
/// The program and its libraries.
const BASE_MEMORY_BYTES: f64 = 25e6;

#[derive(Serialize)]
struct Plan {
    tasks: usize,
    /// Of the tasks that run on the CPU.
    cpu_hours: f64,
    /// If every one of those with a `target_error` runs to `max_sweeps`.
    max_cpu_hours: f64,
    longest_task_hours: f64,
    /// Beyond this many, some ranks idle while the longest task runs.
    useful_ranks: usize,
    ranks: usize,
    wall_hours: f64,
    memory_bytes_per_rank: u64,
    /// Rank 0 also holds every result, and the checkpoints that pass through it.
    memory_bytes_rank_0: u64,
    disk_bytes: u64,
    /// Those of this machine, if any task is to run on them.
    gpu: Option<String>,
    gpu_tasks: usize,
    /// These two are as their namesakes for the CPU.
    gpu_hours: f64,
    max_gpu_hours: f64,
    /// On each GPU.
    gpu_memory_bytes: u64,
    /// One for each study whose tasks the program chooses. Only their next round counts in `tasks`.
    targets: Vec<TargetStatus>,
}

pub fn plan(arguments: &arguments::Plan) -> Result<()> {
    let mut study = Study::read(&arguments.input)?;
    study
        .warnings
        .iter()
        .for_each(|warning| log::warn!("{}: {warning}", arguments.input.display()));
    let ranks = arguments
        .ranks
        .map_or_else(|| Launcher::detect().default_threads(), |ranks| ranks as usize);
    let found = arguments.device.look_for_gpus()?;
    let gpus = Vec::from_iter(found.devices.iter().map(|device| device.description.clone()));
    let accelerator = arguments.device.accelerator(&gpus, &BTreeSet::from_iter(found.troubles))?;
    let stored = stored(arguments, &mut study)?;
    study.plan_for(accelerator);
    let remaining = RemainingWork::all(&study, &stored);
    remaining.iter().filter_map(|work| work.status.warning()).for_each(|warning| warning.log());
    let chosen = remaining
        .iter()
        .flat_map(|work| work.tasks.iter().map(|&task| stored.placed(task, accelerator)));
    let tasks: Vec<Task> = study.tasks.iter().copied().chain(chosen).collect();
    let scales = time_scales(&tasks, instruction_set()?, found.devices.first())?;
    let plan = Plan::new(&study, &tasks, &scales, &remaining, ranks, &gpus);
    if arguments.json {
        return print(&format!("{:#}", serde_json::json!(plan)));
    }
    let time = |hours: f64| duration(3600.0 * hours);
    let hours = |kind: &str, likely: f64, most: f64| {
        let ceiling = if most > likely {
            format!(", and up to {most:.3} for `target_error`")
        } else {
            String::new()
        };
        format!("{likely:.3} {kind} hours ({}){ceiling}", time(likely))
    };
    let cpu = hours("CPU", plan.cpu_hours, plan.max_cpu_hours);
    let (which, remedy) = match plan.targets.is_empty() {
        true => ("", "trade `sweeps` for `walkers`"),
        false => (" to begin with", "raise `tasks_per_round`"),
    };
    let mut lines = vec![
        escaped(&format!("{} is valid", arguments.input.display())),
        format!("tasks      {}{which}, the longest {}", plan.tasks, time(plan.longest_task_hours)),
        format!("CPU time   {cpu}, as timed on this machine"),
        format!(
            "ranks      it can keep {} busy; for more, {remedy}",
            counted(plan.useful_ranks, "rank")
        ),
        format!("wall time  {} on {}", time(plan.wall_hours), counted(ranks, "rank")),
        format!(
            "memory     {} a rank, {} on rank 0",
            DecimalBytes(plan.memory_bytes_per_rank),
            DecimalBytes(plan.memory_bytes_rank_0)
        ),
        format!("disk       {}", DecimalBytes(plan.disk_bytes)),
    ];
    if let Some(names) = &plan.gpu {
        let (gpu, tasks) =
            (hours("GPU", plan.gpu_hours, plan.max_gpu_hours), counted(plan.gpu_tasks, "task"));
        lines.push(format!(
            "GPU        {} for {tasks}, with {} of memory",
            escaped(names),
            DecimalBytes(plan.gpu_memory_bytes)
        ));
        lines.push(format!("GPU time   {gpu}, as timed on it"));
    } else if !gpus.is_empty() {
        lines.push(format!("GPU        {} would stay idle", escaped(&devices::in_words(&gpus))));
    }
    lines.extend(plan.targets.iter().map(|status| format!("target     {}", status.summary())));
    print(&lines.join("\n"))
}

/// What the run's folder holds, if a target needs to know.
fn stored(arguments: &arguments::Plan, study: &mut Study) -> Result<StoredTasks> {
    let path =
        arguments.output.clone().unwrap_or_else(|| arguments::default_folder(&arguments.input));
    let Some(folder) = Folder::existing(&path).ok().filter(|_| !study.requests.is_empty()) else {
        return Ok(StoredTasks::default());
    };
    let stored = folder.stored_for(study)?;
    stored.check(study).map_err(|cause| Error::bad_file(&path, cause))?;
    Ok(stored)
}

/// The work for one kind of hardware.
#[derive(Default)]
struct Load {
    /// Of each task.
    seconds: Vec<f64>,
    /// If every task with a `target_error` runs to `max_sweeps`.
    extra_seconds: f64,
}

impl Load {
    fn total(&self) -> f64 {
        self.seconds.iter().fold(0.0, |sum, seconds| sum + seconds)
    }

    fn longest(&self) -> f64 {
        self.seconds.iter().copied().fold(0.0, f64::max)
    }

    /// On so many cores or GPUs.
    fn wall_seconds(&self, workers: usize) -> f64 {
        let mut longest_first = self.seconds.clone();
        longest_first.sort_by(|a, b| b.total_cmp(a));
        wall_seconds(&longest_first, workers)
    }
}

/// That of the largest tasks that can share a GPU.
fn gpu_memory_bytes(tasks: &[&Task]) -> f64 {
    let of_task =
        |task: &&Task| Some(Parameters::gpu_work(task)?.memory_bytes(task.batch.replicas));
    let mut bytes = Vec::from_iter(tasks.iter().filter_map(of_task));
    bytes.sort_by(|a, b| b.total_cmp(a));
    bytes.iter().take(TASKS_PER_GPU).sum()
}

impl Plan {
    /// `tasks` are those of the study, and then those of the `remaining`.
    fn new(
        study: &Study,
        tasks: &[Task],
        scales: &[f64],
        remaining: &[RemainingWork],
        ranks: usize,
        gpus: &[Description],
    ) -> Self {
        let costs: Vec<Cost> = tasks.iter().map(Cost::of).collect();
        let (mut on_cpu, mut on_gpu) = (Load::default(), Load::default());
        for (index, ((task, cost), scale)) in tasks.iter().zip(&costs).zip(scales).enumerate() {
            let load = if task.batch.is_for_gpu() { &mut on_gpu } else { &mut on_cpu };
            load.seconds.extend(
                (index < study.tasks.len()).then(|| SECONDS_PER_TASK + scale * cost.seconds()),
            );
            if task.goal.target_error.is_some() {
                load.extra_seconds += scale
                    * cost.seconds_per_sweep
                    * (task.goal.max_sweeps - task.goal.sweeps) as f64;
            }
        }
        let (mut targets, mut scales) = (Vec::new(), scales[study.tasks.len()..].iter());
        for (work, request) in remaining.iter().zip(&study.requests) {
            let count = work.tasks.len();
            let timed = scales.by_ref().take(count).sum::<f64>() / count.max(1) as f64;
            let scale = work.time_scale.unwrap_or(if count > 0 { timed } else { 1.0 });
            // Rounds follow each other, so they load the ranks as this many long tasks would.
            let width = count.max(request.tasks_per_round as usize * usize::from(count > 0));
            let total = scale * (work.round_seconds + work.later_seconds);
            let load = if request.hardware == Hardware::Cpu { &mut on_cpu } else { &mut on_gpu };
            load.seconds.extend(std::iter::repeat_n(total / width as f64, width));
            targets.push(work.status.clone().scaled(scale));
        }
        let gpu_tasks = Vec::from_iter(tasks.iter().filter(|task| task.batch.is_for_gpu()));
        // Tasks of one class share their kernels.
        let classes =
            BTreeSet::from_iter(gpu_tasks.iter().map(|task| Parameters::speed_class(task)));
        on_gpu.seconds.extend(classes.iter().map(|_| GPU_SETUP_SECONDS));
        let sum = |bytes: fn(&Cost) -> f64| costs.iter().map(bytes).sum::<f64>();
        let memory =
            BASE_MEMORY_BYTES + costs.iter().map(|cost| cost.memory_bytes).fold(0.0, f64::max);
        let largest = costs.iter().map(|cost| cost.checkpoint_bytes).fold(0.0, f64::max);
        let senders = ranks.min(tasks.len()).saturating_sub(1) as f64;
        // Each is there twice, as bytes and decoded.
        let in_transit = 2.0 * (senders * largest).min(TRANSIT_BYTES as f64 + largest);
        Self {
            targets,
            tasks: tasks.len(),
            cpu_hours: on_cpu.total() / 3600.0,
            max_cpu_hours: (on_cpu.total() + on_cpu.extra_seconds) / 3600.0,
            longest_task_hours: on_cpu.longest().max(on_gpu.longest()) / 3600.0,
            useful_ranks: ((on_cpu.total() / on_cpu.longest()).round() as usize)
                .max(usize::from(!gpu_tasks.is_empty())),
            gpu: (!gpu_tasks.is_empty()).then(|| devices::in_words(gpus)),
            gpu_tasks: gpu_tasks.len(),
            gpu_hours: on_gpu.total() / 3600.0,
            max_gpu_hours: (on_gpu.total() + on_gpu.extra_seconds) / 3600.0,
            gpu_memory_bytes: gpu_memory_bytes(&gpu_tasks) as u64,
            ranks,
            wall_hours: on_cpu.wall_seconds(ranks).max(on_gpu.wall_seconds(gpus.len().max(1)))
                / 3600.0,
            memory_bytes_per_rank: memory as u64,
            memory_bytes_rank_0: (memory + in_transit + 2.0 * sum(|cost| cost.record_bytes)) as u64,
            disk_bytes: sum(|cost| 2.0 * cost.checkpoint_bytes + cost.record_bytes) as u64,
        }
    }
}
