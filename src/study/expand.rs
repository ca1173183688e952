//! From `[[shell]]` and `[[membrane]]` tables to tasks.

use super::sampling::{self, Sampling};
use crate::input::{self, Checked, Table, Value};
use crate::membrane::{CutoffShape, System, TracerShape};
use crate::sampler::{Key, Task, Tracer};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

const SIZES: RangeInclusive<u32> = 2..=1_000_000;
const CUTOFFS: RangeInclusive<u32> = 1..=1024;
const YOUNG_MODULI: RangeInclusive<f64> = 1e-12..=1e6;
/// Each task keeps up to two files, and cluster quotas are often 10⁶ files.
const MOST_TASKS: usize = 400_000;
const DEFAULT_SEED: u64 = 1;

const SHELL_KEYS: [&str; 6] =
    ["size", "cutoff", "inner_cutoff", "young_modulus", "tracers", "tracer_shape"];
const MEMBRANE_KEYS: [&str; 4] = ["size", "cutoff", "young_modulus", "cutoff_shape"];

/// The size, cutoff and tracer of a task.
type Geometry = (u32, u32, Option<Tracer>);

/// One study: every geometry at every K, by every walker.
struct Block<'a> {
    table: Table<'a>,
    geometries: Vec<Geometry>,
    cutoff_shape: CutoffShape,
    young_moduli: Vec<f64>,
    sampling: Sampling,
}

/// The seed and the tasks of an input file.
pub fn tasks(text: &str) -> Checked<(u64, Vec<Task>)> {
    let document = input::parse(text)?;
    let root = Value::root(&document, text);
    if let Some(stray) = root.entries()?.iter().find(|entry| sampling::KEYS.contains(&&*entry.key))
    {
        return Err(stray.error("belongs under [sampling]"));
    }
    let top = Table::new(root, &["seed", "sampling", "shell", "membrane"])?;
    let seed = top.read("seed", |value| value.integer(0..=u64::MAX))?.unwrap_or(DEFAULT_SEED);
    let defaults = with_sampling_table(Sampling::DEFAULT, &top)?;

    let (mut blocks, mut count) = (Vec::new(), 0usize);
    for studies in top.all("shell").chain(top.all("membrane")) {
        for study in studies.items()? {
            let block = Block::read(study, defaults)?;
            count +=
                block.geometries.len() * block.young_moduli.len() * block.sampling.walkers as usize;
            if count > MOST_TASKS {
                let cause = format!("brings the input to {count} tasks; the limit is {MOST_TASKS}");
                return Err(block.table.error(cause));
            }
            blocks.push(block);
        }
    }
    if blocks.is_empty() {
        return Err("there is nothing to do: add a [[shell]] or a [[membrane]]".into());
    }
    Ok((seed, distinct_tasks(&blocks, seed)?))
}

fn with_sampling_table(inherited: Sampling, parent: &Table) -> Checked<Sampling> {
    let own = |value: &Value| inherited.overridden_by(&Table::new(value.clone(), &sampling::KEYS)?);
    Ok(parent.read("sampling", own)?.unwrap_or(inherited))
}

fn distinct_tasks(blocks: &[Block], seed: u64) -> Checked<Vec<Task>> {
    let mut tasks = BTreeMap::new();
    for block in blocks {
        for task in block.tasks(seed) {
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

impl<'a> Block<'a> {
    fn read(study: Value<'a>, defaults: Sampling) -> Checked<Self> {
        let is_shell = study.key == "shell";
        let own_keys: &[&str] = if is_shell { &SHELL_KEYS } else { &MEMBRANE_KEYS };
        let table = Table::new(study, &[own_keys, &sampling::KEYS, &["sampling"]].concat())?;
        let cutoff_shape = table.choice("cutoff_shape", CutoffShape::ALL, CutoffShape::name)?;
        Ok(Self {
            cutoff_shape,
            geometries: if is_shell {
                shell_geometries(&table)?
            } else {
                membrane_geometries(&table, cutoff_shape)?
            },
            young_moduli: table.require("young_modulus")?.numbers(YOUNG_MODULI)?,
            sampling: with_sampling_table(defaults.overridden_by(&table)?, &table)?,
            table,
        })
    }

    fn tasks(&self, seed: u64) -> impl Iterator<Item = Task> {
        self.geometries.iter().flat_map(move |&(size, cutoff, tracer)| {
            self.young_moduli.iter().flat_map(move |&young_modulus| {
                let system =
                    System { size, cutoff, young_modulus, cutoff_shape: self.cutoff_shape };
                (0..self.sampling.walkers)
                    .map(move |walker| self.sampling.task(Key { system, tracer, seed, walker }))
            })
        })
    }
}

fn check_size(table: &Table, size: u32, cutoff: u32) -> Checked<()> {
    if size >= 2 * cutoff {
        return Ok(());
    }
    Err(table
        .require("size")?
        .error(format!("is {size}, but must be at least twice the `cutoff` {cutoff}")))
}

fn shell_geometries(table: &Table) -> Checked<Vec<Geometry>> {
    let size = table.require("size")?.count(SIZES)?;
    let cutoff = table.require("cutoff")?.count(CUTOFFS)?;
    check_size(table, size, cutoff)?;
    let inner_cutoffs = table.require("inner_cutoff")?;
    let listed = table.read("tracers", |tracers| tracers.counts(CUTOFFS).map(distinct))?;
    let shape = table.choice("tracer_shape", TracerShape::ALL, TracerShape::name)?;
    let mut geometries = Vec::new();
    for inner_cutoff in distinct(inner_cutoffs.counts(CUTOFFS)?) {
        if inner_cutoff >= cutoff {
            let cause = format!("is {inner_cutoff}, but must be below the `cutoff` {cutoff}");
            return Err(inner_cutoffs.error(cause));
        }
        for j in listed.clone().unwrap_or_else(|| (1..=inner_cutoff).collect()) {
            if j > inner_cutoff {
                let cause =
                    format!("has {j}, which is no slow mode: `inner_cutoff` is {inner_cutoff}");
                return Err(table.require("tracers")?.error(cause));
            }
            geometries.push((size, cutoff, Some(Tracer { inner_cutoff, j, shape })));
        }
    }
    Ok(geometries)
}

fn membrane_geometries(table: &Table, shape: CutoffShape) -> Checked<Vec<Geometry>> {
    let sizes = table.require("size")?.counts(SIZES)?;
    let cutoff_value = table.require("cutoff")?;
    let cutoffs = cutoff_value.counts(CUTOFFS)?;
    if cutoffs.len() != sizes.len() {
        return Err(
            cutoff_value.must_be(format!("one number for each of the {} in `size`", sizes.len()))
        );
    }
    if shape == CutoffShape::Soft && cutoffs.contains(&1) {
        return Err(
            cutoff_value.error("is 1, but a soft cutoff keeps no mode unless it is 2 or more")
        );
    }
    let geometry = |(size, cutoff)| check_size(table, size, cutoff).map(|()| (size, cutoff, None));
    sizes.into_iter().zip(cutoffs).map(geometry).collect()
}

fn distinct(mut counts: Vec<u32>) -> Vec<u32> {
    counts.sort_unstable();
    counts.dedup();
    counts
}
