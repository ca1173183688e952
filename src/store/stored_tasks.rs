//! What a folder holds of each task, and whether a study agrees with it.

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
use messages::{Warning, counted};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

/// What a folder holds of one task.
pub struct Stored {
    pub task: Task,
    /// Warm-up and measured sweeps in the checkpoint.
    pub sweeps: (u64, u64),
    pub cpu_seconds: f64,
    /// The measurements, once the task has met a goal.
    pub record: Option<Record>,
    is_between_sweeps: bool,
    /// Whether a GPU can go on with it.
    suits_gpu: bool,
    /// For the goal in `task`.
    likely_last_sweep: Option<u64>,
}

#[derive(Default)]
pub struct StoredTasks {
    /// By the task's name.
    pub tasks: BTreeMap<String, Stored>,
    pub warnings: Vec<Warning>,
    /// Within the folder.
    pub(super) damaged_files: Vec<PathBuf>,
    pub(super) round_log: RoundLog,
    /// Of `results.h5`, if it can be read.
    pub(super) results_index: Option<ResultsIndex>,
    /// The tasks whose checkpoints lack what their model has amended in their parameters.
    pub(super) amended: Vec<Key>,
}

impl Stored {
    pub fn meets(&self, goal: &Goal) -> bool {
        self.is_between_sweeps && self.record.as_ref().is_some_and(|record| record.meets(goal))
    }

    pub(super) fn from_checkpoint(Checkpoint { state, has_finished }: &Checkpoint) -> Self {
        with_model!(state, state => Self {
            task: listed(state.task),
            sweeps: state.sweeps(),
            cpu_seconds: state.cpu_seconds,
            record: has_finished.then(|| state.record()).flatten().map(|record| Record::holding(Arc::new(record))),
            is_between_sweeps: state.is_between_sweeps(),
            suits_gpu: state.suits_gpu(),
            likely_last_sweep: state.likely_last_sweep(),
        })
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

    /// The tasks that the input spells out, and then those that have been chosen for it so far.
    pub fn task_list(&self, study: &Study) -> Vec<Task> {
        let chosen = study.requests.iter().flat_map(|request| self.chosen_for(study, request));
        study.tasks.iter().copied().chain(chosen).collect()
    }

    /// Whether a checkpoint is on its way to this task's goal, or has reached it.
    pub fn has_begun(&self, task: &Task) -> bool {
        self.get(&task.key).is_some_and(|stored| stored.task.goal == task.goal)
    }

    /// A task that is stored keeps its replicas. This gives it those, and the hardware that it is to go on with.
    pub fn placed(&self, task: Task, accelerator: Option<Accelerator>) -> Task {
        let Some(stored) = self.get(&task.key) else { return task };
        let as_stored = Task { batch: stored.task.batch, ..task };
        let gpu = accelerator.filter(|gpu| stored.suits_gpu && gpu.continues(as_stored));
        let hardware = gpu.map_or(Hardware::Cpu, |gpu| gpu.hardware);
        Task { batch: Batch { hardware, ..as_stored.batch }, ..task }
    }

    /// Whether the latest round of a request was chosen for other hardware than it has now.
    fn has_other_hardware(&self, request: &Request) -> bool {
        self.round_log.hardware(request) != request.hardware
    }

    /// Other hardware cancels the tasks that have not begun, whose lengths were chosen for another speed.
    fn chosen_for(&self, study: &Study, request: &Request) -> Vec<Task> {
        let has_moved = self.has_other_hardware(request);
        let goes_on = |task: &Task| !has_moved || self.has_begun(task) || self.is_finished(task);
        let stands = |task: &Task| !study.spells_out(&task.key) && goes_on(task);
        self.round_log.tasks(request).filter(stands).collect()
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

    /// The planner's decision on a request, to be called on any thread.
    pub fn decision(
        &self,
        study: &Study,
        request: &Request,
    ) -> impl FnOnce() -> Decision<Parameters> + use<> {
        let covered = || self.tasks.values().filter(|stored| request.covers(&stored.task.key));
        let is_own_work = self.own_work(request);
        let counts = |key: &Key| is_own_work(key) || study.spells_out(key);
        let counted = covered().filter(|stored| counts(&stored.task.key));
        let records = Vec::from_iter(counted.filter_map(|stored| stored.record.clone()));
        let is_foreign = |task: &&Task| {
            let own = request.task_of(task.key);
            (task.method, task.batch) != (own.method, own.batch)
        };
        let taken = covered().map(|stored| &stored.task).filter(is_foreign).chain(&study.tasks);
        let taken = Vec::from_iter(taken.map(|task| task.key).filter(|key| request.covers(key)));
        let (found, request) =
            (self.round_log.found(request).map(<[Key]>::to_vec), request.clone());
        move || request.decide(&records, &taken, found.as_deref())
    }

    pub fn progress(&self, task: &Task) -> TaskProgress {
        let (stored, is_finished) = (self.get(&task.key), self.is_finished(task));
        let last_sweep = match stored {
            _ if task.goal.target_error.is_none() => {
                let done = stored.map_or(0, |stored| stored.sweeps.1);
                Some(task.goal.next_doubling(done, task.batch.replicas).min(task.goal.max_sweeps))
            }
            Some(Stored { record: Some(record), .. }) if is_finished => Some(record.sweeps()),
            _ => stored
                .filter(|stored| stored.task.goal == task.goal)
                .and_then(|stored| stored.likely_last_sweep),
        };
        let sweeps = stored.map_or((0, 0), |stored| stored.sweeps);
        let stored_batch = stored.map(|stored| stored.task.batch);
        let batch = stored_batch
            .filter(|batch| batch.replicas != task.batch.replicas)
            .unwrap_or(task.batch);
        TaskProgress { cost: Cost::of(&Task { batch, ..*task }), sweeps, last_sweep, is_finished }
    }

    pub fn has_records(&self) -> bool {
        self.tasks.values().any(|stored| stored.record.is_some())
    }

    /// Takes the checkpoint of a task that has just finished.
    pub fn add_finished(&mut self, checkpoint: &Checkpoint) {
        let replaced = self
            .tasks
            .insert(checkpoint.task().key.to_string(), Stored::from_checkpoint(checkpoint));
        let longer = replaced
            .and_then(|stored| stored.record)
            .filter(|record| record.sweeps() > checkpoint.sweeps().1);
        longer.into_iter().for_each(|record| self.add_record(record));
    }

    /// Takes a record, unless a longer one of its task is already here.
    pub(super) fn add_record(&mut self, record: Record) {
        let stored = self.tasks.entry(record.task().key.to_string()).or_insert(Stored {
            task: record.task(),
            sweeps: (0, 0),
            cpu_seconds: 0.0,
            record: None,
            is_between_sweeps: true,
            suits_gpu: true,
            likely_last_sweep: None,
        });
        if stored.record.as_ref().is_none_or(|held| held.sweeps() <= record.sweeps()) {
            stored.cpu_seconds =
                stored.cpu_seconds.max(with_model!(&record, record => record.cpu_seconds));
            (stored.record, stored.is_between_sweeps) = (Some(record), true);
        }
    }

    /// Refuses a study that contradicts what is stored.
    pub fn check(&self, study: &Study) -> Result<(), String> {
        let advice = "restore the setting, or give another folder with -o";
        let seeds = BTreeSet::from_iter(self.tasks.values().map(|stored| stored.task.key.seed));
        match (seeds.iter().find(|&&seed| seed != study.seed), seeds.len()) {
            (None, _) => {}
            (Some(old), 1) => {
                let new = study.seed;
                return Err(format!(
                    "its tasks have seed = {old}, not {new} as in the input; {advice}"
                ));
            }
            (Some(other), _) => {
                return Err(format!(
                    "it mixes the seeds {seeds:?}, which only `analyze` can use; to go on, move results.h5 and checkpoints/*_s{other}_* to another folder"
                ));
            }
        }
        let chosen = |request| {
            self.round_log
                .tasks(request)
                .map(move |task| Task { method: request.task_of(task.key).method, ..task })
        };
        for task in study.tasks.iter().copied().chain(study.requests.iter().flat_map(chosen)) {
            if let Some(stored) =
                self.get(&task.key).filter(|stored| stored.task.method != task.method)
            {
                let differences = stored.task.method.differences(&task.method).join("; ");
                return Err(format!(
                    "its task {} has {differences} as in the input; {advice}",
                    task.key
                ));
            }
        }
        Ok(())
    }

    /// How `results.h5` lags behind the checkpoints, if it does.
    pub fn lag_of_results(&self, study: Option<&Study>, is_finished: bool) -> Option<String> {
        let is_published = |name: &String, record: &Record| {
            let sweeps = self.results_index.as_ref().and_then(|index| index.sweeps.get(name));
            sweeps.is_some_and(|&sweeps| sweeps >= record.sweeps())
        };
        let lacking = (self.tasks.iter())
            .filter(|(name, stored)| stored.record.as_ref().is_some_and(|r| !is_published(name, r)))
            .count();
        // An earlier release analysed all that was stored.
        let is_analysed =
            |stored: &&Stored| stored.record.is_some() && !self.was_outside_input(&stored.task.key);
        match &self.results_index {
            None if lacking > 0 || is_finished => Some("it is missing or damaged".into()),
            Some(_) if lacking > 0 => {
                Some(format!("they have more of {}", counted(lacking, "task")))
            }
            Some(results_index) if study.is_some_and(|study| study.text != results_index.input) => {
                Some("it is from an earlier input".into())
            }
            Some(results_index) if is_finished && !results_index.has_analysis => {
                Some("it has no analysis".into())
            }
            Some(_) if is_finished && self.split_by(study).1.iter().any(is_analysed) => {
                Some("its analysis has tasks that the input lacks".into())
            }
            _ => None,
        }
    }
}
