//! `fmcrg status`: how far a run has come. It only reads, so it is safe while the job runs.

use super::remaining_work::RemainingWork;
use super::{arguments, print, sources};
use crate::models::{Report, Task};
use crate::store::{Folder, Selection, StoredTasks};
use crate::study::Study;
use engine::cost::share_done;
use engine::error::Result;
use engine::planner::TargetStatus;
use messages::{WarningLists, duration, escaped, warning};
use serde::Serialize;
use std::collections::BTreeMap;
use std::path::Path;

/// The fields are those of `status --json`.
#[derive(Serialize)]
struct Status {
    /// This is "running", "finished" or "stopped".
    state: &'static str,
    tasks: usize,
    finished_tasks: usize,
    begun_tasks: usize,
    /// The tasks that are stored, but that the latest input lacks.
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
    // The lock is read first. Otherwise a job that finishes meanwhile would be shown as stopped.
    let is_running = folder.running_job().is_some();
    let (study, stored) = folder.latest()?;
    let status = Status::new(study.as_ref(), &stored, is_running);
    if arguments.json {
        print(&format!("{:#}", serde_json::json!(status)))
    } else {
        print(&status.in_words(&arguments.dir))
    }
}

/// Lists the tasks that the study has so far, each with its latest goal.
fn tasks_of_study(
    study: Option<&Study>,
    stored: &StoredTasks,
    selection: &Selection,
    remaining: &[RemainingWork],
) -> Vec<Task> {
    let mut tasks = Vec::from_iter(selection.of_input.iter().map(|stored| stored.task));
    // With no input, any stored task may be wanted.
    if let Some(study) = study {
        // An unfinished task counts only if it is listed. One of a cancelled round is not.
        tasks.retain(|task| stored.is_finished(task));
        tasks.extend(stored.task_list(study));
    }
    for work in remaining {
        tasks.extend(&work.tasks);
    }
    // A later task replaces an earlier one with its key.
    let by_key = BTreeMap::from_iter(tasks.into_iter().map(|task| (task.key, task)));
    by_key.into_values().collect()
}

impl Status {
    fn new(study: Option<&Study>, stored: &StoredTasks, is_running: bool) -> Self {
        let selection = stored.split_by(study);
        let remaining = study.map(|study| RemainingWork::all(study, stored)).unwrap_or_default();
        let tasks = tasks_of_study(study, stored, &selection, &remaining);
        let unfinished = Vec::from_iter(tasks.iter().filter(|task| !stored.is_finished(task)));
        // A ceiling may have ended a study before its first task.
        let is_finished = unfinished.is_empty() && (study.is_some() || !tasks.is_empty());
        let lag = stored.lag_of_results(study, is_finished);

        let state = if is_running {
            "running"
        } else if is_finished && lag.is_none() {
            "finished"
        } else {
            "stopped"
        };
        let progress = if is_finished {
            1.0
        } else {
            let progresses = Vec::from_iter(tasks.iter().map(|task| stored.progress(task)));
            share_done(progresses.iter(), remaining.iter().map(|work| work.later_seconds).sum())
        };

        let mut warnings = Vec::new();
        // A running job will update the results itself.
        if !is_running && let Some(lag) = &lag {
            warnings.push(warning!(
                "results-behind",
                "results.h5 is behind the checkpoints: {lag}; `fmcrg run` updates it"
            ));
        }
        warnings.extend(stored.warnings.iter().cloned());
        warnings.extend(remaining.iter().filter_map(|work| work.status.warning()));
        warnings.extend(Report::task_warnings(&stored.results(study).records));

        let on_its_machine =
            |work: &RemainingWork| work.status.clone().scaled(work.time_scale.unwrap_or(1.0));
        Self {
            state,
            tasks: tasks.len(),
            finished_tasks: tasks.len() - unfinished.len(),
            begun_tasks: unfinished.iter().filter(|task| stored.get(&task.key).is_some()).count(),
            other_tasks: selection.others.len(),
            progress,
            sweeps_done: stored.tasks.values().map(|task| task.sweeps.0 + task.sweeps.1).sum(),
            cpu_seconds: stored.tasks.values().fold(0.0, |sum, task| sum + task.cpu_seconds),
            results_are_behind: lag.is_some(),
            targets: remaining.iter().map(on_its_machine).collect(),
            warnings: warnings.into_iter().collect(),
        }
    }

    fn in_words(&self, folder: &Path) -> String {
        let Self { state, tasks, finished_tasks, begun_tasks, .. } = self;
        let mut lines = vec![
            format!("{}: {state}", folder.display()),
            format!("tasks     {finished_tasks} of {tasks} finished, {begun_tasks} begun"),
            format!("progress  {:.1} % at the latest checkpoints", 100.0 * self.progress),
            format!("CPU time  {}", duration(self.cpu_seconds)),
        ];
        if self.other_tasks > 0 {
            lines.push(format!("others    {}", sources::about_others(self.other_tasks)));
        }
        lines.extend(self.targets.iter().map(|status| format!("target    {}", status.summary())));
        lines.extend(self.warnings.texts.iter().map(|warning| format!("warning: {warning}")));
        Vec::from_iter(lines.iter().map(|line| escaped(line))).join("\n")
    }
}
