//! `fmcrg plan`: checks an input, and says what running it will take.

mod estimate;
mod timing;

use super::duration::HOUR;
use super::remaining_work::RemainingWork;
use super::{arguments, devices, instruction_set, print, read_input};
use crate::schedule::Launcher;
use crate::store::{Folder, StoredTasks};
use crate::study::Study;
use engine::error::{Error, Result};
use estimate::Plan;
use gpu::Description;
use indicatif::DecimalBytes;
use messages::{counted, duration, escaped};
use std::collections::BTreeSet;
use std::path::Path;
use timing::time_scales;

pub fn plan(arguments: &arguments::Plan) -> Result<()> {
    let mut study = read_input(&arguments.input)?;
    let ranks = match arguments.ranks {
        Some(ranks) => ranks as usize,
        None => Launcher::detect().default_threads(),
    };
    let found = arguments.device.look_for_gpus()?;
    let gpus = Vec::from_iter(found.devices.iter().map(|device| device.description.clone()));
    let accelerator = arguments.device.accelerator(&gpus, &BTreeSet::from_iter(found.troubles))?;
    let stored = stored(arguments, &mut study)?;
    study.plan_for(accelerator);

    let remaining = RemainingWork::all(&study, &stored);
    let mut tasks = study.tasks.clone();
    for work in &remaining {
        if let Some(warning) = work.status.warning() {
            warning.log();
        }
        tasks.extend(work.tasks.iter().map(|&task| stored.placed(task, accelerator)));
    }
    let scales = time_scales(&tasks, instruction_set()?, found.devices.first())?;
    let plan = Plan::new(&study, &tasks, &scales, &remaining, ranks, &gpus);
    if arguments.json {
        print(&format!("{:#}", serde_json::json!(plan)))
    } else {
        print(&in_words(&plan, &arguments.input, &gpus))
    }
}

/// Reads what the run's folder holds. Only a request depends on that, so a study without one is
/// planned from its beginning.
fn stored(arguments: &arguments::Plan, study: &mut Study) -> Result<StoredTasks> {
    if study.requests.is_empty() {
        return Ok(StoredTasks::default());
    }
    let path =
        arguments.output.clone().unwrap_or_else(|| arguments::default_folder(&arguments.input));
    let Ok(folder) = Folder::existing(&path) else { return Ok(StoredTasks::default()) };
    let stored = folder.stored_for(study)?;
    stored.check(study).map_err(|cause| Error::bad_file(&path, cause))?;
    Ok(stored)
}

fn in_words(plan: &Plan, input: &Path, gpus: &[Description]) -> String {
    let (which, remedy) = if plan.targets.is_empty() {
        ("", "trade `sweeps` for `walkers`")
    } else {
        (" to begin with", "raise `tasks_per_round`")
    };
    let longest = duration(HOUR * plan.longest_task_hours);
    let cpu_time = hours_in_words("CPU", plan.cpu_hours, plan.max_cpu_hours);
    let useful_ranks = counted(plan.useful_ranks, "rank");
    let memory = DecimalBytes(plan.memory_bytes_per_rank);
    let memory_of_rank_0 = DecimalBytes(plan.memory_bytes_rank_0);
    let mut lines = vec![
        escaped(&format!("{} is valid", input.display())),
        format!("tasks      {}{which}, the longest {longest}", plan.tasks),
        format!("CPU time   {cpu_time}, as timed on this machine"),
        format!("ranks      it can keep {useful_ranks} busy; for more, {remedy}"),
        format!(
            "wall time  {} on {}",
            duration(HOUR * plan.wall_hours),
            counted(plan.ranks, "rank")
        ),
        format!("memory     {memory} a rank, {memory_of_rank_0} on rank 0"),
        format!("disk       {}", DecimalBytes(plan.disk_bytes)),
    ];
    if let Some(names) = &plan.gpu {
        let (names, tasks) = (escaped(names), counted(plan.gpu_tasks, "task"));
        let memory = DecimalBytes(plan.gpu_memory_bytes);
        let gpu_time = hours_in_words("GPU", plan.gpu_hours, plan.max_gpu_hours);
        lines.push(format!("GPU        {names} for {tasks}, with {memory} of memory"));
        lines.push(format!("GPU time   {gpu_time}, as timed on it"));
    } else if !gpus.is_empty() {
        lines.push(format!("GPU        {} would stay idle", escaped(&devices::in_words(gpus))));
    }
    lines.extend(plan.targets.iter().map(|status| format!("target     {}", status.summary())));
    lines.join("\n")
}

/// Gives the `likely` hours on some `hardware`, and the `most` that there can be if that is more.
fn hours_in_words(hardware: &str, likely: f64, most: f64) -> String {
    let mut text = format!("{likely:.3} {hardware} hours ({})", duration(HOUR * likely));
    if most > likely {
        text += &format!(", and up to {most:.3} for `target_error`");
    }
    text
}
