//! The formats that other programs read: CSV, XYZ and JSON.

mod csv_tables;
mod json_report;
pub mod text_file;
mod xyz;

pub use csv_tables::CsvTables;
pub use json_report::{is_json_report, read_averages};
pub use xyz::save as save_xyz;
