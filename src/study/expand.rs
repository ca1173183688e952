//! From the tables of the input to tasks and requests.

use super::open_tables::{add_requests, read_requests};
use super::sampling::{self, Sampling};
use super::{Request, Study, keys};
use crate::input::{self, Checked, Table, Value};
use crate::membrane::{
    COMPONENTS, CUTOFFS, CutoffShape, SIZES, System, TENSIONS, Tension, TracerShape, YOUNG_MODULI,
};
use crate::sampler::{Key, Task, Tracer};
use std::collections::BTreeMap;

/// Each task keeps up to two files, and cluster quotas are often 10⁶ files.
const MOST_TASKS: usize = 400_000;
const DEFAULT_SEED: u64 = 1;

/// The size, cutoff and tracer of a task.
type Geometry = (u32, u32, Option<Tracer>);

/// One study: every geometry at every K, by every walker.
struct Block<'a> {
    table: Table<'a>,
    geometries: Vec<Geometry>,
    cutoff_shape: CutoffShape,
    young_moduli: Vec<f64>,
    components: Vec<u32>,
    tensions: Vec<Tension>,
    sampling: Sampling,
}

pub fn study(text: &str) -> Checked<Study> {
    let document = input::parse(text)?;
    let top = keys::table(Value::root(&document, text), &keys::TOP)?;
    let seed = top.read("seed", |value| value.integer(0..=u64::MAX))?.unwrap_or(DEFAULT_SEED);
    let defaults = with_sampling_table(Sampling::DEFAULT, &top)?;

    let (mut blocks, mut count) = (Vec::new(), 0usize);
    let mut requests = BTreeMap::new();
    for studies in top.all("shell").chain(top.all("membrane")).chain(top.all("exponents")) {
        for study in studies.items()? {
            let kind = study.key.clone();
            let table = keys::table(study, &known_keys(&kind))?;
            let own = read_requests(&kind, &table, defaults, seed)?;
            let mut count_in = |table: &Table, tasks: usize| {
                count = count.saturating_add(tasks);
                let cause = format!("brings the input to {count} tasks; the limit is {MOST_TASKS}");
                if count > MOST_TASKS { Err(table.error(cause)) } else { Ok(()) }
            };
            if !own.is_empty() {
                count_in(&table, own.iter().map(Request::fewest_tasks).sum())?;
                add_requests(&mut requests, own, &table)?;
                continue;
            }
            let block = Block::read(table, kind == "shell", defaults)?;
            let systems = block.geometries.len() * block.young_moduli.len();
            count_in(&block.table, systems.saturating_mul(block.sampling.walkers as usize))?;
            blocks.push(block);
        }
    }
    if blocks.is_empty() && requests.is_empty() {
        return Err(
            "there is nothing to do: add [[exponents]], a [[shell]] or a [[membrane]]".into()
        );
    }
    let doubt =
        |block: &Block| block.table.get("young_modulus").ok()??.doubt_about(&block.young_moduli);
    let warnings = blocks.iter().filter_map(doubt).collect();
    let requests = requests.into_values().map(|(request, _)| request).collect();
    Ok(Study { text: text.into(), seed, tasks: distinct_tasks(&blocks, seed)?, requests, warnings })
}

fn known_keys(kind: &str) -> Vec<&'static str> {
    let own: &[&[&str]] = match kind {
        "shell" => &[&keys::SHELL, &keys::REQUEST],
        "membrane" => &[&keys::MEMBRANE],
        _ => &[&keys::EXPONENTS, &keys::REQUEST],
    };
    [own, &[&sampling::KEYS, &["sampling"]]].concat().concat()
}

pub fn with_sampling_table(inherited: Sampling, parent: &Table) -> Checked<Sampling> {
    let own =
        |value: &Value| inherited.overridden_by(&keys::table(value.clone(), &sampling::KEYS)?);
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
    fn read(table: Table<'a>, is_shell: bool, defaults: Sampling) -> Checked<Self> {
        let cutoff_shape = table.choice("cutoff_shape", CutoffShape::ALL, CutoffShape::name)?;
        Ok(Self {
            cutoff_shape,
            geometries: if is_shell {
                shell_geometries(&table)?
            } else {
                membrane_geometries(&table, cutoff_shape)?
            },
            young_moduli: table.require("young_modulus")?.numbers(YOUNG_MODULI)?,
            components: components(&table)?,
            tensions: tensions(&table)?,
            sampling: with_sampling_table(defaults.overridden_by(&table)?, &table)?,
            table,
        })
    }

    fn tasks(&self, seed: u64) -> impl Iterator<Item = Task> {
        self.geometries.iter().flat_map(move |&(size, cutoff, tracer)| {
            self.young_moduli.iter().flat_map(move |&young_modulus| {
                self.components.iter().flat_map(move |&components| {
                    self.tensions.iter().flat_map(move |&tension| {
                        let system = System {
                            size,
                            cutoff,
                            young_modulus,
                            cutoff_shape: self.cutoff_shape,
                            components,
                            tension,
                        };
                        (0..self.sampling.walkers).map(move |walker| {
                            self.sampling.task(Key { system, tracer, seed, walker })
                        })
                    })
                })
            })
        })
    }
}

pub fn components(table: &Table) -> Checked<Vec<u32>> {
    Ok(table.read("components", |value| value.counts(COMPONENTS).map(distinct))?.unwrap_or(vec![1]))
}

fn tensions(_: &Table) -> Checked<Vec<Tension>> {
    let _ = TENSIONS;
    Ok(vec![Tension::ZERO])
}

fn check_size(table: &Table, size: u32, cutoff: u32) -> Checked<()> {
    if size >= 2 * cutoff {
        return Ok(());
    }
    Err(table
        .require("size")?
        .error(format!("is {size}, but must be at least twice the `cutoff` {cutoff}")))
}

pub fn shell_geometries(table: &Table) -> Checked<Vec<Geometry>> {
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
    let (size_value, cutoff_value) = (table.require("size")?, table.require("cutoff")?);
    let (mut sizes, mut cutoffs) = (size_value.counts(SIZES)?, cutoff_value.counts(CUTOFFS)?);
    // A list of one number is more likely unfinished than meant for all.
    if sizes.len() == 1 && !size_value.is_list() {
        sizes.resize(cutoffs.len(), sizes[0]);
    } else if cutoffs.len() == 1 && !cutoff_value.is_list() {
        cutoffs.resize(sizes.len(), cutoffs[0]);
    }
    if cutoffs.len() != sizes.len() {
        return Err(cutoff_value.must_be(format!(
            "a single number, or a list with one number for each of the {} in `size`",
            sizes.len()
        )));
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
