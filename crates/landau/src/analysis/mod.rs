//! Exponents from results: by matching pairs of cutoffs, and by the paper's RG of one shell.
//!
//! The serialised form of [`Report`] is the output of `analyze --json`, so its field names are fixed.

mod exponents;
mod fields;
mod headlines;
mod matching;
mod paths;
mod shells;
mod systematic;
#[cfg(test)]
mod tests;

pub use exponents::{Exponents, FEWEST_PAIRS};
pub use fields::{FieldResult, Response};
pub use matching::Match;
pub use paths::Path;
pub use shells::{FixedPoint, Shell, TracerResult};

use super::Record;
use super::parameters::Parameters;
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
        for records in sharing(records, |parameters| parameters.system.class) {
            let (free, held) = records.split_at(records.partition_point(|r| r.tracer().is_none()));
            warnings.extend(single_sweep_warning(free));
            let responses = Response::all(free);
            report.landau_fields.extend(responses.iter().map(FieldResult::new));
            report.landau_exponents.extend(Exponents::new(&responses, warnings));
            let shells = sharing(held, Parameters::shell);
            report.landau_shells.extend(shells.map(|shell| Shell::new(shell, estimator, warnings)));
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
