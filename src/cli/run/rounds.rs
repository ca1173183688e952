//! Feeds the planner's rounds to the scheduler. Each request has its own rounds, so that the ranks
//! work on others while one waits for its last task.

use crate::cli::duration::HOUR;
use crate::models::{AnyRequest, Parameters, Request, Task};
use crate::schedule::TaskSource;
use crate::store::{Folder, StoredTasks};
use crate::study::Study;
use engine::error::{Error, Result};
use engine::mc::Hardware;
use engine::planner::{Decision, TargetStatus};
use messages::Warning;
use std::thread::JoinHandle;

/// The rounds of every request of a study.
pub struct Rounds<'a> {
    study: &'a Study,
    folder: &'a Folder,
    requests: Vec<RequestState>,
}

struct RequestState {
    request: Request,
    stage: Stage,
    /// The modelled time of the rounds after this one.
    later_seconds: f64,
    has_warned: bool,
    /// The status that the log has shown last.
    last_logged: Option<TargetStatus>,
}

enum Stage {
    /// The request waits for these tasks, which are all that it covers and that may be unfinished.
    Waiting(Vec<Task>),
    /// The next round is being chosen, on a thread, so that the coordinator goes on serving the ranks.
    Choosing(JoinHandle<Decision<Parameters>>),
    /// No more rounds will come.
    Settled(Box<TargetStatus>),
}

impl<'a> Rounds<'a> {
    pub fn new(study: &'a Study, folder: &'a Folder, task_list: &[Task]) -> Self {
        let state = |request: &Request| RequestState {
            request: request.clone(),
            stage: Stage::Waiting(
                task_list.iter().copied().filter(|task| request.covers(&task.key)).collect(),
            ),
            later_seconds: 0.0,
            has_warned: false,
            last_logged: None,
        };
        Self { study, folder, requests: study.requests.iter().map(state).collect() }
    }

    /// Returns the warnings about the targets that were missed.
    pub fn warnings(&self) -> Vec<Warning> {
        let warning = |state: &RequestState| match &state.stage {
            Stage::Settled(status) => status.warning(),
            _ => None,
        };
        self.requests.iter().filter_map(warning).collect()
    }
}

impl RequestState {
    /// Moves on, and returns a decision if one has just been made.
    fn poll(
        &mut self,
        study: &Study,
        stored: &StoredTasks,
    ) -> Result<Option<Decision<Parameters>>> {
        match std::mem::replace(&mut self.stage, Stage::Waiting(Vec::new())) {
            Stage::Waiting(mut tasks) => {
                // One unfinished task is reason enough to wait, so only the last is looked at.
                while tasks.last().is_some_and(|task| stored.is_finished(task)) {
                    tasks.pop();
                }
                self.stage = if tasks.is_empty() {
                    let thread =
                        std::thread::Builder::new().spawn(stored.decision(study, &self.request));
                    Stage::Choosing(thread.map_err(|cause| {
                        Error::Failure(format!("cannot start a thread: {cause}"))
                    })?)
                } else {
                    Stage::Waiting(tasks)
                };
            }
            Stage::Choosing(thread) if thread.is_finished() => {
                let failure = |_| {
                    Error::Failure(format!("choosing work for the {} failed", self.request.name))
                };
                return thread.join().map(Some).map_err(failure);
            }
            other => self.stage = other,
        }
        Ok(None)
    }

    /// Logs a decision, and begins to wait for its round.
    fn follow(
        &mut self,
        Decision { tasks, status, time_scale, .. }: &Decision<Parameters>,
        stored: &StoredTasks,
    ) {
        let on_this_machine = status.clone().scaled(time_scale.unwrap_or(1.0));
        if self.last_logged.as_ref().is_none_or(|earlier| on_this_machine.is_news_after(earlier)) {
            log::info!("{}", on_this_machine.summary());
            self.last_logged = Some(on_this_machine);
        }
        if let Some(warning) = status.warning().filter(|_| status.is_open() && !self.has_warned) {
            warning.log();
            self.has_warned = true;
        }
        let round: f64 = tasks.iter().map(|task| stored.progress(task).seconds_left()).sum();
        self.later_seconds = (HOUR * status.allowed_cpu_hours() - round).max(0.0);
        self.stage = if tasks.is_empty() {
            Stage::Settled(Box::new(status.clone()))
        } else {
            Stage::Waiting(tasks.clone())
        };
    }
}

impl TaskSource for Rounds<'_> {
    fn more_tasks(&mut self, stored: &mut StoredTasks) -> Result<Vec<Task>> {
        let (mut tasks, mut has_news) = (Vec::new(), false);
        for state in &mut self.requests {
            let Some(decision) = state.poll(self.study, stored)? else { continue };
            state.follow(&decision, stored);
            has_news |= stored.note_round(self.study, &state.request, &decision);
            tasks.extend(decision.tasks);
        }
        // A round is written down before any of its tasks begins.
        if has_news {
            self.folder.save_rounds(stored)?;
        }
        Ok(tasks)
    }

    fn is_exhausted(&self) -> bool {
        self.requests.iter().all(|state| matches!(state.stage, Stage::Settled(_)))
    }

    fn later_seconds(&self) -> f64 {
        self.requests.iter().map(|state| state.later_seconds).sum()
    }

    fn forget_gpus(&mut self) {
        for state in &mut self.requests {
            // A round that is being chosen for a GPU is chosen again.
            if state.request.hardware != Hardware::Cpu && matches!(state.stage, Stage::Choosing(_))
            {
                state.stage = Stage::Waiting(Vec::new());
            }
            state.request.hardware = Hardware::Cpu;
        }
    }

    fn withdraw(&mut self, task: &Task, stored: &StoredTasks) -> bool {
        if self.study.spells_out(&task.key) || stored.has_begun(task) {
            return false;
        }
        for state in &mut self.requests {
            if let Stage::Waiting(tasks) = &mut state.stage {
                tasks.retain(|waited_for| waited_for.key != task.key);
            }
        }
        true
    }
}
