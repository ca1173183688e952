//! `fmcrg status`.

use super::duration::describe;
use super::{arguments, print};
use crate::cost::share_done;
use crate::error::Result;
use crate::exponents::task_warnings;
use crate::sampler::Task;
use crate::store::Folder;
use crate::text::escaped;
use serde::Serialize;

#[derive(Serialize)]
struct Status {
    /// "running", "finished" or "stopped".
    state: &'static str,
    tasks: usize,
    finished_tasks: usize,
    begun_tasks: usize,
    /// The share of the modelled work that is checkpointed.
    progress: f64,
    /// All checkpointed sweeps, warm-up included.
    sweeps_done: u64,
    cpu_seconds: f64,
    results_are_behind: bool,
    warnings: Vec<String>,
}

pub fn status(arguments: &arguments::Status) -> Result<()> {
    let folder = Folder::existing(&arguments.dir)?;
    let (is_running, mut holdings) = (folder.running_job().is_some(), folder.holdings()?);
    let study = folder.study(&mut holdings.warnings);
    let stored_tasks = || holdings.tasks.values().map(|stored| stored.task).collect();
    let tasks: Vec<Task> = study.as_ref().map_or_else(stored_tasks, |study| study.tasks.clone());
    let unfinished: Vec<&Task> = tasks.iter().filter(|task| !holdings.is_finished(task)).collect();
    let is_finished = unfinished.is_empty() && !tasks.is_empty();
    let lag = holdings.lag_of_results(study.as_ref(), is_finished);
    let warn = |lag: &String| {
        format!("results.h5 is behind the checkpoints: {lag}; `fmcrg run` updates it")
    };
    let records = holdings.records();
    let status = Status {
        state: match (is_running, is_finished && lag.is_none()) {
            (true, _) => "running",
            (false, true) => "finished",
            (false, false) => "stopped",
        },
        tasks: tasks.len(),
        finished_tasks: tasks.len() - unfinished.len(),
        begun_tasks: unfinished.iter().filter(|task| holdings.get(&task.key).is_some()).count(),
        progress: share_done(&tasks.iter().map(|task| holdings.standing(task)).collect::<Vec<_>>()),
        sweeps_done: holdings.tasks.values().map(|stored| stored.sweeps.0 + stored.sweeps.1).sum(),
        cpu_seconds: holdings.tasks.values().fold(0.0, |sum, stored| sum + stored.cpu_seconds),
        results_are_behind: lag.is_some(),
        warnings: [
            // A running job will see to it.
            lag.iter().filter(|_| !is_running).map(warn).collect(),
            holdings.warnings.clone(),
            task_warnings(&records.iter().map(AsRef::as_ref).collect::<Vec<_>>()),
        ]
        .concat(),
    };
    if arguments.json {
        return print(&format!("{:#}", serde_json::json!(status)));
    }
    let Status { state, tasks, finished_tasks, begun_tasks, .. } = status;
    let mut lines = vec![
        format!("{}: {state}", arguments.dir.display()),
        format!("tasks     {finished_tasks} of {tasks} finished, {begun_tasks} begun"),
        format!("progress  {:.1} % at the latest checkpoints", 100.0 * status.progress),
        format!("CPU time  {}", describe(status.cpu_seconds)),
    ];
    lines.extend(status.warnings.iter().map(|warning| format!("warning: {warning}")));
    print(&lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\n"))
}
