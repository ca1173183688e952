//! From the records of finished tasks to the report.
//!
//! There are two routes to the exponents, and each file is one stage of its route:
//!
//! ```text
//! matching cutoffs:    fields → matching → pairs → exponents
//! the paper's RG:      tracers → shells, fixed_point → paths
//! ```
//!
//! The serialised form of [`Report`] is the output of `analyze --json`, so its field names are fixed.

mod exponents;
mod fields;
mod fixed_point;
mod headlines;
mod matching;
mod pairs;
mod paths;
mod shells;
#[cfg(test)]
mod tests;
mod tracers;

pub use exponents::{Exponents, FEWEST_PAIRS};
pub use fields::{FieldResult, Response};
pub use fixed_point::FixedPoint;
pub use matching::{Changes, Match, NO_SHIFT, Solution};
pub use pairs::Exponent;
pub use paths::{Path, TurningPoint};
pub use shells::Shell;
pub use tracers::TracerResult;

use crate::{Parameters, Record};
use engine::mc::{Estimator, sharing, single_sweep_warning};
use engine::report::{Correlations, Headline, Section};
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
pub struct Report {
    pub landau_exponents: Vec<Exponents>,
    pub landau_fields: Vec<FieldResult>,
    pub landau_shells: Vec<Shell>,
    pub landau_paths: Vec<Path>,
}

impl Report {
    /// The fields that say which system a row is of.
    pub const IDENTITY_COLUMNS: &[&str] =
        &["dimension", "sigma", "cutoff", "inner_cutoff", "r", "u", "j"];

    /// Analyses `records` that are in the order of their keys.
    pub fn new(records: &[&Record], estimator: Estimator, warnings: &mut Vec<Warning>) -> Report {
        let mut report = Report::default();
        for of_class in sharing(records, |parameters| parameters.system.class) {
            let field_count = of_class.partition_point(|record| record.tracer().is_none());
            let (fields, tracers) = of_class.split_at(field_count);

            warnings.extend(single_sweep_warning(fields));
            let responses = Response::all(fields);
            report.landau_fields.extend(responses.iter().map(FieldResult::new));
            report.landau_exponents.extend(Exponents::new(&responses, warnings));

            for of_shell in sharing(tracers, Parameters::shell) {
                report.landau_shells.push(Shell::new(of_shell, estimator, warnings));
            }
        }
        report.landau_paths = Path::all(&report.landau_shells);
        report
    }
}

impl Section for Report {
    fn is_empty(&self) -> bool {
        self.landau_fields.is_empty() && self.landau_shells.is_empty()
    }

    fn headlines(&self) -> Vec<Headline> {
        headlines::headlines(self)
    }

    fn correlations(&self) -> Correlations<'_> {
        let mut all = Correlations::default();
        all.add("landau_exponents", &self.landau_exponents, |_| None, &["pairs"]);
        all.add("landau_shells", &self.landau_shells, |_| None, &["tracers", "flow"]);
        all.add("landau_paths", &self.landau_paths, |path| Some(&path.noises), &[]);
        let shells = self.landau_shells.iter();
        all.add_tracers(
            "landau_shells",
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
