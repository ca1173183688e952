//! Critical exponents of crystalline membranes, by Fourier Monte Carlo and Wilson's momentum-shell
//! renormalization group.
//!
//! The stable interface is the command line and its files, so this library exports only [`main`].
//! `docs/architecture.md` is the guide to the modules.

#![forbid(unsafe_code)]

mod cli;
mod cost;
mod error;
mod exponents;
mod input;
mod membrane;
mod sampler;
mod schedule;
mod stats;
mod store;
mod study;
#[cfg(test)]
mod testing;

pub use cli::main;
