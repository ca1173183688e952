//! Tasks and reports for the unit tests.

use super::analysis::{Options, Report};
use super::{Parameters, Record};
use crate::models::Holds;
use crate::models::prelude::*;
use crate::study::Study;
use crate::testing::simulate;

/// Runs the tasks that a `[[landau]]` with these keys spells out.
pub fn records(keys: &str) -> Vec<Record> {
    let tasks = Study::parse(format!("[[landau]]\n{keys}").as_bytes()).unwrap().tasks;
    let run = |task: crate::models::Task| {
        let parameters: Parameters = *task.key.parameters.get().unwrap();
        simulate(task.with(parameters)).record().unwrap()
    };
    tasks.into_iter().map(run).collect()
}

pub fn analyzed<'a>(records: impl IntoIterator<Item = &'a Record>) -> (Report, Vec<Warning>) {
    let (records, mut warnings) = (Vec::from_iter(records), Vec::new());
    (Parameters::analyze(&records, Estimator::MeanForce, &Options {}, &mut warnings), warnings)
}
