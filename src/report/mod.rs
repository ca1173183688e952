//! What a report needs of a model, and the means to lay its text out.

mod layout;
mod noise;
mod schema;

use crate::mc::{Estimator, Record, Simulate};
use crate::warning::Warning;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

pub use layout::*;
pub use noise::{Correlations, Noises};
pub use schema::filled_report;

/// How a model turns its records into its part of the report.
pub trait Analyze: Simulate {
    /// Its flags of `fmcrg analyze`.
    type Options: clap::Args + Default;
    /// Its fields go into `analyze --json`, and from there into CSV and HDF5, so their names are fixed.
    type Report: Text;

    /// The fields that say which system a row is of. In CSV, the tables within that row repeat them.
    const IDENTITY_COLUMNS: &[&str];

    /// The `records` are in the order of their keys, and all of their chains have moved.
    fn analyze(
        records: &[&Record<Self>],
        estimator: Estimator,
        options: &Self::Options,
        warnings: &mut Vec<Warning>,
    ) -> Self::Report;
}

/// One model's part of the report.
pub trait Section {
    fn is_empty(&self) -> bool;

    fn sources(&self) -> Vec<Source>;

    fn correlations(&self) -> Correlations<'_>;
}

/// The same for people, in lines of 80 columns.
pub trait Text: Section {
    /// It leads with the answer.
    fn summary(&self, full: bool) -> Vec<String>;

    fn tables(&self) -> Vec<String>;
}

/// A built-in number that a report rests on.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Source {
    pub numbers: String,
    pub source: String,
}

/// Which builds made the data, and from which seeds.
#[derive(Clone, Debug, Default, Serialize, JsonSchema, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub commits: BTreeSet<String>,
    pub seeds: BTreeSet<u64>,
}

/// What the flags `T` come to when none is given.
pub fn default_options<T: clap::Args>() -> T {
    let matches = T::augment_args(clap::Command::new("fmcrg")).get_matches_from(["fmcrg"]);
    T::from_arg_matches(&matches).expect("every option has a default")
}
