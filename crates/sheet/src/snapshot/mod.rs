//! The last configurations of sheets, as atoms.

mod atoms;
mod bonds;
mod displacements;
mod frame;
mod synthesis;
#[cfg(test)]
mod tests;
mod verb;
mod waves;
mod xyz;

pub use verb::{Verb, write};
