//! `fmcrg status`.

use super::prospect::Prospect;
use super::{arguments, print};
use crate::cost::share_done;
use crate::error::Result;
use crate::exponents::task_warnings;
use crate::planner::Outlook;
use crate::sampler::Task;
use crate::store::Folder;
use crate::text::duration;
use crate::text::escaped;
use serde::Serialize;
use std::collections::BTreeMap;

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
    /// One for each study whose tasks the program chooses.
    targets: Vec<Outlook>,
    warnings: Vec<String>,
}

pub fn status(arguments: &arguments::Status) -> Result<()> {
    let folder = Folder::existing(&arguments.dir)?;
    let (is_running, mut holdings) = (folder.running_job().is_some(), folder.holdings()?);
    let study = folder.study(&mut holdings.warnings);
    let stored_tasks = || holdings.tasks.values().map(|stored| stored.task).collect();
    let prospects = study.as_ref().map(|study| Prospect::all(study, &holdings)).unwrap_or_default();
    let agenda =
        study.as_ref().map(|study| holdings.agenda(study)).filter(|tasks| !tasks.is_empty());
    let coming = prospects.iter().flat_map(|prospect| prospect.tasks.iter().copied());
    let tasks = agenda.unwrap_or_else(stored_tasks).into_iter().chain(coming);
    let tasks =
        Vec::from_iter(BTreeMap::from_iter(tasks.map(|task| (task.key, task))).into_values());
    let standings: Vec<_> = tasks.iter().map(|task| holdings.standing(task)).collect();
    let scaled = |own: &Prospect| own.outlook.clone().scaled(own.time_scale.unwrap_or(1.0));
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
        progress: share_done(standings.iter(), prospects.iter().map(|own| own.later_seconds).sum()),
        targets: prospects.iter().map(scaled).collect(),
        sweeps_done: holdings.tasks.values().map(|stored| stored.sweeps.0 + stored.sweeps.1).sum(),
        cpu_seconds: holdings.tasks.values().fold(0.0, |sum, stored| sum + stored.cpu_seconds),
        results_are_behind: lag.is_some(),
        warnings: [
            // A running job will see to it.
            lag.iter().filter(|_| !is_running).map(warn).collect(),
            holdings.warnings.clone(),
            prospects.iter().filter_map(|prospect| prospect.outlook.warning()).collect(),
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
        format!("CPU time  {}", duration(status.cpu_seconds)),
    ];
    lines.extend(status.targets.iter().map(|outlook| format!("target    {}", outlook.summary())));
    lines.extend(status.warnings.iter().map(|warning| format!("warning: {warning}")));
    print(&lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\n"))
}
