//! A folder by its name, or held open so that it stays the same one whatever happens to the name.

use std::fs::{self, File, Metadata};
use std::io;
use std::os::fd::AsRawFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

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

    /// Open, so that it stays the same folder if it is renamed.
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

    /// What the folder is called now, for messages.
    pub fn name(&self) -> PathBuf {
        self.new_name().unwrap_or_else(|| self.name.clone())
    }

    /// If it has been moved.
    pub fn new_name(&self) -> Option<PathBuf> {
        let has_moved = !leads_to(&self.name, self.handle.as_ref()?);
        has_moved.then(|| fs::read_link(&self.path).ok().filter(|name| name.exists()))?
    }

    /// Whether the route of a held folder still leads to it.
    pub fn is_within_reach(&self) -> bool {
        self.handle.as_ref().is_none_or(|handle| leads_to(&self.path, handle))
    }
}

/// Whether `path` is the very `file` that is open.
pub fn leads_to(path: &Path, file: &File) -> bool {
    let identity = |about: Metadata| (about.dev(), about.ino());
    matches!((fs::metadata(path).map(identity), file.metadata().map(identity)), (Ok(a), Ok(b)) if a == b)
}

/// Reads again while a file on NFS is being replaced from another machine.
pub fn despite_stale_handles<T, E>(
    mut read: impl FnMut() -> Result<T, E>,
    kind: impl Fn(&E) -> Option<io::ErrorKind>,
) -> Result<T, E> {
    for _ in 0..3 {
        match read() {
            Err(error) if kind(&error) == Some(io::ErrorKind::StaleNetworkFileHandle) => {
                std::thread::sleep(std::time::Duration::from_millis(200));
            }
            other => return other,
        }
    }
    read()
}
