//! A folder that stays the same one, whatever happens to its name.
//!
//! Users rename folders while a job runs in them. So a job holds its folder open, and reaches its
//! files through that descriptor. A command that only reads goes by the name.

use std::fs::{self, File};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// How often, and after what pause, a read is repeated if NFS says that its handle is stale.
const RETRIES: usize = 3;
const PAUSE_BEFORE_RETRY: Duration = Duration::from_millis(200);

#[derive(Clone)]
pub struct DirectoryHandle {
    name: PathBuf,
    /// The path to use. On Linux, that of a held folder leads through its descriptor.
    path: PathBuf,
    handle: Option<Arc<File>>,
}

impl DirectoryHandle {
    pub fn named(name: &Path) -> Self {
        Self { name: name.into(), path: name.into(), handle: None }
    }

    /// Holds a folder open, so that it stays the same one if it is renamed.
    pub fn held(name: &Path) -> io::Result<Self> {
        let handle = File::open(name)?;
        let through_descriptor = PathBuf::from(format!("/proc/self/fd/{}", handle.as_raw_fd()));
        let path =
            if leads_to(&through_descriptor, &handle) { through_descriptor } else { name.into() };
        Ok(Self { name: name.into(), path, handle: Some(Arc::new(handle)) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn join(&self, file: impl AsRef<Path>) -> PathBuf {
        self.path.join(file)
    }

    /// Returns what the folder is called now, for messages.
    pub fn name(&self) -> PathBuf {
        self.new_name().unwrap_or_else(|| self.name.clone())
    }

    /// Returns the new name of a held folder that has been moved.
    pub fn new_name(&self) -> Option<PathBuf> {
        if leads_to(&self.name, self.handle.as_ref()?) {
            return None;
        }
        fs::read_link(&self.path).ok().filter(|name| name.exists())
    }

    /// Says whether the path of a held folder still leads to it.
    pub fn is_within_reach(&self) -> bool {
        self.handle.as_ref().is_none_or(|handle| leads_to(&self.path, handle))
    }
}

/// Says whether `path` is the very `file` that is open.
pub fn leads_to(path: &Path, file: &File) -> bool {
    let (Ok(named), Ok(open)) = (fs::metadata(path), file.metadata()) else { return false };
    named.dev() == open.dev() && named.ino() == open.ino()
}

/// Reads again while a file on NFS is being replaced from another machine.
pub fn despite_stale_handles<T, E>(
    mut read: impl FnMut() -> Result<T, E>,
    kind: impl Fn(&E) -> Option<io::ErrorKind>,
) -> Result<T, E> {
    for _ in 0..RETRIES {
        match read() {
            Err(error) if kind(&error) == Some(io::ErrorKind::StaleNetworkFileHandle) => {
                std::thread::sleep(PAUSE_BEFORE_RETRY);
            }
            other => return other,
        }
    }
    read()
}
