//! Checkpoints, and results in HDF5. Knows nothing of MPI.

mod atomic;
mod checkpoint;
mod folder;
mod format_1;
mod h5;
mod holdings;
mod json_report;
mod lock;
mod results;
mod task_group;
mod tree;

pub use checkpoint::Checkpoint;
pub use folder::Folder;
pub use holdings::Holdings;
pub use json_report::{is_json_report, read_band_averages};
pub use lock::Lock;
pub use results::Results;
