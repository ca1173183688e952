//! What becomes of the tasks of a GPU that fails, is too small, or is lost with its rank.

use super::Coordinator;
use crate::schedule::queue::Turn;
use engine::error::Error;
use engine::mc::{Batch, Hardware};

impl Coordinator<'_> {
    /// Decides where a task goes on whose GPU has failed it. The task itself comes back with the
    /// rank's next event, at its latest sound state.
    pub(super) fn note_gpu_fault(&mut self, index: usize, cause: &str, is_out_of_memory: bool) {
        let key = self.forecast.task(index).key;
        let Some(gpu) = self.assignments.gpu_of(index) else { return };
        let name = format!("{} of rank {} on {}", gpu.description, gpu.rank, gpu.host);
        if is_out_of_memory {
            log::warn!(
                "the GPU {name} has too little free memory for {key}, which goes on on the CPU"
            );
            self.plan_for_cpu(index);
            return;
        }
        // Each task on the GPU reports the same fault.
        if gpu.is_retired {
            return;
        }
        gpu.is_retired = true;
        let is_forced = self.job.accelerator.is_some_and(|accelerator| accelerator.is_forced);
        let fault = format!("the GPU {name} has failed: {cause}");
        if self.assignments.usable_gpus().next().is_some() {
            log::warn!("{fault}; its tasks go on on the other GPUs");
        } else if is_forced {
            self.fail(Error::Failure(format!(
                "{fault}; the work so far is saved, and goes on with the same command, or on the \
                 CPU with `--device cpu`"
            )));
        } else {
            log::warn!("{fault}; its tasks go on on the CPU");
        }
    }

    /// Once no GPU is left, the threads take the tasks that wait for one. A task whose length was
    /// chosen for the speed of a GPU is withdrawn instead, unless it has begun.
    pub(super) fn go_on_without_gpus(&mut self) {
        if self.stop.is_some() || self.assignments.usable_gpus().next().is_some() {
            return;
        }
        if self.job.accelerator.take().is_some() {
            self.job.task_source.forget_gpus();
        }
        while let Some(index) = self.waiting_for_gpu.pop() {
            let task = self.forecast.task(index);
            if !self.advanced.contains(&index) && self.job.task_source.withdraw(&task, self.stored)
            {
                self.forecast.withdraw(index);
            } else {
                self.plan_for_cpu(index);
                self.enqueue(index, Turn::Early);
            }
        }
    }

    /// Moves a task to the CPU. One that has not begun is spared the warm-up of many replicas.
    fn plan_for_cpu(&mut self, index: usize) {
        let has_begun = self.checkpointed[index].is_some();
        let replicas = if has_begun { self.forecast.task(index).batch.replicas } else { 1 };
        self.forecast.replan(index, Batch { replicas, hardware: Hardware::Cpu });
    }
}
