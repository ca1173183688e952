//! Studies whose tasks the program chooses: `[[exponents]]`, and a `[[shell]]` that has a `target`
//! or leaves K open.

use super::keys;
use super::sampling::Sampling;
use crate::input::{Checked, Table};
use crate::membrane::{System, TracerShape};
use crate::sampler::{Key, Task, Tracer};
use serde::Serialize;

/// Enough for a laptop's cores to end a round together.
const DEFAULT_TASKS_PER_ROUND: u32 = 8;

#[derive(Clone, Debug, Serialize)]
pub struct Request {
    pub subject: Subject,
    /// Without one, a shell's tasks run as long as `sampling` says.
    pub target: Option<Errors>,
    pub max_cpu_hours: Option<f64>,
    pub tasks_per_round: u32,
    pub sampling: Sampling,
    pub seed: u64,
}

#[derive(Clone, Debug, Serialize)]
pub enum Subject {
    Shell(ShellRequest),
    Exponents { components: u32 },
}

#[derive(Clone, Debug, Serialize)]
pub struct ShellRequest {
    pub size: u32,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    pub tracers: Vec<u32>,
    /// `None` for `"auto"`.
    pub young_moduli: Option<Vec<f64>>,
}

/// Errors that are wanted, or that have been reached.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Errors {
    pub eta: Option<f64>,
    pub omega: Option<f64>,
}

impl Errors {
    /// The `target` of a table, which may name these `exponents`.
    pub(super) fn read(table: &Table, exponents: &[&str]) -> Checked<Option<Self>> {
        let Some(value) = table.get("target")? else { return Ok(None) };
        if !value.entries().is_ok_and(|entries| !entries.is_empty()) {
            return Err(value.must_be("a table of the errors to reach, such as { eta = 0.005 }"));
        }
        let errors = keys::table(value.clone(), exponents)?;
        let read = |key| errors.read(key, |error| error.within(value).number(1e-9..=10.0));
        Ok(Some(Self { eta: read("eta")?, omega: read("omega")? }))
    }
}

impl Request {
    /// `sampling` has the table's own keys applied.
    pub(super) fn read(
        table: &Table,
        subject: Subject,
        target: Option<Errors>,
        sampling: Sampling,
        seed: u64,
    ) -> Checked<Self> {
        let count = table.read("tasks_per_round", |value| value.count(1..=100_000))?;
        Ok(Self {
            max_cpu_hours: table.read("max_cpu_hours", |value| value.number(1e-6..=1e9))?,
            tasks_per_round: count.unwrap_or(DEFAULT_TASKS_PER_ROUND),
            sampling: sampling.preferring_auto(),
            subject,
            target,
            seed,
        })
    }

    /// In messages and in files. No two requests of a study share it.
    pub fn name(&self) -> String {
        match self.subject {
            Subject::Shell(ShellRequest { size, cutoff, inner_cutoff, .. }) => {
                format!("shell ({size}, {cutoff}, {inner_cutoff})")
            }
            Subject::Exponents { components: 1 } => "exponents".into(),
            Subject::Exponents { components } => format!("exponents of {components} components"),
        }
    }

    /// Whether a task enters the analysis that this request is about, whoever asked for it.
    pub fn covers(&self, key: &Key) -> bool {
        match &self.subject {
            Subject::Shell(shell) => key.geometry() == shell.key(1.0, 1, self.seed).geometry(),
            &Subject::Exponents { components } => {
                key.system.is_soft_and_slack() && key.system.components == components
            }
        }
    }

    /// About so many tasks come of it, before any run is split.
    pub(super) fn fewest_tasks(&self) -> usize {
        const USUAL_SYSTEMS: usize = 8;
        let ensembles = match &self.subject {
            Subject::Shell(shell) => {
                shell.tracers.len() * shell.young_moduli.as_ref().map_or(USUAL_SYSTEMS, Vec::len)
            }
            Subject::Exponents { .. } => USUAL_SYSTEMS,
        };
        ensembles * self.sampling.walkers as usize
    }

    pub fn task(&self, key: Key, sweeps: u64) -> Task {
        self.sampling.task_of_length(key, sweeps)
    }
}

impl ShellRequest {
    /// That of the first walker.
    pub fn key(&self, young_modulus: f64, j: u32, seed: u64) -> Key {
        let Self { size, cutoff, inner_cutoff, .. } = *self;
        let system = System::new(size, cutoff, young_modulus);
        let tracer = Tracer { inner_cutoff, j, shape: TracerShape::Cross };
        Key { tracer: Some(tracer), ..Key::free(system, seed) }
    }
}
