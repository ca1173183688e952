//! Fluid and hexatic membranes, whose slopes need not be small.
//!
//! Thermal undulations soften a fluid membrane without end. The order of a hexatic one stops that
//! at a fixed point, the *crinkled* phase. This crate simulates both kinds, as free membranes or
//! one shell at a time, and sets each result beside the theory of one loop. `docs/hexatic.md`
//! explains the method and its limits.
//!
//! # Example
//!
//! A stiff membrane has nearly the mean square height that one loop gives it.
//!
//! ```
//! use engine::testing::{analyzed, simulate, spelt_out};
//! use hexatic::Hexatic;
//!
//! let input = "
//!     [[hexatic]]
//!     size = 20
//!     cutoff = 2
//!     bending_rigidity = 50
//!     mu = 0.05
//!     hexatic_stiffness = 200
//!     sweeps = 2000
//! ";
//! let task = spelt_out::<Hexatic>(input)[0];
//! let record = simulate(task).record().unwrap();
//! let (report, _warnings) = analyzed::<Hexatic>([&record]);
//!
//! let membrane = &report.hexatic_membranes[0];
//! let measured = membrane.mean_square_height;
//! let theory = membrane.one_loop_mean_square_height.unwrap();
//! assert!((measured.value - theory).abs() < 4.0 * measured.error);
//! ```
//!
//! # Where to read
//!
//! The files have the same jobs as in the crate `landau`, which is the simpler one to begin with.
//! [`membrane`] defines the energy, `one_loop` has the theory, and [`sampling`] has the chain.
//! Then `analysis` and `text` make the report, and `planning` searches for the critical line.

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

// The engine's types are generic over a model. These are their forms for this one.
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
