//! One writer for each folder.
//!
//! `flock` dies with its process, so a killed job never blocks a restart. But some cluster file
//! systems lack it, or honour it within one node only. So the holder also keeps rewriting the file,
//! and a newcomer that `flock` cannot vouch for watches it for that heartbeat.

use crate::error::{Error, Result};
use std::fs::{self, File, TryLockError};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// Long enough to see a heartbeat, and for the ranks of a killed launcher to die.
const PATIENCE: Duration = Duration::from_secs(4);
const POLL: Duration = Duration::from_millis(50);

pub struct Lock {
    /// Dropping the sender ends the thread, which owns the locked file.
    heart: Option<(mpsc::Sender<()>, JoinHandle<()>)>,
}

impl Lock {
    pub fn acquire(path: &Path) -> Result<Self> {
        let cannot_write = |cause| Error::cannot("write", path, cause);
        let file = File::options().read(true).write(true).create(true).truncate(false).open(path);
        let file = file.map_err(cannot_write)?;
        let holder = || fs::read_to_string(path).unwrap_or_default();
        let refusal = || {
            let folder = path.parent().unwrap_or(path).display();
            let holder = holder().lines().next().map_or(String::new(), |line| format!(" ({line})"));
            Error::Failure(format!(
                "another job is running in {folder}{holder}; wait for it, or use another -o"
            ))
        };

        let mut attempt = Ok(());
        if !eventually(|| {
            attempt = file.try_lock();
            !matches!(attempt, Err(TryLockError::WouldBlock))
        }) {
            return Err(refusal());
        }
        let (found, host) = (holder(), host_prefix());
        let is_vouched_for = found.is_empty() || attempt.is_ok() && found.starts_with(&host);
        if !is_vouched_for && eventually(|| holder() != found) && !holder().is_empty() {
            return Err(refusal());
        }

        let beat = move |file: &File, count: u64| {
            file.write_all_at(
                format!("{host}process {}\n{count}\n", std::process::id()).as_bytes(),
                0,
            )?;
            file.sync_data()
        };
        file.set_len(0).and_then(|()| beat(&file, 0)).map_err(cannot_write)?;
        let (sender, receiver) = mpsc::channel();
        let thread = thread::spawn(move || {
            let mut count = 0;
            // A disk that fails here also fails the next checkpoint, which reports it.
            while receiver.recv_timeout(HEARTBEAT) == Err(RecvTimeoutError::Timeout) {
                count += 1;
                let _ = beat(&file, count);
            }
            let _ = file.set_len(0);
        });
        Ok(Self { heart: Some((sender, thread)) })
    }

    /// Whether a job seems to hold the lock now.
    pub fn is_held(path: &Path) -> bool {
        let Ok(file) = File::open(path) else { return false };
        let holder = fs::read_to_string(path).unwrap_or_default();
        match file.try_lock_shared() {
            Err(TryLockError::WouldBlock) => true,
            Ok(()) if holder.starts_with(&host_prefix()) => false,
            _ => {
                let age =
                    file.metadata().and_then(|about| about.modified()).map(|time| time.elapsed());
                !holder.is_empty() && age.is_ok_and(|age| age.unwrap_or_default() < 60 * HEARTBEAT)
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.heart.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

fn host_prefix() -> String {
    format!("host {}, ", rustix::system::uname().nodename().to_string_lossy())
}

/// Whether `condition` comes true within `PATIENCE`.
fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while !condition() {
        if start.elapsed() > PATIENCE {
            return false;
        }
        thread::sleep(POLL);
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_holder_on_another_host_blocks_only_while_its_heart_beats() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("lock");
        fs::write(&path, "host elsewhere, process 1\n0\n").unwrap();
        thread::scope(|scope| {
            let newcomer = scope.spawn(|| Lock::acquire(&path).err().unwrap().to_string());
            let file = File::options().write(true).open(&path).unwrap();
            for count in (1..).take_while(|_| !newcomer.is_finished()) {
                file.write_all_at(format!("host elsewhere, process 1\n{count}\n").as_bytes(), 0)
                    .unwrap();
                thread::sleep(POLL);
            }
            assert!(newcomer.join().unwrap().contains("host elsewhere"));
        });
        let lock = Lock::acquire(&path).unwrap();
        assert!(Lock::is_held(&path));
        drop(lock);
        assert!(!Lock::is_held(&path));
    }
}
