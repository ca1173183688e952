//! What a folder holds of each task, and whether a study agrees with it.

use super::Checkpoint;
use super::atomic::with_suffix;
use crate::error::{Error, Result};
use crate::sampler::{Goal, Key, Record, Task};
use crate::study::Study;
use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

/// What a folder holds of one task.
pub struct Stored {
    pub task: Task,
    /// Warm-up and measured sweeps in the checkpoint.
    pub sweeps: (u64, u64),
    pub cpu_seconds: f64,
    /// The measurements, once the task has met a goal.
    pub record: Option<Arc<Record>>,
    is_between_sweeps: bool,
}

#[derive(Default)]
pub struct Holdings {
    /// By the task's name.
    pub tasks: BTreeMap<String, Stored>,
    pub warnings: Vec<String>,
    pub(super) damaged_files: Vec<PathBuf>,
}

impl Stored {
    pub fn meets(&self, goal: &Goal) -> bool {
        self.is_between_sweeps && self.record.as_ref().is_some_and(|record| record.meets(goal))
    }

    pub(super) fn from_checkpoint(Checkpoint { state, has_finished }: &Checkpoint) -> Self {
        Self {
            task: state.task,
            sweeps: state.sweeps(),
            cpu_seconds: state.cpu_seconds,
            record: has_finished.then(|| state.record()).flatten().map(Arc::new),
            is_between_sweeps: state.is_between_sweeps(),
        }
    }
}

impl Holdings {
    pub fn get(&self, key: &Key) -> Option<&Stored> {
        self.tasks.get(&key.to_string())
    }

    pub fn is_finished(&self, task: &Task) -> bool {
        self.get(&task.key).is_some_and(|stored| stored.meets(&task.goal))
    }

    pub fn finished_count(&self, study: &Study) -> usize {
        study.tasks.iter().filter(|task| self.is_finished(task)).count()
    }

    pub fn sweeps_done(&self, task: &Task) -> (u64, u64) {
        self.get(&task.key).map_or((0, 0), |stored| stored.sweeps)
    }

    pub fn records(&self) -> Vec<Arc<Record>> {
        self.tasks.values().filter_map(|stored| stored.record.clone()).collect()
    }

    /// Takes a record, unless a longer one of its task is already here.
    pub fn add_record(&mut self, record: Arc<Record>) {
        let stored = self.tasks.entry(record.task.key.to_string()).or_insert(Stored {
            task: record.task,
            sweeps: (0, 0),
            cpu_seconds: 0.0,
            record: None,
            is_between_sweeps: true,
        });
        if stored.record.as_ref().is_none_or(|held| held.sweeps <= record.sweeps) {
            stored.cpu_seconds = stored.cpu_seconds.max(record.cpu_seconds);
            (stored.record, stored.is_between_sweeps) = (Some(record), true);
        }
    }

    /// Refuses a study that contradicts what is stored.
    pub fn check(&self, study: &Study) -> std::result::Result<(), String> {
        let advice = "restore the setting, or give another folder with -o";
        if let Some(stored) = self.tasks.values().find(|stored| stored.task.key.seed != study.seed)
        {
            let (old, new) = (stored.task.key.seed, study.seed);
            return Err(format!(
                "its tasks have seed = {old}, not {new} as in the input; {advice}"
            ));
        }
        for task in &study.tasks {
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

    /// Renames damaged files, so that they are neither lost nor read again. Needs the lock.
    pub fn set_damaged_files_aside(&mut self) -> Result<()> {
        for path in self.damaged_files.drain(..) {
            fs::rename(&path, with_suffix(&path, ".damaged"))
                .map_err(|cause| Error::cannot("rename", &path, cause))?;
        }
        Ok(())
    }
}
