//! The parameters of a sheet's task, and the form in which checkpoints store them.

use membrane::Realisation;
use membrane::energy::{Clamping, FurtherTerms, System};
use serde::{Deserialize, Serialize};
use sheet_theory::{Patch, Sheet};

/// A real sheet, and the membrane that is simulated for it.
///
/// A sheet also has *labels*, such as its name and its mounting, on which no simulation depends. They enter neither
/// the order of tasks nor a task's name, so a stored task can take new ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Parameters {
    pub sheet: Sheet,
    /// The box that is simulated, if it is not the whole sheet.
    pub patch: Option<Patch>,
    /// The membrane, whose constants are matched to the waves beyond its cutoff.
    pub system: System,
    /// The membrane's κ over the material's.
    pub stiffening: f64,
    /// The membrane's box, if the sheet is clamped. Its tension is then only a guess at its stress.
    pub clamping: Option<Clamping>,
    /// The sheet's number among those of its input that differ from it only in their labels.
    pub copy: u32,
    /// The membrane's anisotropy, substrate and disorder.
    pub terms: FurtherTerms,
    /// Which draw of the disorder this is. A clean sheet has none.
    pub realisation: Option<Realisation>,
    /// An *auxiliary* sheet is run only to measure the box of some others, and has no row in the report.
    /// This label is the checksum of the first of those, so that each table has its own.
    pub auxiliary_to: Option<u32>,
}

/// A checkpoint has the membrane in one field, and all the rest in another.
#[derive(Serialize, Deserialize)]
struct Stored {
    system: System,
    sheet: StoredMatch,
}

/// Older checkpoints lack the fields that have a default.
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
    #[serde(default)]
    terms: FurtherTerms,
    #[serde(default)]
    realisation: Option<Realisation>,
    #[serde(default)]
    auxiliary_to: Option<u32>,
}

impl From<Stored> for Parameters {
    fn from(Stored { system, sheet: stored }: Stored) -> Self {
        Self {
            sheet: stored.sheet,
            patch: stored.patch,
            system,
            stiffening: stored.stiffening,
            clamping: stored.clamping,
            copy: stored.copy,
            terms: stored.terms,
            realisation: stored.realisation,
            auxiliary_to: stored.auxiliary_to,
        }
    }
}

impl From<Parameters> for Stored {
    fn from(parameters: Parameters) -> Self {
        let sheet = StoredMatch {
            sheet: parameters.sheet,
            stiffening: parameters.stiffening,
            patch: parameters.patch,
            clamping: parameters.clamping,
            copy: parameters.copy,
            terms: parameters.terms,
            realisation: parameters.realisation,
            auxiliary_to: parameters.auxiliary_to,
        };
        Self { system: parameters.system, sheet }
    }
}
