//! Where a request stands in a folder, as `plan`, `status` and `analyze` tell it.

use super::duration::HOUR;
use crate::models::{AnyRequest, Request, Task};
use crate::store::StoredTasks;
use crate::study::Study;
use engine::planner::{Decision, TargetState, TargetStatus};

/// What is left of one request.
pub struct RemainingWork {
    pub status: TargetStatus,
    /// The unfinished tasks of the round under way, or else those of the next round.
    pub tasks: Vec<Task>,
    /// The modelled time of those tasks.
    pub round_seconds: f64,
    /// The modelled time of all later rounds.
    pub later_seconds: f64,
    /// The time that the request's results took, over the cost model's, if it has any.
    pub time_scale: Option<f64>,
}

impl RemainingWork {
    /// Returns what is left of each of the study's requests, in their order.
    pub fn all(study: &Study, stored: &StoredTasks) -> Vec<Self> {
        // The list has the chosen tasks behind those that the input spells out.
        let mut chosen = stored.task_list(study).split_off(study.tasks.len());
        chosen.retain(|task| !stored.is_finished(task));
        study.requests.iter().map(|request| Self::new(study, request, &chosen, stored)).collect()
    }

    fn new(study: &Study, request: &Request, unfinished: &[Task], stored: &StoredTasks) -> Self {
        let decide = stored.decision(study, request);
        let Decision { tasks: next_round, mut status, time_scale, .. } = decide();
        let begun: Vec<Task> =
            unfinished.iter().copied().filter(|task| request.covers(&task.key)).collect();
        let tasks = if begun.is_empty() { next_round } else { begun };
        let mut round_seconds = 0.0;
        for task in &tasks {
            round_seconds += stored.progress(task).seconds_left();
        }
        // A round that has begun is always finished, whatever its first results say.
        if !tasks.is_empty() && !status.is_open() {
            status.state = TargetState::Open;
            status.cpu_hours_to_come = 0.0;
        }
        status.cpu_hours_to_come = status.cpu_hours_to_come.max(round_seconds / HOUR);
        let later_seconds = (HOUR * status.allowed_cpu_hours() - round_seconds).max(0.0);
        Self { status, tasks, round_seconds, later_seconds, time_scale }
    }
}
