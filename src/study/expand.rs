//! From the tables of the input to tasks and requests.

use super::grid::Grid;
use super::open_tables::{add_requests, read_requests};
use super::sampling::{self, Sampling};
use super::{Request, Study, keys, sheets};
use crate::input::{self, Checked, Table, Value};
use crate::sampler::{Key, Task};
use std::collections::BTreeMap;

/// Each task keeps up to two files, and cluster quotas are often 10⁶ files.
const MOST_TASKS: usize = 400_000;
const DEFAULT_SEED: u64 = 1;

/// One study: the first walker of each of its ensembles.
struct Block<'a> {
    table: Table<'a>,
    keys: Vec<Key>,
    sampling: Sampling,
}

pub fn study(text: &str) -> Checked<Study> {
    let document = input::parse(text)?;
    let top = keys::table(Value::root(&document, text), &keys::TOP)?;
    let seed = top.read("seed", |value| value.integer(0..=u64::MAX))?.unwrap_or(DEFAULT_SEED);
    let defaults = with_sampling_table(Sampling::DEFAULT, &top)?;

    let (mut blocks, mut count) = (Vec::new(), 0usize);
    let mut warnings = Vec::new();
    let mut requests = BTreeMap::new();
    for studies in
        ["shell", "membrane", "exponents", "sheet"].into_iter().flat_map(|kind| top.all(kind))
    {
        for study in studies.items()? {
            let kind = study.key.clone();
            let table = keys::table(study, &known_keys(&kind))?;
            let new = read_requests(&kind, &table, defaults, seed)?;
            let mut count_in = |table: &Table, tasks: usize| {
                count = count.saturating_add(tasks);
                let cause = format!("brings the input to {count} tasks; the limit is {MOST_TASKS}");
                if count > MOST_TASKS { Err(table.error(cause)) } else { Ok(()) }
            };
            if !new.is_empty() {
                count_in(&table, new.iter().map(Request::fewest_tasks).sum())?;
                add_requests(&mut requests, new, &table)?;
                continue;
            }
            let sampling = with_sampling_table(defaults.overridden_by(&table)?, &table)?;
            let mut admit = |systems: usize| {
                count_in(&table, systems.saturating_mul(sampling.walkers as usize))
            };
            let keys = if kind == "sheet" {
                let sheets = sheets::read(&table, &mut warnings)?;
                admit(sheets.len())?;
                let key = |(matched, system)| Key { sheet: Some(matched), ..Key::free(system, seed) };
                sheets.into_iter().map(key).collect()
            } else {
                let grid = Grid::read(&table, kind == "shell")?;
                admit(grid.count())?;
                warnings.extend(grid.doubts(table.require("young_modulus")?));
                grid.keys(seed)
            };
            blocks.push(Block { table, keys, sampling });
        }
    }
    if blocks.is_empty() && requests.is_empty() {
        return Err(
            "there is nothing to do: add [[exponents]], a [[sheet]], a [[shell]] or a [[membrane]]"
                .into(),
        );
    }
    let requests = requests.into_values().map(|(request, _)| request).collect();
    Ok(Study { text: text.into(), seed, tasks: distinct_tasks(&blocks)?, requests, warnings })
}

fn known_keys(kind: &str) -> Vec<&'static str> {
    let keys_of_kind: &[&[&str]] = match kind {
        "shell" => &[&keys::SHELL, &keys::REQUEST],
        "membrane" => &[&keys::MEMBRANE],
        "sheet" => &[&keys::SHEET],
        _ => &[&keys::EXPONENTS, &keys::REQUEST],
    };
    [keys_of_kind, &[&sampling::KEYS, &["sampling"]]].concat().concat()
}

pub fn with_sampling_table(inherited: Sampling, parent: &Table) -> Checked<Sampling> {
    let overridden =
        |value: &Value| inherited.overridden_by(&keys::table(value.clone(), &sampling::KEYS)?);
    Ok(parent.read("sampling", overridden)?.unwrap_or(inherited))
}

fn distinct_tasks(blocks: &[Block]) -> Checked<Vec<Task>> {
    let mut tasks = BTreeMap::new();
    for block in blocks {
        let walkers = |&key| (0..block.sampling.walkers).map(move |walker| Key { walker, ..key });
        for task in block.keys.iter().flat_map(walkers).map(|key| block.sampling.task(key)) {
            let (first, owner) = tasks.entry(task.key).or_insert((task, block));
            if *first != task {
                let mut differences = task.method.differences(&first.method);
                if first.goal != task.goal {
                    differences.push("other `sweeps`, `target_error` or `max_sweeps`".into());
                }
                let (line, differences) = (owner.table.line(), differences.join("; "));
                let cause =
                    format!("repeats the task {} of line {line}, with {differences}", task.key);
                return Err(block.table.error(cause));
            }
        }
    }
    Ok(tasks.into_values().map(|(task, _)| task).collect())
}
