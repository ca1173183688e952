//! From the tables that leave their tasks open to requests.

use super::expand::with_sampling_table;
use super::grid::{components, shell_geometries};
use super::sampling::Sampling;
use super::{Errors, Request, ShellRequest, Subject};
use crate::input::{Checked, Table, Value};
use crate::membrane::{TracerShape, YOUNG_MODULI};
use crate::sampler::Tracer;
use std::collections::BTreeMap;

/// The higher ones cost most, since they tunnel slowly, and weigh little in the limit k → 0.
const MOST_TRACERS_FOR_TARGET: u32 = 10;
/// A fixed point takes this many K.
const FEWEST_YOUNG_MODULI: usize = 4;
const MOST_YOUNG_MODULI: usize = 100;

/// Each is kept by its name, with its line.
pub fn add_requests(
    all: &mut BTreeMap<String, (Request, usize)>,
    new: Vec<Request>,
    table: &Table,
) -> Checked<()> {
    for request in new {
        let name = request.name();
        if let Some((_, line)) = all.insert(name.clone(), (request, table.line())) {
            return Err(table.error(format!("repeats the {name} of line {line}; keep one of them")));
        }
    }
    Ok(())
}

/// None if the table spells out its tasks.
pub fn read_requests(
    kind: &str,
    table: &Table,
    defaults: Sampling,
    seed: u64,
) -> Checked<Vec<Request>> {
    let (target, subjects) = match kind {
        "membrane" | "sheet" => return Ok(Vec::new()),
        "shell" => {
            let target = Errors::read(table, &["eta", "omega"])?;
            (target, open_shells(table, target.is_some())?)
        }
        _ => {
            let subjects =
                components(table)?.into_iter().map(|components| Subject::Exponents { components });
            let lack =
                || table.error("lacks the key `target`, as in target = { eta = 0.005 }".into());
            (Some(Errors::read(table, &["eta", "omega"])?.ok_or_else(lack)?), subjects.collect())
        }
    };
    if let (None, Some(value)) =
        (target, table.get("max_cpu_hours")?.or(table.get("tasks_per_round")?))
    {
        return Err(value.error("applies only to a `target`"));
    }
    let inherited = if target.is_some() { defaults.for_target() } else { defaults };
    let sampling = with_sampling_table(inherited.overridden_by(table)?, table)?;
    if target.is_some() && sampling.has_target_error() {
        let cause =
            "has both `target`, for the exponents, and `target_error`, for each task; keep one";
        return Err(table.error(cause.into()));
    }
    subjects
        .into_iter()
        .map(|subject| Request::read(table, subject, target, sampling, seed))
        .collect()
}

/// The shells of a table, if it has a target or leaves K open.
fn open_shells(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let geometries = shell_geometries(table)?;
    let moduli = table.require("young_modulus")?;
    let young_moduli = match moduli.is_word() {
        true => moduli.choice(&["auto"]).map(|_| None)?,
        false if has_target => Some(distinct_moduli(moduli)?),
        false => return Ok(Vec::new()),
    };
    let limit = if has_target && table.get("tracers")?.is_none() {
        MOST_TRACERS_FOR_TARGET
    } else {
        u32::MAX
    };
    let tracers: Vec<Tracer> = geometries.iter().filter_map(|&(.., tracer)| tracer).collect();
    let shell = |tracers: &[Tracer]| {
        if tracers[0].shape == TracerShape::Dumbbell {
            let cause = "is a dumbbell, which gives no fixed point; give K and no `target`, or take the cross";
            return Err(table.require("tracer_shape")?.error(cause));
        }
        if tracers.iter().all(|tracer| tracer.j < 2) {
            let value = table.get("tracers")?.map_or_else(|| table.require("inner_cutoff"), Ok)?;
            return Err(value.error("leaves no tracer with j ≥ 2, which a fixed point needs"));
        }
        Ok(Subject::Shell(ShellRequest {
            size: geometries[0].0,
            cutoff: geometries[0].1,
            inner_cutoff: tracers[0].inner_cutoff,
            tracers: tracers.iter().map(|tracer| tracer.j).filter(|&j| j <= limit).collect(),
            young_moduli: young_moduli.clone(),
        }))
    };
    tracers.chunk_by(|a, b| a.inner_cutoff == b.inner_cutoff).map(shell).collect()
}

fn distinct_moduli(value: &Value) -> Checked<Vec<f64>> {
    let mut moduli = value.numbers(YOUNG_MODULI)?;
    moduli.sort_by(f64::total_cmp);
    moduli.dedup();
    if (FEWEST_YOUNG_MODULI..=MOST_YOUNG_MODULI).contains(&moduli.len()) {
        return Ok(moduli);
    }
    Err(value.must_be(format!(
        "\"auto\" or {FEWEST_YOUNG_MODULI} to {MOST_YOUNG_MODULI} values, for a `target`"
    )))
}
