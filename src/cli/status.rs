//! `fmcrg status`.

use super::remaining_work::RemainingWork;
use super::{arguments, print, sources};
use crate::models::{Report, Task};
use crate::store::Folder;
use engine::cost::share_done;
use engine::error::Result;
use engine::planner::TargetStatus;
use messages::{WarningLists, duration, escaped, warning};
use serde::Serialize;
use std::collections::BTreeMap;

#[derive(Serialize)]
struct Status {
    /// "running", "finished" or "stopped".
    state: &'static str,
    tasks: usize,
    finished_tasks: usize,
    begun_tasks: usize,
    /// Those that are stored, but that the latest input lacks.
    other_tasks: usize,
    /// The share of the modelled work that is checkpointed.
    progress: f64,
    /// All checkpointed sweeps, warm-up included. This and the time count the other tasks too.
    sweeps_done: u64,
    cpu_seconds: f64,
    results_are_behind: bool,
    /// One for each study whose tasks the program chooses.
    targets: Vec<TargetStatus>,
    #[serde(flatten)]
    warnings: WarningLists,
}

pub fn status(arguments: &arguments::Status) -> Result<()> {
    let folder = Folder::existing(&arguments.dir)?;
    let (is_running, (study, stored)) = (folder.running_job().is_some(), folder.latest()?);
    let (of_input, others) = stored.split_by(study.as_ref());
    let remaining =
        study.as_ref().map(|study| RemainingWork::all(study, &stored)).unwrap_or_default();
    // A task of a cancelled round is not waited for. With no input, any stored task may be wanted.
    let counts = |task: &Task| study.is_none() || stored.is_finished(task);
    let listed = study.iter().flat_map(|study| stored.task_list(study));
    let coming = remaining.iter().flat_map(|work| work.tasks.iter().copied());
    let tasks = of_input.iter().map(|one| one.task).filter(counts).chain(listed).chain(coming);
    // A later task replaces an earlier one with its key.
    let tasks =
        Vec::from_iter(BTreeMap::from_iter(tasks.map(|task| (task.key, task))).into_values());
    let progresses: Vec<_> = tasks.iter().map(|task| stored.progress(task)).collect();
    let scaled = |work: &RemainingWork| work.status.clone().scaled(work.time_scale.unwrap_or(1.0));
    let unfinished: Vec<&Task> = tasks.iter().filter(|task| !stored.is_finished(task)).collect();
    // A ceiling may have ended a study before its first task.
    let is_finished = unfinished.is_empty() && (study.is_some() || !tasks.is_empty());
    let lag = stored.lag_of_results(study.as_ref(), is_finished);
    let warn = |lag: &String| {
        warning!(
            "results-behind",
            "results.h5 is behind the checkpoints: {lag}; `fmcrg run` updates it"
        )
    };

    let status = Status {
        state: match (is_running, is_finished && lag.is_none()) {
            (true, _) => "running",
            (false, true) => "finished",
            (false, false) => "stopped",
        },
        tasks: tasks.len(),
        finished_tasks: tasks.len() - unfinished.len(),
        begun_tasks: unfinished.iter().filter(|task| stored.get(&task.key).is_some()).count(),
        other_tasks: others.len(),
        progress: if is_finished {
            1.0
        } else {
            share_done(progresses.iter(), remaining.iter().map(|work| work.later_seconds).sum())
        },
        targets: remaining.iter().map(scaled).collect(),
        sweeps_done: stored.tasks.values().map(|stored| stored.sweeps.0 + stored.sweeps.1).sum(),
        cpu_seconds: stored.tasks.values().fold(0.0, |sum, stored| sum + stored.cpu_seconds),
        results_are_behind: lag.is_some(),
        warnings: [
            // A running job will see to it.
            lag.iter().filter(|_| !is_running).map(warn).collect(),
            stored.warnings.clone(),
            remaining.iter().filter_map(|work| work.status.warning()).collect(),
            Report::task_warnings(&stored.results(study.as_ref()).records),
        ]
        .concat()
        .into_iter()
        .collect(),
    };
    if arguments.json {
        return print(&format!("{:#}", serde_json::json!(status)));
    }
    let Status { state, tasks, finished_tasks, begun_tasks, .. } = status;
    let mut lines = vec![
        format!("{}: {state}", arguments.dir.display()),
        format!("tasks     {finished_tasks} of {tasks} finished, {begun_tasks} begun"),
        format!("progress  {:.1} % at the latest checkpoints", 100.0 * status.progress),
        format!("CPU time  {}", duration(status.cpu_seconds)),
    ];
    if status.other_tasks > 0 {
        lines.push(format!("others    {}", sources::about_others(status.other_tasks)));
    }
    lines.extend(status.targets.iter().map(|status| format!("target    {}", status.summary())));
    lines.extend(status.warnings.texts.iter().map(|warning| format!("warning: {warning}")));
    print(&lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\n"))
}
