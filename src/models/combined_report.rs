//! The report of all models. Its serialised form is `analyze --json`, so its field names are fixed.

use super::{Holds, Options, Record, Sections, each_model, of_model, with_model};
use crate::mc;
use crate::mc::Estimator;
use crate::report::{Analyze, Origin, Source};
use crate::warning::{Warning, WarningLists};
use schemars::JsonSchema;
use serde::Serialize;
use std::sync::Arc;

/// The paper whose method this is.
const CITATION: &str = "A. Tröster, Phys. Rev. E 91, 022132 (2015)";

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Report {
    pub options: Options,
    #[serde(flatten)]
    pub sections: Sections,
    #[serde(flatten)]
    pub warnings: WarningLists,
    #[serde(flatten)]
    pub origin: Origin,
    pub sources: Vec<Source>,
    pub citation: &'static str,
    /// The place, among the sections, of the first model that has any task.
    #[serde(skip)]
    pub first_model: usize,
}

impl Report {
    /// Analyses records of distinct tasks, whatever their order, and adds to the `warnings` so far.
    pub fn analyze(records: &[Record], options: Options, mut warnings: Vec<Warning>) -> Self {
        let mut records = records.to_vec();
        records.sort_by_key(|record| record.task().key);
        let commits = |record: &Record| with_model!(record, record => record.commits.clone());
        let seeds = records.iter().map(|record| record.task().key.seed).collect();
        let origin = Origin { commits: records.iter().flat_map(commits).collect(), seeds };
        warnings.extend(Self::task_warnings(&records));
        let has_tasks = each_model!(P => !of_model::<P>(&records).is_empty());
        let first_model = has_tasks.iter().position(|&has_some| has_some).unwrap_or(0);
        let sections = Sections::new(&records, &options, &mut warnings);
        Self { first_model, ..Self::new(sections, options, warnings, origin) }
    }

    pub fn new(
        sections: Sections,
        options: Options,
        mut warnings: Vec<Warning>,
        origin: Origin,
    ) -> Self {
        // The summary may have room for the first few only.
        warnings.sort_by_key(|warning| warning.is_minor);
        let sources = sections.all().iter().flat_map(|section| section.sources()).collect();
        let warnings = warnings.into_iter().collect();
        Self { options, sections, warnings, origin, sources, citation: CITATION, first_model: 0 }
    }

    /// Those that need no analysis.
    pub fn task_warnings(records: &[Record]) -> Vec<Warning> {
        each_model!(P => mc::task_warnings(&of_model::<P>(records))).concat()
    }
}

pub(super) fn section<P: Analyze>(
    records: &[Record],
    estimator: Estimator,
    options: &P::Options,
    warnings: &mut Vec<Warning>,
) -> P::Report
where
    Record: Holds<Arc<mc::Record<P>>>,
{
    let mut records = of_model::<P>(records);
    records.retain(|record| record.has_moved());
    P::analyze(&records, estimator, options, warnings)
}
