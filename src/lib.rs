//! Critical exponents of crystalline membranes, by Fourier Monte Carlo and Wilson's momentum-shell
//! renormalization group.
//!
//! The stable interface is the command line and its files, so this library exports only [`main`].
//! `docs/architecture.md` is the guide to the modules.

#![deny(unsafe_code)]

mod cli;
mod cost;
mod error;
mod exponents;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod input;
mod membrane;
mod planner;
mod sampler;
mod schedule;
mod sheet;
mod stats;
mod store;
mod study;
#[cfg(test)]
mod testing;
mod text;

pub use cli::main;
