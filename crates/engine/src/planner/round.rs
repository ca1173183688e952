//! A round: the tasks that are to be run or lengthened next.
//!
//! An *ensemble* is one system to simulate, and its *walkers* are the independent tasks that sample
//! it. The key of any walker stands for its ensemble. The *length* of a walker is the number of its
//! measured sweeps.

use super::{Plan, Request, RequestResults};
use crate::cost::Cost;
use crate::mc::{CHAINS_OF_A_REALISATION, FEWEST_TUNNELS, Key, Record, Simulate, Task};
use crate::tables::{MOST_SWEEPS, Sampling};
use std::collections::BTreeMap;

/// A task that is still too short to be trusted after so many sweeps of each replica is left as it is.
const LONGEST_EXTENSION: u64 = 204_800;
/// A task that is too short to be trusted is lengthened to this many times what would just suffice.
const EXTENSION_MARGIN: f64 = 1.3;
/// The rate of a tracer's tunnels is taken from at least so many. A walker that has made fewer, or
/// none, is thus lengthened by a limited factor, and is then looked at again.
const FEWEST_TUNNELS_FOR_RATE: u64 = 3;
/// A further walker runs at least this many times as long as its warm-up.
const WARMUPS_PER_WALKER: u64 = 6;
/// It also runs at least this many times the sweeps that the first walker needed to be trusted.
const TRUSTED_LENGTHS_PER_WALKER: u64 = 2;

/// The tasks that are to be run or lengthened next.
pub struct Round<'a, S: Plan> {
    request: &'a Request<S>,
    results: &'a RequestResults<S::Parameters>,
    tasks: BTreeMap<Key<S::Parameters>, Task<S::Parameters>>,
}

/// The measured sweeps of all walkers of an ensemble.
pub struct EnsembleSweeps {
    pub now: f64,
    pub after_round: f64,
    /// The most that `max_sweeps` allows. It is infinite if the input sets none.
    pub most: f64,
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

    /// The time that the round will take, by the cost model.
    pub fn seconds(&self) -> f64 {
        let mut seconds = 0.0;
        for task in self.tasks.values() {
            let done = match self.results.record(task.key) {
                Some(record) => (record.warmup_sweeps, record.sweeps),
                None => (0, 0),
            };
            seconds += Cost::of(task).seconds_left(done);
        }
        seconds
    }

    pub fn seconds_per_sweep(&self, ensemble: Key<S::Parameters>) -> f64 {
        Cost::of(&self.request.task(ensemble, 1)).seconds_per_sweep
    }

    pub fn sweeps(&self, ensemble: Key<S::Parameters>) -> EnsembleSweeps {
        let now = self.results.sweeps_of_ensemble(ensemble);
        let all_walkers = Key { walker: 0, ..ensemble }..=Key { walker: u32::MAX, ..ensemble };
        let mut after_round = now;
        for (&walker, task) in self.tasks.range(all_walkers) {
            after_round += task.goal.sweeps - self.stored_length(walker);
        }
        let sampling = self.request.sampling;
        let most = match sampling.max_sweeps {
            Some(max_sweeps) => max_sweeps as f64 * f64::from(sampling.walkers),
            None => f64::INFINITY,
        };
        EnsembleSweeps { now: now as f64, after_round: after_round as f64, most }
    }

    /// Gives the `ensembles` the walkers and the goal of the input's `sampling`.
    pub(super) fn run_as_asked(&mut self, ensembles: &[Key<S::Parameters>], sampling: Sampling) {
        for &ensemble in ensembles {
            for walker in self.free_walkers(ensemble).take(sampling.walkers as usize) {
                let task = sampling.task(walker);
                let record = self.results.record(walker);
                if !record.is_some_and(|record| record.meets(&task.goal)) {
                    self.tasks.insert(walker, task);
                }
            }
        }
    }

    /// Gives the `ensembles` their first walkers. Under a target, it also lengthens the walkers that
    /// the analysis would warn of.
    pub(super) fn complete(&mut self, ensembles: &[Key<S::Parameters>]) {
        for &ensemble in ensembles {
            self.add_first_walkers(ensemble);
            if self.request.target.is_some() {
                self.lengthen_untrusted_walkers(ensemble);
            }
        }
    }

    fn add_first_walkers(&mut self, ensemble: Key<S::Parameters>) {
        let sampling = self.request.sampling;
        let mut length = self.first_sweeps(ensemble);
        if self.request.target.is_some() {
            length = length.max(sampling.sweeps);
        }
        // Finished walkers count toward the input's `walkers` even if no round may touch them.
        let records = self.results.walkers(ensemble);
        let taken = records.iter().filter(|record| self.is_taken(record.task.key)).count();
        let fewest = if ensemble.is_realisation() { CHAINS_OF_A_REALISATION } else { 1 };
        let count = (sampling.walkers.max(fewest) as usize).saturating_sub(taken);
        for walker in self.free_walkers(ensemble).take(count) {
            self.lengthen(walker, length);
        }
    }

    fn lengthen_untrusted_walkers(&mut self, ensemble: Key<S::Parameters>) {
        for record in self.results.walkers(ensemble) {
            if self.is_taken(record.task.key) || !record.has_moved() {
                continue;
            }
            let longest = LONGEST_EXTENSION * u64::from(record.task.batch.replicas);
            let needed = sweeps_to_be_trusted::<S>(record).min(longest);
            if record.sweeps < needed {
                self.lengthen(record.task.key, (EXTENSION_MARGIN * needed as f64) as u64);
            }
        }
    }

    /// Adds so many `sweeps` to an ensemble, in a round that will take `round_seconds` in all. They
    /// are shared equally among its shortest walkers, some of which may be new.
    pub fn add(&mut self, ensemble: Key<S::Parameters>, sweeps: u64, round_seconds: f64) {
        let shortest = self.shortest_new_walker(ensemble);
        let has_begun = |&walker: &Key<S::Parameters>| self.length(walker) > 0;
        let begun = self.free_walkers(ensemble).take_while(has_begun).count() as u64;

        // With so many walkers, the whole round comes to about `tasks_per_round` equal tasks.
        let task_seconds = round_seconds / f64::from(self.request.tasks_per_round);
        let wanted =
            (sweeps as f64 * self.seconds_per_sweep(ensemble) / task_seconds).ceil() as u64;
        // A new walker must be worth its warm-up, whereas one that has begun needs none.
        let affordable = (sweeps / shortest).max(begun);
        let count = wanted.min(affordable).max(self.request.sampling.walkers.into());

        let mut walkers: Vec<_> =
            self.free_walkers(ensemble).take(count.max(begun) as usize).collect();
        walkers.sort_by_key(|&walker| self.length(walker));
        let share = sweeps.div_ceil(count);
        for &walker in &walkers[..count as usize] {
            let length = self.length(walker);
            self.lengthen(walker, if length == 0 { share.max(shortest) } else { length + share });
        }
    }

    /// The fewest sweeps for which it pays to begin a further walker of an ensemble.
    fn shortest_new_walker(&self, ensemble: Key<S::Parameters>) -> u64 {
        let floor = self.first_sweeps(ensemble).max(self.request.sampling.sweeps);
        // An earlier walker on the same hardware shows what the new one will need.
        let batch = self.request.task(ensemble, 1).batch;
        let records = self.results.walkers(ensemble);
        let Some(earlier) = records.iter().find(|record| record.task.batch == batch) else {
            return floor;
        };
        let for_warmup = WARMUPS_PER_WALKER * earlier.warmup_sweeps;
        let for_trust = TRUSTED_LENGTHS_PER_WALKER * sweeps_to_be_trusted::<S>(earlier);
        floor.max(for_warmup).max(for_trust)
    }

    /// The length of an ensemble's first run.
    fn first_sweeps(&self, ensemble: Key<S::Parameters>) -> u64 {
        S::first_sweeps(&ensemble).max(self.request.sweeps_worth_a_warmup(ensemble))
    }

    fn is_taken(&self, walker: Key<S::Parameters>) -> bool {
        self.results.taken.contains(&walker)
    }

    /// The endless list of an ensemble's walkers that a round may run, whether they have begun or not.
    fn free_walkers(
        &self,
        ensemble: Key<S::Parameters>,
    ) -> impl Iterator<Item = Key<S::Parameters>> + use<'a, S> {
        let taken = &self.results.taken;
        (0..).map(move |walker| Key { walker, ..ensemble }).filter(move |key| !taken.contains(key))
    }

    /// The length that a walker has now.
    fn stored_length(&self, walker: Key<S::Parameters>) -> u64 {
        self.results.record(walker).map_or(0, |record| record.sweeps)
    }

    /// The length that a walker will have after this round.
    fn length(&self, walker: Key<S::Parameters>) -> u64 {
        match self.tasks.get(&walker) {
            Some(task) => task.goal.sweeps,
            None => self.stored_length(walker),
        }
    }

    /// Makes a walker at least so many `sweeps` long, as far as `max_sweeps` allows.
    fn lengthen(&mut self, walker: Key<S::Parameters>, sweeps: u64) {
        let sweeps = sweeps.min(self.request.sampling.max_sweeps.unwrap_or(MOST_SWEEPS));
        if sweeps > self.length(walker) {
            self.tasks.insert(walker, self.request.task(walker, sweeps));
        }
    }
}

/// The length at which a walker like this one can be trusted. It must span enough autocorrelation
/// times. A tracer must also have tunnelled often enough, and any other walker must have enough
/// blocks for its covariance.
fn sweeps_to_be_trusted<S: Plan>(record: &Record<S::Parameters>) -> u64 {
    let for_its_kind = match record.tracer() {
        Some(tracer) => {
            let tunnels = tracer.tunnels.max(FEWEST_TUNNELS_FOR_RATE);
            (record.sweeps * FEWEST_TUNNELS).div_ceil(tunnels)
        }
        None => S::sweeps_for_covariance(record),
    };
    for_its_kind.max(record.sweeps_to_decorrelate().ceil() as u64)
}
