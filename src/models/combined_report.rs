//! The report of all models. Its serialised form is `analyze --json`, so its field names are fixed.

use super::{Options, Record, Sections, each_model, of_model, with_model};
use engine::Model;
use engine::error::Result;
use engine::mc::{self, Diagnosis};
use engine::report::{Analysis, Headline, Origin, Source};
use messages::{Warning, WarningLists};
use schemars::JsonSchema;
use serde::Serialize;
use std::path::PathBuf;

/// The paper whose method this is.
const CITATION: &str = "A. Tröster, Phys. Rev. E 91, 022132 (2015)";

#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Report {
    pub options: Options,
    #[serde(flatten)]
    pub sections: Sections,
    pub headlines: Vec<Headline>,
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
        let has_tasks =
            each_model!(M => !of_model::<<M as Model>::Parameters>(&records).is_empty());
        let first_model = has_tasks.iter().position(|&has_some| has_some).unwrap_or(0);

        records.retain(|record| with_model!(record, record => record.has_moved()));
        let mut analysis =
            Analysis { estimator: options.estimator, warnings, ..Analysis::default() };
        let sections = Sections::new(&records, &options, &mut analysis);
        Self { first_model, ..Self::new(sections, options, analysis.warnings, origin) }
    }

    /// Redoes the fits that need no more than the JSON reports at these `paths`.
    pub fn refit(paths: &[PathBuf], options: Options) -> Result<Self> {
        let (mut origin, mut warnings) = (Origin::default(), Vec::new());
        let sections = Sections::refit(paths, &options, &mut origin, &mut warnings)?;
        Ok(Self::new(sections, options, warnings, origin))
    }

    fn new(
        sections: Sections,
        options: Options,
        mut warnings: Vec<Warning>,
        origin: Origin,
    ) -> Self {
        // The summary may have room for the first few only.
        warnings.sort_by_key(|warning| warning.is_minor);
        let headlines = sections.all().iter().flat_map(|section| section.headlines()).collect();
        let sources = sections.all().iter().flat_map(|section| section.sources()).collect();
        let warnings = warnings.into_iter().collect();
        Self {
            options,
            sections,
            headlines,
            warnings,
            origin,
            sources,
            citation: CITATION,
            first_model: 0,
        }
    }

    /// The warnings that need no analysis. Models that share a sampler share these too.
    pub fn task_warnings(records: &[Record]) -> Vec<Warning> {
        let mut by_sampler: Vec<(&str, Vec<Diagnosis>)> = Vec::new();
        each_model!(M => {
            let diagnoses = mc::diagnose(&of_model::<<M as Model>::Parameters>(records));
            match by_sampler.last_mut() {
                Some((sampler, earlier)) if *sampler == M::SAMPLER => earlier.extend(diagnoses),
                _ => by_sampler.push((M::SAMPLER, diagnoses)),
            }
        });
        by_sampler.iter().flat_map(|(_, diagnoses)| mc::task_warnings(diagnoses)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Holds;
    use engine::mc::{Acceptance, Update};
    use engine::testing::simulate;
    use membrane::testing::membrane_task;
    use sheet::testing::{graphene, sheet_task};
    use std::sync::Arc;

    #[test]
    fn a_chain_that_hardly_moved_gives_a_warning_and_no_result() {
        let analyze = |record: &membrane::Record| {
            Report::analyze(
                &[Record::holding(Arc::new(record.clone()))],
                Default::default(),
                Vec::new(),
            )
        };
        let mut record = simulate(membrane_task((30, 3), 5.0, Update::Hmc, 200)).record().unwrap();
        assert_eq!(analyze(&record).sections.crystalline.membranes.len(), 1);
        let Acceptance::Trajectories { rate, .. } = &mut record.acceptance else { panic!() };
        *rate = 0.05;
        let report = analyze(&record);
        assert!(report.sections.crystalline.membranes.is_empty());
        assert_eq!(report.warnings.warning_codes[0], "chain-stuck");
    }

    #[test]
    fn one_warning_names_the_short_runs_of_membranes_and_of_sheets() {
        let membrane = membrane_task((30, 3), 5.0, Update::HeatBath, 20);
        let sheet = sheet_task(graphene(2.0, 300.0, Default::default()), 3, Update::HeatBath, 20);
        let records = [
            Record::holding(Arc::new(simulate(membrane).record().unwrap())),
            Record::holding(Arc::new(simulate(sheet).record().unwrap())),
        ];
        let mut warnings = Report::task_warnings(&records);
        warnings.retain(|warning| warning.code == "short-run");
        assert_eq!(warnings.len(), 1);
        assert!(warnings[0].is("short-run", "2 tasks"), "{}", warnings[0].text);
    }
}
