//! Checkpoints, and results in HDF5. Knows nothing of MPI.

mod atomic;
mod checkpoint;
mod exchange;
mod folder;
mod stored_tasks;
mod round_log;
mod lock;
mod directory_handle;
mod results;
mod reading;
#[cfg(test)]
mod tests;

pub use checkpoint::Checkpoint;
pub use exchange::{CsvTables, is_json_report, read_averages, save_xyz, text_file};
pub use folder::Folder;
pub use stored_tasks::StoredTasks;
pub use results::Results;
