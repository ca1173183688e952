//! The results that a request rests on, and the tasks that a round adds to them.

use super::Plan;
use super::request::Request;
use crate::cost::{Cost, EstimateCost};
use crate::mc::{FEWEST_TUNNELS, Key, Record, Simulate, Task};
use crate::tables::{MOST_SWEEPS, Sampling};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A task that is still flagged after this many sweeps of each replica is left as it is.
const LONGEST_EXTENSION: u64 = 204_800;
/// A task is lengthened to this many times what would just clear it of a flag.
const EXTENSION_MARGIN: f64 = 1.3;
/// A further walker runs at least this many times as long as its warm-up.
const WARMUPS_PER_WALKER: u64 = 6;

/// The finished work that a request rests on.
pub struct RequestResults<P: Simulate> {
    /// Of the tasks that it has chosen, and of those of the input that it covers, in the order of their keys.
    pub records: Vec<Arc<Record<P>>>,
    /// Tasks that the input spells out, or that began with other settings or hardware. No round touches them.
    pub taken: BTreeSet<Key<P>>,
    /// What an earlier [`Decision`](super::Decision) has said of the search.
    pub found: Option<Vec<Key<P>>>,
}

impl<P: Simulate + EstimateCost> RequestResults<P> {
    /// By the cost model.
    pub fn seconds(&self) -> f64 {
        let seconds = |record: &Arc<Record<P>>| {
            Cost::of(&record.task).seconds_of((record.warmup_sweeps, record.sweeps))
        };
        self.records.iter().map(seconds).fold(0.0, |sum, seconds| sum + seconds)
    }

    /// The time that they would take on the hardware of this `request`, by the cost model.
    pub fn worth<S>(&self, request: &Request<S>) -> f64 {
        let seconds = |record: &Arc<Record<P>>| {
            let now = request.task(record.task.key, 1);
            match now.batch == record.task.batch {
                true => Cost::of(&record.task).seconds_of((record.warmup_sweeps, record.sweeps)),
                false => Cost::of(&now).seconds_of((0, record.sweeps)),
            }
        };
        self.records.iter().map(seconds).fold(0.0, |sum, seconds| sum + seconds)
    }

    /// As measured.
    pub fn cpu_seconds(&self) -> f64 {
        self.records.iter().map(|record| record.cpu_seconds).sum()
    }

    /// Those that an analysis uses.
    pub fn sound_records(&self) -> Vec<&Record<P>> {
        self.records.iter().map(Arc::as_ref).filter(|record| record.has_moved()).collect()
    }

    /// Those with the same parameters.
    pub fn walkers(&self, key: Key<P>) -> &[Arc<Record<P>>] {
        let start = self.records.partition_point(|record| *record.task.key < *key);
        let count = self.records[start..].partition_point(|record| *record.task.key <= *key);
        &self.records[start..][..count]
    }

    fn record(&self, key: Key<P>) -> Option<&Record<P>> {
        Some(
            &self.records
                [self.records.binary_search_by_key(&key, |record| record.task.key).ok()?],
        )
    }
}

/// The sweeps at which a walker like this one would have tunnelled and decorrelated enough.
fn sweeps_to_be_trusted<S: Plan>(record: &Record<S::Parameters>) -> u64 {
    let for_its_kind = match record.tracer() {
        Some(tracer) => (record.sweeps * FEWEST_TUNNELS).div_ceil(tracer.tunnels.max(3)),
        None => S::sweeps_for_covariance(record),
    };
    for_its_kind.max(record.sweeps_to_decorrelate().ceil() as u64)
}

/// The tasks that are to be run or lengthened next.
pub struct Round<'a, S: Plan> {
    request: &'a Request<S>,
    results: &'a RequestResults<S::Parameters>,
    tasks: BTreeMap<Key<S::Parameters>, Task<S::Parameters>>,
}

impl<'a, S: Plan> Round<'a, S> {
    pub fn new(request: &'a Request<S>, results: &'a RequestResults<S::Parameters>) -> Self {
        Self { request, results, tasks: BTreeMap::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    pub fn into_tasks(self) -> Vec<Task<S::Parameters>> {
        self.tasks.into_values().collect()
    }

    pub fn seconds(&self) -> f64 {
        let left = |task: &Task<S::Parameters>| {
            let done = self
                .results
                .record(task.key)
                .map_or((0, 0), |record| (record.warmup_sweeps, record.sweeps));
            Cost::of(task).seconds_left(done)
        };
        self.tasks.values().map(left).fold(0.0, |sum, seconds| sum + seconds)
    }

    pub fn seconds_per_sweep(&self, key: Key<S::Parameters>) -> f64 {
        Cost::of(&self.request.task(key, 1)).seconds_per_sweep
    }

    /// Those that an ensemble has now, will have after this round, and may have at most.
    pub fn sweeps(&self, key: Key<S::Parameters>) -> [f64; 3] {
        let now: u64 = self.results.walkers(key).iter().map(|record| record.sweeps).sum();
        let planned = self.tasks.range(Key { walker: 0, ..key }..=Key { walker: u32::MAX, ..key });
        let added: u64 =
            planned.map(|(&key, task)| task.goal.sweeps - self.stored_length(key)).sum();
        let sampling = self.request.sampling;
        let most = sampling
            .max_sweeps
            .map_or(f64::INFINITY, |most| most as f64 * f64::from(sampling.walkers));
        [now as f64, (now + added) as f64, most]
    }

    fn free_walkers(
        &self,
        key: Key<S::Parameters>,
    ) -> impl Iterator<Item = Key<S::Parameters>> + use<'a, S> {
        let taken = &self.results.taken;
        (0..).map(move |walker| Key { walker, ..key }).filter(move |key| !taken.contains(key))
    }

    fn first_sweeps(&self, key: Key<S::Parameters>) -> u64 {
        S::first_sweeps(&key).max(self.request.sweeps_worth_a_warmup(key))
    }

    fn stored_length(&self, key: Key<S::Parameters>) -> u64 {
        self.results.record(key).map_or(0, |record| record.sweeps)
    }

    fn length(&self, key: Key<S::Parameters>) -> u64 {
        self.tasks.get(&key).map_or_else(|| self.stored_length(key), |task| task.goal.sweeps)
    }

    fn lengthen(&mut self, key: Key<S::Parameters>, sweeps: u64) {
        let sweeps = sweeps.min(self.request.sampling.max_sweeps.unwrap_or(MOST_SWEEPS));
        if sweeps > self.length(key) {
            self.tasks.insert(key, self.request.task(key, sweeps));
        }
    }

    /// Gives an ensemble the walkers and the goal of the input's `sampling`.
    pub fn run_as_asked(&mut self, key: Key<S::Parameters>, sampling: Sampling) {
        for key in self.free_walkers(key).take(sampling.walkers as usize) {
            let task = sampling.task(key);
            if !self.results.record(key).is_some_and(|record| record.meets(&task.goal)) {
                self.tasks.insert(key, task);
            }
        }
    }

    /// Gives an ensemble its first walkers, and lengthens any that the analysis would flag.
    pub fn complete(&mut self, key: Key<S::Parameters>) {
        let (walkers, sampling) = (self.results.walkers(key), self.request.sampling);
        let floor = if self.request.target.is_some() { sampling.sweeps } else { 0 }
            .max(self.first_sweeps(key));
        let taken =
            walkers.iter().filter(|record| self.results.taken.contains(&record.task.key)).count();
        for key in self.free_walkers(key).take((sampling.walkers as usize).saturating_sub(taken)) {
            self.lengthen(key, floor);
        }
        for record in walkers.iter().filter(|record| !self.results.taken.contains(&record.task.key))
        {
            let needed = sweeps_to_be_trusted::<S>(record)
                .min(LONGEST_EXTENSION * u64::from(record.task.batch.replicas));
            if record.sweeps < needed && record.has_moved() && self.request.target.is_some() {
                self.lengthen(record.task.key, (EXTENSION_MARGIN * needed as f64) as u64);
            }
        }
    }

    /// Adds sweeps to an ensemble, shared among enough walkers to keep each task below its part of
    /// a round of `round_seconds`, as far as their warm-up is worth it.
    pub fn add(&mut self, key: Key<S::Parameters>, sweeps: u64, round_seconds: f64) {
        let walkers = self.results.walkers(key);
        let shortest = |record: &Arc<Record<S::Parameters>>| {
            (WARMUPS_PER_WALKER * record.warmup_sweeps).max(2 * sweeps_to_be_trusted::<S>(record))
        };
        let batch = self.request.task(key, 1).batch;
        let shortest = (walkers.iter().find(|record| record.task.batch == batch))
            .map_or(0, shortest)
            .max(self.first_sweeps(key))
            .max(self.request.sampling.sweeps);
        let part = round_seconds / f64::from(self.request.tasks_per_round);
        let wanted = (sweeps as f64 * self.seconds_per_sweep(key) / part).ceil() as u64;
        let begun = self.free_walkers(key).take_while(|&key| self.length(key) > 0).count() as u64;
        let count = wanted
            .min(sweeps / shortest)
            .max(wanted.min(begun))
            .max(self.request.sampling.walkers.into());
        let mut keys: Vec<Key<S::Parameters>> =
            self.free_walkers(key).take(count.max(begun) as usize).collect();
        keys.sort_by_key(|&key| self.length(key));
        for &key in &keys[..count as usize] {
            let length = self.length(key);
            let floor = if length == 0 { shortest } else { 0 };
            self.lengthen(key, (length + sweeps.div_ceil(count)).max(floor));
        }
    }
}
