//! The parameters of a sheet's task, and the form in which checkpoints store them.

use crate::theory::{Patch, Sheet};
use membrane::energy::{Clamping, System};
use serde::{Deserialize, Serialize};

/// A real sheet, and the membrane that is simulated for it.
///
/// A sheet also has *labels*, such as its name, on which no simulation depends. They enter neither
/// the order of tasks nor a task's name, so a stored task can take new ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Parameters {
    pub sheet: Sheet,
    /// The square that is simulated, if it is not the whole sheet.
    pub patch: Option<Patch>,
    /// The membrane, whose constants are matched to the waves beyond its cutoff.
    pub system: System,
    /// The membrane's κ over the material's.
    pub stiffening: f64,
    /// The membrane's box, if the sheet is clamped. Its tension is then only a guess at its stress.
    pub clamping: Option<Clamping>,
    /// The sheet's number among those of its input that differ from it only in their labels.
    pub copy: u32,
}

/// A checkpoint has the membrane in one field, and all the rest in another.
#[derive(Serialize, Deserialize)]
struct Stored {
    system: System,
    sheet: StoredMatch,
}

/// Checkpoints of format 2 lack the last three fields.
#[derive(Serialize, Deserialize)]
struct StoredMatch {
    sheet: Sheet,
    stiffening: f64,
    #[serde(default)]
    patch: Option<Patch>,
    #[serde(default)]
    clamping: Option<Clamping>,
    #[serde(default)]
    copy: u32,
}

impl From<Stored> for Parameters {
    fn from(stored: Stored) -> Self {
        let StoredMatch { sheet, stiffening, patch, clamping, copy } = stored.sheet;
        Self { sheet, patch, system: stored.system, stiffening, clamping, copy }
    }
}

impl From<Parameters> for Stored {
    fn from(Parameters { sheet, patch, system, stiffening, clamping, copy }: Parameters) -> Self {
        Self { system, sheet: StoredMatch { sheet, stiffening, patch, clamping, copy } }
    }
}
