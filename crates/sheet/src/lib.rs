//! Real sheets, such as graphene, in physical units.
//!
//! A sheet has far more modes than can be simulated. So a membrane with a lower cutoff stands for
//! it, and `theory` puts back the waves that this leaves out. `results` turns what the membrane has
//! measured into ripples and moduli, and `snapshot` turns its last configuration into atoms.

mod copies;
mod datasets;
mod headlines;
mod input;
mod parameters;
mod report;
mod results;
mod sampling;
mod snapshot;
mod sources;
pub mod testing;
mod text;
pub mod theory;

pub use parameters::Parameters;
pub use report::Report;

use engine::error::Result;
use engine::input::{Checked, Table};
use engine::model::{LoadRecords, NoOptions, Reading, StoredTask};
use engine::planner::NoSubject;
use engine::report::Analysis;
use engine::tables::Vocabulary;
use engine::{Model, mc};
use membrane::long_run::MEASURED_ETA;

/// A `[[sheet]]` always spells out its systems.
pub type Subject = NoSubject<Parameters>;
pub type Key = mc::Key<Parameters>;
pub type Task = mc::Task<Parameters>;
pub type Record = mc::Record<Parameters>;

/// The model of `[[sheet]]` tables.
pub struct Sheets;

impl Model for Sheets {
    type Parameters = Parameters;
    type Subject = Subject;
    type Report = Report;
    type Options = NoOptions;
    type Verb = snapshot::Verb;

    const SAMPLER: &str = membrane::SAMPLER;
    const VOCABULARY: Vocabulary = input::VOCABULARY;
    const IDENTITY_COLUMNS: &[&str] = Report::IDENTITY_COLUMNS;

    fn system_count(_kind: &str, table: &Table) -> Checked<usize> {
        input::count(table)
    }

    fn systems(
        _kind: &str,
        table: &Table,
        reading: &mut Reading<Parameters>,
    ) -> Checked<Vec<Parameters>> {
        let sheets = input::read(table, &mut reading.doubts)?;
        let sheets = sheets.into_iter().map(|(matched, system)| Parameters { system, matched });
        Ok(copies::number_in_input(sheets, &reading.systems))
    }

    fn analyze(records: &[&Record], _options: &NoOptions, analysis: &mut Analysis) -> Report {
        let measured_eta = analysis.findings.get(MEASURED_ETA).copied();
        Report::new(records, measured_eta, &mut analysis.warnings)
    }

    fn run_verb(verb: snapshot::Verb, load: LoadRecords<Parameters>) -> Result<()> {
        let snapshot::Verb::Snapshot(arguments) = verb;
        snapshot::write(&arguments, load)
    }

    fn match_stored_tasks(
        tasks: &mut [Task],
        stored: &mut [StoredTask<Parameters>],
        is_input_edited: bool,
    ) {
        copies::pair_up(tasks, stored, is_input_edited);
    }

    fn tell_merged_tasks_apart(keys: &mut [Key]) {
        copies::number_by_labels(keys);
    }
}
