//! `rounds.json`: the tasks that the program has chosen so far, each with its latest goal.
//!
//! A request, such as "find η to 0.01", is worked on in rounds. A round is chosen from finished
//! results, which the round itself then overwrites. So it is written down before it begins, and a
//! restart finishes it before choosing again. A run that was killed thus makes the same choices as
//! one that was not.
//!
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
    /// The entry of each request, by the request's name.
    studies: BTreeMap<String, Entry>,
    /// The entries of requests whose subject has been edited, for when the input has it again.
    #[serde(default)]
    shelved: Vec<Entry>,
}

/// What has been chosen for one request.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
struct Entry {
    /// The request as it last was. It is only ever compared, to tell whether it has been edited.
    request: Value,
    /// The part of the request that its search depends on, which is only compared too.
    #[serde(default)]
    search: Value,
    /// The hardware that the latest round was chosen for.
    #[serde(default)]
    hardware: Hardware,
    /// The tasks of all rounds, in the order of their keys.
    tasks: Vec<Task>,
    /// Tasks that no round waits for, but whose results count: those of cancelled rounds, and those
    /// that were there when the log was lost. Formats 2 and 3 do not list them.
    #[serde(default)]
    other_work: Option<Vec<Key>>,
    /// This is `None` while the search for the ensembles goes on.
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

/// Returns a request without the keys that say how long its ensembles run once they are found.
fn search_of(request: &Request) -> Value {
    let mut search = request.for_search();
    if request.target.is_none() {
        search.sampling.max_sweeps = None;
    }
    search.to_json()
}

/// Says whether every task could be run, and the keys rise strictly.
fn is_sound_list(tasks: &[Task]) -> bool {
    let is_possible = |task: &Task| with_model!(task.key.parameters, parameters => task.with(parameters).is_possible());
    tasks.iter().all(is_possible) && tasks.is_sorted_by(|a, b| a.key < b.key)
}

impl EndOfSearch {
    fn is_sound(&self) -> bool {
        let is_possible = |key: &Key| with_model!(key.parameters, system => system.is_possible());
        is_sound_list(&self.tasks) && self.found.iter().all(is_possible)
    }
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

    /// The file has no checksum, so what it lists is checked before anything relies on it.
    fn is_sound(&self) -> bool {
        self.request.is_object()
            && is_sound_list(&self.tasks)
            && self.end_of_search.as_ref().is_none_or(EndOfSearch::is_sound)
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
        let damaged = |cause: serde_json::Error| Damaged(cause.to_string());
        let mut value: Value = serde_json::from_slice(bytes).map_err(damaged)?;
        // The version comes first, since the rest of a newer file may look like damage.
        if let Some(version) = value["format_version"].as_u64()
            && version > FORMAT_VERSION.into()
        {
            return Err(Newer(version.try_into().unwrap_or(u32::MAX)));
        }
        super::unnamed_models::name_models_in_rounds(&mut value);
        let round_log: Self = serde_json::from_value(value).map_err(damaged)?;
        if !round_log.studies.values().chain(&round_log.shelved).all(Entry::is_sound) {
            return Err(Damaged("it lists an impossible task".into()));
        }
        Ok(round_log)
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(&Self { format_version: FORMAT_VERSION, ..self.clone() })
            .expect("it is plain data")
    }

    /// Returns the entry of a request, which is made if need be.
    fn entry(&mut self, request: &Request) -> &mut Entry {
        self.studies.entry(request.name.clone()).or_insert_with(|| Entry::new(request))
    }

    /// Lists the tasks that have been chosen for a request, in the order of their keys.
    pub(super) fn tasks(&self, request: &Request) -> impl Iterator<Item = Task> {
        let tasks = self.studies.get(&request.name).map_or(&[][..], |entry| &entry.tasks);
        let is_own = |task: &Task| request.covers(&task.key) && task.key.seed == request.seed;
        tasks.iter().copied().filter(is_own)
    }

    /// Lists the keys of all the tasks whose results count as the request's own work.
    pub(super) fn keys(&self, request: &Request) -> Vec<Key> {
        let mut keys = Vec::from_iter(self.tasks(request).map(|task| task.key));
        if let Some(Entry { other_work: Some(other_work), .. }) = self.studies.get(&request.name) {
            keys.extend(other_work);
        }
        keys
    }

    /// Once the request's search has ended, returns the first walker of each ensemble that it found.
    pub(super) fn found(&self, request: &Request) -> Option<&[Key]> {
        Some(&self.studies.get(&request.name)?.end_of_search.as_ref()?.found)
    }

    /// Returns the hardware that the request's latest round was chosen for.
    pub(super) fn hardware(&self, request: &Request) -> Hardware {
        self.studies.get(&request.name).map_or(request.hardware, |entry| entry.hardware)
    }

    /// Says whether the log lists all the work that has been done for a request.
    pub(super) fn is_complete_for(&self, request: &Request) -> bool {
        self.studies.get(&request.name).is_some_and(|entry| entry.other_work.is_some())
    }

    /// Makes up for a log that is lost or of an older format: the tasks with these `keys` become
    /// the request's own work.
    pub(super) fn adopt(&mut self, request: &Request, keys: Vec<Key>) {
        let entry = self.entry(request);
        entry.other_work = Some(keys);
        if !entry.has_subject_of(request) {
            // Format 2 spelt some subjects otherwise.
            entry.request["subject"] = request.to_json()["subject"].take();
        }
    }

    /// Brings a request's entry up to date with any edit of the input.
    pub(super) fn follow(&mut self, request: &Request, is_finished: impl Fn(&Task) -> bool) {
        if !self.entry(request).has_subject_of(request) {
            self.switch_subject(request);
        }
        let entry = self.entry(request);
        let (latest, search) = (request.to_json(), search_of(request));
        if entry.request != latest {
            if entry.search != search {
                // The round under way was chosen for another aim. The search goes on from what
                // is finished.
                entry.cancel_unless(is_finished);
                entry.end_of_search = None;
            } else if let Some(end) = &entry.end_of_search {
                // Only the length of the runs has changed, so what the search found still holds.
                entry.tasks.clone_from(&end.tasks);
            }
        }
        entry.request = latest;
        entry.search = search;
    }

    /// Other lists of couplings, cutoffs or tracers take a search of their own. So this shelves the
    /// request's entry, and takes up that of its new subject, if there is one on the shelf.
    fn switch_subject(&mut self, request: &Request) {
        let new = match self.shelved.iter().position(|old| old.has_subject_of(request)) {
            Some(place) => self.shelved.remove(place),
            None => Entry::new(request),
        };
        let old = std::mem::replace(self.entry(request), new);
        self.shelved.push(old);
    }

    /// Adds a decision's round to the earlier tasks that are still `standing`, which must be in the
    /// order of their keys. Returns whether anything has changed.
    pub(super) fn add_round(
        &mut self,
        request: &Request,
        standing: &[Task],
        decision: &Decision<Parameters>,
    ) -> bool {
        let entry = self.entry(request);
        let before = entry.clone();
        entry.cancel_unless(|task| standing.binary_search_by_key(&task.key, |one| one.key).is_ok());
        if entry.end_of_search.is_none()
            && let Some(found) = &decision.found
        {
            entry.end_of_search =
                Some(EndOfSearch { tasks: entry.tasks.clone(), found: found.clone() });
        }
        // A later task replaces an earlier one with its key.
        let all = standing.iter().chain(&decision.tasks);
        let by_key = BTreeMap::from_iter(all.map(|task| (task.key, *task)));
        entry.tasks = by_key.into_values().collect();
        entry.hardware = request.hardware;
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
