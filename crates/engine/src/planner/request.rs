//! Studies whose tasks the program chooses, and the errors that they are to reach.

use crate::cost::{Cost, EstimateCost, planned_for};
use crate::mc::{Hardware, Key, Simulate, Task};
use crate::tables::{Sampling, TargetKey};
use messages::rounded;
use serde::{Serialize, Serializer};
use std::fmt;

/// A `target` sets the errors of at most so many results.
pub const MOST_TARGETS: usize = 3;
/// This is the ceiling of a study whose input has no `max_cpu_hours`.
const DEFAULT_CPU_HOURS: f64 = 1000.0;
/// Messages show an error to so many significant digits.
const ERROR_DIGITS: usize = 2;

/// A study whose tasks the planner chooses.
///
/// Its serialised form is stored in the run's folder, to tell whether the input has been edited.
#[derive(Clone, Debug, Serialize)]
pub struct Request<Subject> {
    pub subject: Subject,
    /// Messages and files call it by this name, which no other request of the input has.
    #[serde(skip)]
    pub name: String,
    /// The errors to reach. Without a target, the tasks run as long as `sampling` says.
    pub target: Option<Errors>,
    /// The ceiling on the cost of reaching the target, if the input sets one.
    pub max_cpu_hours: Option<f64>,
    /// A round is cut into about so many tasks, which can run side by side.
    pub tasks_per_round: u32,
    pub sampling: Sampling,
    pub seed: u64,
    /// What its next round is to run on.
    #[serde(skip)]
    pub hardware: Hardware,
}

impl<Subject> Request<Subject> {
    /// The errors that its `target` sets, in the order of the model's targets.
    pub fn wanted(&self) -> [Option<f64>; MOST_TARGETS] {
        self.target.map(|target| target.values).unwrap_or_default()
    }

    pub(super) fn ceiling_hours(&self) -> f64 {
        self.max_cpu_hours.unwrap_or(DEFAULT_CPU_HOURS)
    }

    pub(super) fn is_for_gpu(&self) -> bool {
        self.hardware != Hardware::Cpu
    }

    /// The task that runs a walker for so many measured `sweeps`, on the request's hardware.
    pub fn task<P: Simulate + EstimateCost>(&self, key: Key<P>, sweeps: u64) -> Task<P> {
        planned_for(self.sampling.task_of_length(key, sweeps), self.hardware)
    }

    /// The measured sweeps that cost as much as the warm-up of a task on a GPU, where each replica
    /// needs a warm-up of its own. It is 0 on the CPU, where a warm-up costs little.
    pub fn sweeps_worth_a_warmup<P: Simulate + EstimateCost>(&self, key: Key<P>) -> u64 {
        let task = self.task(key, 1);
        if !task.batch.is_for_gpu() {
            return 0;
        }
        let cost = Cost::of(&task);
        (cost.warmup_share * cost.warmup_sweeps) as u64
    }

    /// The request as its search runs it: with one walker, and with no floor on the sweeps.
    pub fn for_search(&self) -> Self
    where
        Subject: Clone,
    {
        let mut sampling = self.sampling.for_target();
        sampling.walkers = 1;
        Self { sampling, ..self.clone() }
    }

    /// The same request, with a `subject` of another type.
    pub fn with<Other>(&self, subject: Other) -> Request<Other> {
        Request {
            subject,
            name: self.name.clone(),
            target: self.target,
            max_cpu_hours: self.max_cpu_hours,
            tasks_per_round: self.tasks_per_round,
            sampling: self.sampling,
            seed: self.seed,
            hardware: self.hardware,
        }
    }
}

/// Errors that are wanted, or that have been reached.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Errors {
    /// The results that they are the errors of.
    pub of: &'static [TargetKey],
    /// The error of each of those results, if it is wanted or known.
    pub values: [Option<f64>; MOST_TARGETS],
    /// The unit of each value, if it has one. A share has none.
    pub units: [Option<&'static str>; MOST_TARGETS],
}

impl Errors {
    pub fn new(of: &'static [TargetKey], values: [Option<f64>; MOST_TARGETS]) -> Self {
        Self { of, values, units: [None; MOST_TARGETS] }
    }

    /// Whether every error that the `target` sets is known here, and is no larger.
    pub(super) fn meet(&self, target: &Self) -> bool {
        self.values.into_iter().zip(target.values).all(|pair| match pair {
            (Some(error), Some(wanted)) => error <= wanted,
            (None, Some(_)) => false,
            (_, None) => true,
        })
    }
}

impl Serialize for Errors {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.of.iter().map(|result| result.key).zip(self.values))
    }
}

/// Writes `±0.005 in η and ±0.3 in ω`, for example, and nothing if there are no errors.
impl fmt::Display for Errors {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        for (index, result) in self.of.iter().enumerate() {
            let Some(error) = self.values[index] else { continue };
            let (error, unit) = match self.units[index] {
                Some(unit) => (error, format!(" {unit}")),
                None if result.is_relative => (100.0 * error, " %".into()),
                None => (error, String::new()),
            };
            parts.push(format!("±{}{unit} in {}", rounded(error, ERROR_DIGITS), result.symbol));
        }
        f.write_str(&parts.join(" and "))
    }
}
