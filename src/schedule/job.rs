//! What the coordinator is given, what it reports as it works, and how it ends.

use super::forecast::{Forecast, TimeLeft};
use crate::models::Task;
use crate::store::{Folder, StoredTasks};
use crate::study::Study;
use engine::cost::Accelerator;
use engine::error::Result;
use std::time::Duration;

/// What rank 0 is to get done.
pub struct Job<'a> {
    /// The tasks that are known at the start. Some may already be finished.
    pub tasks: Vec<Task>,
    pub task_source: &'a mut dyn TaskSource,
    /// The study says which of the stored tasks the results are of.
    pub study: &'a Study,
    pub folder: &'a Folder,
    /// This says why the job must stop, if it must.
    pub stop_reason: &'a dyn Fn() -> Option<String>,
    pub checkpoint_every: Duration,
    /// The kind of GPU that the tasks have been planned for.
    pub accelerator: Option<Accelerator>,
}

/// Adds tasks to a job as others finish.
pub trait TaskSource {
    /// Returns any new tasks, without waiting. One may have the key of a finished task, with a
    /// further goal.
    fn more_tasks(&mut self, stored: &mut StoredTasks) -> Result<Vec<Task>>;

    /// Says whether no more tasks will come.
    fn is_exhausted(&self) -> bool;

    /// Returns the modelled time of the tasks that the source expects to add later.
    fn later_seconds(&self) -> f64;

    /// Tells the source that the job has no GPU left, so that later tasks are for the CPU.
    fn forget_gpus(&mut self);

    /// Offers back a task that was chosen for a GPU, and that has not begun in this job. Returns
    /// whether the source takes it.
    fn withdraw(&mut self, task: &Task, stored: &StoredTasks) -> bool;
}

pub enum Outcome {
    Finished,
    /// Work is left, for this reason.
    Stopped(String),
}

/// What rank 0 reports after each turn of its loop.
pub struct Progress<'a> {
    pub forecast: &'a Forecast,
    /// The time left takes some reckoning, so ask for it only when it is shown.
    pub time_left: &'a dyn Fn() -> Option<TimeLeft>,
    pub milestones: Milestones,
    /// Whether more tasks may be chosen, which `time_left` does not count.
    pub has_later_rounds: bool,
}

/// What has happened in a job so far.
#[derive(Clone, Copy, Default)]
pub struct Milestones {
    pub has_saved_new_work: bool,
    pub has_failed_to_save: bool,
    /// Whether a checkpoint, or a part of one, has come in or been written since the last report.
    pub is_saving: bool,
    pub has_lost_a_rank: bool,
}
