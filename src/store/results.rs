//! The results file as a whole. `docs/output.md` describes its layout.

use super::atomic::{replace, sync_folder};
use super::h5::{get, get_text, set, set_text, unicode};
use super::{task_group, tree};
use crate::error::{Error, Result};
use crate::exponents::Report;
use crate::sampler::Record;
use hdf5::types::VarLenUnicode;
use hdf5::{File, FileBuilder};
use std::io;
use std::path::Path;
use std::sync::Arc;

const FORMAT: &str = "fmcrg results";
const FORMAT_VERSION: u32 = 2;
const UNITS: &str = "Those of A. Troester, Phys. Rev. E 91, 022132 (2015): kappa = kT = lattice \
                     constant = 1, q = 2 pi m / size, and f(q) = sum over x of f(x) exp(-i q x).";

#[derive(Clone, Default)]
pub struct Results {
    /// The text of the input file.
    pub input: String,
    pub records: Vec<Arc<Record>>,
}

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("truncated, damaged or not an HDF5 file ({0})")]
    Damaged(#[from] hdf5::Error),
    #[error("an HDF5 file, but not one of fmcrg's")]
    Foreign,
    #[error(
        "has format version {0}, and this fmcrg reads up to {FORMAT_VERSION}; use a newer fmcrg"
    )]
    Newer(u32),
}

/// Files are published by rename and never reopened for writing, so they need none of HDF5's
/// locks, which fail on many cluster file systems. The 1.8 format checksums its metadata.
fn options() -> FileBuilder {
    let mut options = File::with_options();
    options.with_fapl(|access| access.file_locking(false).libver_v18());
    options
}

impl Results {
    pub fn read(path: &Path) -> Result<Self> {
        std::fs::File::open(path).map_err(|cause| Error::bad_file(path, cause))?;
        Self::read_some(path, |_| true).map_err(|cause| Error::bad_file(path, cause))
    }

    /// Reads the tasks whose names are `wanted`.
    pub(super) fn read_some(
        path: &Path,
        wanted: impl Fn(&str) -> bool,
    ) -> std::result::Result<Self, Unreadable> {
        let file = options().open(path)?;
        let has_format = file.attr_names()?.iter().any(|name| name == "format");
        let version: u32 = get(&file, "format_version").unwrap_or(0);
        if has_format && version > FORMAT_VERSION {
            return Err(Unreadable::Newer(version));
        }
        if version == 0 || get_text(&file, "format").ok().as_deref() != Some(FORMAT) {
            return Err(Unreadable::Foreign);
        }
        let tasks = file.group("tasks")?;
        let mut records = Vec::new();
        for name in tasks.member_names()?.into_iter().filter(|name| wanted(name)) {
            records.push(Arc::new(task_group::read(&tasks.group(&name)?)?));
        }
        let input = file.dataset("input")?.read_scalar::<VarLenUnicode>()?.as_str().into();
        Ok(Self { input, records })
    }

    /// Replaces the file at `path`. Returns `false`, and leaves it alone, if `give_up` says so.
    pub fn publish(
        &self,
        path: &Path,
        analysis: Option<&Report>,
        give_up: impl Fn() -> bool,
    ) -> Result<bool> {
        let mut gave_up = false;
        let outcome = replace(path, None, |aside| {
            gave_up = !self.write(aside, analysis, give_up).map_err(io::Error::other)?;
            if gave_up { Err(io::ErrorKind::Interrupted.into()) } else { Ok(()) }
        });
        if !gave_up {
            outcome?;
            sync_folder(path.parent().unwrap_or(path));
        }
        Ok(!gave_up)
    }

    fn write(
        &self,
        path: &Path,
        analysis: Option<&Report>,
        give_up: impl Fn() -> bool,
    ) -> hdf5::Result<bool> {
        let file = options().create(path)?;
        set_text(&file, "format", FORMAT)?;
        set(&file, "format_version", FORMAT_VERSION)?;
        set_text(&file, "program_version", env!("CARGO_PKG_VERSION"))?;
        set_text(&file, "commit", env!("FMCRG_COMMIT"))?;
        set_text(&file, "units", UNITS)?;
        file.new_dataset::<VarLenUnicode>()
            .create("input")?
            .write_scalar(&unicode(&self.input)?)?;
        let tasks = file.create_group("tasks")?;
        for record in &self.records {
            if give_up() {
                return Ok(false);
            }
            task_group::write(&tasks.create_group(&record.task.key.to_string())?, record)?;
        }
        drop(tasks);
        if let Some(report) = analysis {
            let report = serde_json::to_value(report).map_err(|cause| cause.to_string())?;
            tree::write(&file, "analysis", &report)?;
        }
        // Dropping the file would discard any error.
        file.flush()?;
        file.close()?;
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::Update;
    use crate::testing::{dumbbell, membrane_task, shell_task, simulate, soft_task};

    #[test]
    fn every_kind_of_record_is_read_back_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.h5");
        for (update, sweeps) in Update::ALL.into_iter().zip([1, 50, 20]) {
            let mut targeted = shell_task((30, 3, 2), 5.0, 2, update, sweeps);
            targeted.goal.target_error = Some(0.5);
            let tasks = [
                membrane_task((30, 3), 5.0, update, sweeps),
                soft_task((40, 4), 5.0, update, sweeps),
                dumbbell(targeted),
                targeted,
            ];
            let records = tasks.map(|task| Arc::new(simulate(task).record().unwrap())).to_vec();
            let written = Results { input: "seed = 1 # ü".into(), records };
            assert!(written.publish(&path, None, || false).unwrap());
            assert!(
                !Results { input: String::new(), ..written.clone() }
                    .publish(&path, None, || true)
                    .unwrap()
            );
            let read = Results::read(&path).unwrap();
            assert_eq!((read.input, read.records), (written.input, written.records));
        }
    }
}
