//! The last configurations of sheets, as atoms.

mod atoms;
mod bonds;
mod displacements;
mod frame;
mod synthesis;
#[cfg(test)]
mod tests;
mod waves;
mod xyz;

pub use atoms::Atoms;
pub use waves::{MOST_ATOMS, framed};
pub use xyz::write_frame;
