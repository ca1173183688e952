//! What becomes of the tasks of a GPU that fails, is too small, or is lost with its rank.

use super::Coordinator;
use engine::error::Error;
use engine::mc::{Batch, Hardware};

impl Coordinator<'_> {
    /// The task's latest sound state comes next, and then it waits again.
    pub(super) fn note_gpu_fault(&mut self, index: usize, cause: &str, is_out_of_memory: bool) {
        let key = self.forecast.task(index).key;
        let Some(gpu) = self.assignments.gpu_of(index) else { return };
        let name = format!("{} of rank {} on {}", gpu.description, gpu.rank, gpu.host);
        if is_out_of_memory {
            log::warn!(
                "the GPU {name} has too little free memory for {key}, which goes on on the CPU"
            );
            return self.plan_for_cpu(index);
        }
        if std::mem::replace(&mut gpu.is_retired, true) {
            return;
        }
        let is_forced = self.job.accelerator.is_some_and(|accelerator| accelerator.is_forced);
        let fault = format!("the GPU {name} has failed: {cause}");
        let another = self.assignments.usable_gpus().next();
        match another {
            Some(_) => log::warn!("{fault}; its tasks go on on the other GPUs"),
            None if !is_forced => log::warn!("{fault}; its tasks go on on the CPU"),
            None => self.fail(Error::Failure(format!(
                "{fault}; the work so far is saved, and goes on with the same command, or on the CPU with `--device cpu`"
            ))),
        }
    }

    /// Once no GPU is left, the threads take the tasks that wait for one.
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
                self.enqueue(index, false);
            }
        }
    }

    /// A task that has not begun is spared the warm-up of many replicas.
    fn plan_for_cpu(&mut self, index: usize) {
        let replicas =
            self.checkpointed[index].map_or(1, |_| self.forecast.task(index).batch.replicas);
        self.forecast.replan(index, Batch { replicas, hardware: Hardware::Cpu });
    }
}
