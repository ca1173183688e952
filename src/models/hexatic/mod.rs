//! Fluid and hexatic membranes, whose slopes need not be small.
//!
//! Each part uses only those before it: `membrane`, `one_loop`, `parameters`, `sampling`, `cost`,
//! `datasets`, `analysis`, `text`, `input` and `planning`.

mod analysis;
mod cost;
mod datasets;
mod input;
mod membrane;
mod one_loop;
mod parameters;
mod planning;
mod sampling;
#[cfg(test)]
mod testing;
mod text;

pub use parameters::Parameters;

use crate::{mc, planner};

type Key = mc::Key<Parameters>;
type Task = mc::Task<Parameters>;
type Record = mc::Record<Parameters>;
type Request = planner::Request<input::Subject>;
