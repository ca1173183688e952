//! The parameters of a sheet's task: its name, and its place in the order of tasks.

use crate::theory::{OneLoopMatch, Patch, Sheet};
use membrane::energy::System;
use serde::{Deserialize, Serialize};
use std::cmp::Ordering;
use std::fmt;

/// What the name of a sheet's task begins with.
pub const KIND: &str = "sheet";

/// How many of [`Sheet::words`] enter a task's name. A sheet's name leaves out the words of what
/// it lacks, so that adding a new property renames no stored task.
const WORDS_AT_FIXED_TENSION: usize = 9;
const WORDS_AT_FIXED_STRAIN: usize = 12;
/// In a fixed box, the density of a quantum sheet changes what is simulated.
const WORDS_WITH_DENSITY: usize = 13;

/// A real sheet, and the membrane that is simulated for it.
///
/// Its *labels*, such as its name, are neither in the order of tasks nor in a task's name. So a
/// stored task can take new ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Parameters {
    pub system: System,
    #[serde(rename = "sheet")]
    pub matched: OneLoopMatch,
}

/// What the walkers of one sheet share, in the order in which sheets are sorted. The numbers are
/// kept as the bits of floats, which sort as positive floats do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ensemble {
    copy: u32,
    sheet: [u64; 13],
    patch: Option<[u64; 4]>,
    membrane: membrane::Ensemble,
    clamping: Option<[u64; 8]>,
}

impl Parameters {
    pub fn ensemble(&self) -> Ensemble {
        let OneLoopMatch { sheet, patch, clamping, copy, .. } = self.matched;
        Ensemble {
            copy,
            sheet: sheet.words(),
            patch: patch.map(Patch::words),
            membrane: membrane::Parameters::free(self.system).ensemble(),
            clamping: clamping.map(|clamping| {
                let mut numbers = clamping.numbers();
                std::array::from_fn(|_| numbers.next().map_or(0, f64::to_bits))
            }),
        }
    }

    /// A checksum of all that tells this task from others. The constants themselves would make too
    /// long a file name.
    fn digest(&self) -> u32 {
        let OneLoopMatch { sheet, patch, clamping, copy, .. } = self.matched;
        let word_count = match (sheet.strain, sheet.quantum_density()) {
            (None, _) => WORDS_AT_FIXED_TENSION,
            (Some(_), None) => WORDS_AT_FIXED_STRAIN,
            (Some(_), Some(_)) => WORDS_WITH_DENSITY,
        };
        let mut words = sheet.words()[..word_count].to_vec();
        words.push(self.system.young_modulus.to_bits());
        words.extend(self.system.tension.bits());
        if let Some(clamping) = clamping {
            words.extend(clamping.numbers().map(f64::to_bits));
        }
        if let Some(patch) = patch {
            words.extend(patch.words());
        }
        if copy > 0 {
            words.push(copy.into());
        }
        crc32fast::hash(&Vec::from_iter(words.into_iter().flat_map(u64::to_le_bytes)))
    }
}

impl Eq for Parameters {}

impl Ord for Parameters {
    fn cmp(&self, other: &Self) -> Ordering {
        self.ensemble().cmp(&other.ensemble())
    }
}

impl PartialOrd for Parameters {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Parameters {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Sheet { size, temperature, tension, strain, .. } = self.matched.sheet;
        let load = match strain {
            Some(strain) => format!("strain{strain}"),
            None => format!("{tension}Npm"),
        };
        let (cutoff, digest) = (self.system.cutoff, self.digest());
        write!(f, "{KIND}_{size}nm_{temperature}K_{load}_{cutoff}_{digest:08x}")
    }
}
