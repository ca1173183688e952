//! The models, and the types that hold something of any one of them.
//!
//! A model is a folder whose `Parameters` implement `Simulate`, `EstimateCost`, `ReadTables`, `Plan`,
//! `Store` and `Analyze`. `docs/architecture.md` says how to add one.

mod any;
mod combined_report;
#[macro_use]
mod list;
mod prelude;

pub mod crystalline;
pub mod hexatic;
pub mod landau;

list_models! { $
    Crystalline => crystalline,
    Landau => landau,
    Hexatic => hexatic,
}

pub use any::{Holds, Key, Request, Task, is_task_name, listed, of_model};
pub use combined_report::Report;

use crate::mc;
use crate::report::{Analyze, Text};
use crate::tables::ReadTables;
use crate::warning::Warning;
use combined_report::section;
use std::sync::Arc;
