//! From the records of finished tasks to the report, with one loop beside each result.
//!
//! `membranes` analyses the free membranes. A shell goes through these stages, which `shells` joins:
//!
//! ```text
//! tracers → flow → softening, critical
//! ```
//!
//! The serialised form of [`Report`] is the output of `analyze --json`, so its field names are fixed.

mod breakdown;
mod critical;
mod flow;
mod headlines;
mod membranes;
mod shells;
mod softening;
#[cfg(test)]
mod tests;
mod tracers;

pub use breakdown::Breakdown;
pub use critical::FixedPoint;
pub use flow::FlowStep;
pub use membranes::MembraneResult;
pub use shells::Shell;

use crate::{Parameters, Record};
use engine::mc::{Estimator, sharing, single_sweep_warning};
use engine::report::{Correlations, Headline, Section};
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Report {
    pub hexatic_membranes: Vec<MembraneResult>,
    pub hexatic_shells: Vec<Shell>,
}

impl Report {
    /// The fields that say which system a row is of.
    pub const IDENTITY_COLUMNS: &[&str] = &[
        "size",
        "cutoff",
        "inner_cutoff",
        "grid_factor",
        "hexatic_stiffness",
        "bending_rigidity",
        "mu",
        "j",
    ];

    /// Analyses `records` that are in the order of their keys.
    pub fn new(records: &[&Record], estimator: Estimator, warnings: &mut Vec<Warning>) -> Report {
        let free_count = records.partition_point(|record| record.tracer().is_none());
        let (free, tracers) = records.split_at(free_count);
        let mut report = Report::default();

        warnings.extend(single_sweep_warning(free));
        for walkers in sharing(free, |parameters| *parameters) {
            report.hexatic_membranes.extend(MembraneResult::new(walkers));
        }
        for of_shell in sharing(tracers, Parameters::shell) {
            report.hexatic_shells.push(Shell::new(of_shell, estimator, warnings));
        }

        for breakdown in [Breakdown::Buckled, Breakdown::Steep] {
            warnings.extend(breakdown.warning(&report.systems_with(breakdown)));
        }
        warnings.extend(report.flat_against_one_loop());
        report
    }

    /// Names the free membranes and the tracers that have left the model in this way.
    fn systems_with(&self, breakdown: Breakdown) -> Vec<String> {
        let mut names = Vec::new();
        for membrane in &self.hexatic_membranes {
            if membrane.breakdown == Some(breakdown) {
                names.push(membrane.parameters.to_string());
            }
        }
        for tracer in self.hexatic_shells.iter().flat_map(|shell| &shell.tracers) {
            if tracer.breakdown == Some(breakdown) {
                names.push(tracer.key.parameters.to_string());
            }
        }
        names
    }

    /// The input warns where one loop expects a membrane to buckle. This names those that have not.
    fn flat_against_one_loop(&self) -> Option<Warning> {
        let mut names = Vec::new();
        for membrane in &self.hexatic_membranes {
            if membrane.breakdown.is_none() && membrane.parameters.one_loop().is_unstable() {
                names.push(membrane.parameters.to_string());
            }
        }
        let text = "`mu` is so low that one loop expects the flat state to buckle, and gives no \
                    values; the simulation shows no buckling";
        Warning::of_tasks("one-loop-unstable", text, &names).map(Warning::minor)
    }
}

impl Section for Report {
    fn is_empty(&self) -> bool {
        self.hexatic_membranes.is_empty() && self.hexatic_shells.is_empty()
    }

    fn headlines(&self) -> Vec<Headline> {
        headlines::headlines(self)
    }

    fn correlations(&self) -> Correlations<'_> {
        let mut all = Correlations::default();
        all.add("hexatic_membranes", &self.hexatic_membranes, |one| Some(&one.noises), &[]);
        let independent = ["tracers", "flow", "softening"];
        all.add("hexatic_shells", &self.hexatic_shells, |shell| Some(&shell.noises), &independent);
        let shells = self.hexatic_shells.iter();
        all.add_tracers(
            "hexatic_shells",
            shells.map(|shell| shell.tracers.iter().map(|one| &one.pooled)),
        );
        all
    }

    fn summary(&self, full: bool) -> Vec<String> {
        crate::text::summary(self, full)
    }

    fn tables(&self) -> Vec<String> {
        crate::text::all_tables(self)
    }
}
