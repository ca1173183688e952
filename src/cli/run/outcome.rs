//! `--outcome-file`: how a run went, for a batch script that cannot trust its launcher to say.

use crate::error::{Error, Result, explain};
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

/// Gains a line as each thing happens, so that it also tells of a run that is killed.
#[derive(Clone, Default)]
pub struct OutcomeFile(Option<Arc<Mutex<Lines>>>);

struct Lines {
    file: File,
    written: BTreeSet<String>,
}

impl OutcomeFile {
    pub fn create(path: &Path) -> Result<Self> {
        let file = File::create(path)
            .map_err(|cause| Error::cannot("write", path, explain(path, cause)))?;
        Ok(Self(Some(Arc::new(Mutex::new(Lines { file, written: BTreeSet::new() })))))
    }

    /// Adds a line, once.
    pub fn note(&self, line: &str) {
        let Some(lines) = &self.0 else { return };
        let Lines { file, written } = &mut *lines.lock().unwrap_or_else(PoisonError::into_inner);
        if written.insert(line.into())
            && let Err(cause) =
                file.write_all(format!("{line}\n").as_bytes()).and_then(|()| file.sync_data())
            && cause.kind() != std::io::ErrorKind::InvalidInput
        {
            log::warn!("cannot write `{line}` to the outcome file: {cause}");
        }
    }

    pub fn note_exit(&self, status: u8) {
        self.note(&format!("exit {status}"));
    }
}
