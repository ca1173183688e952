//! `fmcrg plan`.

use super::remaining_work::RemainingWork;
use super::{arguments, instruction_set, print};
use crate::cost::{Cost, EstimateCost, SpeedClass, wall_seconds};
use crate::error::{Error, Result};
use crate::fourier::InstructionSet;
use crate::mc;
use crate::mc::{Simulate, Simulation};
use crate::models::{Parameters, Task, with_model};
use crate::planner::TargetStatus;
use crate::schedule::{Launcher, TRANSIT_BYTES, thread_cpu_seconds};
use crate::store::{Folder, StoredTasks};
use crate::study::Study;
use crate::text::{counted, duration, escaped};
use indicatif::DecimalBytes;
use serde::Serialize;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// The costliest kinds of task are timed, each for this long. The others borrow their scale.
const TIMED_KINDS: usize = 6;
const TIMING_SECONDS: f64 = 0.3;
/// Larger systems are timed scaled down to this cutoff.
const LARGEST_TIMED_CUTOFF: u32 = 32;
/// What setting up and storing any task takes.
const SECONDS_PER_TASK: f64 = 0.002;
/// The program and its libraries.
const BASE_MEMORY_BYTES: f64 = 25e6;

#[derive(Serialize)]
struct Plan {
    tasks: usize,
    cpu_hours: f64,
    /// If every task with a `target_error` runs to `max_sweeps`.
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
    /// One for each study whose tasks the program chooses. Only their next round counts in `tasks`.
    targets: Vec<TargetStatus>,
}

pub fn plan(arguments: &arguments::Plan) -> Result<()> {
    let study = Study::read(&arguments.input)?;
    study
        .warnings
        .iter()
        .for_each(|warning| log::warn!("{}: {warning}", arguments.input.display()));
    let ranks = arguments
        .ranks
        .map_or_else(|| Launcher::detect().default_threads(), |ranks| ranks as usize);
    let remaining = RemainingWork::all(&study, &stored(arguments, &study)?);
    remaining.iter().filter_map(|work| work.status.warning()).for_each(|warning| warning.log());
    let chosen = remaining.iter().flat_map(|work| work.tasks.iter().copied());
    let tasks: Vec<Task> = study.tasks.iter().copied().chain(chosen).collect();
    let plan =
        Plan::new(&study, &tasks, &time_scales(&tasks, instruction_set()?)?, &remaining, ranks);
    if arguments.json {
        return print(&format!("{:#}", serde_json::json!(plan)));
    }
    let time = |hours: f64| duration(3600.0 * hours);
    let mut cpu = format!("{:.3} CPU hours ({})", plan.cpu_hours, time(plan.cpu_hours));
    if plan.max_cpu_hours > plan.cpu_hours {
        cpu += &format!(", and up to {:.3} for `target_error`", plan.max_cpu_hours);
    }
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
    lines.extend(plan.targets.iter().map(|status| format!("target     {}", status.summary())));
    print(&lines.join("\n"))
}

/// What the run's folder holds, if a target needs to know.
fn stored(arguments: &arguments::Plan, study: &Study) -> Result<StoredTasks> {
    let path =
        arguments.output.clone().unwrap_or_else(|| arguments::default_folder(&arguments.input));
    let Some(folder) = Folder::existing(&path).ok().filter(|_| !study.requests.is_empty()) else {
        return Ok(StoredTasks::default());
    };
    let stored = folder.stored()?;
    stored.check(study).map_err(|cause| Error::bad_file(&path, cause))?;
    Ok(stored)
}

impl Plan {
    /// `tasks` are those of the study, and then those of the `remaining`.
    fn new(
        study: &Study,
        tasks: &[Task],
        scales: &[f64],
        remaining: &[RemainingWork],
        ranks: usize,
    ) -> Self {
        let costs: Vec<Cost> = tasks.iter().map(Cost::of).collect();
        let (mut seconds, mut extra_seconds) = (Vec::new(), 0.0);
        for (index, ((task, cost), scale)) in tasks.iter().zip(&costs).zip(scales).enumerate() {
            seconds.extend(
                (index < study.tasks.len()).then(|| SECONDS_PER_TASK + scale * cost.seconds()),
            );
            extra_seconds +=
                scale * cost.seconds_per_sweep * (task.goal.max_sweeps - task.goal.sweeps) as f64;
        }
        let (mut targets, mut scales) = (Vec::new(), scales[study.tasks.len()..].iter());
        for (work, request) in remaining.iter().zip(&study.requests) {
            let count = work.tasks.len();
            let timed = scales.by_ref().take(count).sum::<f64>() / count.max(1) as f64;
            let scale = work.time_scale.unwrap_or(if count > 0 { timed } else { 1.0 });
            // Rounds follow each other, so they load the ranks as this many long tasks would.
            let width = count.max(request.tasks_per_round as usize * usize::from(count > 0));
            let total = scale * (work.round_seconds + work.later_seconds);
            seconds.extend(std::iter::repeat_n(total / width as f64, width));
            targets.push(work.status.clone().scaled(scale));
        }
        seconds.sort_by(|a, b| b.total_cmp(a));
        let (total, longest) =
            (seconds.iter().fold(0.0, |a, b| a + b), seconds.first().copied().unwrap_or(0.0));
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
            cpu_hours: total / 3600.0,
            max_cpu_hours: (total + extra_seconds) / 3600.0,
            longest_task_hours: longest / 3600.0,
            useful_ranks: (total / longest).round() as usize,
            ranks,
            wall_hours: wall_seconds(&seconds, ranks) / 3600.0,
            memory_bytes_per_rank: memory as u64,
            memory_bytes_rank_0: (memory + in_transit + 2.0 * sum(|cost| cost.record_bytes)) as u64,
            disk_bytes: sum(|cost| 2.0 * cost.checkpoint_bytes + cost.record_bytes) as u64,
        }
    }
}

/// For each task, its time on this machine over its time in the cost model.
fn time_scales(tasks: &[Task], instructions: InstructionSet) -> Result<Vec<f64>> {
    let kind = |task: &Task| {
        let class = Parameters::speed_class(task);
        SpeedClass { cutoff: class.cutoff.min(LARGEST_TIMED_CUTOFF), ..class }
    };
    let mut kinds = BTreeMap::<_, Vec<&Task>>::new();
    tasks.iter().for_each(|task| kinds.entry(kind(task)).or_default().push(task));
    let mut costliest: Vec<_> = kinds.iter().collect();
    costliest.sort_by_cached_key(|(_, tasks)| {
        Reverse(tasks.iter().map(|task| Cost::of(task).seconds()).sum::<f64>().to_bits())
    });
    let mut scales = BTreeMap::new();
    for (kind, tasks) in costliest.into_iter().take(TIMED_KINDS) {
        let task = tasks[tasks.len() / 2];
        let smaller = task.key.scaled_down(LARGEST_TIMED_CUTOFF);
        scales.insert(
            kind,
            with_model!(smaller, smaller => time_scale(task.with(smaller), instructions)?),
        );
    }
    let mean = scales.values().sum::<f64>() / scales.len() as f64;
    Ok(tasks.iter().map(|task| scales.get(&kind(task)).copied().unwrap_or(mean)).collect())
}

fn time_scale<P: Simulate + EstimateCost>(
    mut task: mc::Task<P>,
    instructions: InstructionSet,
) -> Result<f64> {
    task.method = task.method.for_task(&*task.key);
    task.method.warmup = task.method.warmup.min(50);
    let mut simulation = Simulation::start(task, instructions);
    let mut seconds_per_sweep = 0.0;
    // Only the second half counts: the first tunes, and warms the caches.
    for _ in 0..2 {
        let sweeps = |simulation: &Simulation<P>| {
            simulation.state().sweeps().0 + simulation.state().sweeps().1
        };
        let (start, first) = (thread_cpu_seconds(), sweeps(&simulation));
        while thread_cpu_seconds() - start < 0.5 * TIMING_SECONDS {
            let before = sweeps(&simulation);
            while sweeps(&simulation) == before {
                simulation.step().map_err(|error| Error::Failure(error.to_string()))?;
            }
        }
        seconds_per_sweep = (thread_cpu_seconds() - start) / (sweeps(&simulation) - first) as f64;
    }
    Ok(seconds_per_sweep / Cost::of(&task).seconds_per_sweep)
}
