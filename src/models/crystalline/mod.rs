//! Crystalline membranes in the flat phase, and the real sheets that they stand for.
//!
//! Each folder uses only those before it: `energy`, `sheet`, `sampling`, `datasets`, `analysis`,
//! `text`, `snapshot`, `input` and `planning`.

mod analysis;
mod cost;
mod datasets;
mod energy;
mod input;
mod parameters;
mod planning;
mod sampling;
mod sheet;
mod snapshot;
#[cfg(test)]
pub mod testing;
mod text;

pub use analysis::{is_json_report, read_averages, refit};
#[cfg(test)]
pub use energy::Tension;
pub use input::{Subject, chosen_sheets, sheet_number};
pub use parameters::Parameters;
#[cfg(test)]
pub use sheet::OneLoopMatch;
#[cfg(test)]
pub use sheet::Sheet;
pub use snapshot::{Atoms, MOST_ATOMS, framed, write_frame};

use crate::{mc, planner};

pub type Key = mc::Key<Parameters>;
pub type Task = mc::Task<Parameters>;
pub type Record = mc::Record<Parameters>;
pub type Request = planner::Request<Subject>;
