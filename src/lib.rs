//! Critical exponents of crystalline membranes, by Fourier Monte Carlo and Wilson's momentum-shell
//! renormalization group.
//!
//! The stable interface is the command line and its files, so this library exports only [`main`].
//! `docs/architecture.md` is the guide to the modules.

#![deny(unsafe_code)]

mod cli;
mod cost;
mod error;
mod fourier;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod gpu;
mod h5;
mod input;
mod mc;
mod models;
mod planner;
mod report;
mod rg;
mod schedule;
mod stats;
mod store;
mod study;
mod tables;
#[cfg(test)]
mod testing;
mod text;
mod warning;

pub use cli::main;
