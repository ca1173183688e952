//! Tasks and reports for the unit tests.

use super::analysis::{Options, Report};
use super::{Parameters, Record};
use crate::models::prelude::*;
use crate::testing::{simulate, spelt_out};

/// Runs the tasks that a `[[landau]]` with these keys spells out.
pub fn records(keys: &str) -> Vec<Record> {
    let tasks = spelt_out(&format!(
        "[[landau]]
{keys}"
    ))
    .into_iter();
    tasks.map(|task| simulate(task).record().unwrap()).collect()
}

pub fn analyzed<'a>(records: impl IntoIterator<Item = &'a Record>) -> (Report, Vec<Warning>) {
    let (records, mut warnings) = (Vec::from_iter(records), Vec::new());
    (Parameters::analyze(&records, Estimator::MeanForce, &Options {}, &mut warnings), warnings)
}
