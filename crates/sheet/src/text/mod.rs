//! The results of sheets in words and tables. Each function returns the lines to print.

mod curves;
mod details;
mod overview;

pub use curves::curves;
pub use details::details;
pub use overview::overview;
