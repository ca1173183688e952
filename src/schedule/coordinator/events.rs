//! What the coordinator does about the ranks' messages, and about their silence.
//!
//! A rank that has gone silent may come back, and then reports on tasks that are no longer its own.
//! So an event about a task counts only if that rank still has the task.

use super::Coordinator;
use crate::schedule::clock::TICK;
use crate::schedule::gpus::share_out;
use crate::schedule::message::{Event, Message, Order, TaskState};
use crate::schedule::queue::Turn;
use crate::store::Checkpoint;
use engine::error::Error;
use messages::counted;
use std::time::{Duration, Instant};

/// Events are gathered for no longer than this before they are acted on.
const LONGEST_GATHERING: Duration = Duration::from_millis(100);

impl Coordinator<'_> {
    /// Takes in all events, after waiting a little for the first.
    pub(super) fn receive_events(&mut self) {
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

    pub(super) fn handle(&mut self, rank: usize, event: Event) {
        match event {
            Event::Ready(offer) => {
                self.assignments.add_rank(rank, offer.affinity.threads);
                share_out(&mut self.assignments.gpus, &[(rank, &offer)]);
                if let Some(warning) = self.cpu_load.add(rank, offer.affinity) {
                    log::warn!("{warning}");
                }
            }
            Event::Progress { index, sweeps, last_sweep } => {
                if self.assignments.has(rank, index) {
                    self.forecast.advance(index, sweeps, last_sweep, self.clock.now());
                }
            }
            Event::Saved { index, checkpoint, then } => {
                let has_ended = then != TaskState::Continues;
                let is_wanted = self.assignments.has(rank, index)
                    || (has_ended && self.takes_back(index, &checkpoint));
                if has_ended {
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
            Event::GpuFailed { index, cause, is_out_of_memory } => {
                if self.assignments.has(rank, index) {
                    self.note_gpu_fault(index, &cause, is_out_of_memory);
                }
            }
            Event::Returned { index } => {
                let is_wanted = self.assignments.has(rank, index);
                self.assignments.release(rank, index);
                if is_wanted {
                    self.put_back(index, Turn::Early);
                }
            }
            Event::Signalled(signal) => self.stop(format!("{signal} to rank {rank}")),
            Event::Left => {}
        }
    }

    /// What a rank did while it was silent counts, if the task still waits and has come no further
    /// meanwhile. In that case this takes the task out of its queue, and returns `true`.
    fn takes_back(&mut self, index: usize, checkpoint: &Checkpoint) -> bool {
        let is_up_to_date = self.checkpointed[index].is_none_or(|held| checkpoint.sweeps() >= held);
        is_up_to_date && self.queue_of(index).remove(index)
    }

    /// Makes a checkpoint the newest of its task. The next turn of the loop writes it.
    fn accept(&mut self, index: usize, checkpoint: Checkpoint, then: TaskState) {
        let sweeps = checkpoint.sweeps();
        let before = self.checkpointed[index].replace(sweeps).unwrap_or_default();
        if sweeps > before || then == TaskState::Finished {
            self.advanced.insert(index);
        }
        match then {
            TaskState::Continues => self.forecast.advance(index, sweeps, None, self.clock.now()),
            TaskState::Stopped => self.put_back(index, Turn::Late),
            TaskState::Finished => {
                self.stored.add_finished(&checkpoint);
                self.forecast.finish(index, sweeps, self.clock.now());
                self.publisher.note_finished_task();
            }
        }
        self.unsaved.insert(index, checkpoint);
    }

    /// Gives up on the ranks that have been silent for too long, and lets their tasks wait again.
    pub(super) fn recall_tasks_of_silent_ranks(&mut self) {
        let timeouts = self.link.timeouts;
        let (limit, fate) = match self.stop {
            None => (timeouts.silence, "going to other ranks from the last checkpoint"),
            Some(_) => (timeouts.at_a_stop(self.link.ranks), "left at the last checkpoint"),
        };
        let silent_since = self.clock.now().saturating_sub(limit);
        for (rank, tasks) in self.assignments.give_up_on_silent(silent_since) {
            let (seconds, count) = (limit.as_secs_f64(), counted(tasks.len(), "task"));
            log::warn!("rank {rank} has been silent for {seconds:.0} s, with {count} {fate}");
            self.milestones.has_lost_a_rank = true;
            self.link.give_up_on(rank);
            // Should the rank wake up, it finds this order, and hands in what it has.
            self.order(rank, Order::Stop);
            for index in tasks {
                self.put_back(index, Turn::Early);
            }
        }
    }
}
