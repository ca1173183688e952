//! From the tables of an input file to the tasks and requests of each model.

mod keys;
mod reader;
mod settings;

pub use reader::{InputFile, Work};
