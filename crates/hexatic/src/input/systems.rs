//! Reading all of a `[[hexatic]]` but κ and μ: its sizes, cutoffs, stiffnesses and tracers.

use crate::membrane::{CUTOFFS, DEFAULT_GRID_FACTOR, GRID_FACTORS, Membrane, SIZES, STIFFNESSES};
use crate::parameters::{Dumbbell, Parameters};
use engine::input::{Checked, Table};
use engine::tables::{combinations, inner_cutoff, slow_modes};
use rg::{distinct, rising};
use serde::Serialize;

/// A search that names no cutoffs takes these: a thick shell, and one of half its ln b.
const DEFAULT_CUTOFF: u32 = 8;
const DEFAULT_INNER_CUTOFFS: [u32; 2] = [3, 5];
/// A search that names no size takes this multiple of its least cutoff.
const DEFAULT_SIZE_OVER_CUTOFF: u32 = 10;
/// The systems are listed before their tasks are counted, so their number needs a limit of its own.
const MOST_SYSTEMS: usize = 10_000;

/// A free membrane or a shell, at any κ and μ.
#[derive(Clone, Debug, Serialize)]
pub struct System {
    /// The membrane, whose κ and μ are 0 here.
    pub membrane: Membrane,
    /// A free membrane has the inner cutoff 0, and no tracers.
    pub inner_cutoff: u32,
    /// The wave number j of each tracer.
    pub tracers: Vec<u32>,
}

impl System {
    /// Reads the systems of a table that gives numbers for κ and μ.
    pub fn read_spelt_out(table: &Table) -> Checked<Vec<Self>> {
        let modes = Modes::read(table)?;
        let sizes = table.require("size")?.mode_numbers(SIZES)?;
        Self::combine(table, &sizes, &modes)
    }

    /// Reads the shells of a search, for which the size and the cutoffs have defaults.
    pub fn read_for_search(table: &Table) -> Checked<Vec<Self>> {
        let inner = inner_cutoff(table, &["tracers"])?;
        let modes = if inner.is_none() && table.get("cutoff")?.is_none() {
            Modes::default_of_search()
        } else {
            Modes::read(table)?
        };
        if modes.tracers_of(modes.inner_cutoffs[0]).len() < 2 {
            let Some(value) = table.get("tracers")?.or(inner) else {
                let cause = "needs an `inner_cutoff` for the program to choose μ; without one, give \
                             numbers for `bending_rigidity` and `mu`";
                return Err(table.error(cause.into()));
            };
            return Err(
                value.error("gives a single tracer, and telling κ from μ takes two or more")
            );
        }
        let sizes = match table.get("size")? {
            Some(value) => value.mode_numbers(SIZES)?,
            None => vec![DEFAULT_SIZE_OVER_CUTOFF * modes.cutoffs[0]],
        };
        Self::combine(table, &sizes, &modes)
    }

    /// Reads the remaining keys, and makes every combination of the lists.
    fn combine(table: &Table, sizes: &[u32], modes: &Modes) -> Checked<Vec<Self>> {
        let grid_factor = table
            .read("grid_factor", |value| value.count(GRID_FACTORS))?
            .unwrap_or(DEFAULT_GRID_FACTOR);
        let stiffness_value = table
            .require("hexatic_stiffness")
            .map_err(|error| error + "; 0 gives a fluid membrane")?;
        let stiffnesses = rising(stiffness_value.numbers(STIFFNESSES)?);
        let Modes { cutoffs, inner_cutoffs, .. } = modes;
        let lengths = [stiffnesses.len(), sizes.len(), cutoffs.len(), inner_cutoffs.len()];
        if combinations(lengths) > MOST_SYSTEMS {
            let cause =
                format!("makes more than {MOST_SYSTEMS} systems with those sizes and cutoffs");
            return Err(stiffness_value.error(cause));
        }

        let mut systems = Vec::new();
        for &size in sizes {
            for &cutoff in cutoffs {
                let membrane = Membrane { size, cutoff, grid_factor, ..Membrane::default() };
                for &inner_cutoff in inner_cutoffs {
                    for &hexatic_stiffness in &stiffnesses {
                        systems.push(Self {
                            membrane: Membrane { hexatic_stiffness, ..membrane },
                            inner_cutoff,
                            tracers: modes.tracers_of(inner_cutoff),
                        });
                    }
                }
            }
        }
        Ok(systems)
    }

    /// Lists the system's tasks for a `membrane` that has its κ and μ. A shell has one for each
    /// tracer, and a free membrane has one in all.
    pub fn tasks(&self, membrane: Membrane, search_step: u32) -> Vec<Parameters> {
        let task = |tracer| Parameters { membrane, tracer, search_step };
        if self.tracers.is_empty() {
            return vec![task(None)];
        }
        let inner_cutoff = self.inner_cutoff;
        self.tracers.iter().map(|&j| task(Some(Dumbbell { inner_cutoff, j }))).collect()
    }

    pub fn first_task_at(&self, bending_rigidity: f64, mu: f64) -> Parameters {
        self.tasks(self.membrane.with(bending_rigidity, mu), 0)[0]
    }

    /// A task that stands for the system where κ and μ do not matter, as in its name.
    pub fn first_task(&self) -> Parameters {
        self.first_task_at(0.0, 0.0)
    }
}

/// The lists of a table that say which modes there are, and which of them are held.
struct Modes {
    cutoffs: Vec<u32>,
    inner_cutoffs: Vec<u32>,
    given_tracers: Option<Vec<u32>>,
}

impl Modes {
    fn read(table: &Table) -> Checked<Self> {
        let inner = inner_cutoff(table, &["tracers"])?;
        let cutoffs = table.require("cutoff")?.mode_numbers(CUTOFFS)?;
        let Some(inner) = inner else {
            return Ok(Self { cutoffs, inner_cutoffs: vec![0], given_tracers: None });
        };
        let (inner_cutoffs, given_tracers) = slow_modes(table, inner, &cutoffs, 1)?;
        Ok(Self { cutoffs, inner_cutoffs, given_tracers })
    }

    fn default_of_search() -> Self {
        Self {
            cutoffs: vec![DEFAULT_CUTOFF],
            inner_cutoffs: DEFAULT_INNER_CUTOFFS.to_vec(),
            given_tracers: None,
        }
    }

    /// The tracers of a shell. By default they are the three whose j² are evenly spaced, which fix
    /// the term in j² best. An inner cutoff below 3 has room for fewer.
    fn tracers_of(&self, inner_cutoff: u32) -> Vec<u32> {
        if let Some(given) = &self.given_tracers {
            return given.clone();
        }
        let middle = (0.5 * f64::from(1 + inner_cutoff.pow(2))).sqrt().round() as u32;
        distinct([1, middle, inner_cutoff].into_iter().filter(|j| (1..=inner_cutoff).contains(j)))
    }
}
