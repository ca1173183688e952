//! The threads that compute, and the loop of a rank other than 0.

use super::Signals;
use super::link::{Link, Naps};
use super::message::{Assignment, News, Order, Then};
use crate::membrane::InstructionSet;
use crate::sampler::Simulation;
use crate::store::Checkpoint;
use rustix::time::{ClockId, clock_gettime};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

const PROGRESS_EVERY: Duration = Duration::from_secs(2);

/// One rank's computing threads, one for each running task.
pub struct Crew {
    pub threads: usize,
    shared: Shared,
    news: mpsc::Receiver<News>,
}

#[derive(Clone)]
struct Shared {
    instructions: InstructionSet,
    stop: Arc<AtomicBool>,
    news: mpsc::Sender<News>,
}

pub fn thread_cpu_seconds() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 + 1e-9 * time.tv_nsec as f64
}

impl Crew {
    pub fn new(threads: usize, instructions: InstructionSet) -> Self {
        let (sender, news) = mpsc::channel();
        Self { threads, shared: Shared { instructions, stop: Arc::default(), news: sender }, news }
    }

    pub fn instructions(&self) -> InstructionSet {
        self.shared.instructions
    }

    pub(super) fn obey(&self, order: Order) {
        let Order::Run(assignment) = order else {
            return self.shared.stop.store(true, Ordering::Relaxed);
        };
        let (shared, key) = (self.shared.clone(), assignment.task.key);
        let started = std::thread::Builder::new().spawn(move || {
            let outcome = std::panic::catch_unwind(|| shared.run(*assignment));
            if let Err(cause) = outcome.unwrap_or_else(|_| Err("its thread panicked".into())) {
                shared.tell(News::Failed(format!("the task {key} failed: {cause}")));
            }
        });
        if let Err(cause) = started {
            self.shared.tell(News::Failed(format!("cannot start a thread: {cause}")));
        }
    }

    /// The next news from the threads, waiting for it at most `patience`.
    pub(super) fn news(&self, patience: Duration) -> Option<News> {
        self.news.recv_timeout(patience).ok()
    }
}

impl Shared {
    fn tell(&self, news: News) {
        // No one listens only when the process is ending.
        let _ = self.news.send(news);
    }

    fn run(&self, assignment: Assignment) -> Result<(), String> {
        let Assignment { index, task, checkpoint, checkpoint_every } = assignment;
        let had_finished = checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.has_finished);
        let mut simulation = match checkpoint {
            Some(Checkpoint { mut state, .. }) => {
                state.task.goal = task.goal;
                Simulation::resume(state, self.instructions)
            }
            None => Simulation::start(task, self.instructions),
        };
        let save = |simulation: &Simulation, then: Then| {
            let mut state = simulation.save();
            // This thread was made for this task, so all of its time is the task's.
            state.cpu_seconds += thread_cpu_seconds();
            let checkpoint = Box::new(Checkpoint {
                state,
                has_finished: had_finished || then == Then::Finished,
            });
            self.tell(News::Saved { index, checkpoint, then });
        };

        let (mut saved_at, mut reported_at) = (Instant::now(), Instant::now());
        let end = loop {
            if simulation.state().is_finished() {
                break Then::Finished;
            }
            if self.stop.load(Ordering::Relaxed) {
                break Then::Stopped;
            }
            let now = Instant::now();
            if now - saved_at >= checkpoint_every {
                save(&simulation, Then::Continues);
                saved_at = Instant::now();
            }
            if now - reported_at >= PROGRESS_EVERY {
                self.tell(News::Progress { index, sweeps: simulation.state().sweeps() });
                reported_at = now;
            }
            simulation.step().map_err(|error| error.to_string())?;
        };
        save(&simulation, end);
        Ok(())
    }
}

/// Passes orders from rank 0 to the crew and news back, until told to leave.
pub fn serve(link: &mut Link, crew: crate::error::Result<Crew>, signals: &Signals) {
    // A rank that cannot compute offers one thread, and fails the task that it is given.
    link.send(0, &News::Ready { threads: crew.as_ref().map_or(1, |crew| crew.threads) });
    let (mut naps, mut has_passed_signal) = (Naps::new(), false);
    loop {
        while let Some((_, order)) = link.poll() {
            match (order, &crew) {
                (Order::Leave, _) => return link.send(0, &News::Left),
                (order, Ok(crew)) => crew.obey(order),
                (Order::Run(_), Err(error)) => link.send(0, &News::Failed(error.to_string())),
                (Order::Stop, Err(_)) => {}
            }
        }
        if let Some(signal) = signals.received().filter(|_| !has_passed_signal) {
            has_passed_signal = true;
            link.send(0, &News::Signalled(signal.into()));
        }
        let Ok(crew) = &crew else {
            std::thread::sleep(naps.next());
            continue;
        };
        if let Some(news) = crew.news(naps.next()) {
            link.send(0, &news);
            naps = Naps::new();
        }
    }
}

/// Rank 0's last act, whatever happened before: no rank is left waiting.
pub fn dismiss_workers(link: &mut Link) {
    (1..link.ranks()).for_each(|rank| link.send(rank, &Order::Leave));
    let (mut present, mut naps) = (link.ranks() - 1, Naps::new());
    while present > 0 {
        match link.poll() {
            Some((_, News::Left)) => present -= 1,
            Some(_) => {}
            None => std::thread::sleep(naps.next()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::Update;
    use crate::testing::shell_task;

    #[test]
    fn a_panic_in_a_task_is_reported_as_its_failure() {
        // No input gives a tracer beyond the cutoff, where it would leave the field's arrays.
        let task = shell_task((20, 2, 1), 5.0, 100, Update::HeatBath, 1);
        let crew = Crew::new(1, InstructionSet::widest());
        let checkpoint_every = Duration::MAX;
        crew.obey(Order::Run(Box::new(Assignment {
            index: 0,
            task,
            checkpoint: None,
            checkpoint_every,
        })));
        let Some(News::Failed(cause)) = crew.news(Duration::from_secs(120)) else {
            panic!("the task did not fail")
        };
        assert!(cause.contains("K5_j100") && cause.contains("its thread panicked"), "{cause}");
    }
}
