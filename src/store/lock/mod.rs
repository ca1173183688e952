//! One writer for each folder.
//!
//! `flock` dies with its process, so a killed job never blocks a restart. But some cluster file
//! systems lack it, honour it within one node only, keep it after a node has crashed, or let
//! it bar reads. So the holder also keeps rewriting the file, and a newcomer watches it for that
//! heartbeat.

mod guard;
mod holder;

pub use guard::LockGuard;
pub use holder::Holder;

use super::directory_handle::{DirectoryHandle, leads_to};
use engine::error::{Error, Result};
use holder::{LOCK, LONGEST_PAUSE, pause, try_lock};
use std::fs::{File, TryLockError};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const HEARTBEAT: Duration = Duration::from_millis(500);
/// A newcomer waits this long for the lock. A heartbeat shows much sooner, but it may be that of a
/// rank whose launcher has just been killed. Such a rank dies within seconds, and must not make the
/// restart fail.
const LONGEST_WAIT: Duration = Duration::from_secs(4);
const POLL: Duration = Duration::from_millis(50);

/// The lock of a folder, which is held until this is dropped.
pub struct Lock {
    pub(super) guard: Arc<LockGuard>,
    /// The thread of the heartbeat. Dropping the sender ends it.
    heart: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Lock {
    pub(super) fn acquire(directory: &DirectoryHandle) -> Result<Self> {
        // Holding the old file's `flock` meanwhile makes newcomers take turns.
        let _old_file = wait_for_holder(directory)?;
        // The last holder may not have lived to see a request to stop.
        if let Ok(last) = Holder::read(directory)
            && let Some(request) = last.stop_request(directory)
        {
            let _ = std::fs::remove_file(request);
        }
        let guard = LockGuard::begin(directory)
            .map_err(|cause| Error::cannot("write", &directory.name().join(LOCK), cause))?;
        let guard = Arc::new(guard);
        let (sender, receiver) = mpsc::channel();
        let (held, directory) = (guard.clone(), directory.clone());
        let thread = thread::spawn(move || beat_until_dropped(&held, &directory, &receiver));
        Ok(Self { guard, heart: Some((sender, thread)) })
    }
}

/// Keeps the heartbeat until the sender of `ended` is dropped, and then gives up the lock.
fn beat_until_dropped(guard: &LockGuard, directory: &DirectoryHandle, ended: &mpsc::Receiver<()>) {
    let (mut count, mut name) = (0, directory.name());
    while ended.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
        count += 1;
        // A disk that fails here also fails the next checkpoint, which reports it.
        let _ = guard.beat(count);
        if let Some(new_name) = directory.new_name().filter(|new_name| *new_name != name) {
            let (old, new) = (name.display(), new_name.display());
            log::warn!("{old} has moved to {new}, and this job goes on there");
            name = new_name;
        }
    }
    guard.end();
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.heart.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

/// Refuses if the holder is alive. Otherwise returns its file, locked if that is possible.
fn wait_for_holder(directory: &DirectoryHandle) -> Result<Option<File>> {
    let (path, holder) = (directory.join(LOCK), || Holder::read(directory).unwrap_or_default());
    let first = holder();
    if first.is_of_another_folder(directory) {
        return Ok(None);
    }
    // The folder seems free once nobody else has the `flock` of the file that is now in place.
    let (mut file, mut has_flock) = (None, false);
    let is_free = eventually(|| {
        let opened = File::options().write(true).create(true).truncate(false).open(&path);
        file = opened.or_else(|_| File::open(&path)).ok();
        let Some(file) = &file else { return true };
        let attempt = try_lock(file, &path);
        has_flock = attempt.is_ok();
        !matches!(attempt, Err(TryLockError::WouldBlock)) && leads_to(&path, file)
    });
    let (found, folder) = (holder(), directory.name());
    let refusal = |advice: String| {
        let (folder, holder) = (folder.display(), found.describe());
        Err(Error::Failure(format!("another job is running in {folder} ({holder}); {advice}")))
    };
    let is_beating = if is_free {
        // A free `flock` proves that the holder is gone only if it ran here, and used one too.
        // Of any other holder, only the heartbeat tells.
        let has_ended =
            found.is_nobody() || (has_flock && found.has_flock() && found.is_on_this_host());
        !has_ended && eventually(|| holder() != found) && !holder().is_nobody()
    } else {
        // The wait for the `flock` was long enough for the file to change.
        found != first
    };
    if is_beating {
        return refusal("wait for it, end it with `fmcrg stop`, or use another -o".into());
    }
    // A `flock` without a heartbeat is that of a suspended job, or was left by a crashed node.
    let pause = Duration::from_secs(pause(directory).as_secs());
    let silence = format!("has had no heartbeat for {}", humantime::format_duration(pause));
    if !is_free && pause < LONGEST_PAUSE {
        let lock = folder.join(LOCK);
        return refusal(format!(
            "it {silence}, and may be suspended. If it is dead, delete {}",
            lock.display()
        ));
    }
    if !is_free {
        log::warn!("the job that holds {} {silence}; taking over", folder.display());
    }
    // SMB cannot replace a file that is open.
    Ok(file.filter(|_| has_flock))
}

/// Says whether the `condition` comes true within `LONGEST_WAIT`.
fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > LONGEST_WAIT {
            return false;
        }
        thread::sleep(POLL);
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::fs;
    use std::os::unix::fs::FileExt;

    #[test]
    fn a_holder_on_another_host_blocks_only_while_its_heart_beats() {
        let folder = tempfile::tempdir().unwrap();
        let directory = DirectoryHandle::held(folder.path()).unwrap();
        let path = directory.join(LOCK);
        fs::write(&path, "host elsewhere, process 1\n0\n").unwrap();
        thread::scope(|scope| {
            let newcomer = scope.spawn(|| Lock::acquire(&directory).err().unwrap().to_string());
            let file = File::options().write(true).open(&path).unwrap();
            for count in (1..).take_while(|_| !newcomer.is_finished()) {
                file.write_all_at(format!("host elsewhere, process 1\n{count}\n").as_bytes(), 0)
                    .unwrap();
                thread::sleep(POLL);
            }
            assert!(newcomer.join().unwrap().contains("host elsewhere"));
        });
        let lock = Lock::acquire(&directory).unwrap();
        assert!(Holder::running_in(&directory).is_some());
        drop(lock);
        assert!(Holder::running_in(&directory).is_none());
    }

    #[test]
    fn a_job_that_has_yet_to_give_its_name_is_not_running() {
        let folder = tempfile::tempdir().unwrap();
        let directory = DirectoryHandle::held(folder.path()).unwrap();
        let held = wait_for_holder(&directory).unwrap();
        assert!(held.is_some() && Holder::running_in(&directory).is_none());
    }

    #[test]
    fn a_deleted_lock_is_taken_again_but_a_replaced_one_is_lost() {
        let folder = tempfile::tempdir().unwrap();
        let directory = DirectoryHandle::held(folder.path()).unwrap();
        let first = LockGuard::begin(&directory).unwrap();
        fs::remove_file(directory.join(LOCK)).unwrap();
        first.confirm().unwrap();
        assert!(Holder::running_in(&directory).is_some());
        LockGuard::begin(&directory).unwrap().end();
        assert!(first.confirm().unwrap_err().to_string().contains("taken over"));
    }
}
