//! Real sheets, such as graphene, in physical units: how tall their thermal ripples are, and how
//! much those soften and shrink them.
//!
//! A sheet has far more modes than can be simulated. So a membrane with a lower cutoff stands for
//! it, and theory puts back the waves that this leaves out. This example runs a very small sheet:
//!
//! ```
//! use engine::testing::{analyzed, simulate, spelt_out};
//! use sheet::Sheets;
//!
//! let input = "
//!     [[sheet]]
//!     material = 'graphene'
//!     size = '2 nm'
//!     temperature = '300 K'
//!     sweeps = 500
//! ";
//! let task = spelt_out::<Sheets>(input)[0];
//! let record = simulate(task).record().unwrap();
//! let (report, _warnings) = analyzed::<Sheets>([&record]);
//!
//! let height_nm = report.sheets[0].rms_height_nm.value;
//! assert!(0.01 < height_nm && height_nm < 0.03);
//! ```
//!
//! The crate [`sheet_theory`] describes a [`Sheet`], and computes all that needs no simulation. The
//! modules here follow the way of a sheet through the program:
//!
//! | Module | Its job |
//! | --- | --- |
//! | `input` | It reads a `[[sheet]]` table. |
//! | `parameters`, `matching` | They find the membrane that stands for a sheet. |
//! | `identity`, `copies` | They name a sheet's task, and find its stored work again. |
//! | `sampling`, `datasets` | They run and store that task as the membrane's. |
//! | `planning` | It adds work until a `target` is met. |
//! | `results` | It turns the measurements into heights, stresses and moduli, with their errors. |
//! | `report`, `text`, `headlines`, `sources` | They present those results. |
//! | `snapshot` | It turns the last configuration into atoms. |
//!
//! A new property of a sheet takes the same way. It becomes a field of [`Sheet`] or [`Material`], with
//! its key in `input`, its bits in `identity` and its attribute in `datasets`. If it changes the
//! energy, it also enters the stiffness of a wave in `sheet_theory`, and the membrane in `matching`.

mod copies;
mod datasets;
mod headlines;
mod identity;
mod input;
mod matching;
mod parameters;
mod planning;
mod report;
mod results;
mod sampling;
mod snapshot;
mod sources;
pub mod testing;
mod text;

pub use parameters::Parameters;
pub use planning::Subject;
pub use report::Report;
pub use sheet_theory::{Material, Sheet};

use engine::error::Result;
use engine::input::{Checked, Table};
use engine::model::{LoadRecords, NoOptions, Reading, StoredTask};
use engine::report::Analysis;
use engine::tables::Vocabulary;
use engine::{Model, mc};
use membrane::long_run::MEASURED_ETA;

type Key = mc::Key<Parameters>;
type Task = mc::Task<Parameters>;
type Record = mc::Record<Parameters>;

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
    const IDENTITY_COLUMNS: &[&str] = report::IDENTITY_COLUMNS;

    fn system_count(_kind: &str, table: &Table) -> Checked<usize> {
        input::count(table)
    }

    fn systems(
        _kind: &str,
        table: &Table,
        reading: &mut Reading<Parameters>,
    ) -> Checked<Vec<Parameters>> {
        let sheets = input::read(table, reading.seed, &mut reading.doubts)?;
        input::with_realisations(table, copies::number_in_input(sheets, &reading.systems))
    }

    fn subjects_of_systems(systems: &[Parameters]) -> Vec<Subject> {
        Subject::all_of(systems)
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
