//! Decides which of the stored tasks belong to an input.
//!
//! A user may edit the input between runs, so a folder can hold tasks that the latest input does
//! not ask for. Those stay on disk, but only the input's own tasks make its report. A task belongs
//! to the input if the input spells it out, or if the log of rounds says that it was chosen for one
//! of the input's requests.

use super::stored_tasks::Stored;
use super::{Folder, Results, StoredTasks};
use crate::models::{AnyRequest, Holds, Key, Parameters, Request, Task, each_model, listed};
use crate::study::Study;
use engine::Model;
use engine::error::Result;
use engine::model::StoredTask;
use std::collections::BTreeSet;

/// The tasks whose results count as the work of one request.
pub(super) struct OwnWork {
    keys: BTreeSet<Key>,
    /// A target gains from every walker of the systems that it has chosen. Without a target, the
    /// input says how many walkers there are, and any further ones do not count.
    counts_every_walker: bool,
}

impl OwnWork {
    pub(super) fn contains(&self, key: &Key) -> bool {
        self.keys.contains(&self.counted_as(*key))
    }

    fn counted_as(&self, key: Key) -> Key {
        if self.counts_every_walker { Key { walker: 0, ..key } } else { key }
    }
}

/// The stored tasks, divided by whether they belong to an input.
pub struct Selection<'a> {
    pub of_input: Vec<&'a Stored>,
    pub others: Vec<&'a Stored>,
}

impl Folder {
    /// Reads the latest input, if the folder still has it, and what is stored.
    pub fn latest(&self) -> Result<(Option<Study>, StoredTasks)> {
        let mut stored = self.stored()?;
        let mut study = self.study(&mut stored.warnings);
        if let Some(study) = &mut study {
            stored.make_up_for_lost_rounds(&study.requests);
            stored.reconcile(study, false);
        }
        Ok((study, stored))
    }

    /// Reads what is stored, for a run of this `study`, which need not be the latest input.
    pub fn stored_for(&self, study: &mut Study) -> Result<StoredTasks> {
        let mut stored = self.stored()?;
        let is_edited = !self.has_input(&study.text);
        let is_logged = |request| stored.round_log.is_complete_for(request);
        if !stored.tasks.is_empty() && !study.requests.iter().all(is_logged) {
            // A request that is new to the folder has no rounds to have lost. So this goes by the
            // requests of the latest input, as long as the folder has that.
            let latest = self.study(&mut Vec::new());
            stored.make_up_for_lost_rounds(&latest.as_ref().unwrap_or(study).requests);
        }
        stored.reconcile(study, is_edited);
        Ok(stored)
    }
}

impl StoredTasks {
    /// Says whether `results.h5` has this task as one that its input lacked.
    pub(super) fn was_outside_input(&self, key: &Key) -> bool {
        self.results_index.as_ref().is_some_and(|index| index.outside.contains(&key.to_string()))
    }

    /// Where the log of rounds does not list a request's work, that request adopts every stored
    /// task that it could have chosen.
    fn make_up_for_lost_rounds(&mut self, requests: &[Request]) {
        for request in requests {
            if self.round_log.is_complete_for(request) {
                continue;
            }
            let could_be_own = |key: &Key| {
                request.covers(key) && key.seed == request.seed && !self.was_outside_input(key)
            };
            let keys = self.tasks.values().map(|stored| stored.task.key).filter(could_be_own);
            self.round_log.adopt(request, keys.collect());
        }
    }

    /// Lets the `study` go on with what is stored. Its requests get the hardware that they last had.
    fn reconcile(&mut self, study: &mut Study, is_edited: bool) {
        // The log is taken out for a moment, so that it can ask `self` which tasks are finished.
        let mut round_log = std::mem::take(&mut self.round_log);
        for request in &mut study.requests {
            round_log.follow(request, |task| self.is_finished(task));
            request.hardware = round_log.hardware(request);
        }
        self.round_log = round_log;
        each_model!(M => self.match_tasks::<M>(&mut study.tasks, is_edited));
        study.tasks.sort_by_key(|task| task.key);
    }

    /// Lets one model match the input's `tasks` with its stored ones, and keeps whatever it changes
    /// in either. See [`Model::match_stored_tasks`].
    fn match_tasks<M: Model>(&mut self, tasks: &mut [Task], is_edited: bool)
    where
        Parameters: Holds<M::Parameters>,
    {
        // The model works on copies of its own tasks, in its own types.
        let of_model = |task: &Task| Some(task.with(*task.key.parameters.get()?));
        let mut wanted = Vec::from_iter(tasks.iter().filter_map(of_model));
        let mut held = Vec::new();
        for stored in self.tasks.values() {
            if let Some(task) = of_model(&stored.task) {
                let was_in_input = !self.was_outside_input(&stored.task.key);
                held.push(StoredTask { task, was_in_input });
            }
        }
        M::match_stored_tasks(&mut wanted, &mut held, is_edited);

        // The copies are still in the order of their originals.
        let own_tasks = tasks.iter_mut().filter(|task| of_model(task).is_some());
        for (task, matched) in own_tasks.zip(wanted) {
            *task = listed(matched);
        }
        let own_stored = self.tasks.values_mut().filter(|stored| of_model(&stored.task).is_some());
        for (stored, matched) in own_stored.zip(held) {
            let key = listed(matched.task).key;
            if stored.task.key != key {
                stored.task.key = key;
                self.amended.push(key);
            }
            if let Some(record) = &mut stored.record {
                record.set_parameters(key.parameters);
            }
        }
    }

    pub(super) fn own_work(&self, request: &Request) -> OwnWork {
        let counts_every_walker = request.target.is_some();
        let mut work = OwnWork { keys: BTreeSet::new(), counts_every_walker };
        for key in self.round_log.keys(request) {
            work.keys.insert(work.counted_as(key));
        }
        work
    }

    /// Divides the stored tasks by whether they belong to the `study`. If the folder has lost its
    /// input, there is no study, and `results.h5` tells which tasks belonged to it.
    pub fn split_by(&self, study: Option<&Study>) -> Selection<'_> {
        let Some(study) = study else {
            return self.select(|key| !self.was_outside_input(key));
        };
        let own_work = Vec::from_iter(study.requests.iter().map(|request| self.own_work(request)));
        let published_tasks_count = self.has_results_of_same_text(study);
        self.select(|key| {
            study.spells_out(key)
                || own_work.iter().any(|work| work.contains(key))
                || (published_tasks_count && !self.was_outside_input(key))
        })
    }

    fn select(&self, belongs: impl Fn(&Key) -> bool) -> Selection<'_> {
        let (of_input, others) = self.tasks.values().partition(|stored| belongs(&stored.task.key));
        Selection { of_input, others }
    }

    /// Says whether `results.h5` is of this very input, although some of its tasks have not begun.
    ///
    /// That happens when an earlier release made other tasks of the same text, for instance by
    /// another default. Those tasks count until the new ones are there. Otherwise an upgrade alone
    /// would empty the report of a finished folder.
    fn has_results_of_same_text(&self, study: &Study) -> bool {
        self.results_index.as_ref().is_some_and(|index| index.input == study.text)
            && study.tasks.iter().any(|task| self.get(&task.key).is_none())
    }

    /// Returns the records of the finished tasks, divided as by [`Self::split_by`].
    pub fn results(&self, study: Option<&Study>) -> Results {
        let records = |tasks: Vec<&Stored>| {
            tasks.into_iter().filter_map(|stored| stored.record.clone()).collect()
        };
        let Selection { of_input, others } = self.split_by(study);
        Results {
            input: study.map(|study| study.text.clone()).unwrap_or_default(),
            records: records(of_input),
            other_records: records(others),
        }
    }
}
