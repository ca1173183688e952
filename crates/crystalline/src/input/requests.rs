//! `[[exponents]]`, and a `[[shell]]` that has a `target` or leaves K open.

use super::grid::{Geometry, components, shell_geometries};
use engine::input::{Checked, Table, Value};
use membrane::energy::{System, TracerShape, YOUNG_MODULI};
use membrane::{Key, Parameters, Tracer};
use serde::Serialize;

/// The higher ones cost most, since they tunnel slowly, and weigh little in the limit k → 0.
const MOST_TRACERS_FOR_TARGET: u32 = 10;
/// A fixed point takes this many K.
const FEWEST_YOUNG_MODULI: usize = 4;
const MOST_YOUNG_MODULI: usize = 100;

/// What a table leaves to the planner.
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

impl ShellRequest {
    /// That of the first walker.
    pub fn key(&self, young_modulus: f64, j: u32, seed: u64) -> Key {
        let Self { size, cutoff, inner_cutoff, .. } = *self;
        let free = Parameters::free(System::new(size, cutoff, young_modulus));
        let tracer = Tracer { inner_cutoff, j, shape: TracerShape::Cross };
        Key::first_walker(Parameters { tracer: Some(tracer), ..free }, seed)
    }
}

pub fn exponents(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let subjects =
        components(table)?.into_iter().map(|components| Subject::Exponents { components });
    let lack = || table.error("lacks the key `target`, as in target = { eta = 0.005 }".into());
    has_target.then(|| subjects.collect()).ok_or_else(lack)
}

/// The shells of a table, if it has a target or leaves K open.
pub fn open_shells(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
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
    let shell = |geometries: &[Geometry]| {
        let tracers = Vec::from_iter(geometries.iter().filter_map(|&(.., tracer)| tracer));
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
    let cutoffs_of = |&(size, cutoff, tracer): &Geometry| {
        (size, cutoff, tracer.map(|tracer| tracer.inner_cutoff))
    };
    geometries.chunk_by(|a, b| cutoffs_of(a) == cutoffs_of(b)).map(shell).collect()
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
