//! What the tests of whole jobs share.

mod checks;
mod job;
mod libraries;
mod scratch;
mod studies;

pub use checks::*;
pub use job::*;
pub use libraries::*;
pub use scratch::*;
pub use studies::*;
