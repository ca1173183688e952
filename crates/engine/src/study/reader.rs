//! Reading the tables of an input, one model after another.
//!
//! There are two passes. The first only counts the tasks, so that an input with too many is refused
//! at once. The second lists them, which may take minutes.

use super::keys::{self, Keys};
use super::settings::{check_update, read_sampling, read_target, with_sampling_table};
use crate::input::{self, Checked, Table, Value};
use crate::mc::{Hardware, Key, Simulate, Task};
use crate::model::{Model, Reading};
use crate::planner::{Errors, Plan, Request};
use crate::tables::{SAMPLING_KEYS, Sampling, TableKind, Vocabulary, check_task_count};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

const DEFAULT_SEED: u64 = 1;
/// So many tasks are enough for the cores of a laptop to end a round together.
const DEFAULT_TASKS_PER_ROUND: u32 = 8;
// These are the values that `tasks_per_round` and `max_cpu_hours` may have.
const TASKS_PER_ROUND: RangeInclusive<u32> = 1..=100_000;
const CPU_HOURS: RangeInclusive<f64> = 1e-6..=1e9;

/// An input whose top level has been checked.
pub struct InputFile<'a> {
    pub seed: u64,
    text: &'a str,
    keys: Keys<'a>,
    top: Table<'a>,
    /// What `[sampling]` says for all tables.
    defaults: Sampling,
}

/// What the tables of one model ask for.
pub struct Work<M: Model> {
    /// The distinct tasks that they spell out, in the order of their keys.
    pub tasks: Vec<Task<M::Parameters>>,
    /// What they leave to the planner, in the order of the requests' names.
    pub requests: Vec<Request<M::Subject>>,
    /// Warnings about what is allowed, but unlikely to be meant.
    pub doubts: Vec<String>,
}

/// A table, read as far as can be done quickly.
struct Outline<'a, M: Model> {
    kind: &'static TableKind,
    table: Table<'a>,
    target: Option<Errors>,
    /// What the table leaves to the planner. It is empty if the table spells out its systems.
    subjects: Vec<M::Subject>,
    sampling: Sampling,
}

/// A task or a request, with the offset in the text of the first table that asks for it.
struct Located<T> {
    item: T,
    offset: usize,
}

impl InputFile<'_> {
    /// Checks the top level of a `text`, which may have the tables of these `vocabularies`, and
    /// hands the file to `read`.
    pub fn open<T>(
        text: &str,
        vocabularies: &[Vocabulary],
        read: impl FnOnce(&InputFile) -> Checked<T>,
    ) -> Checked<T> {
        let document = input::parse(text)?;
        let keys = Keys { vocabularies };
        let mut names = vec!["seed", "sampling"];
        names.extend(keys.table_kinds().map(|kind| kind.name));
        let top = keys.table(Value::root(&document, text), &names)?;
        let seed = top.read("seed", |value| value.integer(0..=u64::MAX))?.unwrap_or(DEFAULT_SEED);
        let defaults = with_sampling_table(keys, Sampling::DEFAULT, &top)?;
        read(&InputFile { seed, text, keys, top, defaults })
    }

    /// Adds the tasks of a model to the `count` of the whole input, which must stay within the limit.
    ///
    /// This is quick, whereas listing the tasks may take minutes.
    pub fn count_tasks<M: Model>(&self, count: &mut usize) -> Checked<()> {
        self.for_each_table::<M>(|Outline { kind, table, subjects, sampling, .. }| {
            let ensembles = if subjects.is_empty() {
                M::system_count(kind.name, &table)?
            } else {
                subjects.iter().map(Plan::ensemble_count).sum()
            };
            *count = count.saturating_add(ensembles.saturating_mul(sampling.walkers as usize));
            check_task_count(&table, *count)
        })
    }

    /// Reads the tables of a model whose tasks have been counted.
    pub fn read<M: Model>(&self) -> Checked<Work<M>> {
        let mut tasks = BTreeMap::new();
        let mut requests = BTreeMap::new();
        let mut reading = Reading { seed: self.seed, systems: BTreeSet::new(), doubts: Vec::new() };
        self.for_each_table::<M>(|outline| {
            if outline.subjects.is_empty() {
                let systems = M::systems(outline.kind.name, &outline.table, &mut reading)?;
                for &system in &systems {
                    self.add_walkers(&mut tasks, &outline, system)?;
                    reading.systems.insert(system);
                }
                if outline.target.is_some() {
                    for subject in M::subjects_of_systems(&systems) {
                        self.add_request(&mut requests, &outline, &subject)?;
                    }
                }
            }
            for subject in &outline.subjects {
                M::check_subject(&outline.table, subject)?;
                self.add_request(&mut requests, &outline, subject)?;
            }
            Ok(())
        })?;
        Ok(Work {
            tasks: tasks.into_values().map(|task| task.item).collect(),
            requests: requests.into_values().map(|request| request.item).collect(),
            doubts: reading.doubts,
        })
    }

    /// Hands the outline of each of a model's tables to `visit`.
    fn for_each_table<M: Model>(
        &self,
        mut visit: impl FnMut(Outline<M>) -> Checked<()>,
    ) -> Checked<()> {
        for kind in M::VOCABULARY.tables {
            for tables in self.top.all(kind.name) {
                for table in tables.items()? {
                    visit(self.outline(kind, table)?)?;
                }
            }
        }
        Ok(())
    }

    fn outline<'a, M: Model>(
        &self,
        kind: &'static TableKind,
        value: Value<'a>,
    ) -> Checked<Outline<'a, M>> {
        let of_target = if kind.takes_target { &keys::REQUEST[..] } else { &[] };
        let known = [kind.keys, of_target, &SAMPLING_KEYS, &["sampling"]].concat();
        let table = self.keys.table(value, &known)?;
        let target =
            table.read("target", |value| read_target(self.keys, value, M::Subject::TARGETS))?;
        let has_target = target.is_some();
        let subjects = M::subjects(kind.name, &table, has_target)?;
        let sampling =
            read_sampling::<M::Parameters>(self.keys, &table, self.defaults, has_target)?;
        Ok(Outline { kind, table, target, subjects, sampling })
    }

    /// Adds a task for each walker of a system. Two tables may have the same task only if they
    /// agree on how it is to run.
    fn add_walkers<M: Model>(
        &self,
        tasks: &mut BTreeMap<Key<M::Parameters>, Located<Task<M::Parameters>>>,
        Outline { table, target, sampling, .. }: &Outline<M>,
        parameters: M::Parameters,
    ) -> Checked<()> {
        check_update(table, *sampling, parameters.updates())?;
        let sampling = if target.is_some() { sampling.for_first_run() } else { *sampling };
        let sampling = sampling.for_system(&parameters);
        for walker in 0..sampling.walkers {
            let task = sampling.task(Key { parameters, seed: self.seed, walker });
            let first =
                tasks.entry(task.key).or_insert(Located { item: task, offset: table.offset() });
            if first.item != task {
                let mut differences = task.method.differences(&first.item.method);
                if first.item.goal != task.goal {
                    differences.push("other `sweeps`, `target_error` or `max_sweeps`".into());
                }
                let (key, differences) = (task.key, differences.join("; "));
                let line = input::line_number(self.text, first.offset);
                let cause = format!("repeats the task {key} of line {line}, with {differences}");
                return Err(table.error(cause));
            }
        }
        Ok(())
    }

    /// Adds the request for one `subject` of a table. No two requests may have the same name.
    fn add_request<M: Model>(
        &self,
        requests: &mut BTreeMap<String, Located<Request<M::Subject>>>,
        Outline { table, target, sampling, .. }: &Outline<M>,
        subject: &M::Subject,
    ) -> Checked<()> {
        let name = subject.name();
        let tasks_per_round =
            table.read("tasks_per_round", |value| value.count(TASKS_PER_ROUND))?;
        let request = Request {
            max_cpu_hours: table.read("max_cpu_hours", |value| value.number(CPU_HOURS))?,
            tasks_per_round: tasks_per_round.unwrap_or(DEFAULT_TASKS_PER_ROUND),
            sampling: sampling.preferring_auto(),
            name: name.clone(),
            seed: self.seed,
            hardware: Hardware::Cpu,
            subject: subject.clone(),
            target: *target,
        };
        if let Some(first) = requests.get(&name) {
            let line = input::line_number(self.text, first.offset);
            return Err(table.error(format!("repeats the {name} of line {line}; keep one of them")));
        }
        requests.insert(name, Located { item: request, offset: table.offset() });
        Ok(())
    }
}
