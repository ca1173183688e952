//! The long-range Landau-Ginzburg model, whose η is known exactly.
//!
//! This is the smallest whole model of fmcrg, and the one to read before you add your own. It has
//! a real field φ with the energy ½ Σ_q (r + |q|^σ) |φ_q|² + (u/4) ∫ φ⁴, and finds the exponents
//! ν and ω in two ways: by matching pairs of cutoffs, and by the paper's RG of one shell.
//! `docs/landau.md` explains both.
//!
//! # Example
//!
//! With a tiny u the modes are independent, and the susceptibility is 1/r.
//!
//! ```
//! use engine::testing::{analyzed, simulate, spelt_out};
//! use landau::Landau;
//!
//! let input = "
//!     [[landau]]
//!     dimension = 1
//!     sigma = 0.7
//!     cutoff = 2
//!     r = 2
//!     u = 1e-6
//!     sweeps = 4000
//! ";
//! let task = spelt_out::<Landau>(input)[0];
//! let record = simulate(task).record().unwrap();
//! let (report, _warnings) = analyzed::<Landau>([&record]);
//!
//! let susceptibility = report.landau_fields[0].susceptibility;
//! assert!((susceptibility.value - 0.5).abs() < 4.0 * susceptibility.error);
//! ```
//!
//! # Which file implements which trait
//!
//! Read them in this order. The traits are the engine's.
//!
//! | File | Trait | Its job |
//! | --- | --- | --- |
//! | `system.rs`, `hartree.rs` | | They define the energy, and give first guesses. |
//! | `parameters.rs` | `Ord`, `Display` | It says what one task simulates, and names the task. |
//! | `sampling/action.rs` | `Action` | It gives a configuration its energy and its force. |
//! | `sampling/moments.rs` | `Observables` | It measures after each sweep. |
//! | `sampling/mod.rs` | `Simulate` | It ties those two to the parameters, and to checkpoints. |
//! | `cost.rs` | `EstimateCost` | It estimates the time, memory and disk of a task. |
//! | `datasets.rs` | `Store` | It lays out a task's group in the results file. |
//! | `analysis/mod.rs` | `Section` | It turns records into the report, which `text.rs` prints. |
//! | `input/mod.rs` | | It turns a `[[landau]]` table into tasks, or into a search. |
//! | `planning/mod.rs` | `Plan` | It chooses the next tasks of a search. |
//! | `lib.rs` | `Model` | It hands all of this to the program. |
//!
//! A model whose tables spell out all their systems needs no `planning`. The program lists its
//! models in `src/models/mod.rs`.

mod analysis;
mod cost;
mod datasets;
mod hartree;
mod input;
mod parameters;
mod planning;
mod sampling;
mod system;
#[cfg(test)]
mod testing;
mod text;

// The program's list of models names these two.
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

/// The model of `[[landau]]` tables.
pub struct Landau;

impl Model for Landau {
    type Parameters = Parameters;
    type Subject = Subject;
    type Report = Report;
    type Options = NoOptions;
    type Verb = NoVerb;

    const SAMPLER: &str = "landau";
    const VOCABULARY: Vocabulary = input::VOCABULARY;
    const IDENTITY_COLUMNS: &[&str] = Report::IDENTITY_COLUMNS;

    fn subjects(_kind: &str, table: &Table, has_target: bool) -> Checked<Vec<Self::Subject>> {
        input::subjects(table, has_target)
    }

    fn system_count(_kind: &str, table: &Table) -> Checked<usize> {
        input::system_count(table)
    }

    fn systems(
        _kind: &str,
        table: &Table,
        _reading: &mut Reading<Parameters>,
    ) -> Checked<Vec<Parameters>> {
        input::systems(table)
    }

    fn analyze(records: &[&Record], _options: &NoOptions, analysis: &mut Analysis) -> Report {
        Report::new(records, analysis.estimator, &mut analysis.warnings)
    }

    fn run_verb(verb: NoVerb, _load: LoadRecords<Parameters>) -> Result<()> {
        match verb {}
    }
}
