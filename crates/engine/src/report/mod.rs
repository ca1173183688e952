//! What a report needs of a model, and the means to lay its text out.

mod headline;
mod layout;
mod noise;
mod schema;

use crate::mc::Estimator;
use messages::Warning;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use stats::Estimate;
use std::collections::{BTreeMap, BTreeSet};

pub use headline::{Headline, Headlines};
pub use layout::{
    cell, chi_squared, exponent, paragraph, positive, table, titled, with_total_error, wrapped,
};
pub use noise::{Correlations, Noises};
pub use schema::filled_report;

/// One model's part of the report.
///
/// Its fields go into `analyze --json`, and from there into CSV and HDF5, so their names are fixed.
pub trait Section {
    fn is_empty(&self) -> bool;

    /// The numbers that a reader looks for first. They lead with the answer.
    fn headlines(&self) -> Vec<Headline>;

    /// The built-in numbers that these results rest on.
    fn sources(&self) -> Vec<Source> {
        Vec::new()
    }

    /// How the rows of its tables are correlated.
    fn correlations(&self) -> Correlations<'_>;

    /// The results in words, in lines of 80 columns. They lead with the answer.
    fn summary(&self, full: bool) -> Vec<String>;

    /// The tables that `--full` adds to the summary.
    fn tables(&self) -> Vec<String>;
}

/// What the models share while one report is made. They are analysed in the order of their list.
#[derive(Default)]
pub struct Analysis {
    pub estimator: Estimator,
    pub warnings: Vec<Warning>,
    /// Results that one model has left for a later one, under names that the two agree on.
    pub findings: BTreeMap<&'static str, Estimate>,
}

/// A built-in number that a report rests on.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Source {
    /// Which numbers are meant.
    pub numbers: String,
    /// Where they come from.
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
