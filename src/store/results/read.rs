//! Reading a results file of any format version up to today's.

use super::{FORMAT, FORMAT_VERSION, IN_INPUT, Results, Unreadable, options, text_heaps};
use crate::models::{is_task_name, read_record};
use crate::store::directory_handle::despite_stale_handles;
use engine::error::{Error, Result, explain};
use engine::h5::{self, get, get_text};
use hdf5::File;
use messages::Warning;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The codes of the warnings that tell how far a study came, which its tasks alone do not.
const PROGRESS_CODES: [&str; 4] = ["target-missed", "target-unlikely", "study-stuck", "work-left"];
/// From this format version on, each task names the commits that ran it.
const FIRST_VERSION_WITH_COMMITS: u32 = 3;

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
    /// The measured sweeps of each task, by the task's name.
    pub sweeps: BTreeMap<String, u64>,
    /// The names of the tasks that its input lacks.
    pub outside: BTreeSet<String>,
    progress_warnings: Vec<Warning>,
}

impl Results {
    #[cfg(test)]
    pub fn read(path: &Path) -> Result<Self> {
        Ok(Self::read_with_progress(path)?.0)
    }

    /// Reads all the tasks of a file, and how far its study had come.
    pub fn read_with_progress(path: &Path) -> Result<(Self, SavedProgress)> {
        std::fs::metadata(path).map_err(|cause| Error::bad_file(path, explain(path, cause)))?;
        let (results, index) = Self::read_some(path, |_| true).map_err(|cause| cause.at(path))?;
        if index.has_analysis {
            Ok((results, SavedProgress::Analysed(index.progress_warnings)))
        } else {
            Ok((results, SavedProgress::Unfinished))
        }
    }

    /// Reads the records of the tasks whose names are `wanted`, and the index of all tasks.
    pub(in crate::store) fn read_some(
        path: &Path,
        wanted: impl Fn(&str) -> bool,
    ) -> std::result::Result<(Self, ResultsIndex), Unreadable> {
        let kind = |error: &Unreadable| match error {
            Unreadable::System(cause) => Some(cause.kind()),
            _ => None,
        };
        let read = || despite_stale_handles(|| Self::read_once(path, &wanted), kind);
        match read() {
            // HDF5 sometimes drops the cause of a failed read, which then looks like damage.
            // Real damage shows the second time too.
            Err(error) if kind(&error).is_none() => read(),
            outcome => outcome,
        }
    }

    fn read_once(
        path: &Path,
        wanted: impl Fn(&str) -> bool,
    ) -> std::result::Result<(Self, ResultsIndex), Unreadable> {
        let file = open_checked(path)?;
        let (tasks, input) = (file.group("tasks")?, h5::read_text(&file, "input")?);
        let commit = commit_of_all_tasks(&file)?;
        let mut results = Self { input: input.clone(), ..Self::default() };
        let (mut sweeps, mut outside) = (BTreeMap::new(), BTreeSet::new());
        // HDF5 lists the tasks in no fixed order, and a user may have put other members beside them.
        let names = BTreeSet::from_iter(tasks.member_names()?);
        for name in names.into_iter().filter(|name| is_task_name(name)) {
            let group = tasks.group(&name)?;
            // An older file lacks the attribute, and its analysis is of all its tasks.
            let is_in_input = !h5::has_attribute(&group, IN_INPUT)? || get(&group, IN_INPUT)?;
            if wanted(&name)
                && let Some(record) = read_record(&group, &name, commit.as_deref())
            {
                if is_in_input {
                    results.records.push(record?);
                } else {
                    results.other_records.push(record?);
                }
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
}

/// Opens a file, provided that it is one of this program's and its texts are safe to read.
fn open_checked(path: &Path) -> std::result::Result<File, Unreadable> {
    let has_sound_texts = text_heaps::are_sound(&std::fs::File::open(path)?)?;
    let file = options().open(path)?;
    if !(h5::has_attribute(&file, "format")? && h5::has_attribute(&file, "format_version")?) {
        return Err(Unreadable::Foreign);
    }
    // The order matters. A foreign or newer file must not be taken for a damaged one, and the
    // attribute `format` is itself a text.
    let version: u32 = get(&file, "format_version")?;
    if version == 0 {
        Err(Unreadable::Foreign)
    } else if version > FORMAT_VERSION {
        Err(Unreadable::Newer(version))
    } else if !has_sound_texts {
        Err(Unreadable::Damaged("garbled texts".into()))
    } else if get_text(&file, "format")? != FORMAT {
        Err(Unreadable::Foreign)
    } else {
        Ok(file)
    }
}

/// Returns the commit that wrote a file, if the file is too old for its tasks to name their own.
pub(super) fn commit_of_all_tasks(file: &File) -> hdf5::Result<Option<String>> {
    let version: u32 = get(file, "format_version")?;
    if version < FIRST_VERSION_WITH_COMMITS { get_text(file, "commit").map(Some) } else { Ok(None) }
}

/// Reads those warnings of a file's analysis that have one of the [`PROGRESS_CODES`].
fn progress_warnings(file: &File) -> hdf5::Result<Vec<Warning>> {
    let analysis = file.group("analysis")?;
    // Older files have no codes, and an empty list is a group.
    let has_codes = h5::has_member(&analysis, "warning_codes")?
        && analysis.loc_type_by_name("warning_codes")? == hdf5::LocationType::Dataset;
    if !has_codes {
        return Ok(Vec::new());
    }
    let codes = h5::read_texts(&analysis, "warning_codes")?;
    let texts = h5::read_texts(&analysis, "warnings")?;
    let mut warnings = Vec::new();
    for (code, text) in codes.into_iter().zip(texts) {
        if let Some(code) = PROGRESS_CODES.into_iter().find(|&known| known == code) {
            warnings.push(Warning::new(code, text));
        }
    }
    Ok(warnings)
}
