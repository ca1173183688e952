//! Replacing a file so that a kill or a crash leaves the old one or the new one, never a mixture.

use crate::error::{Error, Result};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Has `write` make and close a file aside, syncs it, and renames it to `path`.
/// The file that was at `path` moves to `previous`, if that is given.
pub fn replace(
    path: &Path,
    previous: Option<&Path>,
    write: impl FnOnce(&Path) -> io::Result<()>,
) -> Result<()> {
    let aside = with_suffix(path, ".tmp");
    let steps = || {
        write(&aside)?;
        File::options().write(true).open(&aside)?.sync_all()?;
        if let Some(previous) = previous.filter(|_| path.exists()) {
            fs::rename(path, previous)?;
        }
        fs::rename(&aside, path)
    };
    steps().map_err(|cause| {
        // On a full disk the stump holds space. The first error is the one to report.
        let _ = fs::remove_file(&aside);
        Error::cannot("write", path, cause)
    })
}

/// Makes the renames in a folder durable. Some network file systems cannot, and need not.
pub fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}
