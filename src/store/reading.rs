//! Reading a run's folder, whatever people and file systems have done to it. This changes
//! nothing, so it is safe while a job runs.
//!
//! A task's work is in up to three places: its checkpoint, the checkpoint before that, and, once it
//! has finished, `results.h5`. A *damaged* file draws a warning, and the other places stand in for
//! it. A file that merely *cannot be read*, or that a newer release wrote, is an error: it may be
//! sound, and going on would overwrite it.

use super::checkpoint::{Checkpoint, Unusable};
use super::directory_handle::despite_stale_handles;
use super::folder::{CHECKPOINTS, CURRENT, INPUT, PREVIOUS, RESULTS, ROUNDS, checkpoint_file};
use super::results::Unreadable;
use super::round_log::RoundLog;
use super::stored_tasks::Stored;
use super::{Folder, Results, StoredTasks};
use crate::models::{Key, is_task_name};
use crate::study::Study;
use engine::error::{Error, Result, broken_link, explain};
use messages::{Warning, warning};
use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::Path;

/// The endings of the files in which a user may have packed a run.
const ARCHIVES: [&str; 9] =
    [".gz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".tgz", ".tar.gz", ".tar.xz"];

/// The newest sound checkpoint of a task.
struct Newest {
    checkpoint: Checkpoint,
    /// Whether it comes from the current file, and not from the previous one.
    is_current: bool,
}

/// What one checkpoint file turns out to be.
enum CheckpointFile {
    Sound(Box<Checkpoint>),
    Missing,
    Damaged(String),
}

impl Folder {
    /// Reads the study that the latest run was given, if the folder still has it.
    pub fn study(&self, warnings: &mut Vec<Warning>) -> Option<Study> {
        let path = self.directory.join(INPUT);
        path.symlink_metadata().ok()?;
        let study = Study::read(&path);
        if let Err(error) = &study {
            warnings.push(warning!(
                "input-unreadable",
                "{error}; so the report goes by results.h5, and unfinished tasks may go unmentioned"
            ));
        }
        study.ok()
    }

    /// Says whether the latest run was given this very text.
    pub(super) fn has_input(&self, text: &str) -> bool {
        fs::read(self.directory.join(INPUT)).is_ok_and(|bytes| bytes == text.as_bytes())
    }

    /// Reads the newest sound checkpoint of a task, and logs any damage.
    pub fn checkpoint(&self, key: &Key) -> Result<Option<Checkpoint>> {
        let mut notes = StoredTasks::default();
        let newest = self.newest_checkpoint(&key.to_string(), &mut notes)?;
        notes.warnings.iter().for_each(Warning::log);
        Ok(newest.map(|newest| newest.checkpoint))
    }

    /// Reads the newest sound checkpoint of the task `name`, and notes any damage in `stored`.
    fn newest_checkpoint(&self, name: &str, stored: &mut StoredTasks) -> Result<Option<Newest>> {
        let (mut newest, mut first_damage) = (None, None);
        for suffix in [CURRENT, PREVIOUS] {
            let file = checkpoint_file(name, suffix);
            match self.read_checkpoint_file(&file, name)? {
                CheckpointFile::Sound(sound) => {
                    newest = Some(Newest { checkpoint: *sound, is_current: suffix == CURRENT });
                    break;
                }
                CheckpointFile::Missing => {}
                CheckpointFile::Damaged(cause) => {
                    let path = self.name_of(&file);
                    let damage = format!("the checkpoint {} is damaged ({cause})", path.display());
                    first_damage.get_or_insert(damage);
                    stored.damaged_files.push(file);
                }
            }
        }
        if let Some(damage) = first_damage {
            let remedy = match newest {
                Some(_) => "falling back to the previous one",
                None => "that one task restarts, unless results.h5 has it finished",
            };
            stored.warnings.push(warning!("checkpoint-damaged", "{damage}; {remedy}"));
        }
        Ok(newest)
    }

    /// Reads a `file` that should hold a checkpoint of the task `name`.
    fn read_checkpoint_file(&self, file: &Path, name: &str) -> Result<CheckpointFile> {
        let path = self.directory.join(file);
        let bytes = match read_bytes(&path) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                return Ok(
                    broken_link(&path).map_or(CheckpointFile::Missing, CheckpointFile::Damaged)
                );
            }
            Err(cause) => return Err(Error::cannot("read", &self.name_of(file), cause)),
        };
        match Checkpoint::from_bytes(&bytes) {
            Ok(checkpoint) if checkpoint.task().key.to_string() == name => {
                Ok(CheckpointFile::Sound(Box::new(checkpoint)))
            }
            Ok(_) => Ok(CheckpointFile::Damaged("it belongs to another task".into())),
            Err(Unusable::Damaged(cause)) => Ok(CheckpointFile::Damaged(cause)),
            Err(newer) => Err(Error::bad_file(&self.name_of(file), newer)),
        }
    }

    /// Lists the names of the tasks that have a checkpoint file.
    fn checkpoint_names(&self, warnings: &mut Vec<Warning>) -> Result<BTreeSet<String>> {
        let path = self.directory.join(CHECKPOINTS);
        let cannot_list =
            |cause| Error::cannot("list", &self.name_of(CHECKPOINTS), explain(&path, cause));
        let entries = match fs::read_dir(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                warn_of_broken_link(&path, warnings);
                return Ok(BTreeSet::new());
            }
            other => other.map_err(cannot_list)?,
        };
        let (mut names, mut strays) = (BTreeSet::new(), BTreeSet::new());
        for entry in entries {
            let file = entry.map_err(cannot_list)?.file_name().to_string_lossy().into_owned();
            let name = file.strip_suffix(CURRENT).or(file.strip_suffix(PREVIOUS));
            if let Some(name) = name.filter(|name| is_task_name(name)) {
                names.insert(name.to_owned());
            } else if is_altered_checkpoint(&file) {
                strays.insert(file);
            }
        }
        if let Some(first) = strays.first() {
            let (path, count) = (self.name_of(CHECKPOINTS), strays.len());
            warnings.push(warning!(
                "stray-checkpoints",
                "ignoring {count} of the files in {}, such as {first}, which look like packed or \
                 renamed checkpoints",
                path.display()
            ));
        }
        Ok(names)
    }

    /// Reads every checkpoint, and takes from `results.h5` the finished tasks that they lack.
    pub(super) fn stored(&self) -> Result<StoredTasks> {
        let mut stored = StoredTasks::default();
        // The tasks whose current checkpoint holds a result, so that `results.h5` is not needed.
        let mut complete = BTreeSet::new();
        for name in self.checkpoint_names(&mut stored.warnings)? {
            let Some(newest) = self.newest_checkpoint(&name, &mut stored)? else { continue };
            if newest.is_current && newest.checkpoint.has_finished {
                complete.insert(name.clone());
            }
            stored.tasks.insert(name, Stored::from_checkpoint(&newest.checkpoint));
        }
        self.read_rounds(&mut stored)?;
        self.read_results(&complete, &mut stored)?;
        if stored.tasks.is_empty()
            && let Some(archive) = self.archive()
        {
            stored.warnings.push(warning!(
                "packed-run",
                "no work is stored, unless {archive} has some; unpack it to use that"
            ));
        }
        Ok(stored)
    }

    /// Adds to `stored` what `results.h5` holds, except for the records of the `complete` tasks.
    fn read_results(&self, complete: &BTreeSet<String>, stored: &mut StoredTasks) -> Result<()> {
        let (path, name) = (self.directory.join(RESULTS), self.results_name());
        match Results::read_some(&path, |task| !complete.contains(task)) {
            Ok((results, results_index)) => {
                for record in results.records.into_iter().chain(results.other_records) {
                    stored.add_record(record);
                }
                stored.results_index = Some(results_index);
            }
            Err(Unreadable::System(cause)) if cause.kind() == ErrorKind::NotFound => {
                warn_of_broken_link(&path, &mut stored.warnings);
            }
            Err(damage @ Unreadable::Damaged(_)) if stored.tasks.is_empty() => {
                let advice = "there are no checkpoints either, so restore it, or move it away to \
                              start afresh";
                return Err(Error::bad_file(&name, format!("{damage}; {advice}")));
            }
            Err(damage @ Unreadable::Damaged(_)) => {
                let name = name.display();
                let warning =
                    warning!("results-damaged", "{name}: {damage}; using the checkpoints");
                stored.warnings.push(warning);
                stored.damaged_files.push(RESULTS.into());
            }
            Err(other) => return Err(other.at(&name)),
        }
        Ok(())
    }

    fn read_rounds(&self, stored: &mut StoredTasks) -> Result<()> {
        let name = self.name_of(ROUNDS);
        let bytes = match read_bytes(&self.directory.join(ROUNDS)) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
            other => other.map_err(|cause| Error::cannot("read", &name, cause))?,
        };
        match RoundLog::from_bytes(&bytes) {
            Ok(round_log) => stored.round_log = round_log,
            Err(Unusable::Damaged(cause)) => {
                let name = name.display();
                stored.warnings.push(warning!(
                    "rounds-damaged",
                    "{name} is damaged ({cause}); the next round is chosen anew"
                ));
                stored.damaged_files.push(ROUNDS.into());
            }
            Err(newer) => return Err(Error::bad_file(&name, newer)),
        }
        Ok(())
    }

    /// Names a file in the folder, such as `checkpoints.tar.gz`, that may hold its work.
    fn archive(&self) -> Option<String> {
        let packed = |file| ARCHIVES.map(|suffix| format!("{file}{suffix}"));
        let mut files = [CHECKPOINTS, RESULTS].into_iter().flat_map(packed);
        let archive = files.find(|file| self.directory.join(file).exists())?;
        Some(self.name_of(archive).display().to_string())
    }
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    despite_stale_handles(|| fs::read(path), |cause| Some(cause.kind()))
}

/// A missing file is no trouble, unless a link shows that it once was there.
fn warn_of_broken_link(path: &Path, warnings: &mut Vec<Warning>) {
    if let Some(cause) = broken_link(path) {
        warnings.push(Warning::new("broken-link", cause));
    }
}

/// Says whether a file is named like a checkpoint that someone has packed or renamed. Hidden files
/// and the program's own leftovers are not.
fn is_altered_checkpoint(file: &str) -> bool {
    let is_litter = file.starts_with('.') || file.ends_with(".tmp") || file.ends_with(".damaged");
    !is_litter && file.to_lowercase().contains(CURRENT)
}
