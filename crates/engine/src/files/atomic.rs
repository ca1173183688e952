//! Replacing a file so that a kill or a crash leaves the old one or the new one, never a mixture.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::{Path, PathBuf};

/// As in Linux.
const LONGEST_CHAIN_OF_LINKS: usize = 40;

pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Where a chain of links ends, even if nothing is there yet. Of any other path, itself.
pub fn target_of(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(LONGEST_CHAIN_OF_LINKS).last().unwrap_or_else(|| path.into())
}

/// Has `write` make and close a file aside, syncs it, and renames it to `path`.
/// The file that was there leaves its group and permissions, and moves to `previous` if that is given.
/// A link at `path` is itself replaced; see [`target_of`].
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
        let file = File::options().write(true).open(&aside)?;
        file.sync_all()?;
        if let Some(old) = fs::symlink_metadata(path).ok().filter(Metadata::is_file) {
            // Not every user may, and not every file system can.
            let _ = fchown(&file, None, Some(old.gid()));
            let _ = file.set_permissions(old.permissions());
        }
        drop(file);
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
