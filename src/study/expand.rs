//! From the tables of the input to tasks and requests.

use super::{Study, keys};
use crate::input::{self, Checked, Table, Value};
use crate::mc;
use crate::models::{Key, Parameters, Request, Subject, Task, each_model, listed};
use crate::planner::{Errors, Plan};
use crate::tables::{SAMPLING_KEYS, Sampling, TableKind, TargetKey, check_task_count};
use std::collections::BTreeMap;

const DEFAULT_SEED: u64 = 1;
/// Enough for a laptop's cores to end a round together.
const DEFAULT_TASKS_PER_ROUND: u32 = 8;

/// What has been read so far. Each task and request is kept with the offset of its table in the text.
#[derive(Default)]
struct Reader<'a> {
    text: &'a str,
    seed: u64,
    tasks: BTreeMap<Key, (Task, usize)>,
    requests: BTreeMap<String, (Request, usize)>,
    warnings: Vec<String>,
}

/// A table of the model `P`, read as far as can be done quickly.
struct Outline<'a, P: Plan> {
    kind: &'static TableKind,
    table: Table<'a>,
    target: Option<Errors>,
    /// None if the table spells out its systems.
    subjects: Vec<P::Subject>,
    sampling: Sampling,
}

pub fn study(text: &str) -> Checked<Study> {
    let document = input::parse(text)?;
    let names = ["seed", "sampling"].into_iter().chain(keys::table_kinds().map(|kind| kind.name));
    let top = keys::table(Value::root(&document, text), &Vec::from_iter(names))?;
    let seed = top.read("seed", |value| value.integer(0..=u64::MAX))?.unwrap_or(DEFAULT_SEED);
    let defaults = with_sampling_table(Sampling::DEFAULT, &top)?;
    // Listing the tasks may take minutes, so an input that has too many is refused before that.
    let mut count = 0;
    each_model!(P => for_each_table::<P>(&top, defaults, |outline| outline.add_to(&mut count))?);
    let mut reader = Reader { text, seed, ..Reader::default() };
    each_model!(P => for_each_table::<P>(&top, defaults, |outline| reader.add_table(outline))?);

    let Reader { tasks, requests, warnings, .. } = reader;
    if tasks.is_empty() && requests.is_empty() {
        let titles = Vec::from_iter(keys::table_kinds().map(|kind| kind.title)).join(" or ");
        return Err(format!(
            "there is nothing to do: add {titles}; `fmcrg init` writes an example"
        ));
    }
    let tasks = tasks.into_values().map(|(task, _)| task).collect();
    let requests = requests.into_values().map(|(request, _)| request).collect();
    Ok(Study { text: text.into(), seed, tasks, requests, warnings })
}

fn for_each_table<P: Plan>(
    top: &Table,
    defaults: Sampling,
    mut visit: impl FnMut(Outline<P>) -> Checked<()>,
) -> Checked<()> {
    for kind in P::TABLES {
        let of_target = if kind.takes_target { &keys::REQUEST[..] } else { &[] };
        let known = [kind.keys, of_target, &SAMPLING_KEYS, &["sampling"]].concat();
        for tables in top.all(kind.name) {
            for table in tables.items()? {
                let table = keys::table(table, &known)?;
                let target = table.read("target", |value| read_target(value, P::TARGETS))?;
                let subjects = P::subjects(kind.name, &table, target.is_some())?;
                let sampling = read_sampling::<P>(&table, defaults, target.is_some())?;
                visit(Outline { kind, table, target, subjects, sampling })?;
            }
        }
    }
    Ok(())
}

impl<P: Plan> Outline<'_, P> {
    /// Adds its tasks to the `count` of the whole input, which must stay within the limit.
    fn add_to(&self, count: &mut usize) -> Checked<()> {
        let ensembles = if self.subjects.is_empty() {
            P::system_count(self.kind.name, &self.table)?
        } else {
            self.subjects.iter().map(P::ensemble_count).sum()
        };
        *count = count.saturating_add(ensembles.saturating_mul(self.sampling.walkers as usize));
        check_task_count(&self.table, *count)
    }
}

impl Reader<'_> {
    fn add_table<P: Plan>(&mut self, outline: Outline<P>) -> Checked<()>
    where
        Parameters: From<P>,
        Subject: From<P::Subject>,
    {
        let Outline { kind, table, target, subjects, sampling } = outline;
        if subjects.is_empty() {
            for system in P::systems(kind.name, &table, &mut self.warnings)? {
                self.add_tasks(&table, system, sampling)?;
            }
        }
        for subject in subjects {
            P::check_subject(&table, &subject)?;
            self.add_request(&table, P::request_name(&subject), subject.into(), target, sampling)?;
        }
        Ok(())
    }

    fn add_tasks<P: Plan>(
        &mut self,
        table: &Table,
        mut parameters: P,
        sampling: Sampling,
    ) -> Checked<()>
    where
        Parameters: From<P>,
    {
        check_update(table, sampling, parameters.updates())?;
        let has_other_labels = |parameters: P| {
            let key = Key::first_walker(parameters.into(), self.seed);
            self.tasks.get(&key).is_some_and(|(first, _)| first.key != key)
        };
        while let Some(copy) = parameters.next_copy().filter(|_| has_other_labels(parameters)) {
            parameters = copy;
        }
        let sampling = sampling.for_system(&parameters);
        for walker in 0..sampling.walkers {
            let task = listed(sampling.task(mc::Key { parameters, seed: self.seed, walker }));
            let (first, offset) = self.tasks.entry(task.key).or_insert((task, table.offset()));
            if *first != task {
                let mut differences = task.method.differences(&first.method);
                if first.goal != task.goal {
                    differences.push("other `sweeps`, `target_error` or `max_sweeps`".into());
                }
                let (key, differences) = (task.key, differences.join("; "));
                let line = input::line_number(self.text, *offset);
                return Err(table
                    .error(format!("repeats the task {key} of line {line}, with {differences}")));
            }
        }
        Ok(())
    }

    fn add_request(
        &mut self,
        table: &Table,
        name: String,
        subject: Subject,
        target: Option<Errors>,
        sampling: Sampling,
    ) -> Checked<()> {
        let count = table.read("tasks_per_round", |value| value.count(1..=100_000))?;
        let request = Request {
            max_cpu_hours: table.read("max_cpu_hours", |value| value.number(1e-6..=1e9))?,
            tasks_per_round: count.unwrap_or(DEFAULT_TASKS_PER_ROUND),
            sampling: sampling.preferring_auto(),
            name: name.clone(),
            seed: self.seed,
            hardware: mc::Hardware::Cpu,
            subject,
            target,
        };
        let Some((_, offset)) = self.requests.insert(name.clone(), (request, table.offset()))
        else {
            return Ok(());
        };
        let line = input::line_number(self.text, offset);
        Err(table.error(format!("repeats the {name} of line {line}; keep one of them")))
    }
}

fn read_target(value: &Value, of: &'static [TargetKey]) -> Checked<Errors> {
    if !value.entries().is_ok_and(|entries| !entries.is_empty()) {
        let TargetKey { key, example, .. } = of[0];
        return Err(value
            .must_be(format!("a table of the errors to reach, such as {{ {key} = {example} }}")));
    }
    let errors = keys::table(value.clone(), &Vec::from_iter(of.iter().map(|result| result.key)))?;
    let mut values = [None; 2];
    for (wanted, result) in values.iter_mut().zip(of) {
        *wanted = errors.read(result.key, |error| error.within(value).number(1e-9..=10.0))?;
    }
    Ok(Errors { of, values })
}

fn read_sampling<P: Plan>(
    table: &Table,
    defaults: Sampling,
    has_target: bool,
) -> Checked<Sampling> {
    if let (false, Some(value)) =
        (has_target, table.get("max_cpu_hours")?.or(table.get("tasks_per_round")?))
    {
        return Err(value.error("applies only to a `target`"));
    }
    let inherited = if has_target { defaults.for_target() } else { defaults };
    let sampling = with_sampling_table(inherited.overridden_by(table)?, table)?;
    check_update(table, sampling, P::UPDATES)?;
    if has_target && sampling.has_target_error() {
        let cause =
            "has both `target`, for the exponents, and `target_error`, for each task; keep one";
        return Err(table.error(cause.into()));
    }
    Ok(sampling)
}

fn check_update(table: &Table, sampling: Sampling, allowed: &[mc::Update]) -> Checked<()> {
    sampling.refused_update(allowed).map_or(Ok(()), |update| {
        Err(table.error(format!("cannot take `update` = \"{update}\"; give it update = \"auto\"")))
    })
}

fn with_sampling_table(inherited: Sampling, parent: &Table) -> Checked<Sampling> {
    let overridden =
        |value: &Value| inherited.overridden_by(&keys::table(value.clone(), &SAMPLING_KEYS)?);
    Ok(parent.read("sampling", overridden)?.unwrap_or(inherited))
}
