//! Replacing a file so that a kill or a crash leaves the old one or the new one, never a mixture.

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
) -> io::Result<()> {
    let aside = with_suffix(path, ".tmp");
    let steps = || {
        // In a copy of a folder that was made of links, a stump is the original's live file.
        if aside.is_file() {
            fs::remove_file(&aside)?;
        }
        write(&aside)?;
        File::options().write(true).open(&aside)?.sync_all()?;
        if let Some(previous) = previous {
            fs::rename(path, previous).or_else(unless_missing)?;
        }
        fs::rename(&aside, path)
    };
    steps().inspect_err(|_| {
        // On a full disk the stump holds space. The first error is the one to report.
        let _ = fs::remove_file(&aside);
    })
}

pub fn unless_missing(error: io::Error) -> io::Result<()> {
    if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) }
}

/// Makes the renames in a folder durable. Some network file systems cannot, and need not.
pub fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}
