//! Writing a results file.

use super::errors::as_io_error;
use super::{Additions, FORMAT, FORMAT_VERSION, IN_INPUT, Results};
use super::{additions, noise, options, seal, tree};
use crate::models::{Report, with_model};
use engine::error::{Error, Result, explain};
use engine::files::atomic::{replace, sync_folder, target_of};
use engine::h5::{self, set, set_text};
use engine::report::filled_report;
use std::io;
use std::path::Path;

const UNITS: &str = "Those of A. Troester, Phys. Rev. E 91, 022132 (2015): kappa = kT = lattice \
                     constant = 1, q = 2 pi m / size, and f(q) = sum over x of f(x) exp(-i q x). \
                     A name that ends in a unit, such as size_nm, is in that unit.";

impl Results {
    /// Writes a file that belongs to no run's folder.
    pub fn save_as(&self, path: &Path, analysis: Option<&Report>) -> Result<()> {
        replace(&target_of(path), None, |aside| {
            self.write(aside, None, analysis, || false).map(drop)
        })
        .map_err(|cause| Error::cannot("write", path, explain(path, cause)))?;
        sync_folder(path.parent().unwrap_or(path));
        Ok(())
    }

    /// Writes a new file at `path`, with whatever a user has added to the `old_file`.
    ///
    /// A large file takes longer than a stop may. So this asks `give_up` after every task, and fails
    /// as `Interrupted` if that says so.
    pub(in crate::store) fn write(
        &self,
        path: &Path,
        old_file: Option<&Path>,
        analysis: Option<&Report>,
        give_up: impl Fn() -> bool,
    ) -> io::Result<Additions> {
        match self.write_hdf5(path, old_file, analysis, give_up) {
            Ok(Some(additions)) => {
                seal::append(path)?;
                Ok(additions)
            }
            Ok(None) => Err(io::ErrorKind::Interrupted.into()),
            Err(error) => Err(as_io_error(&error)),
        }
    }

    /// Writes all but the seal. Returns `None` if it has given up.
    fn write_hdf5(
        &self,
        path: &Path,
        old_file: Option<&Path>,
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
        let additions = match old_file {
            Some(old_file) => additions::carry_over(old_file, &file, &give_up),
            None => Additions::AllKept,
        };
        if give_up() {
            return Ok(None);
        }
        // Dropping the file would discard any error.
        file.flush()?;
        file.close()?;
        Ok(Some(additions))
    }
}
