//! A run's folder: checkpoints, results in HDF5, and texts for other programs. Knows nothing of MPI.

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
pub use stored_tasks::StoredTasks;
