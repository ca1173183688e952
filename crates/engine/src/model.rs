//! What the program needs to know of a model.

use crate::cost::EstimateCost;
use crate::error::Result;
use crate::h5::Store;
use crate::input::{Checked, Table};
use crate::mc::{Key, Record, Simulate, Task};
use crate::planner::Plan;
use crate::report::{Analysis, Origin, Section};
use crate::tables::Vocabulary;
use messages::Warning;
use schemars::JsonSchema;
use serde::Serialize;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A model turns tables of the input into tasks, and the records of those tasks into a report.
///
/// Its associated types name the other traits that it implements. The methods that have a default
/// are for needs that few models have.
pub trait Model {
    /// What one task simulates.
    type Parameters: Simulate + EstimateCost + Store;
    /// What a table asks for when it leaves its tasks to the planner. It is
    /// [`NoSubject`](crate::planner::NoSubject) if every table spells out its systems.
    type Subject: Plan<Parameters = Self::Parameters>;
    /// The model's part of the report.
    type Report: Section + Default;
    /// The model's flags of `fmcrg analyze`, or [`NoOptions`].
    type Options: clap::Args + Default;
    /// The verbs that the model adds to the command line, or [`NoVerb`].
    type Verb: clap::Subcommand;

    /// The name of the sampler that runs its tasks. Models that share a sampler follow each other
    /// in the program's list, and the report warns of their chains together.
    const SAMPLER: &str;
    /// The model's tables and keys.
    const VOCABULARY: Vocabulary;
    /// The fields that say which system a row of the report is of. In CSV, the tables within that
    /// row repeat them.
    const IDENTITY_COLUMNS: &[&str];

    /// What a `table` of this `kind` leaves to the planner. It is nothing if the table spells out
    /// its systems. This must be quick, since it serves to count the tasks of an input.
    fn subjects(_kind: &str, _table: &Table, _has_target: bool) -> Checked<Vec<Self::Subject>> {
        Ok(Vec::new())
    }

    /// The checks of a subject that take time. They wait until the whole input has been counted.
    fn check_subject(_table: &Table, _subject: &Self::Subject) -> Checked<()> {
        Ok(())
    }

    /// How many systems a table spells out. This must be quick, and so it lists none of them.
    fn system_count(kind: &str, table: &Table) -> Checked<usize>;

    /// The systems that a table spells out.
    fn systems(
        kind: &str,
        table: &Table,
        reading: &mut Reading<Self::Parameters>,
    ) -> Checked<Vec<Self::Parameters>>;

    /// What a table with a `target` leaves to the planner, if it also spells out its `systems`. Those
    /// then get a short first run, and the planner adds to it.
    fn subjects_of_systems(_systems: &[Self::Parameters]) -> Vec<Self::Subject> {
        Vec::new()
    }

    /// Turns `records` into results. They are in the order of their keys, and all of their chains
    /// have moved.
    fn analyze(
        records: &[&Record<Self::Parameters>],
        options: &Self::Options,
        analysis: &mut Analysis,
    ) -> Self::Report;

    /// Redoes whatever fits the model can redo from the JSON reports at these `paths` alone, and
    /// adds where their data come from to the `origin`.
    fn refit(
        _paths: &[PathBuf],
        _options: &Self::Options,
        _origin: &mut Origin,
        _warnings: &mut Vec<Warning>,
    ) -> Result<Self::Report> {
        Ok(Self::Report::default())
    }

    /// Carries out one of the model's own verbs.
    fn run_verb(verb: Self::Verb, load: LoadRecords<Self::Parameters>) -> Result<()>;

    /// Decides which of the `stored` tasks of a folder each of an input's `tasks` goes on with.
    ///
    /// By default that is the stored task of the same name. A model whose parameters hold more
    /// than their name says may rename the `tasks`. It may also amend the parameters of the
    /// `stored` ones, as long as their names stay, and the folder then keeps the amended ones.
    fn match_stored_tasks(
        _tasks: &mut [Task<Self::Parameters>],
        _stored: &mut [StoredTask<Self::Parameters>],
        _is_input_edited: bool,
    ) {
    }

    /// Renames those of the `keys` from several folders that share a name but are not one task.
    fn tell_merged_tasks_apart(_keys: &mut [Key<Self::Parameters>]) {}

    /// A warning if one of the `new` systems looks like a slip for one of the sorted `stored` ones.
    fn doubt_about_new(_new: &[Self::Parameters], _stored: &[Self::Parameters]) -> Option<String> {
        None
    }
}

/// What has been read of an input so far.
pub struct Reading<P> {
    /// The input's seed.
    pub seed: u64,
    /// The systems of the model's earlier tables.
    pub systems: BTreeSet<P>,
    /// Warnings about what is allowed, but unlikely to be meant.
    pub doubts: Vec<String>,
}

/// A task that a run's folder holds.
pub struct StoredTask<P> {
    pub task: Task<P>,
    /// Whether the folder's earlier input had it.
    pub was_in_input: bool,
}

/// Reads a model's finished tasks from a run's folder or a results file, and logs any warnings.
pub type LoadRecords<P> = fn(&Path) -> Result<Vec<Arc<Record<P>>>>;

// The options of a model that has none. A doc comment would replace the help of `fmcrg analyze`.
#[derive(Clone, Debug, Default, Serialize, JsonSchema, clap::Args)]
#[group(skip)]
pub struct NoOptions {}

// The verbs of a model that has none.
#[derive(clap::Subcommand)]
pub enum NoVerb {}
