//! Many crystalline membranes at once: their stretching force and energy, the exact chain, coupled
//! chains, and the control variates of both.
//!
//! One small membrane cannot keep a GPU busy, so a task runs many independent *replicas* of itself.
//! Each replica has one *chain*, or several coupled ones. A *walker* is one chain of one replica, and
//! a *field* is one component of one walker. Arrays on the device go by replica, then by chain, then
//! by component, and then by mode.
//!
//! All that makes a model comes in tables, such as each mode's stiffness and the energy of each
//! strain. The crate `membrane` computes those tables, and has the same physics for the CPU.
//!
//! | File | Its job |
//! | --- | --- |
//! | `shape.rs` | It lays out the arrays of modes, and launches the kernels that visit them. |
//! | `grid.rs`, `programs.rs` | They lay out the grid, and compile the transforms for it. |
//! | `stretching.rs` | It computes the stretching force and energy. |
//! | `exact.rs`, `coupled.rs` | They run the trajectories of the two kinds of chain. |
//! | `variate_tables.rs`, `variates.rs` | They measure, with control variates. |

mod coupled;
mod exact;
mod grid;
mod programs;
mod shape;
mod stretching;
mod variate_tables;
mod variates;

pub use coupled::{CoupledChains, CoupledOutcome, Stiffness};
pub use exact::{Energies, ExactChains, ExactTables, Mass};
pub use grid::Grid;
pub use programs::every_source;
pub use shape::Shape;
pub use stretching::Stretching;
pub use variate_tables::{
    Band, BandMode, Class, ModeConstants, PAIR_REACH, SAMPLE_SIZE, VariateTables, Wave,
};
