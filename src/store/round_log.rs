//! `rounds.json`: the tasks that the program has chosen so far, each with its latest goal.
//!
//! A round is chosen from finished results, which the round itself then overwrites. So it is
//! written down before it begins, and a restart finishes it before choosing again.

use super::checkpoint::FORMAT_VERSION;
use super::checkpoint::Unusable::{self, Damaged, Newer};
use crate::mc::Hardware;
use crate::models::{Key, Request, Task, with_model};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct RoundLog {
    format_version: u32,
    /// By the request's name.
    studies: BTreeMap<String, Entry>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Entry {
    /// Only ever compared, to tell whether the input has been edited.
    request: Value,
    /// What the latest round was chosen for.
    #[serde(default)]
    hardware: Hardware,
    tasks: Vec<Task>,
}

impl RoundLog {
    pub(super) fn from_bytes(bytes: &[u8]) -> Result<Self, Unusable> {
        let value: Value =
            serde_json::from_slice(bytes).map_err(|cause| Damaged(cause.to_string()))?;
        if let Some(version) =
            value["format_version"].as_u64().filter(|&version| version > FORMAT_VERSION.into())
        {
            return Err(Newer(version.try_into().unwrap_or(u32::MAX)));
        }
        let round_log: Self =
            serde_json::from_value(value).map_err(|cause| Damaged(cause.to_string()))?;
        let is_sound = round_log.studies.values().all(|entry| {
            entry.tasks.iter().all(|task| with_model!(task.key.parameters, parameters => task.with(parameters).is_possible()))
                && entry.tasks.is_sorted_by(|a, b| a.key < b.key)
        });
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

    pub(super) fn has_followed(&self, request: &Request) -> bool {
        self.studies
            .get(&request.name)
            .is_some_and(|entry| entry.request == serde_json::json!(request))
    }

    pub(super) fn hardware(&self, request: &Request) -> Hardware {
        self.studies.get(&request.name).map_or(request.hardware, |entry| entry.hardware)
    }

    /// A later task replaces an earlier one with its key.
    pub(super) fn set(&mut self, request: &Request, tasks: impl Iterator<Item = Task>) {
        let tasks: BTreeMap<Key, Task> = tasks.map(|task| (task.key, task)).collect();
        let entry = Entry {
            request: serde_json::json!(request),
            hardware: request.hardware,
            tasks: tasks.into_values().collect(),
        };
        self.studies.insert(request.name.clone(), entry);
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
