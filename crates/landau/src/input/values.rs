//! The values of a `[[landau]]` that limit each other: σ, the cutoffs and the tracers.

use super::ShellRequest;
use crate::cost::memory_bytes;
use crate::sampling::MAX_AMPLITUDES;
use crate::system::{DIMENSIONS, UniversalityClass};
use engine::input::{Checked, Table, Value};
use engine::tables::{inner_cutoff, slow_modes};
use messages::rounded;
use rg::rising;

/// One for each σ. They share the dimension.
pub fn classes(table: &Table) -> Checked<Vec<UniversalityClass>> {
    let dimension = table.require("dimension")?.count(DIMENSIONS)?;
    let limit = UniversalityClass::short_range_sigma(dimension);
    let beyond = match dimension {
        1 => "a chain has no critical point of this kind",
        _ => "the exponents are those of short-range forces, and η is no longer 2 − σ",
    };
    let sigmas = table.require("sigma")?.series(|item| match rounded(item.float()?, 12) {
        sigma if sigma >= limit => Err(item
            .must_be(format!("below {limit} at dimension = {dimension}"))
            + &format!("; from there on, {beyond}")),
        sigma if sigma > 0.0 => Ok(sigma),
        _ => {
            Err(item.must_be(format!("above 0 and below {limit}")) + "; |q|^σ must vanish at q = 0")
        }
    })?;
    Ok(rising(sigmas).into_iter().map(|sigma| UniversalityClass { dimension, sigma }).collect())
}

pub fn cutoffs(value: &Value, class: UniversalityClass) -> Checked<Vec<u32>> {
    let largest = class.largest_cutoff();
    let cutoffs = value.mode_numbers(1..=u32::MAX)?;
    let Some(&cutoff) = cutoffs.last().filter(|&&cutoff| cutoff > largest) else {
        return Ok(cutoffs);
    };
    let gigabytes = rounded(1e-9 * memory_bytes(class.system(cutoff, [0.0; 2])), 2);
    Err(value.error(format!(
        "= {cutoff} would take about {gigabytes} GB of memory on each rank; the limit at dimension = {} is {largest}",
        class.dimension
    )))
}

/// Each cutoff with each inner cutoff.
pub struct Shells {
    cutoffs: Vec<u32>,
    inner_cutoffs: Vec<u32>,
    pub tracers: Vec<u32>,
    max_amplitude: Option<f64>,
}

impl Shells {
    /// `None` without an `inner_cutoff`.
    pub fn read(table: &Table, class: UniversalityClass) -> Checked<Option<Self>> {
        let Some(inner) = inner_cutoff(table, &["tracers", "max_amplitude"])? else {
            return Ok(None);
        };
        let cutoffs = cutoffs(table.require("cutoff")?, class)?;
        let (inner_cutoffs, tracers) = slow_modes(table, inner, &cutoffs, 0)?;
        let max_amplitude = table.read("max_amplitude", |value| value.number(MAX_AMPLITUDES))?;
        Ok(Some(Self {
            cutoffs,
            inner_cutoffs,
            tracers: tracers.unwrap_or(vec![0]),
            max_amplitude,
        }))
    }

    /// At one σ, r and u.
    pub fn tracer_count(&self) -> usize {
        self.cutoffs.len() * self.inner_cutoffs.len() * self.tracers.len()
    }

    pub fn requests(&self, classes: &[UniversalityClass]) -> impl Iterator<Item = ShellRequest> {
        let outer = classes.iter().flat_map(|&class| self.cutoffs.iter().map(move |&l| (class, l)));
        outer.flat_map(move |(class, cutoff)| {
            self.inner_cutoffs.iter().map(move |&inner_cutoff| ShellRequest {
                class,
                cutoff,
                inner_cutoff,
                tracers: self.tracers.clone(),
                max_amplitude: self.max_amplitude,
            })
        })
    }
}
