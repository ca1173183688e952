//! The results file as a whole. `docs/output.md` describes its layout.

mod additions;
mod noise;
mod seal;
mod text_heaps;
mod tree;

pub(super) use additions::Additions;
pub(super) use tree::{is_estimate, name_of_part};

use super::directory_handle::despite_stale_handles;
use crate::models::{Record, Report, is_task_name, read_record, with_model};
use engine::error::{Error, Result, explain};
use engine::files::atomic::{replace, sync_folder, target_of};
use engine::h5;
use engine::h5::{get, get_text, set, set_text};
use engine::report::filled_report;
use hdf5::{File, FileBuilder};
use messages::Warning;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::Path;

const FORMAT: &str = "fmcrg results";
const FORMAT_VERSION: u32 = 4;
/// The attribute of a task that says whether it belongs to the file's input and analysis.
const IN_INPUT: &str = "in_input";
/// The codes of the warnings that tell how far a study came, which its tasks alone do not.
const PROGRESS_CODES: [&str; 4] = ["target-missed", "target-unlikely", "study-stuck", "work-left"];
const UNITS: &str = "Those of A. Troester, Phys. Rev. E 91, 022132 (2015): kappa = kT = lattice \
                     constant = 1, q = 2 pi m / size, and f(q) = sum over x of f(x) exp(-i q x). \
                     A name that ends in a unit, such as size_nm, is in that unit.";

#[derive(Clone, Default)]
pub struct Results {
    /// The text of the input file.
    pub input: String,
    /// Those of the input, which make the report.
    pub records: Vec<Record>,
    /// Those of earlier inputs.
    pub other_records: Vec<Record>,
}

/// How far the study had come when a file was written.
pub enum SavedProgress {
    /// The file was published during a job.
    Unfinished,
    /// It has an analysis, with these warnings about targets and unfinished work.
    Analysed(Vec<Warning>),
}

/// Enough of a file to tell whether it is up to date.
pub struct ResultsIndex {
    pub input: String,
    pub has_analysis: bool,
    /// By the task's name.
    pub sweeps: BTreeMap<String, u64>,
    /// The names of the tasks that its input lacks.
    pub outside: BTreeSet<String>,
    progress_warnings: Vec<Warning>,
}

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    /// This says nothing of the file, which may well be sound.
    #[error("{0}")]
    System(#[from] io::Error),
    #[error("truncated, damaged or not an HDF5 file ({0})")]
    Damaged(String),
    #[error("an HDF5 file, but not one of fmcrg's")]
    Foreign,
    #[error(
        "has format version {0}, and this fmcrg reads up to {FORMAT_VERSION}; use a newer fmcrg"
    )]
    Newer(u32),
}

impl From<hdf5::Error> for Unreadable {
    fn from(error: hdf5::Error) -> Self {
        system_error(&error).map_or_else(|| Self::Damaged(first_words(&error)), Self::System)
    }
}

impl Unreadable {
    /// As an error about the file at `path`.
    pub fn at(self, path: &Path) -> Error {
        match self {
            Self::System(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                let cause =
                    "another program has locked it; close it there, or unset HDF5_USE_FILE_LOCKING";
                Error::cannot("read", path, cause)
            }
            Self::System(cause) => Error::cannot("read", path, cause),
            other => Error::bad_file(path, other),
        }
    }
}

/// The failed system call behind an error, which HDF5 mentions only in the text of some frame.
fn system_error(error: &hdf5::Error) -> Option<io::Error> {
    let frames = error.stack()?;
    let number = frames.iter().find_map(|frame| {
        frame.desc().split_once("errno = ")?.1.split(',').next()?.parse().ok().filter(|&n| n > 0)
    });
    number.map(io::Error::from_raw_os_error)
}

/// The cause of an error, without the addresses that HDF5 appends.
fn first_words(error: &hdf5::Error) -> String {
    let frames = error.stack();
    let deepest = frames.and_then(|frames| Some(frames.last()?.desc().to_owned()));
    deepest.map_or_else(|| error.to_string(), |text| text.split([':', ',']).take(1).collect())
}

/// Files are published by rename and never reopened for writing, so they need none of HDF5's
/// locks, which fail on many cluster file systems. The 1.8 format checksums its metadata.
fn options() -> FileBuilder {
    let mut options = File::with_options();
    options.with_fapl(|access| access.file_locking(false).libver_v18());
    options
}

/// Those of a file's analysis that have one of the [`PROGRESS_CODES`].
fn progress_warnings(file: &File) -> hdf5::Result<Vec<Warning>> {
    let analysis = file.group("analysis")?;
    // Older files have no codes, and an empty list is a group.
    let has_codes = h5::has_member(&analysis, "warning_codes")?
        && analysis.loc_type_by_name("warning_codes")? == hdf5::LocationType::Dataset;
    if !has_codes {
        return Ok(Vec::new());
    }
    let codes = h5::read_texts(&analysis, "warning_codes")?;
    let warning = |(code, text): (String, String)| {
        Some(Warning::new(PROGRESS_CODES.into_iter().find(|&known| known == code)?, text))
    };
    Ok(codes.into_iter().zip(h5::read_texts(&analysis, "warnings")?).filter_map(warning).collect())
}

impl Results {
    #[cfg(test)]
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::read_with_progress(path)?.0)
    }

    pub fn read_with_progress(path: &Path) -> Result<(Self, SavedProgress)> {
        std::fs::metadata(path).map_err(|cause| Error::bad_file(path, explain(path, cause)))?;
        let (results, index) = Self::read_some(path, |_| true).map_err(|cause| cause.at(path))?;
        if index.has_analysis {
            Ok((results, SavedProgress::Analysed(index.progress_warnings)))
        } else {
            Ok((results, SavedProgress::Unfinished))
        }
    }

    /// Reads the tasks whose names are `wanted`.
    pub(super) fn read_some(
        path: &Path,
        wanted: impl Fn(&str) -> bool,
    ) -> std::result::Result<(Self, ResultsIndex), Unreadable> {
        let kind = |error: &Unreadable| match error {
            Unreadable::System(cause) => Some(cause.kind()),
            _ => None,
        };
        let read = || despite_stale_handles(|| Self::read_once(path, &wanted), kind);
        // HDF5 sometimes drops the cause of a failed read. Damage shows the second time too.
        read().or_else(|error| if kind(&error).is_some() { Err(error) } else { read() })
    }

    fn read_once(
        path: &Path,
        wanted: impl Fn(&str) -> bool,
    ) -> std::result::Result<(Self, ResultsIndex), Unreadable> {
        let has_sound_texts = text_heaps::are_sound(&std::fs::File::open(path)?)?;
        let file = options().open(path)?;
        if !(h5::has_attribute(&file, "format")? && h5::has_attribute(&file, "format_version")?) {
            return Err(Unreadable::Foreign);
        }
        let version: u32 = get(&file, "format_version")?;
        match version {
            0 => return Err(Unreadable::Foreign),
            _ if version > FORMAT_VERSION => return Err(Unreadable::Newer(version)),
            _ if !has_sound_texts => return Err(Unreadable::Damaged("garbled texts".into())),
            _ if get_text(&file, "format")? != FORMAT => return Err(Unreadable::Foreign),
            _ => {}
        }
        let (tasks, input) = (file.group("tasks")?, h5::read_text(&file, "input")?);
        let commit = (version < 3).then(|| get_text(&file, "commit")).transpose()?;
        let mut results = Self { input: input.clone(), ..Self::default() };
        let (mut sweeps, mut outside) = (BTreeMap::new(), BTreeSet::new());
        // HDF5 lists them in no fixed order, and a user may have put members of their own beside them.
        let names = BTreeSet::from_iter(tasks.member_names()?);
        for name in names.into_iter().filter(|name| is_task_name(name)) {
            let group = tasks.group(&name)?;
            // The analysis of an older file is of all its tasks.
            let is_in_input = !h5::has_attribute(&group, IN_INPUT)? || get(&group, IN_INPUT)?;
            if wanted(&name) {
                let list =
                    if is_in_input { &mut results.records } else { &mut results.other_records };
                list.extend(read_record(&group, &name, commit.as_deref()).transpose()?);
            }
            if !is_in_input {
                outside.insert(name.clone());
            }
            sweeps.insert(name, get(&group, "sweeps")?);
        }
        let has_analysis = h5::has_member(&file, "analysis")?;
        let progress_warnings = if has_analysis { progress_warnings(&file)? } else { Vec::new() };
        Ok((results, ResultsIndex { input, has_analysis, sweeps, outside, progress_warnings }))
    }

    /// Writes a file that belongs to no run's folder.
    pub fn save_as(&self, path: &Path, analysis: Option<&Report>) -> Result<()> {
        replace(&target_of(path), None, |aside| {
            self.write(aside, None, analysis, || false).map(drop)
        })
        .map_err(|cause| Error::cannot("write", path, explain(path, cause)))?;
        sync_folder(path.parent().unwrap_or(path));
        Ok(())
    }

    /// Fails as `Interrupted` if `give_up` says so. Keeps a user's additions to the file that it `succeeds`.
    pub(super) fn write(
        &self,
        path: &Path,
        succeeds: Option<&Path>,
        analysis: Option<&Report>,
        give_up: impl Fn() -> bool,
    ) -> io::Result<Additions> {
        match self.write_hdf5(path, succeeds, analysis, give_up) {
            Ok(Some(additions)) => {
                seal::append(path)?;
                Ok(additions)
            }
            Ok(None) => Err(io::ErrorKind::Interrupted.into()),
            Err(error) => {
                Err(system_error(&error).unwrap_or_else(|| io::Error::other(first_words(&error))))
            }
        }
    }

    /// Returns `None` if it has given up.
    fn write_hdf5(
        &self,
        path: &Path,
        succeeds: Option<&Path>,
        analysis: Option<&Report>,
        give_up: impl Fn() -> bool,
    ) -> hdf5::Result<Option<Additions>> {
        let file = options().create(path)?;
        set_text(&file, "format", FORMAT)?;
        set(&file, "format_version", FORMAT_VERSION)?;
        set_text(&file, "program_version", env!("CARGO_PKG_VERSION"))?;
        set_text(&file, "commit", crate::COMMIT)?;
        set_text(&file, "units", UNITS)?;
        h5::write_texts(&file, "input", &[], &[&self.input])?;
        let tasks = file.create_group("tasks")?;
        for (records, is_in_input) in [(&self.records, true), (&self.other_records, false)] {
            for record in records {
                if give_up() {
                    return Ok(None);
                }
                let group = tasks.create_group(&record.task().key.to_string())?;
                with_model!(record, record => h5::write_record(&group, record))?;
                set(&group, IN_INPUT, is_in_input)?;
            }
        }
        drop(tasks);
        if let Some(report) = analysis {
            let fields = serde_json::to_value(report).map_err(|cause| cause.to_string())?;
            tree::write(&file, "analysis", &fields, &filled_report::<Report>())?;
            for section in report.sections.all() {
                noise::write(&file.group("analysis")?, section.correlations())?;
            }
        }
        let additions =
            succeeds.map_or(Additions::AllKept, |old| additions::carry_over(old, &file, &give_up));
        if give_up() {
            return Ok(None);
        }
        // Dropping the file would discard any error.
        file.flush()?;
        file.close()?;
        Ok(Some(additions))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Holds;
    use engine::mc::Update;
    use engine::testing::simulate;
    use membrane::energy::Tension;
    use membrane::testing::{
        dumbbell, membrane_task, shell_task, soft_task, taut, with_derivatives,
    };
    use sheet::testing::{graphene, sheet_task};
    use std::sync::Arc;
    use strum::VariantArray;

    #[test]
    fn every_kind_of_record_is_read_back_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.h5");
        for (update, sweeps) in Update::VARIANTS.iter().copied().zip([1, 50, 20]) {
            let mut targeted = shell_task((30, 3, 2), 5.0, 2, update, sweeps);
            targeted.goal.target_error = Some(0.5);
            let sheet =
                sheet_task(graphene(2.0, 300.0, Tension { x: 0.0, y: 1.0 }), 3, update, sweeps);
            let tasks = [
                membrane_task((30, 3), 5.0, update, sweeps),
                soft_task((40, 4), 5.0, update, sweeps),
                taut(membrane_task((50, 3), 5.0, update, sweeps), 3, [0.1, 0.0]),
                with_derivatives(soft_task((40, 4), 5.0, update, sweeps)),
                dumbbell(targeted),
                targeted,
            ];
            let mut records = tasks
                .map(|task| Record::holding(Arc::new(simulate(task).record().unwrap())))
                .to_vec();
            records.push(Record::holding(Arc::new(simulate(sheet).record().unwrap())));
            records.sort_by_key(|record| record.task().key.to_string());
            let written = Results { input: "seed = 1 # ü".into(), records, ..Results::default() };
            written.save_as(&path, None).unwrap();
            let given_up =
                replace(&path, None, |aside| written.write(aside, None, None, || true).map(drop));
            assert_eq!(given_up.unwrap_err().kind(), io::ErrorKind::Interrupted);
            let read = Results::read(&path).unwrap();
            assert_eq!((read.input, read.records), (written.input, written.records));
        }
    }
}
