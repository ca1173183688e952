//! `rounds.json`: the tasks that the program has chosen so far, each with its latest goal.
//!
//! A round is chosen from finished results, which the round itself then overwrites. So it is
//! written down before it begins, and a restart finishes it before choosing again.
//! The log also says which of the stored tasks are a request's own, and so belong to the report.

use super::checkpoint::FORMAT_VERSION;
use super::checkpoint::Unusable::{self, Damaged, Newer};
use crate::models::{AnyRequest, Key, Parameters, Request, Task, with_model};
use engine::mc::{Hardware, Simulate};
use engine::planner::Decision;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct RoundLog {
    format_version: u32,
    /// By the request's name.
    studies: BTreeMap<String, Entry>,
    /// The entries of requests whose subject has been edited, for when the input has it again.
    #[serde(default)]
    shelved: Vec<Entry>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Entry {
    /// Only ever compared, to tell whether the input has been edited.
    request: Value,
    /// Likewise, the part of the request that its search depends on.
    #[serde(default)]
    search: Value,
    /// What the latest round was chosen for.
    #[serde(default)]
    hardware: Hardware,
    tasks: Vec<Task>,
    /// Tasks that no round waits for, but whose results count: those of cancelled rounds, and those
    /// that were there when the log was lost. Formats 2 and 3 do not list them.
    #[serde(default)]
    other_work: Option<Vec<Key>>,
    /// `None` while the search goes on.
    #[serde(default)]
    end_of_search: Option<EndOfSearch>,
}

/// The point that a study goes back to when the input changes its `walkers` or `sweeps`.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct EndOfSearch {
    tasks: Vec<Task>,
    /// The first walker of each ensemble.
    found: Vec<Key>,
}

/// All of a request but the keys that say how long its ensembles run once they are found.
fn search_of(request: &Request) -> Value {
    let mut search = request.for_search();
    if request.target.is_none() {
        search.sampling.max_sweeps = None;
    }
    search.to_json()
}

fn is_possible(task: &Task) -> bool {
    with_model!(task.key.parameters, parameters => task.with(parameters).is_possible())
}

impl Entry {
    fn new(request: &Request) -> Self {
        Self {
            request: request.to_json(),
            search: search_of(request),
            hardware: request.hardware,
            other_work: Some(Vec::new()),
            ..Self::default()
        }
    }

    fn has_subject_of(&self, request: &Request) -> bool {
        self.request["subject"] == request.to_json()["subject"]
    }

    fn is_sound(&self) -> bool {
        let is_list = |tasks: &[Task]| {
            tasks.iter().all(is_possible) && tasks.is_sorted_by(|a, b| a.key < b.key)
        };
        let is_system = |key: &Key| with_model!(key.parameters, system => system.is_possible());
        self.request.is_object()
            && is_list(&self.tasks)
            && self
                .end_of_search
                .iter()
                .all(|end| is_list(&end.tasks) && end.found.iter().all(is_system))
    }

    /// Takes the tasks that do not stand off the list. What they have measured still counts.
    fn cancel_unless(&mut self, stands: impl Fn(&Task) -> bool) {
        let (standing, cancelled): (Vec<Task>, Vec<Task>) =
            self.tasks.iter().partition(|task| stands(task));
        self.tasks = standing;
        let other_work = self.other_work.get_or_insert_default();
        other_work.extend(cancelled.iter().map(|task| task.key));
        other_work.sort();
        other_work.dedup();
    }
}

impl RoundLog {
    pub(super) fn from_bytes(bytes: &[u8]) -> Result<Self, Unusable> {
        let mut value: Value =
            serde_json::from_slice(bytes).map_err(|cause| Damaged(cause.to_string()))?;
        if let Some(version) =
            value["format_version"].as_u64().filter(|&version| version > FORMAT_VERSION.into())
        {
            return Err(Newer(version.try_into().unwrap_or(u32::MAX)));
        }
        super::unnamed_models::name_models_in_rounds(&mut value);
        let round_log: Self =
            serde_json::from_value(value).map_err(|cause| Damaged(cause.to_string()))?;
        let is_sound = round_log.studies.values().chain(&round_log.shelved).all(Entry::is_sound);
        is_sound.then_some(round_log).ok_or_else(|| Damaged("it lists an impossible task".into()))
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(&Self { format_version: FORMAT_VERSION, ..self.clone() })
            .expect("it is plain data")
    }

    /// In the order of their keys.
    pub(super) fn tasks(&self, request: &Request) -> impl Iterator<Item = Task> {
        let tasks = self.studies.get(&request.name).into_iter().flat_map(|entry| &entry.tasks);
        tasks.copied().filter(|task| request.covers(&task.key) && task.key.seed == request.seed)
    }

    /// Those of all the tasks whose results count as the request's own work.
    pub(super) fn keys(&self, request: &Request) -> impl Iterator<Item = Key> {
        let entry = self.studies.get(&request.name);
        let other_work = entry.into_iter().flat_map(|entry| entry.other_work.iter().flatten());
        self.tasks(request).map(|task| task.key).chain(other_work.copied())
    }

    /// The first walker of each ensemble that the request's search has ended with, if it has ended.
    pub(super) fn found(&self, request: &Request) -> Option<&[Key]> {
        Some(&self.studies.get(&request.name)?.end_of_search.as_ref()?.found)
    }

    pub(super) fn hardware(&self, request: &Request) -> Hardware {
        self.studies.get(&request.name).map_or(request.hardware, |entry| entry.hardware)
    }

    /// Whether it lists all the work that has been done for a request.
    pub(super) fn is_complete_for(&self, request: &Request) -> bool {
        self.studies.get(&request.name).is_some_and(|entry| entry.other_work.is_some())
    }

    /// Makes up for a log that is lost or of an older format: the tasks with these `keys` become
    /// the request's own work.
    pub(super) fn adopt(&mut self, request: &Request, keys: Vec<Key>) {
        let entry = self.studies.entry(request.name.clone()).or_insert_with(|| Entry::new(request));
        entry.other_work = Some(keys);
        if !entry.has_subject_of(request) {
            // Format 2 spelt some subjects otherwise.
            entry.request["subject"] = request.to_json()["subject"].take();
        }
    }

    /// Brings a request's entry up to date with any edit of the input.
    pub(super) fn follow(&mut self, request: &Request, is_finished: impl Fn(&Task) -> bool) {
        let entry = self.studies.entry(request.name.clone()).or_insert_with(|| Entry::new(request));
        if !entry.has_subject_of(request) {
            // Other lists of couplings, cutoffs or tracers take a search of their own.
            let shelved = match self.shelved.iter().position(|old| old.has_subject_of(request)) {
                Some(place) => self.shelved.remove(place),
                None => Entry::new(request),
            };
            self.shelved.push(std::mem::replace(entry, shelved));
        }
        let search = search_of(request);
        if entry.request != request.to_json() {
            if entry.search != search {
                entry.cancel_unless(is_finished);
                entry.end_of_search = None;
            } else if let Some(end) = &entry.end_of_search {
                entry.tasks.clone_from(&end.tasks);
            }
        }
        (entry.request, entry.search) = (request.to_json(), search);
    }

    /// Adds a decision's round to the earlier tasks that still stand. A later task replaces an
    /// earlier one with its key. Returns whether anything has changed.
    pub(super) fn add_round(
        &mut self,
        request: &Request,
        standing: &[Task],
        decision: &Decision<Parameters>,
    ) -> bool {
        let entry = self.studies.entry(request.name.clone()).or_insert_with(|| Entry::new(request));
        let before = entry.clone();
        entry.cancel_unless(|task| standing.binary_search_by_key(&task.key, |one| one.key).is_ok());
        if let (None, Some(found)) = (&entry.end_of_search, &decision.found) {
            entry.end_of_search =
                Some(EndOfSearch { tasks: entry.tasks.clone(), found: found.clone() });
        }
        let all = standing.iter().chain(&decision.tasks);
        let by_key = BTreeMap::from_iter(all.map(|task| (task.key, *task)));
        (entry.tasks, entry.hardware) = (by_key.into_values().collect(), request.hardware);
        *entry != before
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::Study;

    #[test]
    fn the_fixture_opens_whole_and_a_newer_version_is_no_damage() {
        let text = include_str!("../../tests/data/format-2/rounds.json");
        let study = Study::parse(b"[[exponents]]\ntarget = { eta = 0.05 }").unwrap();
        let round_log = RoundLog::from_bytes(text.as_bytes()).unwrap();
        let sweeps =
            Vec::from_iter(round_log.tasks(&study.requests[0]).map(|task| task.goal.sweeps));
        assert_eq!(sweeps, [512; 8]);
        let edited = |old, new| RoundLog::from_bytes(text.replace(old, new).as_bytes()).err();
        assert_eq!(edited("version\":2", "version\":5"), Some(Newer(5)));
        assert!(matches!(edited("\"cutoff\":16", "\"cutoff\":0"), Some(Damaged(_))));
    }
}
