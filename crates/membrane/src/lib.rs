//! The crystalline membrane in its flat phase: its energy, and the samplers that move and measure
//! it.
//!
//! A membrane resists bending and stretching. Once its in-plane displacements are integrated out,
//! the stretching is an interaction of four height modes, and [`energy`] has the formula. This
//! example builds a small membrane, and finds that one wave only bends it, while two crossed waves
//! stretch it:
//!
//! ```
//! use fourier::{InstructionSet, Mode};
//! use membrane::energy::{CutoffShape, Field, Model};
//! use num_complex::Complex64;
//!
//! // The cutoff is l = 4, and the coupling g = 3.
//! let model = Model::new(4, CutoffShape::Square, 3.0);
//! let mut field = Field::flat(model, InstructionSet::widest());
//!
//! field.shift_mode(0, Mode::new(1, 0), Complex64::ONE);
//! assert_eq!(field.bending_energy(), 1.0);
//! assert_eq!(field.stretching_energy(), 0.0);
//!
//! // Each of the four strains M = (±1, ±1) is now 1, and costs g/8.
//! field.shift_mode(0, Mode::new(0, 1), Complex64::ONE);
//! assert!((field.stretching_energy() - 1.5).abs() < 1e-12);
//! ```
//!
//! This crate is no model by itself. Two models stand on it: `crystalline` finds the critical
//! exponents, and `sheet` describes real sheets. Each module uses only those before it: `energy`,
//! `realisation`, `parameters`, `sampling`, `cost`, `datasets` and `results`.

mod cost;
mod datasets;
pub mod energy;
pub mod loads;
pub mod long_run;
mod parameters;
mod realisation;
pub mod results;
pub mod sampling;
pub mod testing;

pub use datasets::further_terms_fields;
pub use parameters::{Additions, Ensemble, Geometry, Parameters, Tracer};
pub use realisation::Realisation;
pub use sampling::OnMembrane;

use engine::mc;

/// The name of the sampler that the models on this crate share.
pub const SAMPLER: &str = "membrane";

pub type Key = mc::Key<Parameters>;
pub type Task = mc::Task<Parameters>;
pub type Record = mc::Record<Parameters>;
