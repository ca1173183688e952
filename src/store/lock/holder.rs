//! What the lock file says, and what anyone can tell from it without taking the lock.

use crate::store::directory_handle::DirectoryHandle;
use std::fs::{self, File, TryLockError};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const LOCK: &str = "lock";
/// A holder that `flock` vouches for counts as dead after this long without a heartbeat.
pub const LONGEST_PAUSE: Duration = Duration::from_secs(600);
/// So does any other after this long. NFS may show a file's time a minute late.
const LONGEST_UNVOUCHED_PAUSE: Duration = Duration::from_secs(90);

/// The text of a lock file, which is empty once its job has ended. Its first line is for people,
/// and each further one has a name and a value:
///
/// ```text
/// host n12, process 345
/// token 159-18c2f0a1b7e4d200
/// folder 8812
/// slurm 678
/// beat 41
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Holder(pub(super) String);

impl Holder {
    pub(super) fn this_job(directory: &DirectoryHandle, has_flock: bool) -> Self {
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos();
        let (process, folder) = (std::process::id(), inode(directory));
        let mut text = format!("{}process {process}\n", host_prefix());
        text += &format!("token {process:x}-{now:x}\nfolder {folder}\n");
        if !has_flock {
            text += "flock none\n";
        }
        if let Ok(job) = std::env::var("SLURM_JOB_ID") {
            text += &format!("slurm {job}\n");
        }
        Self(text)
    }

    pub(super) fn read(directory: &DirectoryHandle) -> io::Result<Self> {
        Ok(Self(String::from_utf8_lossy(&fs::read(directory.join(LOCK))?).into()))
    }

    /// Returns the job that seems to hold the lock now.
    pub fn running_in(directory: &DirectoryHandle) -> Option<Self> {
        let (file, holder) = (File::open(directory.join(LOCK)).ok()?, Self::read(directory).ok()?);
        let longest_pause = match file.try_lock_shared() {
            // A job has the `flock` of an empty file just before it begins, and just after it ends.
            _ if holder.is_nobody() || holder.is_of_another_folder(directory) => return None,
            Err(TryLockError::WouldBlock) => LONGEST_PAUSE,
            Ok(()) if holder.is_on_this_host() && holder.has_flock() => return None,
            _ => LONGEST_UNVOUCHED_PAUSE,
        };
        (pause(directory) < longest_pause).then_some(holder)
    }

    fn field(&self, name: &str) -> Option<&str> {
        self.0.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' '))
    }

    /// Returns the word that tells this job from every other. It goes into the names of files, so
    /// one with strange characters counts as none.
    pub fn token(&self) -> Option<&str> {
        self.field("token").filter(|token| token.chars().all(|c| c.is_ascii_hexdigit() || c == '-'))
    }

    pub fn slurm_job(&self) -> Option<&str> {
        self.field("slurm")
    }

    pub(super) fn has_flock(&self) -> bool {
        self.field("flock") != Some("none")
    }

    pub(super) fn is_nobody(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn is_on_this_host(&self) -> bool {
        self.0.starts_with(&host_prefix())
    }

    /// A copy made by `cp -al` or `cp -as` shares the lock file of its original.
    pub(super) fn is_of_another_folder(&self, directory: &DirectoryHandle) -> bool {
        let is_shared = fs::symlink_metadata(directory.join(LOCK))
            .is_ok_and(|about| about.is_symlink() || about.nlink() > 1);
        is_shared
            && self.field("folder").is_some_and(|folder| folder != inode(directory).to_string())
    }

    /// Names the file that asks this job, and no later one, to stop. That file is empty, so even a
    /// full disk has room for it.
    pub(in crate::store) fn stop_request(&self, directory: &DirectoryHandle) -> Option<PathBuf> {
        Some(directory.join(format!("stop-{}", self.token()?)))
    }

    /// Names the job, as in `host n12, process 345, SLURM job 678`.
    pub fn describe(&self) -> String {
        let process = self.0.lines().next().unwrap_or("no name given");
        self.slurm_job().map_or(process.into(), |job| format!("{process}, SLURM job {job}"))
    }
}

/// Takes the `flock` of the `file` at `path`, unless that bars others from reading it, as on SMB.
pub(super) fn try_lock(file: &File, path: &Path) -> Result<(), TryLockError> {
    file.try_lock()?;
    match fs::read(path) {
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            Err(TryLockError::Error(file.unlock().err().unwrap_or(cause)))
        }
        _ => Ok(()),
    }
}

/// Returns the time since the last heartbeat.
pub(super) fn pause(directory: &DirectoryHandle) -> Duration {
    let time = fs::metadata(directory.join(LOCK)).and_then(|about| about.modified());
    time.ok().and_then(|time| time.elapsed().ok()).unwrap_or_default()
}

fn inode(directory: &DirectoryHandle) -> u64 {
    fs::metadata(directory.path()).map_or(0, |about| about.ino())
}

fn host_prefix() -> String {
    format!("host {}, ", rustix::system::uname().nodename().to_string_lossy())
}
