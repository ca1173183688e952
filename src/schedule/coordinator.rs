//! Rank 0's loop: hand out tasks, longest first, and store what comes back.

use super::link::{Link, Naps};
use super::message::{Assignment, News, Order, Then};
use super::publisher::Publisher;
use super::{Crew, Signals};
use crate::cost::Cost;
use crate::error::{Error, Result};
use crate::sampler::Task;
use crate::store::{Checkpoint, Folder, Holdings, Results};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// News is gathered for no longer than this before it is acted on.
const LONGEST_GATHERING: Duration = Duration::from_millis(100);

pub struct Job<'a> {
    pub tasks: &'a [Task],
    /// The text of the input file, for the results.
    pub input: &'a str,
    pub folder: &'a Folder,
    pub signals: &'a Signals,
    pub deadline: Option<Instant>,
    pub checkpoint_every: Duration,
}

pub enum Outcome {
    Finished,
    /// Work is left, for this reason.
    Stopped(String),
}

#[derive(Clone, Copy)]
pub struct Progress {
    pub finished_tasks: usize,
    /// By the cost model.
    pub seconds_left: f64,
}

struct Coordinator<'a> {
    job: Job<'a>,
    link: &'a mut Link,
    crew: &'a Crew,
    holdings: &'a mut Holdings,
    publisher: Publisher,
    /// Tasks not yet handed out, the longest last.
    waiting: Vec<usize>,
    /// One entry for each thread with nothing to do, naming its rank.
    idle: Vec<usize>,
    running: usize,
    /// The newest checkpoint of each task that is not yet on disk.
    unsaved: BTreeMap<usize, Checkpoint>,
    seconds_left: Vec<f64>,
    progress: Progress,
    stop_reason: Option<String>,
    failure: Option<Error>,
}

/// Runs the job's unfinished tasks, and adds them to `holdings`. On any failure, the other tasks
/// are stopped and saved before it is returned.
pub fn coordinate(
    job: Job,
    link: &mut Link,
    crew: &Crew,
    holdings: &mut Holdings,
    mut show: impl FnMut(Progress),
) -> Result<Outcome> {
    let mut coordinator = Coordinator::new(job, link, crew, holdings);
    show(coordinator.progress);
    let mut naps = Naps::new();
    while coordinator.running > 0 || coordinator.has_work_to_hand_out() {
        coordinator.check_for_stop();
        if let Err(error) = coordinator.hand_out_and_save() {
            coordinator.fail(error);
        }
        if coordinator.gather_news(naps.next()) {
            naps = Naps::new();
        }
        show(coordinator.progress);
    }
    coordinator.conclude()
}

impl<'a> Coordinator<'a> {
    fn new(job: Job<'a>, link: &'a mut Link, crew: &'a Crew, holdings: &'a mut Holdings) -> Self {
        let tasks = job.tasks;
        let mut waiting: Vec<usize> =
            (0..tasks.len()).filter(|&i| !holdings.is_finished(&tasks[i])).collect();
        let mut seconds_left = vec![0.0; tasks.len()];
        for &index in &waiting {
            seconds_left[index] =
                Cost::of(&tasks[index]).seconds_left(holdings.sweeps_done(&tasks[index]));
        }
        waiting.sort_by(|&a, &b| seconds_left[a].total_cmp(&seconds_left[b]).then(b.cmp(&a)));
        let finished_tasks = tasks.len() - waiting.len();
        Self {
            publisher: Publisher::new(
                job.folder.results_path(),
                job.checkpoint_every,
                finished_tasks > 0,
            ),
            progress: Progress { finished_tasks, seconds_left: seconds_left.iter().sum() },
            idle: vec![0; crew.threads],
            running: 0,
            unsaved: BTreeMap::new(),
            stop_reason: None,
            failure: None,
            job,
            link,
            crew,
            holdings,
            waiting,
            seconds_left,
        }
    }

    fn has_work_to_hand_out(&self) -> bool {
        self.stop_reason.is_none() && !self.waiting.is_empty()
    }

    fn order(&mut self, rank: usize, order: Order) {
        if rank == 0 { self.crew.obey(order) } else { self.link.send(rank, &order) }
    }

    fn check_for_stop(&mut self) {
        if let Some(signal) = self.job.signals.received() {
            self.stop(signal.into());
        } else if self.job.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop("the time limit".into());
        }
    }

    fn stop(&mut self, reason: String) {
        if self.stop_reason.is_none() {
            self.stop_reason = Some(reason);
            (0..self.link.ranks()).for_each(|rank| self.order(rank, Order::Stop));
        }
    }

    fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        self.stop("a failure".into());
    }

    /// Tasks go out first, so that no thread waits for the disk.
    fn hand_out_and_save(&mut self) -> Result<()> {
        while self.has_work_to_hand_out()
            && let Some(rank) = self.idle.pop()
            && let Some(index) = self.waiting.pop()
        {
            let task = self.job.tasks[index];
            let is_stored = self.holdings.get(&task.key).is_some();
            let checkpoint = if is_stored { self.job.folder.checkpoint(&task.key)? } else { None };
            let checkpoint_every = self.job.checkpoint_every;
            self.order(
                rank,
                Order::Run(Box::new(Assignment { index, task, checkpoint, checkpoint_every })),
            );
            self.running += 1;
        }
        self.save()?;
        self.publisher.tend(|| results(self.job.input, self.holdings))
    }

    fn save(&mut self) -> Result<()> {
        self.job.folder.save_checkpoints(std::mem::take(&mut self.unsaved).into_values())
    }

    /// Takes in all news, after waiting at most `patience` for the first. Returns whether any came.
    fn gather_news(&mut self, mut patience: Duration) -> bool {
        let start = Instant::now();
        while start.elapsed() < LONGEST_GATHERING
            && let Some((rank, news)) =
                self.link.poll().or_else(|| Some((0, self.crew.news(patience)?)))
        {
            self.take_in(rank, news);
            patience = Duration::ZERO;
        }
        patience.is_zero()
    }

    fn take_in(&mut self, rank: usize, news: News) {
        match news {
            News::Ready { threads } => self.idle.extend(std::iter::repeat_n(rank, threads)),
            News::Progress { index, sweeps } => {
                self.set_seconds_left(index, Cost::of(&self.job.tasks[index]).seconds_left(sweeps));
            }
            News::Saved { index, checkpoint, then } => {
                if then != Then::Continues {
                    self.running -= 1;
                    self.idle.push(rank);
                }
                if then == Then::Finished {
                    let record = checkpoint.state.record().expect("a finished task has measured");
                    self.holdings.add_record(Arc::new(record));
                    self.set_seconds_left(index, 0.0);
                    self.progress.finished_tasks += 1;
                    self.publisher.is_behind = true;
                }
                self.unsaved.insert(index, *checkpoint);
            }
            News::Failed(cause) => {
                self.running -= 1;
                self.fail(Error::Failure(format!("on rank {rank}, {cause}")));
            }
            News::Signalled(signal) => self.stop(format!("{signal} to rank {rank}")),
            News::Left => unreachable!("ranks leave only when dismissed"),
        }
    }

    fn set_seconds_left(&mut self, index: usize, seconds: f64) {
        self.progress.seconds_left +=
            seconds - std::mem::replace(&mut self.seconds_left[index], seconds);
    }

    fn conclude(mut self) -> Result<Outcome> {
        if let Err(error) = self.save() {
            self.failure.get_or_insert(error);
        }
        let is_finished = self.progress.finished_tasks == self.job.tasks.len();
        match (self.failure, self.stop_reason) {
            (Some(failure), _) => {
                // The first failure is the one to report.
                let _ = self.publisher.abandon();
                Err(failure)
            }
            (None, Some(reason)) if !is_finished => {
                self.publisher.finish(results(self.job.input, self.holdings))?;
                Ok(Outcome::Stopped(reason))
            }
            (None, _) => self.publisher.abandon().map(|()| Outcome::Finished),
        }
    }
}

fn results(input: &str, holdings: &Holdings) -> Results {
    Results { input: input.into(), records: holdings.records() }
}
