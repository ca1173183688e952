//! The last configurations of sheets, as atoms for a viewer or for molecular dynamics.
//!
//! A simulation has only the heights of its own modes. These steps lead from there to a frame:
//!
//! 1. `heights` draws the shorter and longer waves that were not simulated.
//! 2. `displacements` draws the displacements in the plane that go with those heights.
//! 3. `atoms` lays a material's `structure` onto that surface, with the transforms of `synthesis`.
//! 4. `frame` repeats the last two steps with small corrections, until the `bonds` carry the stress.
//! 5. `xyz` writes the frame.

mod atoms;
mod bonds;
mod displacements;
mod frame;
mod heights;
mod structure;
mod synthesis;
#[cfg(test)]
mod tests;
mod verb;
mod xyz;

pub use verb::{Verb, write};
