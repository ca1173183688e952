//! What every model of fmcrg shares: the Markov chains, the input file, the planner and the report.
//!
//! The engine knows no model. A model joins it by implementing [`Model`], whose page lists the
//! other traits that this takes. Each module uses only those that come before it here:
//!
//! | Module | Its job |
//! | --- | --- |
//! | [`error`], [`files`] | It writes files safely, and says what has gone wrong. |
//! | [`input`] | It reads TOML and units as people write them, and is a crate of its own. |
//! | [`mc`] | It advances Markov chains, and pools what they measure. |
//! | [`cost`] | It estimates the time, memory and disk that a task takes. |
//! | [`tables`] | It has the keys that the tables of all models share. |
//! | [`planner`] | It chooses rounds of tasks until a target is met. |
//! | [`h5`] | It writes and reads a task's group in the results file. |
//! | [`report`] | It lays out text, and lists the correlations of results. |
//! | [`model`], [`study`] | They turn the tables of an input into a model's tasks. |

pub mod cost;
pub mod error;
pub mod files;
pub mod h5;
pub mod mc;
pub mod model;
pub mod planner;
pub mod report;
pub mod study;
pub mod tables;
pub mod testing;

pub use input;
pub use model::Model;
