//! Rank 0's loop: it hands out tasks, longest first, and stores what comes back.
//!
//! A task is known by its index in the job. It waits in a queue, runs on some rank, and then either
//! is finished or waits again, at its newest checkpoint. Since a task's random numbers depend on
//! its key alone, it does not matter which rank runs it, or how often it is interrupted.
//!
//! This file has the loop and its end. The steps of the loop are in `handing_out` and `events`.

mod events;
mod gpu_faults;
mod handing_out;

use super::affinity::CpuLoad;
use super::assignments::Assignments;
use super::forecast::Forecast;
use super::gpus::TASKS_PER_GPU;
use super::message::{Message, Order};
use super::publisher::Publisher;
use super::queue::Queue;
use super::{AwakeClock, Job, Link, Milestones, Outcome, Progress, RollCall, Timeouts, WorkerPool};
use crate::store::{Checkpoint, StoredTasks};
use engine::error::{Error, Result};
use messages::counted;
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

struct Coordinator<'a> {
    job: Job<'a>,
    link: &'a Link,
    /// Rank 0's own threads, which compute like those of any other rank.
    pool: WorkerPool,
    stored: &'a mut StoredTasks,
    publisher: Publisher,
    clock: AwakeClock,
    assignments: Assignments,
    cpu_load: CpuLoad,
    /// The job's tasks, and how far each has come.
    forecast: Forecast,
    waiting_for_cpu: Queue,
    waiting_for_gpu: Queue,
    /// The sweeps in each task's newest checkpoint, if it may have one.
    checkpointed: Vec<Option<(u64, u64)>>,
    /// The newest checkpoint of each task that is not yet on disk.
    unsaved: BTreeMap<usize, Checkpoint>,
    /// The tasks that have advanced in this job.
    advanced: BTreeSet<usize>,
    milestones: Milestones,
    stop: Option<Stop>,
    /// The first error, which ends the job once its work is saved.
    failure: Option<Error>,
}

/// A stop that is under way: no task goes out any more, and the running ones are coming back.
struct Stop {
    reason: String,
    /// When the stop began, or when it last saved some work.
    active_at: Duration,
}

/// Runs the job's unfinished tasks, and adds them to `stored`. On any failure, the other tasks
/// are stopped and saved before it is returned.
pub fn coordinate<'a>(
    job: Job<'a>,
    link: &'a Link,
    pool: WorkerPool,
    roll_call: RollCall,
    stored: &'a mut StoredTasks,
    mut show: impl FnMut(Progress),
) -> Result<Outcome> {
    let mut coordinator = Coordinator::new(job, link, pool, roll_call, stored);
    while coordinator.has_more_to_do() {
        if let Some(reason) = (coordinator.job.stop_reason)() {
            coordinator.stop(reason);
        }
        if let Err(error) = coordinator.hand_out_and_save() {
            coordinator.fail(error);
        }
        coordinator.show(&mut show);
        coordinator.receive_events();
        coordinator.recall_tasks_of_silent_ranks();
    }
    if let Err(error) = coordinator.save() {
        coordinator.failure.get_or_insert(error);
    }
    coordinator.show(&mut show);
    coordinator.conclude()
}

impl<'a> Coordinator<'a> {
    fn new(
        mut job: Job<'a>,
        link: &'a Link,
        pool: WorkerPool,
        roll_call: RollCall,
        stored: &'a mut StoredTasks,
    ) -> Self {
        let tasks = std::mem::take(&mut job.tasks);
        let has_records = stored.has_records();
        let mut coordinator = Self {
            publisher: Publisher::new(job.folder.clone(), job.checkpoint_every, has_records),
            clock: AwakeClock::start(),
            assignments: Assignments::new(link.ranks, roll_call.gpus),
            cpu_load: CpuLoad::default(),
            checkpointed: Vec::new(),
            unsaved: BTreeMap::new(),
            advanced: BTreeSet::new(),
            milestones: Milestones::default(),
            stop: None,
            failure: None,
            job,
            link,
            pool,
            stored,
            forecast: Forecast::default(),
            waiting_for_cpu: Queue::default(),
            waiting_for_gpu: Queue::default(),
        };
        coordinator.add_tasks(tasks);
        // The last threads to come in get the first tasks, which are the longest. Those should be
        // rank 0's, since their checkpoints need not pass through MPI.
        for (rank, event) in roll_call.events.into_iter().rev() {
            coordinator.handle(rank, event);
        }
        coordinator
    }

    fn has_more_to_do(&mut self) -> bool {
        let running = self.assignments.running();
        let Some(stop) = &self.stop else {
            return running > 0
                || self.all_waiting().next().is_some()
                || !self.job.task_source.is_exhausted();
        };
        if running > 0 && self.clock.now() > stop.active_at + Timeouts::LONGEST_STEP {
            let tasks = counted(running, "task");
            log::warn!("{tasks} did not stop in time, and will resume from the last checkpoint");
            return false;
        }
        running > 0
    }

    fn show(&mut self, show: impl FnOnce(Progress)) {
        let threads = self.assignments.threads();
        let gpu_tasks_at_once = TASKS_PER_GPU * self.assignments.usable_gpus().count();
        show(Progress {
            forecast: &self.forecast,
            time_left: &|| self.forecast.time_left(self.all_waiting(), threads, gpu_tasks_at_once),
            milestones: self.milestones,
            has_later_rounds: !self.job.task_source.is_exhausted(),
        });
        self.milestones.is_saving = false;
    }

    fn order(&mut self, rank: usize, order: Order) {
        if rank == 0 {
            self.pool.execute(order)
        } else {
            self.link.send(rank, Message::Order(order))
        }
    }

    /// Asks every rank to hand back its tasks. Only the first reason counts.
    fn stop(&mut self, reason: String) {
        if self.stop.is_none() {
            self.stop = Some(Stop { reason, active_at: self.clock.now() });
            for rank in 0..self.link.ranks {
                self.order(rank, Order::Stop);
            }
        }
    }

    fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        self.stop("a failure".into());
    }

    /// Writes the unsaved checkpoints. It saves as many as it can, and returns the first error.
    fn save(&mut self) -> Result<()> {
        if self.unsaved.is_empty() {
            return Ok(());
        }
        let mut first_error = None;
        for (index, checkpoint) in std::mem::take(&mut self.unsaved) {
            if let Err(error) = self.job.folder.save_checkpoint(&checkpoint) {
                self.milestones.has_failed_to_save = true;
                first_error.get_or_insert(error);
            } else if self.advanced.contains(&index) {
                self.milestones.has_saved_new_work = true;
            }
        }
        self.job.folder.sync_checkpoints();
        self.note_saving();
        first_error.map_or(Ok(()), Err)
    }

    /// A stop goes on for as long as it saves work.
    fn note_saving(&mut self) {
        self.milestones.is_saving = true;
        if let Some(stop) = &mut self.stop {
            stop.active_at = self.clock.now();
        }
    }

    fn conclude(self) -> Result<Outcome> {
        if let Some(failure) = self.failure {
            // The first failure is the one to report.
            let _ = self.publisher.abandon();
            return Err(failure);
        }
        let is_finished = self.forecast.is_finished() && self.job.task_source.is_exhausted();
        if let Some(stop) = self.stop
            && !is_finished
        {
            self.publisher.finish(self.stored.results(Some(self.job.study)))?;
            return Ok(Outcome::Stopped(stop.reason));
        }
        // The caller now publishes the results together with their analysis.
        self.publisher.abandon()?;
        Ok(Outcome::Finished)
    }
}
