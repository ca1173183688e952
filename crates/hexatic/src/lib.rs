//! Fluid and hexatic membranes, whose slopes need not be small.
//!
//! Each part uses only those before it: `membrane`, `one_loop`, `parameters`, `sampling`, `cost`,
//! `datasets`, `analysis`, `text`, `input` and `planning`.

mod analysis;
mod cost;
mod datasets;
mod input;
pub mod membrane;
mod one_loop;
mod parameters;
mod planning;
pub mod sampling;
#[cfg(test)]
mod testing;
mod text;

pub use input::Subject;
pub use parameters::Parameters;

use analysis::Report;
use engine::error::Result;
use engine::input::{Checked, Table};
use engine::model::{LoadRecords, NoOptions, NoVerb, Reading};
use engine::report::Analysis;
use engine::tables::Vocabulary;
use engine::{Model, mc, planner};

type Key = mc::Key<Parameters>;
type Task = mc::Task<Parameters>;
type Record = mc::Record<Parameters>;
type Request = planner::Request<Subject>;

/// The model of `[[hexatic]]` tables.
pub struct Hexatic;

impl Model for Hexatic {
    type Parameters = Parameters;
    type Subject = Subject;
    type Report = Report;
    type Options = NoOptions;
    type Verb = NoVerb;

    const SAMPLER: &str = "hexatic";
    const VOCABULARY: Vocabulary = input::VOCABULARY;
    const IDENTITY_COLUMNS: &[&str] = Report::IDENTITY_COLUMNS;

    fn subjects(_kind: &str, table: &Table, has_target: bool) -> Checked<Vec<Self::Subject>> {
        input::subjects(table, has_target)
    }

    fn check_subject(table: &Table, subject: &Self::Subject) -> Checked<()> {
        input::check_subject(table, subject)
    }

    fn system_count(_kind: &str, table: &Table) -> Checked<usize> {
        input::system_count(table)
    }

    fn systems(
        _kind: &str,
        table: &Table,
        reading: &mut Reading<Parameters>,
    ) -> Checked<Vec<Parameters>> {
        input::systems(table, &mut reading.doubts)
    }

    fn analyze(records: &[&Record], _options: &NoOptions, analysis: &mut Analysis) -> Report {
        Report::new(records, analysis.estimator, &mut analysis.warnings)
    }

    fn run_verb(verb: NoVerb, _load: LoadRecords<Parameters>) -> Result<()> {
        match verb {}
    }
}
