//! Studies whose tasks the program chooses, and the errors that they are to reach.

use crate::cost::{Cost, EstimateCost, planned_for};
use crate::mc::{Hardware, Key, Simulate, Task};
use crate::tables::{Sampling, TargetKey};
use messages::rounded;
use serde::{Serialize, Serializer};
use std::fmt;

/// Its serialised form is stored, to tell whether the input has been edited.
#[derive(Clone, Debug, Serialize)]
pub struct Request<Subject> {
    pub subject: Subject,
    /// In messages and in files. No two requests of a study share it.
    #[serde(skip)]
    pub name: String,
    /// Without one, the tasks run as long as `sampling` says.
    pub target: Option<Errors>,
    pub max_cpu_hours: Option<f64>,
    pub tasks_per_round: u32,
    pub sampling: Sampling,
    pub seed: u64,
    /// What its next round is to run on.
    #[serde(skip)]
    pub hardware: Hardware,
}

/// Errors that are wanted, or that have been reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Errors {
    pub of: &'static [TargetKey],
    /// In the same order.
    pub values: [Option<f64>; 2],
}

impl<Subject> Request<Subject> {
    /// The errors of its `target`.
    pub fn wanted(&self) -> [Option<f64>; 2] {
        self.target.map(|target| target.values).unwrap_or_default()
    }

    pub fn task<P: Simulate + EstimateCost>(&self, key: Key<P>, sweeps: u64) -> Task<P> {
        planned_for(self.sampling.task_of_length(key, sweeps), self.hardware)
    }

    /// The sweeps that cost as much as the warm-up of a task on a GPU, whose replicas each have one.
    /// It is 0 on the CPU, where a warm-up costs little.
    pub fn sweeps_worth_a_warmup<P: Simulate + EstimateCost>(&self, key: Key<P>) -> u64 {
        let task = self.task(key, 1);
        let Cost { warmup_sweeps, warmup_share, .. } = Cost::of(&task);
        if task.batch.is_for_gpu() { (warmup_share * warmup_sweeps) as u64 } else { 0 }
    }

    /// The same with one walker and no floor on the sweeps, which is how its search runs.
    pub fn for_search(&self) -> Self
    where
        Subject: Clone,
    {
        let mut sampling = self.sampling.for_target();
        sampling.walkers = 1;
        Self { sampling, ..self.clone() }
    }

    /// The same, with another type of subject.
    pub fn with<Other>(&self, subject: Other) -> Request<Other> {
        let Self { target, max_cpu_hours, tasks_per_round, sampling, seed, hardware, .. } = *self;
        Request {
            subject,
            name: self.name.clone(),
            target,
            max_cpu_hours,
            tasks_per_round,
            sampling,
            seed,
            hardware,
        }
    }
}

impl Serialize for Errors {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.of.iter().map(|result| result.key).zip(self.values))
    }
}

/// Such as `±0.005 in η and ±0.3 in ω`.
impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |(TargetKey { symbol, .. }, error): (&_, Option<f64>)| {
            Some(format!("±{} in {symbol}", rounded(error?, 2)))
        };
        f.write_str(&Vec::from_iter(self.of.iter().zip(self.values).filter_map(part)).join(" and "))
    }
}
