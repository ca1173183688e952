//! Rank 0's loop: hand out tasks, longest first, and store what comes back.

mod gpu_faults;

use super::affinity::CpuLoad;
use super::assignments::Assignments;
use super::clock::TICK;
use super::forecast::{Forecast, TimeLeft};
use super::gpus::{TASKS_PER_GPU, share_out};
use super::message::{Assignment, Event, Message, Order, TaskState};
use super::publisher::Publisher;
use super::queue::Queue;
use super::{AwakeClock, Link, RollCall, Timeouts, WorkerPool};
use crate::models::Task;
use crate::store::{Checkpoint, Folder, StoredTasks};
use crate::study::Study;
use engine::cost::Accelerator;
use engine::error::{Error, Result};
use messages::counted;
use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

/// Events are gathered for no longer than this before they are acted on.
const LONGEST_GATHERING: Duration = Duration::from_millis(100);

/// What rank 0 is to get done.
pub struct Job<'a> {
    pub tasks: Vec<Task>,
    pub task_source: &'a mut dyn TaskSource,
    /// It says which of the stored tasks the results are of.
    pub study: &'a Study,
    pub folder: &'a Folder,
    /// Why the job must stop, if it must.
    pub stop_reason: &'a dyn Fn() -> Option<String>,
    pub checkpoint_every: Duration,
    /// The kind of GPU that the tasks have been planned for.
    pub accelerator: Option<Accelerator>,
}

/// Adds tasks to a job as others finish.
pub trait TaskSource {
    /// Must not wait. A task may have the key of a finished one, with a further goal.
    fn more_tasks(&mut self, stored: &mut StoredTasks) -> Result<Vec<Task>>;
    fn is_exhausted(&self) -> bool;
    /// The modelled time of the tasks that it expects to add later.
    fn later_seconds(&self) -> f64;
    /// The job has no GPU left, so later tasks are for the CPU.
    fn forget_gpus(&mut self);
    /// Whether it takes back a task that it chose for a GPU, and that has not begun in this job.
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
    /// It takes some reckoning, so ask only when it is shown.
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

struct Coordinator<'a> {
    job: Job<'a>,
    link: &'a Link,
    pool: WorkerPool,
    stored: &'a mut StoredTasks,
    publisher: Publisher,
    clock: AwakeClock,
    assignments: Assignments,
    cpu_load: CpuLoad,
    forecast: Forecast,
    /// For the CPU's threads, and for the GPUs.
    waiting: Queue,
    waiting_for_gpu: Queue,
    /// The sweeps in each task's newest checkpoint, if it may have one.
    checkpointed: Vec<Option<(u64, u64)>>,
    /// The newest checkpoint of each task that is not yet on disk.
    unsaved: BTreeMap<usize, Checkpoint>,
    /// The tasks that have advanced in this job.
    advanced: BTreeSet<usize>,
    milestones: Milestones,
    /// Why, and since when no checkpoint has come in.
    stop: Option<(String, Duration)>,
    failure: Option<Error>,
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
            waiting: Queue::default(),
            waiting_for_gpu: Queue::default(),
        };
        coordinator.add_tasks(tasks);
        // The last threads to come in get the first tasks. Rank 0's send no checkpoint through MPI.
        for (rank, event) in roll_call.events.into_iter().rev() {
            coordinator.handle(rank, event);
        }
        coordinator
    }

    fn add_tasks(&mut self, tasks: Vec<Task>) {
        for task in tasks {
            let index =
                self.forecast.add(self.stored.placed(task, self.job.accelerator), self.stored);
            self.checkpointed.push(self.stored.get(&task.key).map(|stored| stored.sweeps));
            if !self.forecast.progress(index).is_finished {
                self.enqueue(index, false);
            }
        }
    }

    fn queue_of(&mut self, index: usize) -> &mut Queue {
        let is_for_gpu = self.forecast.task(index).batch.is_for_gpu();
        if is_for_gpu { &mut self.waiting_for_gpu } else { &mut self.waiting }
    }

    fn enqueue(&mut self, index: usize, was_timed: bool) {
        let seconds = self.forecast.progress(index).seconds_left();
        self.queue_of(index).push(index, seconds, was_timed);
    }

    fn all_waiting(&self) -> impl Iterator<Item = usize> {
        self.waiting.iter().chain(self.waiting_for_gpu.iter())
    }

    fn has_more_to_do(&mut self) -> bool {
        let running = self.assignments.running();
        match self.stop {
            None => {
                running > 0
                    || self.all_waiting().next().is_some()
                    || !self.job.task_source.is_exhausted()
            }
            Some((_, since))
                if running > 0 && self.clock.now() > since + Timeouts::LONGEST_STEP =>
            {
                let tasks = counted(running, "task");
                log::warn!(
                    "{tasks} did not stop in time, and will resume from the last checkpoint"
                );
                false
            }
            Some(_) => running > 0,
        }
    }

    fn show(&mut self, show: impl FnOnce(Progress)) {
        let gpu_tasks_at_once = TASKS_PER_GPU * self.assignments.usable_gpus().count();
        show(Progress {
            forecast: &self.forecast,
            time_left: &|| {
                self.forecast.time_left(
                    self.all_waiting(),
                    self.assignments.threads(),
                    gpu_tasks_at_once,
                )
            },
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

    fn stop(&mut self, reason: String) {
        if self.stop.is_none() {
            self.stop = Some((reason, self.clock.now()));
            (0..self.link.ranks).for_each(|rank| self.order(rank, Order::Stop));
        }
    }

    fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        self.stop("a failure".into());
    }

    /// Sends a task to a GPU, or else to an idle thread.
    fn hand_out(&mut self, index: usize, gpu: Option<usize>) -> Result<()> {
        let (task, checkpoint_every) = (self.forecast.task(index), self.job.checkpoint_every);
        let checkpoint = match self.unsaved.get(&index) {
            None if self.checkpointed[index].is_some() => self.job.folder.checkpoint(&task.key)?,
            unsaved => unsaved.cloned(),
        };
        let rank = match gpu {
            Some(gpu) => self.assignments.assign_to_gpu(index, gpu),
            None => self.assignments.assign(index).expect("a thread is idle"),
        };
        // A task that only `results.h5` has, or whose checkpoint is damaged, starts further back.
        self.checkpointed[index] = checkpoint.as_ref().map(|checkpoint| checkpoint.sweeps());
        self.forecast.begin(index, self.checkpointed[index].unwrap_or_default(), self.clock.now());
        // Tasks with a `target_error` differ fifty-fold, which the order and the forecast need.
        let stops_once_timed =
            self.forecast.progress(index).last_sweep.is_none() && !self.queue_of(index).is_empty();
        let gpu = gpu.map(|gpu| self.assignments.gpus[gpu].place);
        gpu.inspect(|place| log::debug!("{} goes to GPU {place} of rank {rank}", task.key));
        let assignment =
            Assignment { index, task, checkpoint, gpu, checkpoint_every, stops_once_timed };
        self.order(rank, Order::Run(Box::new(assignment)));
        Ok(())
    }

    /// Tasks go out first, so that no thread waits for the disk.
    fn hand_out_and_save(&mut self) -> Result<()> {
        self.job.folder.check_lock()?;
        self.go_on_without_gpus();
        while self.stop.is_none() && self.link.has_room() {
            if let Some(gpu) = self.assignments.least_busy_gpu()
                && let Some(index) = self.waiting_for_gpu.pop()
            {
                self.hand_out(index, Some(gpu))?;
            } else if self.assignments.has_idle_thread()
                && let Some(index) = self.waiting.pop()
            {
                self.hand_out(index, None)?;
            } else {
                break;
            }
        }
        self.save()?;
        // Only now, since a supplied task may go on from a checkpoint that was unsaved.
        if self.stop.is_none() {
            let tasks = self.job.task_source.more_tasks(self.stored)?;
            self.forecast.later_seconds = self.job.task_source.later_seconds();
            if !tasks.is_empty() {
                self.add_tasks(tasks);
                return self.hand_out_and_save();
            }
        }
        self.publisher.tend(|| self.stored.results(Some(self.job.study)))
    }

    /// Saves as many as it can, and returns the first error.
    fn save(&mut self) -> Result<()> {
        let (mut outcome, has_any) = (Ok(()), !self.unsaved.is_empty());
        for (index, checkpoint) in std::mem::take(&mut self.unsaved) {
            let saved = self.job.folder.save_checkpoint(&checkpoint);
            self.milestones.has_saved_new_work |= saved.is_ok() && self.advanced.contains(&index);
            self.milestones.has_failed_to_save |= saved.is_err();
            outcome = outcome.and(saved);
        }
        if has_any {
            self.job.folder.sync_checkpoints();
            self.note_saving();
        }
        outcome
    }

    /// A stop goes on for as long as it saves work.
    fn note_saving(&mut self) {
        self.milestones.is_saving = true;
        self.stop.iter_mut().for_each(|(_, since)| *since = self.clock.now());
    }

    /// Takes in all events, after waiting a little for the first.
    fn receive_events(&mut self) {
        let (start, mut wait) = (Instant::now(), TICK);
        while start.elapsed() < LONGEST_GATHERING
            && let Some((rank, message)) = self.link.receive(wait)
        {
            if self.assignments.hear(rank, self.clock.now()) {
                log::info!("rank {rank} is back");
            }
            match message {
                Message::Event(event) => self.handle(rank, event),
                Message::InTransit => self.note_saving(),
                Message::Order(_) | Message::Heartbeat => {}
            }
            wait = Duration::ZERO;
        }
    }

    fn handle(&mut self, rank: usize, event: Event) {
        match event {
            Event::Ready(offer) => {
                self.assignments.add_rank(rank, offer.affinity.threads);
                share_out(&mut self.assignments.gpus, &[(rank, &offer)]);
                self.cpu_load.add(rank, offer.affinity).inspect(|warning| log::warn!("{warning}"));
            }
            Event::Progress { index, sweeps, last_sweep } if self.assignments.has(rank, index) => {
                self.forecast.advance(index, sweeps, last_sweep, self.clock.now());
            }
            Event::Saved { index, checkpoint, then } => {
                let is_wanted = self.assignments.has(rank, index)
                    || then != TaskState::Continues && self.takes_back(index, &checkpoint);
                if then != TaskState::Continues {
                    self.assignments.release(rank, index);
                }
                if is_wanted {
                    self.accept(index, *checkpoint, then);
                }
            }
            Event::Failed { index, cause } => {
                self.assignments.release(rank, index);
                self.fail(Error::Failure(format!("on rank {rank}, {cause}")));
            }
            Event::GpuFailed { index, cause, is_out_of_memory }
                if self.assignments.has(rank, index) =>
            {
                self.note_gpu_fault(index, &cause, is_out_of_memory);
            }
            Event::Returned { index } => {
                let is_wanted = self.assignments.has(rank, index);
                self.assignments.release(rank, index);
                if is_wanted {
                    self.put_back(index, false);
                }
            }
            Event::Signalled(signal) => self.stop(format!("{signal} to rank {rank}")),
            Event::Progress { .. } | Event::GpuFailed { .. } | Event::Left => {}
        }
    }

    /// What a rank did while it was silent counts, if no other has taken its task up since.
    fn takes_back(&mut self, index: usize, checkpoint: &Checkpoint) -> bool {
        Some(checkpoint.sweeps()) >= self.checkpointed[index] && self.queue_of(index).remove(index)
    }

    fn accept(&mut self, index: usize, checkpoint: Checkpoint, then: TaskState) {
        let sweeps = checkpoint.sweeps();
        let before = self.checkpointed[index].replace(sweeps).unwrap_or_default();
        self.advanced.extend((sweeps > before || then == TaskState::Finished).then_some(index));
        match then {
            TaskState::Continues => self.forecast.advance(index, sweeps, None, self.clock.now()),
            TaskState::Stopped => self.put_back(index, true),
            TaskState::Finished => {
                self.stored.add_finished(&checkpoint);
                self.forecast.finish(index, sweeps, self.clock.now());
                self.publisher.note_finished_task();
            }
        }
        self.unsaved.insert(index, checkpoint);
    }

    fn put_back(&mut self, index: usize, was_timed: bool) {
        self.forecast.interrupt(index, self.checkpointed[index].unwrap_or_default());
        self.enqueue(index, was_timed);
    }

    fn recall_tasks_of_silent_ranks(&mut self) {
        let timeouts = self.link.timeouts;
        let (limit, fate) = match self.stop {
            None => (timeouts.silence, "going to other ranks from the last checkpoint"),
            Some(_) => (timeouts.at_a_stop(self.link.ranks), "left at the last checkpoint"),
        };
        for (rank, tasks) in
            self.assignments.give_up_on_silent(self.clock.now().saturating_sub(limit))
        {
            let (seconds, count) = (limit.as_secs_f64(), counted(tasks.len(), "task"));
            log::warn!("rank {rank} has been silent for {seconds:.0} s, with {count} {fate}");
            self.milestones.has_lost_a_rank = true;
            self.order(rank, Order::Stop);
            tasks.into_iter().for_each(|index| self.put_back(index, false));
        }
    }

    fn conclude(self) -> Result<Outcome> {
        let is_finished = self.forecast.is_finished() && self.job.task_source.is_exhausted();
        match (self.failure, self.stop) {
            (Some(failure), _) => {
                // The first failure is the one to report.
                let _ = self.publisher.abandon();
                Err(failure)
            }
            (None, Some((reason, _))) if !is_finished => {
                self.publisher.finish(self.stored.results(Some(self.job.study)))?;
                Ok(Outcome::Stopped(reason))
            }
            (None, _) => self.publisher.abandon().map(|()| Outcome::Finished),
        }
    }
}
