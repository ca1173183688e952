//! The long-range Landau-Ginzburg model, whose η is known exactly.
//!
//! Each part uses only those before it: `system`, `parameters`, `sampling`, `cost`, `datasets`,
//! `analysis`, `text`, `input` and `planning`.

mod analysis;
mod cost;
mod datasets;
mod input;
mod parameters;
mod planning;
mod sampling;
mod system;
#[cfg(test)]
mod testing;
mod text;

pub use parameters::Parameters;

use crate::{mc, planner};

type Key = mc::Key<Parameters>;
type Task = mc::Task<Parameters>;
type Record = mc::Record<Parameters>;
type Request = planner::Request<input::Subject>;
