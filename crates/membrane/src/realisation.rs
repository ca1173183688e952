//! The realisations of quenched disorder: how an input asks for them, and what tells them apart.
//!
//! Each realisation is a system of its own, whose chains are its walkers. So the engine restarts,
//! extends and merges it as it does any other system. Only the analysis puts them together.

use engine::h5::Fields;
use engine::input::{Checked, Table};
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::RangeInclusive;

/// The height of one realisation scatters by up to 15 %, so this many give it to about 2 %.
const DEFAULT_COUNT: u32 = 32;
const COUNTS: RangeInclusive<u32> = 1..=100_000;

/// One draw of the disorder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Realisation {
    /// The input's seed. Runs with other seeds thus add further realisations when they are merged.
    pub seed: u64,
    /// The realisations of one seed are numbered from 0.
    pub number: u32,
}

impl Realisation {
    /// Reads how many realisations a `table` asks for. The keys of its model that bring disorder
    /// are the `disorder_keys`, and a table that has none of them may not ask for any. It gets 1.
    pub fn count(table: &Table, disorder_keys: &[&str]) -> Checked<u32> {
        let mut has_disorder = false;
        for key in disorder_keys {
            has_disorder |= table.get(key)?.is_some();
        }
        let Some(value) = table.get("realisations")? else {
            return Ok(if has_disorder { DEFAULT_COUNT } else { 1 });
        };
        if !has_disorder {
            let keys = disorder_keys.join("` or `");
            return Err(value.error(format!(
                "counts the draws of the disorder, but this table has no `{keys}`; for independent \
                 runs of a clean system, give `walkers`"
            )));
        }
        let count = value.count(COUNTS)?;
        if count < 2 {
            return Err(value.must_be("2 or more, since the errors come from their scatter"));
        }
        Ok(count)
    }

    /// Lists the first `count` realisations of a `seed`.
    pub fn first(count: u32, seed: u64) -> impl Iterator<Item = Self> {
        (0..count).map(move |number| Self { seed, number })
    }

    /// Writes or reads the attributes of a task that is a `realisation`. A clean one has none.
    pub fn fields(file: &Fields, realisation: &mut Option<Self>) -> hdf5::Result<()> {
        if !file.has_optional("realisation", realisation.is_some())? {
            return Ok(());
        }
        let Self { seed, number } = realisation.get_or_insert_default();
        file.number("realisation", number)?;
        file.number("realisation_seed", seed)
    }
}

/// A task's name has this just before its seed, as in `_r7`.
impl fmt::Display for Realisation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_r{}", self.number)
    }
}
