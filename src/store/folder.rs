//! A run's folder: where its files are, and how they are written and read back.

use super::Lock;
use super::atomic::{replace, sync_folder};
use super::checkpoint::{Checkpoint, Unusable};
use super::holdings::{Holdings, Stored};
use super::results::{Results, Unreadable};
use crate::error::{Error, Result};
use crate::sampler::Key;
use crate::study::Study;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const CURRENT: &str = ".ckpt";
const PREVIOUS: &str = ".ckpt.previous";

#[derive(Clone)]
pub struct Folder {
    path: PathBuf,
}

impl Folder {
    pub fn at(path: &Path) -> Self {
        Self { path: path.into() }
    }

    /// A folder that a run has already used.
    pub fn existing(path: &Path) -> Result<Self> {
        let folder = Self::at(path);
        fs::metadata(path).map_err(|cause| Error::bad_file(path, cause))?;
        if folder.checkpoints_path().is_dir() || folder.results_path().is_file() {
            return Ok(folder);
        }
        Err(Error::bad_file(path, "not a run's folder: it has no results.h5 and no checkpoints"))
    }

    pub fn results_path(&self) -> PathBuf {
        self.path.join("results.h5")
    }

    fn input_path(&self) -> PathBuf {
        self.path.join("last-input.toml")
    }

    fn checkpoints_path(&self) -> PathBuf {
        self.path.join("checkpoints")
    }

    fn checkpoint_path(&self, name: &str, suffix: &str) -> PathBuf {
        self.checkpoints_path().join(format!("{name}{suffix}"))
    }

    /// Creates the folder if need be, and becomes its one writer.
    pub fn lock(&self) -> Result<Lock> {
        let path = self.checkpoints_path();
        fs::create_dir_all(&path).map_err(|cause| Error::cannot("create", &path, cause))?;
        Lock::acquire(&self.path.join("lock"))
    }

    pub fn is_running(&self) -> bool {
        Lock::is_held(&self.path.join("lock"))
    }

    pub fn save_study(&self, study: &Study) -> Result<()> {
        replace(&self.input_path(), None, |aside| fs::write(aside, &study.text))
    }

    /// The study that the latest run was given, if the folder still has it.
    pub fn study(&self) -> Result<Option<Study>> {
        let path = self.input_path();
        path.exists().then(|| Study::read(&path)).transpose()
    }

    /// Saves as many as it can, and returns the first error.
    pub fn save_checkpoints(
        &self,
        checkpoints: impl ExactSizeIterator<Item = Checkpoint>,
    ) -> Result<()> {
        let (mut outcome, has_any) = (Ok(()), checkpoints.len() > 0);
        for checkpoint in checkpoints {
            let name = checkpoint.state.task.key.to_string();
            let [path, previous] =
                [CURRENT, PREVIOUS].map(|suffix| self.checkpoint_path(&name, suffix));
            outcome = outcome.and(replace(&path, Some(&previous), |aside| {
                fs::write(aside, checkpoint.to_bytes())
            }));
        }
        if has_any {
            sync_folder(&self.checkpoints_path());
        }
        outcome
    }

    /// The newest sound checkpoint of a task.
    pub fn checkpoint(&self, key: &Key) -> Result<Option<Checkpoint>> {
        self.read_checkpoint(&key.to_string(), &mut Holdings::default())
    }

    /// The newest sound checkpoint of a task, with any damage noted in `holdings`.
    fn read_checkpoint(&self, name: &str, holdings: &mut Holdings) -> Result<Option<Checkpoint>> {
        let (mut found, mut damage) = (None, None);
        for path in [CURRENT, PREVIOUS].map(|suffix| self.checkpoint_path(name, suffix)) {
            let bytes = match fs::read(&path) {
                Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => continue,
                other => other.map_err(|cause| Error::cannot("read", &path, cause))?,
            };
            let cause = match Checkpoint::from_bytes(&bytes) {
                Ok(checkpoint) if checkpoint.state.task.key.to_string() == name => {
                    found = Some(checkpoint);
                    break;
                }
                Ok(_) => "it belongs to another task".into(),
                Err(Unusable::Damaged(cause)) => cause,
                Err(newer) => return Err(Error::bad_file(&path, newer)),
            };
            damage.get_or_insert(format!("the checkpoint {} is damaged ({cause})", path.display()));
            holdings.damaged_files.push(path);
        }
        let remedy = match found {
            Some(_) => "falling back to the previous one",
            None => "that one task restarts, unless results.h5 has it finished",
        };
        holdings.warnings.extend(damage.map(|damage| format!("{damage}; {remedy}")));
        Ok(found)
    }

    fn checkpoint_names(&self) -> Result<BTreeSet<String>> {
        let path = self.checkpoints_path();
        if !path.exists() {
            return Ok(BTreeSet::new());
        }
        let mut names = BTreeSet::new();
        let cannot_list = |cause| Error::cannot("list", &path, cause);
        for entry in fs::read_dir(&path).map_err(cannot_list)? {
            let file = entry.map_err(cannot_list)?.file_name().to_string_lossy().into_owned();
            names.extend(
                file.strip_suffix(CURRENT).or(file.strip_suffix(PREVIOUS)).map(String::from),
            );
        }
        Ok(names)
    }

    /// Reads every checkpoint, and takes from `results.h5` the finished tasks that they lack.
    /// Changes nothing, so it is safe while a job runs.
    pub fn holdings(&self) -> Result<Holdings> {
        let (mut holdings, mut complete) = (Holdings::default(), BTreeSet::new());
        for name in self.checkpoint_names()? {
            if let Some(checkpoint) = self.read_checkpoint(&name, &mut holdings)? {
                let current = self.checkpoint_path(&name, CURRENT);
                let fell_back =
                    !current.exists() || holdings.damaged_files.last() == Some(&current);
                if checkpoint.has_finished && !fell_back {
                    complete.insert(name.clone());
                }
                holdings.tasks.insert(name, Stored::from_checkpoint(&checkpoint));
            }
        }
        let path = self.results_path();
        if path.exists() {
            match Results::read_some(&path, |name| !complete.contains(name)) {
                Ok(results) => {
                    results.records.into_iter().for_each(|record| holdings.add_record(record))
                }
                Err(damage @ Unreadable::Damaged(_)) if !holdings.tasks.is_empty() => {
                    holdings
                        .warnings
                        .push(format!("{}: {damage}; using the checkpoints", path.display()));
                    holdings.damaged_files.push(path);
                }
                Err(other) => return Err(Error::bad_file(&path, other)),
            }
        }
        Ok(holdings)
    }
}
