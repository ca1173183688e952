//! The tables that leave work to the planner: `[[exponents]]`, and a `[[shell]]` that has a `target`
//! or leaves K open.

use super::geometry::{Extent, Shells};
use super::grid::components;
use engine::input::{Checked, Table, Value};
use membrane::energy::{System, TracerShape, YOUNG_MODULI};
use membrane::{Key, Parameters, Tracer};
use rg::{FEWEST_COUPLINGS, LOWEST_PAPER_TRACER, rising};
use serde::Serialize;

/// Unless the input lists them, a study with a target has no tracers above this j. The higher ones
/// cost most, since they tunnel slowly, and they weigh little in the limit k → 0.
const HIGHEST_TRACER_FOR_TARGET: u32 = 10;
/// A study with a target may list up to this many K.
const MOST_YOUNG_MODULI: usize = 100;

/// What a table asks the planner to find.
#[derive(Clone, Debug, Serialize)]
pub enum Subject {
    /// The fixed point of one shell.
    Shell(ShellRequest),
    /// The exponents of a membrane with this many height components, by the joint fit.
    Exponents { components: u32 },
}

/// A shell whose fixed point the planner is to find.
#[derive(Clone, Debug, Serialize)]
pub struct ShellRequest {
    pub size: u32,
    pub cutoff: u32,
    pub inner_cutoff: u32,
    /// The mode numbers j of its tracers, which are all crosses.
    pub tracers: Vec<u32>,
    /// The values of K in rising order, unless the input leaves them open with `"auto"`.
    pub young_moduli: Option<Vec<f64>>,
}

impl ShellRequest {
    /// The key of the first walker of the tracer `j`, at one K.
    pub fn key(&self, young_modulus: f64, j: u32, seed: u64) -> Key {
        let Self { size, cutoff, inner_cutoff, .. } = *self;
        let free = Parameters::free(System::new(size, cutoff, young_modulus));
        let tracer = Tracer { inner_cutoff, j, shape: TracerShape::Cross };
        Key::first_walker(Parameters { tracer: Some(tracer), ..free }, seed)
    }
}

/// Reads an `[[exponents]]`, which has a subject for each number of components.
pub fn exponents(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let counts = components(table)?;
    if !has_target {
        return Err(table.error("lacks the key `target`, as in target = { eta = 0.005 }".into()));
    }
    Ok(counts.into_iter().map(|components| Subject::Exponents { components }).collect())
}

/// Reads a `[[shell]]`. If it has a target or leaves K open, it has a subject for each of its
/// extents and inner cutoffs. Otherwise it has none.
pub fn open_shells(table: &Table, has_target: bool) -> Checked<Vec<Subject>> {
    let shells = Shells::read(table)?;
    let moduli = table.require("young_modulus")?;
    let young_moduli = if moduli.is_word() {
        moduli.choice(&["auto"])?;
        None
    } else if has_target {
        Some(listed_moduli(moduli)?)
    } else {
        return Ok(Vec::new());
    };
    let is_limited = has_target && table.get("tracers")?.is_none();
    let highest_j = if is_limited { HIGHEST_TRACER_FOR_TARGET } else { u32::MAX };

    let mut subjects = Vec::new();
    for &Extent { size, cutoff } in &shells.extents {
        for tracers in shells.tracers.chunk_by(|a, b| a.inner_cutoff == b.inner_cutoff) {
            check_can_give_fixed_point(table, tracers)?;
            subjects.push(Subject::Shell(ShellRequest {
                size,
                cutoff,
                inner_cutoff: tracers[0].inner_cutoff,
                tracers: tracers
                    .iter()
                    .map(|tracer| tracer.j)
                    .filter(|&j| j <= highest_j)
                    .collect(),
                young_moduli: young_moduli.clone(),
            }));
        }
    }
    Ok(subjects)
}

/// Refuses the `tracers` of one shell if no number of sweeps could give it a fixed point.
fn check_can_give_fixed_point(table: &Table, tracers: &[Tracer]) -> Checked<()> {
    if tracers[0].shape == TracerShape::Dumbbell {
        let cause =
            "is a dumbbell, which gives no fixed point; give K and no `target`, or take the cross";
        return Err(table.require("tracer_shape")?.error(cause));
    }
    if tracers.iter().all(|tracer| tracer.j < LOWEST_PAPER_TRACER) {
        let to_blame = match table.get("tracers")? {
            Some(listed) => listed,
            None => table.require("inner_cutoff")?,
        };
        return Err(to_blame.error("leaves no tracer with j ≥ 2, which a fixed point needs"));
    }
    Ok(())
}

/// Reads the K of a shell with a target, which must be enough for a fixed point.
fn listed_moduli(value: &Value) -> Checked<Vec<f64>> {
    let moduli = rising(value.numbers(YOUNG_MODULI)?);
    if !(FEWEST_COUPLINGS..=MOST_YOUNG_MODULI).contains(&moduli.len()) {
        return Err(value.must_be(format!(
            "\"auto\" or {FEWEST_COUPLINGS} to {MOST_YOUNG_MODULI} values, for a `target`"
        )));
    }
    Ok(moduli)
}
