//! The results of sheets in words and tables.

pub mod series;
pub mod sheets;
