//! Which of the stored tasks belong to an input. Those make its report, and the others stay on disk.

use super::stored_tasks::Stored;
use super::{Folder, Results, StoredTasks};
use crate::models::{AnyRequest, Holds, Key, Parameters, Request, Task, each_model, listed};
use crate::study::Study;
use engine::Model;
use engine::error::Result;
use engine::model::StoredTask;
use std::collections::BTreeSet;

impl Folder {
    /// The latest input, if the folder still has it, and what is stored.
    pub fn latest(&self) -> Result<(Option<Study>, StoredTasks)> {
        let mut stored = self.stored()?;
        let mut study = self.study(&mut stored.warnings);
        if let Some(study) = &mut study {
            stored.make_up_for_lost_rounds(&study.requests);
            stored.reconcile(study, false);
        }
        Ok((study, stored))
    }

    /// What is stored, as a run of this `study` is to find it.
    pub fn stored_for(&self, study: &mut Study) -> Result<StoredTasks> {
        let mut stored = self.stored()?;
        let is_edited = !self.has_input(&study.text);
        let is_logged = |request| stored.round_log.is_complete_for(request);
        if !stored.tasks.is_empty() && !study.requests.iter().all(is_logged) {
            // A request that is new to the folder has no rounds to have lost.
            let latest = self.study(&mut Vec::new());
            stored.make_up_for_lost_rounds(&latest.as_ref().unwrap_or(study).requests);
        }
        stored.reconcile(study, is_edited);
        Ok(stored)
    }
}

impl StoredTasks {
    /// Whether `results.h5` has this task as one that its input lacked.
    pub(super) fn was_outside_input(&self, key: &Key) -> bool {
        self.results_index.as_ref().is_some_and(|index| index.outside.contains(&key.to_string()))
    }

    /// Where the log does not tell, a request's own work is all that it covers.
    fn make_up_for_lost_rounds(&mut self, requests: &[Request]) {
        for request in requests {
            if !self.round_log.is_complete_for(request) {
                let keys = self.tasks.values().map(|stored| stored.task.key).filter(|key| {
                    request.covers(key) && key.seed == request.seed && !self.was_outside_input(key)
                });
                self.round_log.adopt(request, keys.collect());
            }
        }
    }

    /// Lets the `study` go on with what is stored. Its requests get the hardware that they last had.
    fn reconcile(&mut self, study: &mut Study, is_edited: bool) {
        let mut round_log = std::mem::take(&mut self.round_log);
        for request in &mut study.requests {
            round_log.follow(request, |task| self.is_finished(task));
            request.hardware = round_log.hardware(request);
        }
        self.round_log = round_log;
        each_model!(M => self.match_tasks::<M>(&mut study.tasks, is_edited));
        study.tasks.sort_by_key(|task| task.key);
    }

    /// Lets one model match its `tasks` with its stored ones, and keeps whatever it changes in either.
    fn match_tasks<M: Model>(&mut self, tasks: &mut [Task], is_edited: bool)
    where
        Parameters: Holds<M::Parameters>,
    {
        let of_model = |task: &Task| Some(task.with(*task.key.parameters.get()?));
        let mut wanted = Vec::from_iter(tasks.iter().filter_map(of_model));
        let mut stored = Vec::new();
        for one in self.tasks.values() {
            if let Some(task) = of_model(&one.task) {
                stored.push(StoredTask {
                    task,
                    was_in_input: !self.was_outside_input(&one.task.key),
                });
            }
        }
        M::match_stored_tasks(&mut wanted, &mut stored, is_edited);

        let own_tasks = tasks.iter_mut().filter(|task| of_model(task).is_some());
        for (task, matched) in own_tasks.zip(wanted) {
            *task = listed(matched);
        }
        let own_stored = self.tasks.values_mut().filter(|one| of_model(&one.task).is_some());
        for (one, matched) in own_stored.zip(stored) {
            let key = listed(matched.task).key;
            if one.task.key != key {
                one.task.key = key;
                self.amended.push(key);
            }
            if let Some(record) = &mut one.record {
                record.set_parameters(key.parameters);
            }
        }
    }

    /// A test of whether a task is the work of this `request`. A target gains from every walker of the
    /// systems that it has chosen. Without one, the input says how many walkers there are.
    pub(super) fn own_work(&self, request: &Request) -> impl Fn(&Key) -> bool + use<> {
        let has_target = request.target.is_some();
        let counted_as = move |key: Key| if has_target { Key { walker: 0, ..key } } else { key };
        let keys = BTreeSet::from_iter(self.round_log.keys(request).map(counted_as));
        move |key| keys.contains(&counted_as(*key))
    }

    /// The stored tasks that belong to the `study`, and the others. With no study, `results.h5` tells.
    pub fn split_by(&self, study: Option<&Study>) -> (Vec<&Stored>, Vec<&Stored>) {
        let Some(study) = study else {
            return self
                .tasks
                .values()
                .partition(|stored| !self.was_outside_input(&stored.task.key));
        };
        let tests = Vec::from_iter(study.requests.iter().map(|request| self.own_work(request)));
        let has_old_results = self.has_results_of_same_text(study);
        self.tasks.values().partition(|stored| {
            let key = &stored.task.key;
            study.spells_out(key)
                || tests.iter().any(|is_own_work| is_own_work(key))
                || has_old_results && !self.was_outside_input(key)
        })
    }

    /// Whether `results.h5` is of this very input, which has tasks that have not begun. An earlier
    /// release may have made other tasks of it, and those count until the new ones are there.
    fn has_results_of_same_text(&self, study: &Study) -> bool {
        self.results_index.as_ref().is_some_and(|index| index.input == study.text)
            && study.tasks.iter().any(|task| self.get(&task.key).is_none())
    }

    /// The finished tasks, divided likewise.
    pub fn results(&self, study: Option<&Study>) -> Results {
        let records = |tasks: Vec<&Stored>| {
            tasks.into_iter().filter_map(|stored| stored.record.clone()).collect()
        };
        let (inside, outside) = self.split_by(study);
        Results {
            input: study.map(|study| study.text.clone()).unwrap_or_default(),
            records: records(inside),
            other_records: records(outside),
        }
    }
}
