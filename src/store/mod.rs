//! Checkpoints, and results in HDF5. Knows nothing of MPI.

mod atomic;
mod checkpoint;
mod exchange;
mod folder;
mod holdings;
mod ledger;
mod lock;
mod place;
mod results;
mod survey;
#[cfg(test)]
mod tests;

pub use checkpoint::Checkpoint;
pub use exchange::{CsvTables, is_json_report, read_averages, save_xyz, text_file};
pub use folder::Folder;
pub use holdings::Holdings;
pub use results::Results;
