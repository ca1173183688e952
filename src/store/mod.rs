//! A run's folder: its checkpoints, its results in HDF5, and tables for other programs.
//!
//! Three rules keep a user's work safe. One job at a time writes to a folder (`lock`). A file is
//! written aside and then renamed, so a kill leaves the old one or the new one (`folder`). And a
//! damaged file is noticed, and costs no more than what only it held (`reading`).
//!
//! Reading a [`Folder`] gives its [`StoredTasks`], which tell what is finished and what belongs to
//! the input. This module knows nothing of MPI.

mod agreement;
mod checkpoint;
mod csv_tables;
mod csv_text;
mod directory_handle;
mod folder;
mod lock;
mod reading;
mod results;
mod round_log;
mod selection;
mod stored_tasks;
#[cfg(test)]
mod tests;
mod unnamed_models;

pub use checkpoint::Checkpoint;
pub use csv_tables::CsvTables;
pub use folder::Folder;
pub use results::{Results, SavedProgress};
pub use selection::Selection;
pub use stored_tasks::StoredTasks;
