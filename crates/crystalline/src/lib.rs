//! The critical exponents η and ω of crystalline membranes, found in four ways.
//!
//! | Module | Method |
//! | --- | --- |
//! | `exponents` | A joint fit to free membranes with a soft cutoff. It gives the η to quote. |
//! | `shells` | The momentum-shell renormalization group of Tröster (2015). |
//! | `matching` | Shells of different cutoffs that share their slow modes. |
//! | `finite_size` | The growth of the mean square height with the size. |
//!
//! Each has its fit and its text, and the first two also plan their own tasks. Membranes with random
//! curvature take no part in them, and `disorder` gives their effective exponents. The energy and the
//! samplers are those of the crate `membrane`. The program reaches all of this through the model
//! [`Crystalline`].
//!
//! # Example
//!
//! An `[[exponents]]` table names only the error that it wants. With no results yet, the planner
//! answers with a first round of coupled chains, in two families of four cutoffs each.
//!
//! ```
//! use crystalline::Crystalline;
//! use engine::planner::decide;
//! use engine::testing::{Run, request};
//!
//! let wanted = request::<Crystalline>("[[exponents]]\ntarget = { eta = 0.005 }");
//! let first_round = decide(&wanted, &Run::default().results()).tasks;
//!
//! let mut cutoffs: Vec<u32> = first_round.iter().map(|task| task.key.system.cutoff).collect();
//! cutoffs.sort();
//! assert_eq!(cutoffs, [12, 12, 16, 16, 24, 24, 32, 32]);
//! assert!(first_round.iter().all(|task| task.key.derivatives));
//! ```

mod disorder;
mod exponents;
mod finite_size;
mod input;
mod matching;
mod options;
mod planning;
mod power_laws;
mod report;
mod shells;

pub use input::Subject;
pub use membrane::Parameters;
pub use options::Options;
pub use report::Report;

use engine::Model;
use engine::error::Result;
use engine::input::{Checked, Table};
use engine::model::{LoadRecords, NoVerb, Reading};
use engine::report::{Analysis, Origin};
use engine::tables::Vocabulary;
use membrane::Record;
use membrane::long_run::MEASURED_ETA;
use messages::Warning;
use std::path::PathBuf;

/// A table of the input that leaves its tasks to the planner.
type Request = engine::planner::Request<Subject>;

/// The model of `[[shell]]`, `[[membrane]]` and `[[exponents]]` tables.
pub struct Crystalline;

impl Model for Crystalline {
    type Parameters = Parameters;
    type Subject = Subject;
    type Report = Report;
    type Options = Options;
    type Verb = NoVerb;

    const SAMPLER: &str = membrane::SAMPLER;
    const VOCABULARY: Vocabulary = input::VOCABULARY;
    const IDENTITY_COLUMNS: &[&str] = Report::IDENTITY_COLUMNS;

    fn subjects(kind: &str, table: &Table, has_target: bool) -> Checked<Vec<Self::Subject>> {
        input::subjects(kind, table, has_target)
    }

    fn system_count(kind: &str, table: &Table) -> Checked<usize> {
        input::system_count(kind, table)
    }

    fn systems(
        kind: &str,
        table: &Table,
        reading: &mut Reading<Parameters>,
    ) -> Checked<Vec<Parameters>> {
        input::systems(kind, table, reading)
    }

    fn analyze(records: &[&Record], options: &Options, analysis: &mut Analysis) -> Report {
        let report = Report::new(records, analysis.estimator, options, &mut analysis.warnings);
        // Sheets are analysed later, and their stress-strain curves take this η.
        if let Some(eta) = report.eta() {
            analysis.findings.insert(MEASURED_ETA, eta);
        }
        report
    }

    fn run_verb(verb: NoVerb, _load: LoadRecords<Parameters>) -> Result<()> {
        match verb {}
    }

    fn refit(
        paths: &[PathBuf],
        options: &Options,
        origin: &mut Origin,
        warnings: &mut Vec<Warning>,
    ) -> Result<Report> {
        let (averages, origin_of_averages) = exponents::read_averages(paths)?;
        origin.commits.extend(origin_of_averages.commits);
        origin.seeds.extend(origin_of_averages.seeds);
        Ok(report::refit(&averages, options.clone(), warnings))
    }

    fn doubt_about_new(new: &[Parameters], stored: &[Parameters]) -> Option<String> {
        input::doubt_about_new(new, stored)
    }
}
