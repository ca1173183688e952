//! All of a `[[hexatic]]` but κ and μ: its cutoffs, stiffnesses and tracers.

use crate::membrane::{CUTOFFS, DEFAULT_GRID_FACTOR, GRID_FACTORS, Membrane, SIZES, STIFFNESSES};
use crate::parameters::{Dumbbell, Parameters};
use engine::input::{Checked, Table};
use engine::tables::{combinations, inner_cutoff, slow_modes};
use rg::{distinct, rising};
use serde::Serialize;

/// A search that names no cutoffs takes these: a thick shell, and one of half its ln b.
const DEFAULT_CUTOFF: u32 = 8;
const DEFAULT_INNER_CUTOFFS: [u32; 2] = [3, 5];
const DEFAULT_SIZE_OVER_CUTOFF: u32 = 10;
/// They are listed before their tasks are counted.
const MOST_SYSTEMS: usize = 10_000;

/// A free membrane or a shell.
#[derive(Clone, Debug, Serialize)]
pub struct System {
    /// Its κ and μ are 0.
    pub membrane: Membrane,
    /// 0, with no tracers, if every mode fluctuates.
    pub inner_cutoff: u32,
    pub tracers: Vec<u32>,
}

impl System {
    /// Every combination of the table's lists.
    pub fn read_all(table: &Table, is_search: bool) -> Checked<Vec<Self>> {
        let inner = inner_cutoff(table, &["tracers"])?;
        let takes_defaults = is_search && inner.is_none() && table.get("cutoff")?.is_none();
        let (cutoffs, (inner_cutoffs, tracers)) = if takes_defaults {
            (vec![DEFAULT_CUTOFF], (DEFAULT_INNER_CUTOFFS.to_vec(), None))
        } else {
            let cutoffs = table.require("cutoff")?.mode_numbers(CUTOFFS)?;
            let slow = inner.map(|inner| slow_modes(table, inner, &cutoffs, 1)).transpose()?;
            (cutoffs, slow.unwrap_or((vec![0], None)))
        };
        if is_search && tracers.as_ref().map_or(inner_cutoffs[0] as usize, Vec::len) < 2 {
            let cause = "gives a single tracer, and telling κ from μ takes two or more";
            return Err(match table.get("tracers")?.or(inner) {
                Some(value) => value.error(cause),
                None => table.error(
                    "needs an `inner_cutoff` for the program to choose μ; without one, give numbers for `bending_rigidity` and `mu`".into(),
                ),
            });
        }
        let sizes = match table.get("size")? {
            None if is_search => vec![DEFAULT_SIZE_OVER_CUTOFF * cutoffs[0]],
            _ => table.require("size")?.mode_numbers(SIZES)?,
        };
        let grid_factor = table
            .read("grid_factor", |value| value.count(GRID_FACTORS))?
            .unwrap_or(DEFAULT_GRID_FACTOR);
        let value = (table.require("hexatic_stiffness"))
            .map_err(|error| error + "; 0 gives a fluid membrane")?;
        let stiffnesses = rising(value.numbers(STIFFNESSES)?);
        let lengths = [stiffnesses.len(), sizes.len(), cutoffs.len(), inner_cutoffs.len()];
        if combinations(lengths) > MOST_SYSTEMS {
            let cause =
                format!("makes more than {MOST_SYSTEMS} systems with those sizes and cutoffs");
            return Err(value.error(cause));
        }

        let mut systems = Vec::new();
        for &size in &sizes {
            for &cutoff in &cutoffs {
                let membrane = Membrane { size, cutoff, grid_factor, ..Membrane::default() };
                for &inner_cutoff in &inner_cutoffs {
                    systems.extend(stiffnesses.iter().map(|&hexatic_stiffness| Self {
                        membrane: Membrane { hexatic_stiffness, ..membrane },
                        inner_cutoff,
                        tracers: tracers.clone().unwrap_or_else(|| default_tracers(inner_cutoff)),
                    }));
                }
            }
        }
        Ok(systems)
    }

    /// Those of this `membrane`, which has the κ and the μ. There is at least one.
    pub fn tasks(&self, membrane: Membrane, search_step: u32) -> Vec<Parameters> {
        let tracer = |&j| Some(Dumbbell { inner_cutoff: self.inner_cutoff, j });
        let tracers =
            self.tracers.iter().map(tracer).chain(self.tracers.is_empty().then_some(None));
        tracers.map(|tracer| Parameters { membrane, tracer, search_step }).collect()
    }

    /// With no κ or μ.
    pub fn first_task(&self) -> Parameters {
        self.tasks(self.membrane, 0)[0]
    }
}

/// The three whose j² are evenly spaced fix the term in j² best.
fn default_tracers(inner_cutoff: u32) -> Vec<u32> {
    let middle = (0.5 * f64::from(1 + inner_cutoff.pow(2))).sqrt().round() as u32;
    distinct([1, middle, inner_cutoff].into_iter().filter(|j| (1..=inner_cutoff).contains(j)))
}
