//! From the tables of the input to tasks and requests.

use super::{Study, keys};
use crate::input::{self, Checked, Table, Value};
use crate::mc;
use crate::models::{Key, Parameters, Request, Subject, Task, each_model, listed};
use crate::planner::{Errors, Plan};
use crate::tables::{SAMPLING_KEYS, Sampling, TargetKey};
use std::collections::BTreeMap;

/// Each task keeps up to two files, and cluster quotas are often 10⁶ files.
const MOST_TASKS: usize = 400_000;
const DEFAULT_SEED: u64 = 1;
/// Enough for a laptop's cores to end a round together.
const DEFAULT_TASKS_PER_ROUND: u32 = 8;

/// What has been read so far. Each task and request is kept with its line.
#[derive(Default)]
struct Reader {
    seed: u64,
    count: usize,
    tasks: BTreeMap<Key, (Task, usize)>,
    requests: BTreeMap<String, (Request, usize)>,
    warnings: Vec<String>,
}

pub fn study(text: &str) -> Checked<Study> {
    let document = input::parse(text)?;
    let names = ["seed", "sampling"].into_iter().chain(keys::table_kinds().map(|kind| kind.name));
    let top = keys::table(Value::root(&document, text), &Vec::from_iter(names))?;
    let seed = top.read("seed", |value| value.integer(0..=u64::MAX))?.unwrap_or(DEFAULT_SEED);
    let defaults = with_sampling_table(Sampling::DEFAULT, &top)?;
    let mut reader = Reader { seed, ..Reader::default() };
    each_model!(P => reader.read_model::<P>(&top, defaults)?);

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

impl Reader {
    fn read_model<P: Plan>(&mut self, top: &Table, defaults: Sampling) -> Checked<()>
    where
        Parameters: From<P>,
        Subject: From<P::Subject>,
    {
        for (kind, tables) in
            P::TABLES.iter().flat_map(|kind| top.all(kind.name).map(move |all| (kind, all)))
        {
            let of_target = if kind.takes_target { &keys::REQUEST[..] } else { &[] };
            let known = [kind.keys, of_target, &SAMPLING_KEYS, &["sampling"]].concat();
            for table in tables.items()? {
                let table = keys::table(table, &known)?;
                let target = table.read("target", |value| read_target(value, P::TARGETS))?;
                let subjects = P::subjects(kind.name, &table, target.is_some())?;
                let sampling = read_sampling::<P>(&table, defaults, target.is_some())?;
                if subjects.is_empty() {
                    let admit = |systems| admit(&mut self.count, &table, systems, sampling);
                    let systems = P::systems(kind.name, &table, admit, &mut self.warnings)?;
                    systems
                        .into_iter()
                        .try_for_each(|system| self.add_tasks(&table, system, sampling))?;
                }
                for subject in subjects {
                    admit(&mut self.count, &table, P::ensemble_count(&subject), sampling)?;
                    self.add_request(
                        &table,
                        P::request_name(&subject),
                        subject.into(),
                        target,
                        sampling,
                    )?;
                }
            }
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
        for walker in 0..sampling.walkers {
            let task = listed(sampling.task(mc::Key { parameters, seed: self.seed, walker }));
            let (first, line) = self.tasks.entry(task.key).or_insert((task, table.line()));
            if *first != task {
                let mut differences = task.method.differences(&first.method);
                if first.goal != task.goal {
                    differences.push("other `sweeps`, `target_error` or `max_sweeps`".into());
                }
                let (key, differences) = (task.key, differences.join("; "));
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
        let Some((_, line)) = self.requests.insert(name.clone(), (request, table.line())) else {
            return Ok(());
        };
        Err(table.error(format!("repeats the {name} of line {line}; keep one of them")))
    }
}

fn admit(count: &mut usize, table: &Table, ensembles: usize, sampling: Sampling) -> Checked<()> {
    *count = count.saturating_add(ensembles.saturating_mul(sampling.walkers as usize));
    let cause = format!("brings the input to {count} tasks; the limit is {MOST_TASKS}");
    if *count > MOST_TASKS { Err(table.error(cause)) } else { Ok(()) }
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
