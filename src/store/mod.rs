//! Checkpoints, and results in HDF5. Knows nothing of MPI.

mod atomic;
mod checkpoint;
mod csv_tables;
mod folder;
mod format_1;
mod h5;
mod holdings;
mod json_report;
mod ledger;
mod lock;
mod noise;
mod place;
mod results;
mod survey;
mod task_group;
#[cfg(test)]
mod tests;
mod text_heaps;
mod tree;
mod xyz;

pub use checkpoint::Checkpoint;
pub use csv_tables::CsvTables;
pub use folder::Folder;
pub use holdings::Holdings;
pub use json_report::{is_json_report, read_band_averages};
pub use results::Results;
pub use xyz::save as save_xyz;
