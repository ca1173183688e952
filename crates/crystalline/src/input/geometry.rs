//! The keys `size`, `cutoff`, `inner_cutoff`, `tracers` and `tracer_shape`.

use engine::input::{Checked, Table};
use engine::tables::{check_task_count, combinations};
use membrane::Tracer;
use membrane::energy::{CUTOFFS, CutoffShape, SIZES};
use rg::distinct;

/// The size of a membrane, with its cutoff.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Extent {
    pub size: u32,
    pub cutoff: u32,
}

/// The geometries of a `[[shell]]`, which has every one of the tracers at every extent.
pub struct Shells {
    /// The extents in rising order, each of them once.
    pub extents: Vec<Extent>,
    /// The tracers in order of their inner cutoff, and then of j.
    pub tracers: Vec<Tracer>,
}

impl Shells {
    pub fn read(table: &Table) -> Checked<Self> {
        let mut extents = extents(table)?;
        extents.sort_unstable();
        extents.dedup();
        let lowest_cutoff = extents.iter().map(|extent| extent.cutoff).fold(u32::MAX, u32::min);
        let tracers = tracers(table, lowest_cutoff)?;
        check_task_count(table, combinations([extents.len(), tracers.len()]))?;
        Ok(Self { extents, tracers })
    }
}

/// Reads the extents of a `[[membrane]]` whose cutoff has this `shape`.
pub fn membrane_extents(table: &Table, shape: CutoffShape) -> Checked<Vec<Extent>> {
    let extents = extents(table)?;
    if shape == CutoffShape::Soft && extents.iter().any(|extent| extent.cutoff == 1) {
        let cause = "is 1, but a soft cutoff keeps no mode unless it is 2 or more";
        return Err(table.require("cutoff")?.error(cause));
    }
    Ok(extents)
}

/// Pairs each size with its cutoff. A single size or a single cutoff serves all of the others.
fn extents(table: &Table) -> Checked<Vec<Extent>> {
    let size_value = table.require("size")?;
    let cutoff_value = table.require("cutoff")?;
    let mut sizes = size_value.counts(SIZES)?;
    let mut cutoffs = cutoff_value.counts(CUTOFFS)?;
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
    let mut extents = Vec::new();
    for (size, cutoff) in sizes.into_iter().zip(cutoffs) {
        if size < 2 * cutoff {
            let cause = format!("is {size}, but must be at least twice the `cutoff` {cutoff}");
            return Err(size_value.error(cause));
        }
        extents.push(Extent { size, cutoff });
    }
    Ok(extents)
}

/// Reads the tracers of all inner cutoffs, which must lie below the `cutoff`. Without the key
/// `tracers`, every j up to the inner cutoff has one.
fn tracers(table: &Table, cutoff: u32) -> Checked<Vec<Tracer>> {
    let inner_cutoffs = table.require("inner_cutoff")?;
    let listed = table.read("tracers", |value| value.counts(CUTOFFS))?;
    let shape = table.choice("tracer_shape")?;
    let mut tracers = Vec::new();
    for inner_cutoff in distinct(inner_cutoffs.counts(CUTOFFS)?.into_iter()) {
        if inner_cutoff >= cutoff {
            let cause = format!("is {inner_cutoff}, but must be below the `cutoff` {cutoff}");
            return Err(inner_cutoffs.error(cause));
        }
        let mode_numbers = match &listed {
            Some(listed) => distinct(listed.iter().copied()),
            None => (1..=inner_cutoff).collect(),
        };
        for j in mode_numbers {
            if j > inner_cutoff {
                let cause =
                    format!("has {j}, which is no slow mode: `inner_cutoff` is {inner_cutoff}");
                return Err(table.require("tracers")?.error(cause));
            }
            tracers.push(Tracer { inner_cutoff, j, shape });
        }
    }
    Ok(tracers)
}
