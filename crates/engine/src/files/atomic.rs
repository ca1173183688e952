//! Replacing a file so that a kill or a crash leaves the old one or the new one, never a mixture.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

/// Linux follows no more links in a row than this.
const LONGEST_CHAIN_OF_LINKS: usize = 40;

/// Appends a `suffix` to a path, and keeps any extension that it has.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Follows a chain of links to its end, even if nothing is there yet. Any other path is its own
/// target.
pub fn target_of(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 1..LONGEST_CHAIN_OF_LINKS {
        let (Some(folder), Ok(target)) = (path.parent(), fs::read_link(&path)) else { break };
        path = folder.join(target);
    }
    path
}

/// Replaces the file at `path` by one that `write` makes and closes under another name.
///
/// The new file is synced before it is renamed, and it takes over the group and the permissions of
/// the old one. The old file moves to `previous`, if that is given. A link at `path` is itself
/// replaced; to write through it, call [`target_of`] first.
pub fn replace(
    path: &Path,
    previous: Option<&Path>,
    write: impl FnOnce(&Path) -> io::Result<()>,
) -> io::Result<()> {
    let aside = with_suffix(path, ".tmp");
    let outcome = write_and_rename(&aside, path, previous, write);
    if outcome.is_err() {
        // On a full disk, the unfinished file holds space. The first error is the one to report.
        let _ = fs::remove_file(&aside);
    }
    outcome
}

fn write_and_rename(
    aside: &Path,
    path: &Path,
    previous: Option<&Path>,
    write: impl FnOnce(&Path) -> io::Result<()>,
) -> io::Result<()> {
    // A leftover is removed, and never written into. In a copy of a folder that was made of links,
    // it may be the live file of the original.
    if aside.is_file() {
        fs::remove_file(aside)?;
    }
    write(aside)?;
    let file = File::options().write(true).open(aside)?;
    file.sync_all()?;
    if let Some(old) = fs::symlink_metadata(path).ok().filter(Metadata::is_file) {
        // Not every user may do this, and not every file system can.
        let _ = fchown(&file, None, Some(old.gid()));
        let _ = file.set_permissions(old.permissions());
    }
    drop(file);
    if let Some(previous) = previous {
        fs::rename(path, previous).or_else(unless_missing)?;
    }
    fs::rename(aside, path)
}

/// Passes on any `error` but that of a file which is not there.
pub fn unless_missing(error: io::Error) -> io::Result<()> {
    if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) }
}

/// Makes the renames in a folder durable. Some network file systems cannot, and need not.
pub fn sync_folder(path: &Path) {
    let _ = File::open(path).and_then(|folder| folder.sync_all());
}
