//! Many crystalline membranes at once: their stretching force and energy, the exact chain, coupled
//! chains, and the control variates of both.
//!
//! All that makes a model comes in tables: each mode's stiffness, and the energy of each strain.
//! A *walker* is one chain of one replica, and a *field* is one component of one walker.

mod coupled;
mod exact;
mod grid;
mod programs;
mod shape;
mod stretching;
mod variates;

pub use coupled::{CoupledChains, CoupledOutcome, Stiffness};
pub use exact::{Energies, ExactChains, ExactTables, Mass};
pub use grid::Grid;
pub use programs::every_source;
pub use shape::Shape;
pub use stretching::Stretching;
pub use variates::{
    Band, BandMode, Class, ModeConstants, PAIR_REACH, SAMPLE_SIZE, VariateTables, Wave,
};
