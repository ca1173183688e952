//! Where a request stands in a folder, as `plan`, `status` and `analyze` tell it.

use crate::models::{AnyRequest, Request, Task};
use crate::store::StoredTasks;
use crate::study::Study;
use engine::planner::{Decision, TargetState, TargetStatus};

/// What is left of one request.
pub struct RemainingWork {
    pub status: TargetStatus,
    /// What is left of the round under way, or else the next one.
    pub tasks: Vec<Task>,
    /// The modelled time of those, and of all later rounds.
    pub round_seconds: f64,
    pub later_seconds: f64,
    /// The time that its results took, over the cost model's.
    pub time_scale: Option<f64>,
}

impl RemainingWork {
    pub fn all(study: &Study, stored: &StoredTasks) -> Vec<Self> {
        let mut task_list = stored.task_list(study).split_off(study.tasks.len());
        task_list.retain(|task| !stored.is_finished(task));
        study.requests.iter().map(|request| Self::new(study, request, &task_list, stored)).collect()
    }

    fn new(study: &Study, request: &Request, unfinished: &[Task], stored: &StoredTasks) -> Self {
        let Decision { tasks: next, mut status, time_scale, .. } =
            stored.decision(study, request)();
        let begun: Vec<Task> =
            unfinished.iter().copied().filter(|task| request.covers(&task.key)).collect();
        let tasks = if begun.is_empty() { next } else { begun };
        let round_seconds =
            tasks.iter().map(|task| stored.progress(task).seconds_left()).fold(0.0, |a, b| a + b);
        // A round is always finished, whatever its first results say.
        if !tasks.is_empty() && !status.is_open() {
            status.state = TargetState::Open;
            status.cpu_hours_to_come = 0.0;
        }
        status.cpu_hours_to_come = status.cpu_hours_to_come.max(round_seconds / 3600.0);
        let later_seconds = (3600.0 * status.allowed_cpu_hours() - round_seconds).max(0.0);
        Self { status, tasks, round_seconds, later_seconds, time_scale }
    }
}
