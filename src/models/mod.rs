//! The list of the models, and the types that hold something of any one of them.

mod any;
mod combined_report;
#[macro_use]
mod list;

// A new model needs a line here, and one in `Cargo.toml`.
list_models! { $
    crystalline::Crystalline,
    sheet::Sheets,
    landau::Landau,
    hexatic::Hexatic,
}

pub use any::{
    AnyRequest, Holds, Key, Request, Task, is_task_name, listed, of_model, read_record,
    vocabularies,
};
pub use combined_report::Report;

use engine::error::Result;
use engine::report::{Analysis, Origin, Section};
use engine::{Model, mc};
use messages::Warning;
use std::path::PathBuf;
use std::sync::Arc;
