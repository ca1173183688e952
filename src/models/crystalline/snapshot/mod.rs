//! The last configurations of sheets, as atoms.

mod atoms;
mod choice;
mod waves;
mod xyz;

pub use atoms::Atoms;
pub use choice::{SheetChoice, meets};
pub use xyz::write_frame;
