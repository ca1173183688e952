//! Reading a run's folder, whatever people and file systems have done to it. This changes
//! nothing, so it is safe while a job runs.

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
use std::io::ErrorKind;

const ARCHIVES: [&str; 9] =
    [".gz", ".bz2", ".xz", ".zst", ".zip", ".tar", ".tgz", ".tar.gz", ".tar.xz"];

impl Folder {
    /// The study that the latest run was given, if the folder still has it.
    pub fn study(&self, warnings: &mut Vec<Warning>) -> Option<Study> {
        let path = self.directory.join(INPUT);
        path.symlink_metadata().ok()?;
        let warn = |error: &Error| {
            warnings.push(warning!(
                "input-unreadable",
                "{error}; so the report goes by results.h5, and unfinished tasks may go unmentioned"
            ));
        };
        Study::read(&path).inspect_err(warn).ok()
    }

    /// Whether the latest run was given this very text.
    pub(super) fn has_input(&self, text: &str) -> bool {
        fs::read(self.directory.join(INPUT)).is_ok_and(|bytes| bytes == text.as_bytes())
    }

    /// The newest sound checkpoint of a task.
    pub fn checkpoint(&self, key: &Key) -> Result<Option<Checkpoint>> {
        let mut notes = StoredTasks::default();
        let found = self.read_checkpoint(&key.to_string(), &mut notes)?;
        notes.warnings.iter().for_each(Warning::log);
        Ok(found.map(|(checkpoint, _)| checkpoint))
    }

    /// The newest sound checkpoint and its suffix, with any damage noted in `stored`.
    fn read_checkpoint(
        &self,
        name: &str,
        stored: &mut StoredTasks,
    ) -> Result<Option<(Checkpoint, &'static str)>> {
        let (mut found, mut damage) = (None, None);
        for suffix in [CURRENT, PREVIOUS] {
            let file = checkpoint_file(name, suffix);
            let path = self.directory.join(&file);
            let read = match despite_stale_handles(|| fs::read(&path), |cause| Some(cause.kind())) {
                Ok(bytes) => Checkpoint::from_bytes(&bytes),
                Err(cause) if cause.kind() == ErrorKind::NotFound => match broken_link(&path) {
                    Some(cause) => Err(Unusable::Damaged(cause)),
                    None => continue,
                },
                Err(cause) => return Err(Error::cannot("read", &self.name_of(file), cause)),
            };
            let cause = match read {
                Ok(checkpoint) if checkpoint.task().key.to_string() == name => {
                    found = Some((checkpoint, suffix));
                    break;
                }
                Ok(_) => "it belongs to another task".into(),
                Err(Unusable::Damaged(cause)) => cause,
                Err(newer) => return Err(Error::bad_file(&self.name_of(file), newer)),
            };
            let shown = self.name_of(&file);
            damage
                .get_or_insert(format!("the checkpoint {} is damaged ({cause})", shown.display()));
            stored.damaged_files.push(file);
        }
        let remedy = match found {
            Some(_) => "falling back to the previous one",
            None => "that one task restarts, unless results.h5 has it finished",
        };
        stored
            .warnings
            .extend(damage.map(|damage| warning!("checkpoint-damaged", "{damage}; {remedy}")));
        Ok(found)
    }

    fn checkpoint_names(&self, warnings: &mut Vec<Warning>) -> Result<BTreeSet<String>> {
        let path = self.directory.join(CHECKPOINTS);
        let cannot_list =
            |cause| Error::cannot("list", &self.name_of(CHECKPOINTS), explain(&path, cause));
        let entries = match fs::read_dir(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => {
                warnings.extend(broken_link(&path).map(|cause| Warning::new("broken-link", cause)));
                return Ok(BTreeSet::new());
            }
            other => other.map_err(cannot_list)?,
        };
        let (mut names, mut strays) = (BTreeSet::new(), BTreeSet::new());
        for entry in entries {
            let file = entry.map_err(cannot_list)?.file_name().to_string_lossy().into_owned();
            match file.strip_suffix(CURRENT).or(file.strip_suffix(PREVIOUS)) {
                Some(name) if is_task_name(name) => drop(names.insert(name.to_owned())),
                _ if is_altered_checkpoint(&file) => drop(strays.insert(file)),
                _ => {}
            }
        }
        warnings.extend(strays.first().map(|first| {
            let (path, count) = (self.name_of(CHECKPOINTS), strays.len());
            warning!("stray-checkpoints", 
                "ignoring {count} of the files in {}, such as {first}, which look like packed or renamed checkpoints",
                path.display()
            )
        }));
        Ok(names)
    }

    /// Reads every checkpoint, and takes from `results.h5` the finished tasks that they lack.
    pub(super) fn stored(&self) -> Result<StoredTasks> {
        let (mut stored, mut complete) = (StoredTasks::default(), BTreeSet::new());
        for name in self.checkpoint_names(&mut stored.warnings)? {
            if let Some((checkpoint, suffix)) = self.read_checkpoint(&name, &mut stored)? {
                if checkpoint.has_finished && suffix == CURRENT {
                    complete.insert(name.clone());
                }
                stored.tasks.insert(name, Stored::from_checkpoint(&checkpoint));
            }
        }
        self.read_rounds(&mut stored)?;
        let (path, name) = (self.directory.join(RESULTS), self.results_name());
        match Results::read_some(&path, |task| !complete.contains(task)) {
            Ok((results, results_index)) => {
                for record in results.records.into_iter().chain(results.other_records) {
                    stored.add_record(record);
                }
                stored.results_index = Some(results_index);
            }
            Err(Unreadable::System(cause)) if cause.kind() == ErrorKind::NotFound => {
                stored
                    .warnings
                    .extend(broken_link(&path).map(|cause| Warning::new("broken-link", cause)));
            }
            Err(damage @ Unreadable::Damaged(_)) if !stored.tasks.is_empty() => {
                let warning = warning!(
                    "results-damaged",
                    "{}: {damage}; using the checkpoints",
                    name.display()
                );
                stored.warnings.push(warning);
                stored.damaged_files.push(RESULTS.into());
            }
            Err(damage @ Unreadable::Damaged(_)) => {
                let advice = "there are no checkpoints either, so restore it, or move it away to start afresh";
                return Err(Error::bad_file(&name, format!("{damage}; {advice}")));
            }
            Err(other) => return Err(other.at(&name)),
        }
        if stored.tasks.is_empty() {
            stored.warnings.extend(self.archive().map(|archive| {
                warning!(
                    "packed-run",
                    "no work is stored, unless {archive} has some; unpack it to use that"
                )
            }));
        }
        Ok(stored)
    }

    fn read_rounds(&self, stored: &mut StoredTasks) -> Result<()> {
        let (path, name) = (self.directory.join(ROUNDS), self.name_of(ROUNDS));
        let bytes = match despite_stale_handles(|| fs::read(&path), |cause| Some(cause.kind())) {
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

    fn archive(&self) -> Option<String> {
        let packed = |file| ARCHIVES.map(|suffix| format!("{file}{suffix}"));
        let mut files = [CHECKPOINTS, RESULTS].into_iter().flat_map(packed);
        Some(
            self.name_of(files.find(|file| self.directory.join(file).exists())?)
                .display()
                .to_string(),
        )
    }
}

fn is_altered_checkpoint(file: &str) -> bool {
    let is_litter = file.starts_with('.') || file.ends_with(".tmp") || file.ends_with(".damaged");
    !is_litter && file.to_lowercase().contains(CURRENT)
}
