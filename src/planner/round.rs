//! The results that a request rests on, and the tasks that a round adds to them.

use crate::cost::Cost;
use crate::exponents::{FEWEST_TAUS, FEWEST_TUNNELS, has_moved};
use crate::sampler::{Key, Measurements, Record, TRAJECTORIES_PER_SWEEP, Task};
use crate::study::{MOST_SWEEPS, Request};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// A first run of a task: 32 blocks, for its errors and their covariance.
const FIRST_SWEEPS: u64 = 512;
/// The same for coupled chains, which have many trajectories in a sweep.
const FIRST_COUPLED_SWEEPS: u64 = 96;
/// Their covariance has up to 20 columns, and takes well over that many blocks to weigh a fit well.
const COUPLED_BLOCKS: f64 = 45.0;
/// A task that is still flagged after this many sweeps is left as it is.
const LONGEST_EXTENSION: u64 = 400 * FIRST_SWEEPS;
/// A task is lengthened to this many times what would just clear it of a flag.
const EXTENSION_MARGIN: f64 = 1.3;
/// The joint fit takes 17 blocks, each of 16 to 32 τ_int.
const TAUS_FOR_COVARIANCE: f64 = 550.0;
/// A further walker runs at least this many times as long as its warm-up.
const WARMUPS_PER_WALKER: u64 = 6;

#[derive(Default)]
pub struct RequestResults {
    /// Of all that the request covers, in the order of their keys.
    pub records: Vec<Arc<Record>>,
    /// Tasks that the input spells out, or that began with other settings. No round touches them.
    pub taken: BTreeSet<Key>,
}

impl RequestResults {
    /// By the cost model.
    pub fn seconds(&self) -> f64 {
        let seconds =
            |record: &Arc<Record>| Cost::of(&record.task).seconds_of((record.warmup_sweeps, record.sweeps));
        self.records.iter().map(seconds).fold(0.0, |sum, seconds| sum + seconds)
    }

    /// The time that the results took, over the cost model's.
    pub fn time_scale(&self) -> Option<f64> {
        let scale =
            self.records.iter().map(|record| record.cpu_seconds).sum::<f64>() / self.seconds();
        scale.is_normal().then_some(scale)
    }

    /// Those that an analysis uses.
    pub(super) fn sound_records(&self) -> Vec<&Record> {
        self.records.iter().map(Arc::as_ref).filter(|record| has_moved(record)).collect()
    }

    /// Those of an ensemble that have coupled chains if `key` has them, and else those without.
    pub(super) fn walkers(&self, key: Key) -> &[Arc<Record>] {
        let kind = |key: Key| (key.ensemble(), key.derivatives);
        let start = self.records.partition_point(|record| kind(record.task.key) < kind(key));
        let count = self.records[start..].partition_point(|record| kind(record.task.key) == kind(key));
        &self.records[start..][..count]
    }

    fn record(&self, key: Key) -> Option<&Record> {
        Some(&self.records[self.records.binary_search_by_key(&key, |record| record.task.key).ok()?])
    }
}

fn first_sweeps(key: Key) -> u64 {
    if key.derivatives { FIRST_COUPLED_SWEEPS } else { FIRST_SWEEPS }
}

/// The sweeps at which a walker like this one would have tunnelled and decorrelated enough.
fn sweeps_to_be_trusted(record: &Record) -> u64 {
    let for_its_kind = match (&record.measurements, &record.derivatives) {
        (_, Some(coupled)) => {
            (COUPLED_BLOCKS * coupled.block_length()) as u64 / u64::from(TRAJECTORIES_PER_SWEEP)
        }
        (Measurements::Tracer(tracer), _) => {
            (record.sweeps * FEWEST_TUNNELS).div_ceil(tracer.tunnels.max(3))
        }
        (Measurements::Heights(_), _) => (TAUS_FOR_COVARIANCE * record.tau_int) as u64,
    };
    for_its_kind.max((FEWEST_TAUS * record.tau_int).ceil() as u64)
}

pub(super) struct Round<'a> {
    request: &'a Request,
    results: &'a RequestResults,
    tasks: BTreeMap<Key, Task>,
}

impl<'a> Round<'a> {
    pub fn new(request: &'a Request, results: &'a RequestResults) -> Self {
        Self { request, results, tasks: BTreeMap::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    pub fn into_tasks(self) -> Vec<Task> {
        self.tasks.into_values().collect()
    }

    pub fn seconds(&self) -> f64 {
        let left = |task: &Task| {
            let done =
                self.results.record(task.key).map_or((0, 0), |record| (record.warmup_sweeps, record.sweeps));
            Cost::of(task).seconds_left(done)
        };
        self.tasks.values().map(left).fold(0.0, |sum, seconds| sum + seconds)
    }

    pub fn seconds_per_sweep(&self, key: Key) -> f64 {
        Cost::of(&self.request.task(key, 1)).seconds_per_sweep
    }

    /// Those that an ensemble has now, will have after this round, and may have at most.
    pub fn sweeps(&self, key: Key) -> [f64; 3] {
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

    fn free_walkers(&self, key: Key) -> impl Iterator<Item = Key> + use<'a> {
        let taken = &self.results.taken;
        (0..).map(move |walker| Key { walker, ..key }).filter(move |key| !taken.contains(key))
    }

    fn stored_length(&self, key: Key) -> u64 {
        self.results.record(key).map_or(0, |record| record.sweeps)
    }

    fn length(&self, key: Key) -> u64 {
        self.tasks.get(&key).map_or_else(|| self.stored_length(key), |task| task.goal.sweeps)
    }

    fn lengthen(&mut self, key: Key, sweeps: u64) {
        let sweeps = sweeps.min(self.request.sampling.max_sweeps.unwrap_or(MOST_SWEEPS));
        if sweeps > self.length(key) {
            self.tasks.insert(key, self.request.task(key, sweeps));
        }
    }

    /// Gives an ensemble the walkers and the goal of the input.
    pub fn run_as_asked(&mut self, key: Key) {
        for key in self.free_walkers(key).take(self.request.sampling.walkers as usize) {
            let task = self.request.sampling.task(key);
            if !self.results.record(key).is_some_and(|record| record.meets(&task.goal)) {
                self.tasks.insert(key, task);
            }
        }
    }

    /// Gives an ensemble its first walkers, and lengthens any that the analysis would flag.
    pub fn complete(&mut self, key: Key) {
        let (walkers, sampling) = (self.results.walkers(key), self.request.sampling);
        let floor =
            if self.request.target.is_some() { sampling.sweeps } else { 0 }.max(first_sweeps(key));
        let taken =
            walkers.iter().filter(|record| self.results.taken.contains(&record.task.key)).count();
        for key in self.free_walkers(key).take((sampling.walkers as usize).saturating_sub(taken)) {
            self.lengthen(key, floor);
        }
        for record in walkers.iter().filter(|record| !self.results.taken.contains(&record.task.key)) {
            let needed = sweeps_to_be_trusted(record).min(LONGEST_EXTENSION);
            if record.sweeps < needed && has_moved(record) && self.request.target.is_some() {
                self.lengthen(record.task.key, (EXTENSION_MARGIN * needed as f64) as u64);
            }
        }
    }

    /// Adds sweeps to an ensemble, shared among enough walkers to keep each task below its part of
    /// a round of `round_seconds`, as far as their warm-up is worth it.
    pub fn add(&mut self, key: Key, sweeps: u64, round_seconds: f64) {
        let walkers = self.results.walkers(key);
        let shortest = |record: &Arc<Record>| {
            (WARMUPS_PER_WALKER * record.warmup_sweeps).max(2 * sweeps_to_be_trusted(record))
        };
        let shortest = walkers
            .first()
            .map_or(0, shortest)
            .max(first_sweeps(key))
            .max(self.request.sampling.sweeps);
        let part = round_seconds / f64::from(self.request.tasks_per_round);
        let wanted = (sweeps as f64 * self.seconds_per_sweep(key) / part).ceil() as u64;
        let begun = self.free_walkers(key).take_while(|&key| self.length(key) > 0).count() as u64;
        let count = wanted
            .min(sweeps / shortest)
            .max(wanted.min(begun))
            .max(self.request.sampling.walkers.into());
        let mut keys: Vec<Key> = self.free_walkers(key).take(count.max(begun) as usize).collect();
        keys.sort_by_key(|&key| self.length(key));
        for &key in &keys[..count as usize] {
            let length = self.length(key);
            let floor = if length == 0 { shortest } else { 0 };
            self.lengthen(key, (length + sweeps.div_ceil(count)).max(floor));
        }
    }
}
