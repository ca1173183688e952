//! A run's folder: where its files are, and how a job writes them.
//!
//! No file but the lock is ever changed in place. The new one is written beside it, and then
//! renamed. The job confirms its lock both before the write and before the rename, since it may
//! have been suspended in between for so long that another job has taken over.

use super::directory_handle::DirectoryHandle;
use super::lock::{Holder, Lock, LockGuard};
use super::results::Additions;
use super::{Checkpoint, Results, StoredTasks};
use crate::models::{Report, with_model};
use crate::study::Study;
use engine::error::{Error, Result, explain};
use engine::files::atomic::{replace, sync_folder, target_of, unless_missing, with_suffix};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

pub(super) const RESULTS: &str = "results.h5";
pub(super) const INPUT: &str = "last-input.toml";
pub(super) const ROUNDS: &str = "rounds.json";
pub(super) const CHECKPOINTS: &str = "checkpoints";
/// The endings of a task's latest checkpoint, and of the one before it.
pub(super) const CURRENT: &str = ".ckpt";
pub(super) const PREVIOUS: &str = ".ckpt.previous";

#[derive(Clone)]
pub struct Folder {
    pub(super) directory: DirectoryHandle,
    /// The job's hold on the lock. A folder that was opened for reading has none, and cannot write.
    guard: Option<Arc<LockGuard>>,
}

pub(super) fn checkpoint_file(name: &str, suffix: &str) -> PathBuf {
    Path::new(CHECKPOINTS).join(format!("{name}{suffix}"))
}

/// Adds the `suffix` to a `path` as often as it takes to name no existing file.
fn unused_name(path: &Path, suffix: &str) -> PathBuf {
    let mut name = with_suffix(path, suffix);
    while name.symlink_metadata().is_ok() {
        name = with_suffix(&name, suffix);
    }
    name
}

impl Folder {
    /// Opens, for reading, a folder that a run has already used.
    pub fn existing(path: &Path) -> Result<Self> {
        fs::metadata(path).map_err(|cause| Error::bad_file(path, explain(path, cause)))?;
        let has = |file: &str| path.join(file).symlink_metadata().is_ok();
        if !(has(CHECKPOINTS) || has(RESULTS) || has(INPUT)) {
            let cause = "not a run's folder: it has no results.h5 and no checkpoints";
            return Err(Error::bad_file(path, cause));
        }
        Ok(Self { directory: DirectoryHandle::named(path), guard: None })
    }

    /// Opens, for reading, the folder around a `file` that is named `results.h5`.
    pub fn around_results(file: &Path) -> Option<Self> {
        let folder = file.parent().filter(|_| file.ends_with(RESULTS))?;
        Some(Self { directory: DirectoryHandle::named(folder), guard: None })
    }

    /// Creates the folder if need be, and becomes its one writer for as long as the lock lives.
    pub fn lock(path: &Path) -> Result<(Self, Lock)> {
        let checkpoints = path.join(CHECKPOINTS);
        let directory = fs::create_dir_all(&checkpoints)
            .and_then(|()| DirectoryHandle::held(path))
            .map_err(|cause| Error::cannot("create", &checkpoints, explain(&checkpoints, cause)))?;
        let lock = Lock::acquire(&directory)?;
        Ok((Self { directory, guard: Some(lock.guard.clone()) }, lock))
    }

    /// Returns what one of the folder's files is called now, for messages.
    pub(super) fn name_of(&self, file: impl AsRef<Path>) -> PathBuf {
        self.directory.name().join(file)
    }

    pub fn results_name(&self) -> PathBuf {
        self.name_of(RESULTS)
    }

    pub fn has_results(&self) -> bool {
        self.directory.join(RESULTS).exists()
    }

    pub fn running_job(&self) -> Option<Holder> {
        Holder::running_in(&self.directory)
    }

    pub fn ask_to_stop(&self, job: &Holder) -> Result<()> {
        let cannot =
            |cause: String| Error::cannot("stop the job in", &self.directory.name(), cause);
        let request = job.stop_request(&self.directory).ok_or_else(|| {
            cannot(format!("its lock file has no token; send SIGUSR1 to it ({})", job.describe()))
        })?;
        fs::File::create(request).map(drop).map_err(|cause| cannot(cause.to_string()))
    }

    pub fn is_asked_to_stop(&self) -> bool {
        self.guard.as_ref().is_some_and(|guard| guard.is_asked_to_stop())
    }

    /// Fails once the heartbeat has found that this job may write no more. This touches no disk.
    pub fn check_lock(&self) -> Result<()> {
        match self.guard.as_ref().and_then(|guard| guard.loss()) {
            Some(loss) => Err(Error::cannot("go on in", &self.directory.name(), loss)),
            None => Ok(()),
        }
    }

    /// Asks the disk whether the lock is still this job's.
    fn confirm_lock(&self) -> io::Result<()> {
        self.guard.as_ref().ok_or_else(|| io::Error::other("the folder is not locked"))?.confirm()
    }

    /// Returns where one of the folder's files is to be written.
    ///
    /// A user may have moved the file to another disk and left a link, which is then followed. But
    /// the link itself is replaced if it leads into a folder that has been purged, or to the file of
    /// another run, as the links of a copy by `cp -as` do.
    fn location(&self, file: &Path) -> PathBuf {
        let path = self.directory.join(file);
        let target = target_of(&path);
        let is_usable =
            target.is_file() || (!target.exists() && target.parent().is_some_and(Path::is_dir));
        if target != path && is_usable && !self.is_of_another_run(&target, file) {
            target
        } else {
            path
        }
    }

    /// Says whether the `target` of a link is this same `file` in the folder of another run.
    fn is_of_another_run(&self, target: &Path, file: &Path) -> bool {
        if !target.ends_with(file) {
            return false;
        }
        let Some(folder) = target.ancestors().nth(file.components().count()) else { return false };
        let checkpoints_of = |run: &Path| run.join(CHECKPOINTS).canonicalize().ok();
        let theirs = checkpoints_of(folder);
        folder.join(INPUT).exists()
            && theirs.is_some()
            && theirs != checkpoints_of(self.directory.path())
    }

    /// Replaces a `file` by what `write` writes, if the folder is still this job's by then. The old
    /// file is kept under the name `previous`, if that is given.
    fn replace(
        &self,
        file: &Path,
        previous: Option<&Path>,
        write: impl Fn(&Path) -> io::Result<()>,
    ) -> io::Result<()> {
        match self.try_to_replace(file, previous, &write) {
            // A purge may have taken the subfolder, or the file in the making.
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                self.confirm_lock()?;
                fs::create_dir_all(self.directory.join(CHECKPOINTS))?;
                self.try_to_replace(file, previous, &write)
            }
            outcome => outcome,
        }
    }

    fn try_to_replace(
        &self,
        file: &Path,
        previous: Option<&Path>,
        write: impl Fn(&Path) -> io::Result<()>,
    ) -> io::Result<()> {
        self.confirm_lock()?;
        let path = self.location(file);
        let is_linked = path != self.directory.join(file);
        let mut rename_old_to = None;
        if let Some(previous) = previous.map(|file| self.location(file)) {
            if is_linked || previous.parent() != path.parent() {
                // A rename would leave the link broken for a moment, and cannot cross file systems.
                let copy = |aside: &Path| fs::copy(&path, aside).map(drop);
                replace(&previous, None, copy).or_else(unless_missing)?;
            } else {
                rename_old_to = Some(previous);
            }
        }
        replace(&path, rename_old_to.as_deref(), |aside| {
            write(aside)?;
            self.confirm_lock()
        })?;
        // The callers sync the run's own folders, but know nothing of those that links lead to.
        if is_linked && let Some(folder) = path.parent() {
            sync_folder(folder);
        }
        Ok(())
    }

    fn cannot_write(&self, file: impl AsRef<Path>, cause: io::Error) -> Error {
        Error::cannot("write", &self.name_of(&file), explain(&self.directory.join(file), cause))
    }

    /// Makes a `study` the folder's latest input. The input itself is written last, so that a job
    /// which dies here leaves no input that the checkpoints and the log of rounds know nothing of.
    pub fn begin(&self, study: &Study, stored: &mut StoredTasks) -> Result<()> {
        for key in std::mem::take(&mut stored.amended) {
            if let Some(mut checkpoint) = self.checkpoint(&key)? {
                with_model!(&mut checkpoint.state, state => {
                    state.task.key.parameters = key.of_own_model();
                });
                self.save_checkpoint(&checkpoint)?;
            }
        }
        self.sync_checkpoints();
        if !study.requests.is_empty() {
            self.save_rounds(stored)?;
        }
        self.save_study(study)
    }

    fn save_study(&self, study: &Study) -> Result<()> {
        self.replace(INPUT.as_ref(), None, |aside| fs::write(aside, &study.text))
            .map_err(|cause| self.cannot_write(INPUT, cause))
    }

    pub fn save_rounds(&self, stored: &StoredTasks) -> Result<()> {
        let bytes = stored.round_log.to_bytes();
        self.replace(ROUNDS.as_ref(), None, |aside| fs::write(aside, &bytes))
            .map_err(|cause| self.cannot_write(ROUNDS, cause))?;
        sync_folder(self.directory.path());
        Ok(())
    }

    /// Writes the input again if a purge has taken it. Without it, `status` would take the tasks
    /// that are left for the whole study.
    pub fn restore_study(&self, study: &Study) {
        if !self.directory.join(INPUT).exists() {
            // Any trouble with the disk has been met, and reported, by the checkpoints.
            let _ = self.save_study(study);
        }
    }

    /// Saves a checkpoint, and keeps the one before it. The new one is sure to survive a crash of
    /// the machine only after [`Self::sync_checkpoints`].
    pub fn save_checkpoint(&self, checkpoint: &Checkpoint) -> Result<()> {
        let name = checkpoint.task().key.to_string();
        let [file, previous] = [CURRENT, PREVIOUS].map(|suffix| checkpoint_file(&name, suffix));
        self.replace(&file, Some(&previous), |aside| checkpoint.write(fs::File::create(aside)?))
            .map_err(|cause| self.cannot_write(file, cause))
    }

    pub fn sync_checkpoints(&self) {
        sync_folder(&self.directory.join(CHECKPOINTS));
    }

    /// Replaces `results.h5`. Returns `false`, and leaves it alone, if `give_up` says so.
    pub fn publish(
        &self,
        results: &Results,
        analysis: Option<&Report>,
        give_up: impl Fn() -> bool,
    ) -> Result<bool> {
        let old = self.directory.join(RESULTS);
        let write = |aside: &Path| {
            if results.write(aside, Some(&old), analysis, &give_up)? == Additions::SomeLeftBehind {
                let kept = unused_name(&self.location(RESULTS.as_ref()), ".old");
                fs::copy(&old, &kept)?;
                let kept = kept.file_name().unwrap_or_default().display();
                log::warn!(
                    "not all that you added to results.h5 can be copied, so the old file is kept \
                     as {kept}"
                );
            }
            Ok(())
        };
        match self.replace(RESULTS.as_ref(), None, write) {
            Ok(()) => sync_folder(self.directory.path()),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => return Ok(false),
            Err(cause) => return Err(self.cannot_write(RESULTS, cause)),
        }
        Ok(true)
    }

    /// Renames damaged files, so that they are neither lost nor read again.
    pub fn set_damaged_files_aside(&self, stored: &mut StoredTasks) -> Result<()> {
        for file in stored.damaged_files.drain(..) {
            let path = self.location(&file);
            // A results file that was set aside earlier may be all that is left of its work.
            let aside = if file == Path::new(RESULTS) {
                unused_name(&path, ".damaged")
            } else {
                with_suffix(&path, ".damaged")
            };
            fs::rename(&path, aside)
                .or_else(unless_missing)
                .map_err(|cause| Error::cannot("rename", &self.name_of(&file), cause))?;
        }
        Ok(())
    }
}
