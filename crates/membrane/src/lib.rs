//! The crystalline membrane in its flat phase: its energy, and the samplers that move and measure it.
//!
//! This crate is no model by itself. Two models stand on it: `crystalline` finds the critical
//! exponents, and `sheet` describes real sheets. Each module uses only those before it: `energy`,
//! `parameters`, `sampling`, `cost`, `datasets` and `results`.

#![allow(deprecated)]

mod cost;
mod datasets;
pub mod energy;
pub mod loads;
pub mod long_run;
mod parameters;
pub mod results;
pub mod sampling;
pub mod testing;

pub use parameters::{Additions, Ensemble, Geometry, Parameters, Tracer};
pub use sampling::OnMembrane;

use engine::mc;

/// The name of the sampler that the models on this crate share.
pub const SAMPLER: &str = "membrane";

pub type Key = mc::Key<Parameters>;
pub type Task = mc::Task<Parameters>;
pub type Record = mc::Record<Parameters>;
