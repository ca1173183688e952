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
//!
//! Whatever the model, the engine compares the walkers of a system before it averages them:
//!
//! ```
//! use engine::mc::mean_of_estimates;
//! use stats::Estimate;
//!
//! // This walker has measured a `value` with an error of 1, in 2,000 sweeps.
//! let walker = |value| (2000, vec![Estimate::new(value, 1.0)]);
//!
//! // Two walkers that agree give a smaller error, by a factor of √2.
//! let mean = mean_of_estimates(vec![walker(0.0), walker(2.0)])[0];
//! assert!(mean.value == 1.0 && mean.error < 0.71);
//!
//! // If they contradict each other, their scatter is the error.
//! let mean = mean_of_estimates(vec![walker(0.0), walker(200.0)])[0];
//! assert!(mean.value == 100.0 && mean.error > 99.0);
//! ```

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
