//! `--outcome-file`: how a run went, for a batch script that cannot trust its launcher to say.

use engine::error::{Error, Result, explain};
use engine::files::text_file::is_stream;
use std::collections::BTreeSet;
use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Progressed,
    SaveFailed,
    LostARank,
    AskedToStop,
    Exit(u8),
}

/// The file gains a line as each thing happens, so that it also tells of a run that is killed.
#[derive(Clone, Default)]
pub struct OutcomeFile {
    file: Option<Arc<File>>,
    noted: Arc<Mutex<BTreeSet<Event>>>,
}

impl OutcomeFile {
    /// Makes the file, or empties it. Only rank 0 does that.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        if let Some(path) = path.filter(|path| !is_stream(path)) {
            File::create(path)
                .map_err(|cause| Error::cannot("write", path, explain(path, cause)))?;
        }
        Ok(Self::join(path))
    }

    /// Opens the file that rank 0 has made, if this rank can see it.
    pub fn join(path: Option<&Path>) -> Self {
        let path =
            path.map(|path| if path.as_os_str() == "-" { "/dev/stdout".as_ref() } else { path });
        let file = path.and_then(|path| File::options().append(true).open(path).ok());
        Self { file: file.map(Arc::new), ..Self::default() }
    }

    /// Adds an event's line, unless this rank has already done so.
    pub fn note(&self, event: Event) {
        let is_new = self.noted.lock().unwrap_or_else(PoisonError::into_inner).insert(event);
        if !is_new {
            return;
        }
        let Some(mut file) = self.file.as_deref() else { return };
        let line = match event {
            Event::Progressed => "progressed".into(),
            Event::SaveFailed => "save-failed".into(),
            Event::LostARank => "lost-a-rank".into(),
            Event::AskedToStop => "asked-to-stop".into(),
            Event::Exit(status) => format!("exit {status}"),
        };
        match file.write_all(format!("{line}\n").as_bytes()) {
            // The sync is for a reader on another node. A pipe cannot be synced, and need not be.
            Ok(()) => drop(file.sync_data()),
            Err(cause) => log::warn!("cannot write `{line}` to the outcome file: {cause}"),
        }
    }
}
