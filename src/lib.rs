//! Critical exponents of crystalline membranes, by Fourier Monte Carlo and Wilson's momentum-shell
//! renormalization group.
//!
//! This crate is the program: its command line, a run's folder, and the scheduling of tasks on MPI
//! ranks. The physics is in the crates of the workspace, to which `docs/architecture.md` is the guide.
//!
//! The stable interface is the command line and its files, so this library exports only [`main`]:
//!
//! ```no_run
//! fn main() -> std::process::ExitCode {
//!     fmcrg::main()
//! }
//! ```

mod cli;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod models;
mod schedule;
mod store;
mod study;
#[cfg(test)]
mod testing;

pub use cli::main;

/// The commit that this program is built from. No other crate knows it, so none is rebuilt for it.
const COMMIT: &str = env!("FMCRG_COMMIT");
