//! How tasks enter the queues, and how they go from there to the ranks.

use super::Coordinator;
use crate::models::Task;
use crate::schedule::message::{Assignment, Order};
use crate::schedule::queue::{Queue, Turn};
use crate::store::Checkpoint;
use engine::error::Result;

impl Coordinator<'_> {
    pub(super) fn add_tasks(&mut self, tasks: Vec<Task>) {
        for task in tasks {
            let placed = self.stored.placed(task, self.job.accelerator);
            let index = self.forecast.add(placed, self.stored);
            self.checkpointed.push(self.stored.get(&task.key).map(|stored| stored.sweeps));
            if !self.forecast.progress(index).is_finished {
                self.enqueue(index, Turn::Early);
            }
        }
    }

    pub(super) fn queue_of(&mut self, index: usize) -> &mut Queue {
        let is_for_gpu = self.forecast.task(index).batch.is_for_gpu();
        if is_for_gpu { &mut self.waiting_for_gpu } else { &mut self.waiting_for_cpu }
    }

    pub(super) fn enqueue(&mut self, index: usize, turn: Turn) {
        let seconds = self.forecast.progress(index).seconds_left();
        self.queue_of(index).push(index, seconds, turn);
    }

    /// Lets a task that has been running wait again, at its newest checkpoint.
    pub(super) fn put_back(&mut self, index: usize, turn: Turn) {
        self.forecast.interrupt(index, self.checkpointed[index].unwrap_or_default());
        self.enqueue(index, turn);
    }

    pub(super) fn all_waiting(&self) -> impl Iterator<Item = usize> {
        self.waiting_for_cpu.iter().chain(self.waiting_for_gpu.iter())
    }

    /// Does all that is due: it gives out tasks, saves checkpoints, and republishes the results.
    pub(super) fn hand_out_and_save(&mut self) -> Result<()> {
        self.job.folder.check_lock()?;
        self.go_on_without_gpus();
        // Tasks go out first, so that no thread waits for the disk.
        self.hand_out_waiting_tasks()?;
        self.save()?;
        // New tasks come only now, since one may go on from a checkpoint that was unsaved.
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

    fn hand_out_waiting_tasks(&mut self) -> Result<()> {
        while self.stop.is_none() && self.link.has_room() {
            if let Some(gpu) = self.assignments.least_busy_gpu()
                && let Some(index) = self.waiting_for_gpu.pop()
            {
                self.hand_out(index, Some(gpu))?;
            } else if self.assignments.has_idle_thread()
                && let Some(index) = self.waiting_for_cpu.pop()
            {
                self.hand_out(index, None)?;
            } else {
                break;
            }
        }
        Ok(())
    }

    /// Sends a task to a GPU, or else to an idle thread.
    fn hand_out(&mut self, index: usize, gpu: Option<usize>) -> Result<()> {
        let task = self.forecast.task(index);
        let checkpoint = self.newest_checkpoint(index)?;
        let rank = match gpu {
            Some(gpu) => self.assignments.assign_to_gpu(index, gpu),
            None => self.assignments.assign(index).expect("a thread is idle"),
        };
        // A task that only `results.h5` has, or whose checkpoint is damaged, starts further back.
        self.checkpointed[index] = checkpoint.as_ref().map(Checkpoint::sweeps);
        self.forecast.begin(index, self.checkpointed[index].unwrap_or_default(), self.clock.now());

        // The lengths of tasks with a `target_error` differ fifty-fold, and the longest should go
        // first. So while others wait, such a task runs only until it can tell its length.
        let is_length_unknown = self.forecast.progress(index).last_sweep.is_none();
        let stops_once_timed = is_length_unknown && !self.queue_of(index).is_empty();

        let gpu = gpu.map(|gpu| self.assignments.gpus[gpu].place);
        if let Some(place) = gpu {
            log::debug!("{} goes to GPU {place} of rank {rank}", task.key);
        }
        let checkpoint_every = self.job.checkpoint_every;
        let assignment =
            Assignment { index, task, checkpoint, gpu, checkpoint_every, stops_once_timed };
        self.order(rank, Order::Run(Box::new(assignment)));
        Ok(())
    }

    fn newest_checkpoint(&self, index: usize) -> Result<Option<Checkpoint>> {
        if let Some(unsaved) = self.unsaved.get(&index) {
            Ok(Some(unsaved.clone()))
        } else if self.checkpointed[index].is_some() {
            self.job.folder.checkpoint(&self.forecast.task(index).key)
        } else {
            Ok(None)
        }
    }
}
