//! Feeds the planner's rounds to the scheduler. Each request has its own rounds, so that the ranks
//! work on others while one waits for its last task.

use crate::error::{Error, Result};
use crate::planner::{self, Decision, Outlook};
use crate::sampler::Task;
use crate::schedule::Supplier;
use crate::store::{Folder, Holdings};
use crate::study::{Request, Study};
use std::thread::JoinHandle;

pub struct Rounds<'a> {
    study: &'a Study,
    folder: &'a Folder,
    campaigns: Vec<Campaign<'a>>,
}

struct Campaign<'a> {
    request: &'a Request,
    stage: Stage,
    later_seconds: f64,
    has_warned: bool,
}

enum Stage {
    /// For these tasks, which are all that the request covers and that may be unfinished.
    Waiting(Vec<Task>),
    /// On a thread, so that the coordinator goes on serving the ranks.
    Choosing(JoinHandle<Decision>),
    Settled(Outlook),
}

impl<'a> Rounds<'a> {
    pub fn new(study: &'a Study, folder: &'a Folder, agenda: &[Task]) -> Self {
        let campaign = |request: &'a Request| Campaign {
            request,
            stage: Stage::Waiting(
                agenda.iter().copied().filter(|task| request.covers(&task.key)).collect(),
            ),
            later_seconds: 0.0,
            has_warned: false,
        };
        Self { study, folder, campaigns: study.requests.iter().map(campaign).collect() }
    }

    /// About the targets that were missed.
    pub fn warnings(&self) -> Vec<String> {
        let warning = |campaign: &Campaign| match &campaign.stage {
            Stage::Settled(outlook) => outlook.warning(),
            _ => None,
        };
        self.campaigns.iter().filter_map(warning).collect()
    }
}

impl Campaign<'_> {
    /// Moves on, and returns a decision if one has just been made.
    fn poll(&mut self, study: &Study, holdings: &Holdings) -> Result<Option<Decision>> {
        match std::mem::replace(&mut self.stage, Stage::Waiting(Vec::new())) {
            Stage::Waiting(mut tasks) => {
                while tasks.pop_if(|task| holdings.is_finished(task)).is_some() {}
                self.stage = if tasks.is_empty() {
                    let (request, stock) =
                        (self.request.clone(), holdings.stock(study, self.request));
                    let thread = std::thread::Builder::new()
                        .spawn(move || planner::decide(&request, &stock));
                    Stage::Choosing(thread.map_err(|cause| {
                        Error::Failure(format!("cannot start a thread: {cause}"))
                    })?)
                } else {
                    Stage::Waiting(tasks)
                };
            }
            Stage::Choosing(thread) if thread.is_finished() => {
                let failure = |_| {
                    Error::Failure(format!("choosing work for the {} failed", self.request.name()))
                };
                return thread.join().map(Some).map_err(failure);
            }
            other => self.stage = other,
        }
        Ok(None)
    }

    fn follow(&mut self, Decision { tasks, outlook }: &Decision, holdings: &Holdings, scale: f64) {
        log::info!("{}", outlook.clone().scaled(scale).summary());
        if let Some(warning) = outlook.warning().filter(|_| outlook.is_open() && !self.has_warned) {
            log::warn!("{warning}");
            self.has_warned = true;
        }
        let round: f64 = tasks.iter().map(|task| holdings.standing(task).seconds_left()).sum();
        self.later_seconds = (3600.0 * outlook.allowed_cpu_hours() - round).max(0.0);
        self.stage = if tasks.is_empty() {
            Stage::Settled(outlook.clone())
        } else {
            Stage::Waiting(tasks.clone())
        };
    }
}

impl Supplier for Rounds<'_> {
    fn more_tasks(&mut self, holdings: &mut Holdings) -> Result<Vec<Task>> {
        let mut tasks = Vec::new();
        for campaign in &mut self.campaigns {
            let Some(decision) = campaign.poll(self.study, holdings)? else { continue };
            let scale = holdings.stock(self.study, campaign.request).time_scale();
            campaign.follow(&decision, holdings, scale.unwrap_or(1.0));
            holdings.note_round(self.study, campaign.request, &decision.tasks);
            tasks.extend(decision.tasks);
        }
        if !tasks.is_empty() {
            self.folder.save_rounds(holdings)?;
        }
        Ok(tasks)
    }

    fn is_exhausted(&self) -> bool {
        self.campaigns.iter().all(|campaign| matches!(campaign.stage, Stage::Settled(_)))
    }

    fn later_seconds(&self) -> f64 {
        self.campaigns.iter().map(|campaign| campaign.later_seconds).sum()
    }
}
