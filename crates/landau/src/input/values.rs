//! The values of a `[[landau]]` table, each checked against its limits.

use super::ShellRequest;
use crate::cost::grid_bytes;
use crate::sampling::MAX_AMPLITUDES;
use crate::system::{DIMENSIONS, R_RANGE, U_RANGE, UniversalityClass};
use engine::input::{Checked, Table, Value};
use engine::tables::{inner_cutoff, slow_modes};
use messages::rounded;
use rg::{Couplings, rising};

/// We round σ to so many digits, so that the steps of a range land on plain decimals.
const SIGMA_DIGITS: usize = 12;

/// Reads one class for each σ, in rising order. There is at least one, and all share the dimension.
pub fn classes(table: &Table) -> Checked<Vec<UniversalityClass>> {
    let dimension = table.require("dimension")?.count(DIMENSIONS)?;
    let sigmas = table.require("sigma")?.series(|item| sigma(item, dimension))?;
    Ok(rising(sigmas).into_iter().map(|sigma| UniversalityClass { dimension, sigma }).collect())
}

fn sigma(value: &Value, dimension: u32) -> Checked<f64> {
    let sigma = rounded(value.float()?, SIGMA_DIGITS);
    let limit = UniversalityClass::short_range_sigma(dimension);
    if sigma >= limit {
        let refusal = value.must_be(format!("below {limit} at dimension = {dimension}"));
        let reason = match dimension {
            1 => "a chain has no critical point of this kind",
            _ => "the exponents are those of short-range forces, and η is no longer 2 − σ",
        };
        Err(format!("{refusal}; from there on, {reason}"))
    } else if sigma > 0.0 {
        Ok(sigma)
    } else {
        let refusal = value.must_be(format!("above 0 and below {limit}"));
        Err(format!("{refusal}; |q|^σ must vanish at q = 0"))
    }
}

/// Reads every combination of the numbers under `r` and `u`.
pub fn couplings(table: &Table) -> Checked<Vec<Couplings>> {
    let all_r = table.require("r")?.numbers(R_RANGE)?;
    let all_u = table.require("u")?.series(|item| {
        if item.float()? <= 0.0 {
            return Err(item.must_be("above 0, or the energy has no lower bound"));
        }
        item.number(U_RANGE)
    })?;
    let mut couplings = Vec::new();
    for r in all_r {
        couplings.extend(all_u.iter().map(|&u| [r, u]));
    }
    Ok(couplings)
}

/// Reads rising cutoffs, and refuses them if the largest would take too much memory.
pub fn cutoffs(value: &Value, class: UniversalityClass) -> Checked<Vec<u32>> {
    let cutoffs = value.mode_numbers(1..=u32::MAX)?;
    let limit = class.largest_cutoff();
    if let Some(&largest) = cutoffs.last()
        && largest > limit
    {
        let gigabytes = rounded(1e-9 * grid_bytes(class.system(largest, [0.0; 2])), 2);
        return Err(value.error(format!(
            "= {largest} would take about {gigabytes} GB of memory on each rank; the limit at \
             dimension = {} is {limit}",
            class.dimension
        )));
    }
    Ok(cutoffs)
}

/// The shells of a table, which combine each cutoff with each inner cutoff.
pub struct Shells {
    cutoffs: Vec<u32>,
    inner_cutoffs: Vec<u32>,
    pub tracers: Vec<u32>,
    max_amplitude: Option<f64>,
}

impl Shells {
    /// Reads the shells, if the table has an `inner_cutoff`. By default the tracer is uniform.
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

    /// Counts the tracers of all shells, at one σ, r and u.
    pub fn tracer_count(&self) -> usize {
        self.cutoffs.len() * self.inner_cutoffs.len() * self.tracers.len()
    }

    /// Lists every shell in each of the `classes`.
    pub fn requests(&self, classes: &[UniversalityClass]) -> Vec<ShellRequest> {
        let mut requests = Vec::new();
        for &class in classes {
            for &cutoff in &self.cutoffs {
                for &inner_cutoff in &self.inner_cutoffs {
                    requests.push(ShellRequest {
                        class,
                        cutoff,
                        inner_cutoff,
                        tracers: self.tracers.clone(),
                        max_amplitude: self.max_amplitude,
                    });
                }
            }
        }
        requests
    }
}
