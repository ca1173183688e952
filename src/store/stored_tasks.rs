//! What a folder holds of each task, and what that means for the work that is left.

use super::Checkpoint;
use super::results::ResultsIndex;
use super::round_log::RoundLog;
use crate::models::{
    AnyRequest, Holds, Key, Parameters, Record, Request, Task, listed, with_model,
};
use crate::study::Study;
use engine::cost::{Accelerator, Cost, TaskProgress};
use engine::mc::{Batch, Goal, Hardware};
use engine::planner::Decision;
use messages::Warning;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

/// What a folder holds of one task. The bulky state of its chain stays on disk.
pub struct Stored {
    pub task: Task,
    /// The sweeps in the checkpoint: those of the warm-up, and the measured ones.
    pub sweeps: (u64, u64),
    pub cpu_seconds: f64,
    /// The measurements, once the task has met a goal.
    pub record: Option<Record>,
    /// A task that was stopped within a sweep must end that sweep before it counts as finished.
    is_between_sweeps: bool,
    /// Whether a GPU can go on with the task.
    suits_gpu: bool,
    /// The sweep at which the goal in `task` is likely to be met, if that can be told yet.
    likely_last_sweep: Option<u64>,
}

/// All that has been read from a folder. A running job keeps it up to date as tasks finish.
#[derive(Default)]
pub struct StoredTasks {
    /// The tasks, by their names.
    pub tasks: BTreeMap<String, Stored>,
    /// What was found wrong with the folder as it was read.
    pub warnings: Vec<Warning>,
    /// The paths of the damaged files, within the folder.
    pub(super) damaged_files: Vec<PathBuf>,
    pub(super) round_log: RoundLog,
    /// What `results.h5` holds, if it can be read.
    pub(super) results_index: Option<ResultsIndex>,
    /// The tasks whose parameters their model has amended, and whose checkpoints must follow.
    pub(super) amended: Vec<Key>,
}

impl Stored {
    pub(super) fn from_checkpoint(checkpoint: &Checkpoint) -> Self {
        with_model!(&checkpoint.state, state => {
            let record = if checkpoint.has_finished { state.record() } else { None };
            Self {
                task: listed(state.task),
                sweeps: state.sweeps(),
                cpu_seconds: state.cpu_seconds,
                record: record.map(|record| Record::holding(Arc::new(record))),
                is_between_sweeps: state.is_between_sweeps(),
                suits_gpu: state.suits_gpu(),
                likely_last_sweep: state.likely_last_sweep(),
            }
        })
    }

    /// Stands for a task that only `results.h5` has. Any further goal starts it afresh.
    fn without_checkpoint(task: Task) -> Self {
        Self {
            task,
            sweeps: (0, 0),
            cpu_seconds: 0.0,
            record: None,
            is_between_sweeps: true,
            suits_gpu: true,
            likely_last_sweep: None,
        }
    }

    fn meets(&self, goal: &Goal) -> bool {
        self.is_between_sweeps && self.record.as_ref().is_some_and(|record| record.meets(goal))
    }
}

impl StoredTasks {
    pub fn get(&self, key: &Key) -> Option<&Stored> {
        self.tasks.get(&key.to_string())
    }

    pub fn is_finished(&self, task: &Task) -> bool {
        self.get(&task.key).is_some_and(|stored| stored.meets(&task.goal))
    }

    pub fn finished_count(&self, tasks: &[Task]) -> usize {
        tasks.iter().filter(|task| self.is_finished(task)).count()
    }

    /// Says whether a checkpoint is on its way to this task's goal, or has reached it.
    pub fn has_begun(&self, task: &Task) -> bool {
        self.get(&task.key).is_some_and(|stored| stored.task.goal == task.goal)
    }

    pub fn has_records(&self) -> bool {
        self.tasks.values().any(|stored| stored.record.is_some())
    }

    /// Lists the tasks that the input spells out, and then those that have been chosen so far.
    pub fn task_list(&self, study: &Study) -> Vec<Task> {
        let chosen = study.requests.iter().flat_map(|request| self.chosen_for(study, request));
        study.tasks.iter().copied().chain(chosen).collect()
    }

    /// Lists the tasks that have been chosen for a request, and that still stand.
    ///
    /// If the request has moved to other hardware since its latest round, the tasks that have not
    /// begun are cancelled, because their lengths were chosen for another speed.
    fn chosen_for(&self, study: &Study, request: &Request) -> Vec<Task> {
        let has_moved = self.round_log.hardware(request) != request.hardware;
        let goes_on = |task: &Task| !has_moved || self.has_begun(task) || self.is_finished(task);
        // An edit of the input may have given the name of a logged task to a system with other labels.
        let is_as_stored =
            |task: &Task| self.get(&task.key).is_none_or(|own| own.task.key == task.key);
        let stands =
            |task: &Task| !study.spells_out(&task.key) && goes_on(task) && is_as_stored(task);
        self.round_log.tasks(request).filter(stands).collect()
    }

    /// Gives a stored task the replicas that it already has, and the hardware that it is to go on
    /// with. A new task stays as it was planned.
    pub fn placed(&self, task: Task, accelerator: Option<Accelerator>) -> Task {
        let Some(stored) = self.get(&task.key) else { return task };
        let as_stored = Task { batch: stored.task.batch, ..task };
        let hardware = match accelerator {
            Some(gpu) if stored.suits_gpu && gpu.continues(as_stored) => gpu.hardware,
            _ => Hardware::Cpu,
        };
        Task { batch: Batch { hardware, ..as_stored.batch }, ..task }
    }

    /// Prepares the planner's decision on a request's next round. Deciding takes a fit, so this
    /// returns a function that owns all that it needs, and that any thread can call.
    pub fn decision(
        &self,
        study: &Study,
        request: &Request,
    ) -> impl FnOnce() -> Decision<Parameters> + use<> {
        let own_work = self.own_work(request);
        let mut records = Vec::new();
        // The planner may not choose these keys. They are of tasks that run with other settings,
        // or whose length the input itself gives.
        let mut taken = Vec::new();
        for stored in self.tasks.values().filter(|stored| request.covers(&stored.task.key)) {
            let key = stored.task.key;
            if own_work.contains(&key) || study.spells_out(&key) {
                records.extend(stored.record.clone());
            }
            let own = request.task_of(key);
            if stored.task.method != own.method || stored.task.batch != own.batch {
                taken.push(key);
            }
        }
        taken.extend(study.tasks.iter().map(|task| task.key).filter(|key| request.covers(key)));
        let found = self.round_log.found(request).map(<[Key]>::to_vec);
        let request = request.clone();
        move || request.decide(&records, &taken, found.as_deref())
    }

    /// Adds a decision to the log, which is yet to be saved. Returns whether that changes the log.
    pub fn note_round(
        &mut self,
        study: &Study,
        request: &Request,
        decision: &Decision<Parameters>,
    ) -> bool {
        let standing = self.chosen_for(study, request);
        self.round_log.add_round(request, &standing, decision)
    }

    /// Says how far a task has come, and what its sweeps cost.
    pub fn progress(&self, task: &Task) -> TaskProgress {
        let mut batch = task.batch;
        let mut sweeps = (0, 0);
        if let Some(stored) = self.get(&task.key) {
            sweeps = stored.sweeps;
            if stored.task.batch.replicas != batch.replicas {
                batch = stored.task.batch;
            }
        }
        TaskProgress {
            cost: Cost::of(&Task { batch, ..*task }),
            sweeps,
            last_sweep: self.last_sweep(task),
            is_finished: self.is_finished(task),
        }
    }

    /// Estimates the sweep at which a task will end. With a `target_error`, only the task's own
    /// measurements can tell, so there may be no estimate yet.
    fn last_sweep(&self, task: &Task) -> Option<u64> {
        let (stored, goal) = (self.get(&task.key), task.goal);
        if goal.target_error.is_none() {
            let (_, measured) = stored.map_or((0, 0), |stored| stored.sweeps);
            return Some(goal.next_doubling(measured, task.batch.replicas).min(goal.max_sweeps));
        }
        let stored = stored?;
        if stored.meets(&goal) {
            stored.record.as_ref().map(Record::sweeps)
        } else if stored.task.goal == goal {
            stored.likely_last_sweep
        } else {
            None
        }
    }

    /// Takes the checkpoint of a task that has just finished. A longer record of that task, which
    /// `results.h5` may have kept when the checkpoint was lost, is not given up for it.
    pub fn add_finished(&mut self, checkpoint: &Checkpoint) {
        let name = checkpoint.task().key.to_string();
        let (_, measured) = checkpoint.sweeps();
        let replaced = self.tasks.insert(name, Stored::from_checkpoint(checkpoint));
        if let Some(Stored { record: Some(record), .. }) = replaced
            && record.sweeps() > measured
        {
            self.add_record(record);
        }
    }

    /// Takes a record, unless a longer one of its task is already here.
    pub(super) fn add_record(&mut self, record: Record) {
        let task = record.task();
        let stored =
            self.tasks.entry(task.key.to_string()).or_insert(Stored::without_checkpoint(task));
        if stored.record.as_ref().is_none_or(|held| held.sweeps() <= record.sweeps()) {
            let cpu_seconds = with_model!(&record, record => record.cpu_seconds);
            stored.cpu_seconds = stored.cpu_seconds.max(cpu_seconds);
            stored.record = Some(record);
            stored.is_between_sweeps = true;
        }
    }
}
