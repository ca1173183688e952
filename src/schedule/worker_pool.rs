//! A rank's computing threads, one for each running task.

use super::affinity::CpuAffinity;
use super::link::{Content, Envelope, Link};
use super::message::{Assignment, Event, Message, Offer, Order};
use super::task_thread::{self, LocalGpu};
use fourier::InstructionSet;
use gpu::Found;
use std::panic::AssertUnwindSafe;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, mpsc};

#[derive(Clone)]
pub struct WorkerPool {
    /// How many tasks may run on the CPU. A task on a GPU has a further thread, which mostly waits.
    pub threads: usize,
    pub instructions: InstructionSet,
    pub(super) gpus: Arc<[LocalGpu]>,
    troubles: Vec<String>,
    rank: usize,
    /// The flag that stops the running tasks. Those that begin after a stop get a new one.
    pub(super) stop: Arc<AtomicBool>,
    to_inbox: mpsc::Sender<Envelope>,
}

impl WorkerPool {
    pub fn new(threads: usize, instructions: InstructionSet, gpus: Found, link: &Link) -> Self {
        Self {
            threads,
            instructions,
            gpus: gpus.devices.into_iter().map(LocalGpu::new).collect(),
            troubles: gpus.troubles,
            rank: link.rank,
            stop: Arc::default(),
            to_inbox: link.to_inbox.clone(),
        }
    }

    pub(super) fn offer(&self) -> Offer {
        Offer {
            affinity: CpuAffinity::here(self.threads),
            gpus: self.gpus.iter().map(|gpu| gpu.device.description.clone()).collect(),
            troubles: self.troubles.clone(),
        }
    }

    pub(super) fn execute(&mut self, order: Order) {
        match order {
            Order::Run(assignment) => self.start(assignment),
            Order::Stop | Order::Leave => {
                self.stop.store(true, Ordering::Relaxed);
                self.stop = Arc::default();
            }
        }
    }

    /// Runs a task on a new thread. Even a panic there comes back as an event, so that rank 0 can
    /// save the other tasks.
    fn start(&self, assignment: Box<Assignment>) {
        let (pool, index, key) = (self.clone(), assignment.index, assignment.task.key);
        let started = std::thread::Builder::new().spawn(move || {
            let outcome =
                std::panic::catch_unwind(AssertUnwindSafe(|| task_thread::run(&pool, *assignment)));
            if let Err(cause) = outcome.unwrap_or_else(|_| Err("its thread panicked".into())) {
                pool.tell(Event::Failed {
                    index,
                    cause: format!("the task {key} failed: {cause}"),
                });
            }
        });
        if let Err(cause) = started {
            self.tell(Event::Failed { index, cause: format!("cannot start a thread: {cause}") });
        }
    }

    pub(super) fn tell(&self, event: Event) {
        // No one listens only when the process is ending.
        let _ = self.to_inbox.send((self.rank, Content::Plain(Message::Event(event))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::listed;
    use crate::schedule::Timeouts;
    use engine::mc::Update;
    use membrane::testing::shell_task;
    use std::time::Duration;

    #[test]
    fn a_panic_in_a_task_is_reported_as_its_failure() {
        // No input gives a tracer beyond the cutoff, where it would leave the field's arrays.
        let task = shell_task((20, 2, 1), 5.0, 100, Update::HeatBath, 1);
        let link = Link::alone(Timeouts { silence: Duration::ZERO });
        let assignment = Assignment {
            index: 0,
            task: listed(task),
            checkpoint: None,
            gpu: None,
            checkpoint_every: Duration::MAX,
            stops_once_timed: false,
        };
        WorkerPool::new(1, InstructionSet::widest(), Found::default(), &link)
            .execute(Order::Run(Box::new(assignment)));
        let Some((_, Message::Event(Event::Failed { cause, .. }))) =
            link.receive(Duration::from_secs(120))
        else {
            panic!("the task did not fail")
        };
        assert!(cause.contains("K5_j100") && cause.contains("its thread panicked"), "{cause}");
    }
}
