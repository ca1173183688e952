//! The finished work that the planner decides from.

use super::Request;
use crate::cost::{Cost, EstimateCost};
use crate::mc::{Key, Record, Simulate};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The finished work that a request rests on.
pub struct RequestResults<P: Simulate> {
    /// The records of the tasks that the request has chosen, and of those tasks of the input that
    /// it covers. They are in the order of their keys.
    pub records: Vec<Arc<Record<P>>>,
    /// The tasks that no round may touch, because the input spells them out, or because they began
    /// with other settings or on other hardware.
    pub taken: BTreeSet<Key<P>>,
    /// The ensembles that the search ended with, if an earlier [`Decision`](super::Decision) has
    /// said so.
    pub found: Option<Vec<Key<P>>>,
}

impl<P: Simulate + EstimateCost> RequestResults<P> {
    /// The seconds that the records took, by the cost model.
    pub fn seconds(&self) -> f64 {
        let mut seconds = 0.0;
        for record in &self.records {
            seconds += modelled_seconds(record);
        }
        seconds
    }

    /// The seconds that the records would take on the hardware of this `request`, by the cost model.
    pub fn worth<S>(&self, request: &Request<S>) -> f64 {
        let mut seconds = 0.0;
        for record in &self.records {
            let task_now = request.task(record.task.key, 1);
            seconds += if task_now.batch == record.task.batch {
                modelled_seconds(record)
            } else {
                // Other hardware has other replicas, so only the measured sweeps compare.
                Cost::of(&task_now).seconds_of((0, record.sweeps))
            };
        }
        seconds
    }

    /// The seconds that the records really took.
    pub(super) fn cpu_seconds(&self) -> f64 {
        self.records.iter().map(|record| record.cpu_seconds).sum()
    }

    /// The records that an analysis uses, which are those whose chains have moved.
    pub fn sound_records(&self) -> Vec<&Record<P>> {
        self.records.iter().map(Arc::as_ref).filter(|record| record.has_moved()).collect()
    }

    /// The records of one ensemble: all that have the parameters of this `key`.
    pub fn walkers(&self, key: Key<P>) -> &[Arc<Record<P>>] {
        let compare = |record: &Arc<Record<P>>| record.task.key.parameters.cmp(&key.parameters);
        let start = self.records.partition_point(|record| compare(record).is_lt());
        let end = self.records.partition_point(|record| compare(record).is_le());
        &self.records[start..end]
    }

    /// The measured sweeps of all walkers of one ensemble.
    pub(super) fn sweeps_of_ensemble(&self, key: Key<P>) -> u64 {
        self.walkers(key).iter().map(|record| record.sweeps).sum()
    }

    /// The record of one walker, if it has run.
    pub(super) fn record(&self, key: Key<P>) -> Option<&Record<P>> {
        let index = self.records.binary_search_by_key(&key, |record| record.task.key).ok()?;
        Some(&self.records[index])
    }
}

fn modelled_seconds<P: Simulate + EstimateCost>(record: &Record<P>) -> f64 {
    Cost::of(&record.task).seconds_of((record.warmup_sweeps, record.sweeps))
}
