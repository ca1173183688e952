//! Checks that a study, and `results.h5`, agree with the stored tasks.

use super::StoredTasks;
use super::stored_tasks::Stored;
use crate::models::{AnyRequest, Task};
use crate::study::Study;
use messages::counted;
use std::collections::BTreeSet;

const ADVICE: &str = "restore the setting, or give another folder with -o";

impl StoredTasks {
    /// Refuses a study that contradicts what is stored, and says why.
    pub fn check(&self, study: &Study) -> Result<(), String> {
        self.check_seed(study.seed)?;
        for task in &study.tasks {
            self.check_method(task)?;
        }
        // The log has the method with which a task was chosen. What counts is the input's now.
        for request in &study.requests {
            for task in self.round_log.tasks(request) {
                self.check_method(&Task { method: request.task_of(task.key).method, ..task })?;
            }
        }
        Ok(())
    }

    /// All the tasks of a folder must have the input's seed.
    fn check_seed(&self, seed: u64) -> Result<(), String> {
        let seeds = BTreeSet::from_iter(self.tasks.values().map(|stored| stored.task.key.seed));
        let Some(other) = seeds.iter().find(|&&other| other != seed) else { return Ok(()) };
        if seeds.len() == 1 {
            Err(format!("its tasks have seed = {other}, not {seed} as in the input; {ADVICE}"))
        } else {
            Err(format!(
                "it mixes the seeds {seeds:?}, which only `analyze` can use; to go on, move \
                 results.h5 and checkpoints/*_s{other}_* to another folder"
            ))
        }
    }

    /// A Markov chain can go on only by the method that it began with.
    fn check_method(&self, task: &Task) -> Result<(), String> {
        match self.get(&task.key) {
            Some(stored) if stored.task.method != task.method => {
                let differences = stored.task.method.differences(&task.method).join("; ");
                Err(format!("its task {} has {differences} as in the input; {ADVICE}", task.key))
            }
            _ => Ok(()),
        }
    }

    /// Says how `results.h5` lags behind the checkpoints, if it does. Only the file of a study that
    /// `is_finished` needs an analysis.
    pub fn lag_of_results(&self, study: Option<&Study>, is_finished: bool) -> Option<String> {
        let unpublished =
            self.tasks.iter().filter(|(name, stored)| self.is_unpublished(name, stored)).count();
        let Some(index) = &self.results_index else {
            return (unpublished > 0 || is_finished).then(|| "it is missing or damaged".into());
        };
        // An earlier release analysed all that was stored.
        let is_analysed =
            |stored: &&Stored| stored.record.is_some() && !self.was_outside_input(&stored.task.key);
        if unpublished > 0 {
            Some(format!("they have more of {}", counted(unpublished, "task")))
        } else if study.is_some_and(|study| study.text != index.input) {
            Some("it is from an earlier input".into())
        } else if is_finished && !index.has_analysis {
            Some("it has no analysis".into())
        } else if is_finished && self.split_by(study).others.iter().any(is_analysed) {
            Some("its analysis has tasks that the input lacks".into())
        } else {
            None
        }
    }

    /// Says whether a task has a record that `results.h5` lacks, or has with fewer sweeps.
    fn is_unpublished(&self, name: &str, stored: &Stored) -> bool {
        let Some(record) = &stored.record else { return false };
        let published = self.results_index.as_ref().and_then(|index| index.sweeps.get(name));
        published.is_none_or(|&sweeps| sweeps < record.sweeps())
    }
}
