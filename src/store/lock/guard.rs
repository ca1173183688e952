//! A job's hold on its folder, which it confirms before every write.

use super::holder::{Holder, LOCK, try_lock};
use crate::store::directory_handle::{DirectoryHandle, leads_to};
use engine::files::atomic::with_suffix;
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

const GONE: &str = "the folder was deleted, or moved out of this job's reach";

pub struct LockGuard {
    directory: DirectoryHandle,
    holder: Holder,
    file: Mutex<File>,
    is_asked_to_stop: AtomicBool,
    /// Why the job may write no more.
    loss: OnceLock<&'static str>,
}

impl LockGuard {
    pub(super) fn begin(directory: &DirectoryHandle) -> io::Result<Self> {
        let holder = Holder::this_job(directory, can_lock(directory));
        Ok(Self {
            file: Mutex::new(claim(directory, &holder)?),
            directory: directory.clone(),
            holder,
            is_asked_to_stop: AtomicBool::new(false),
            loss: OnceLock::new(),
        })
    }

    pub fn is_asked_to_stop(&self) -> bool {
        self.is_asked_to_stop.load(Ordering::Relaxed)
    }

    /// Why the job may write no more, if that is so.
    pub fn loss(&self) -> Option<&'static str> {
        self.loss.get().copied()
    }

    /// Fails unless the lock is still this job's. A lock that was only deleted is taken again.
    pub fn confirm(&self) -> io::Result<()> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let lose = |cause| Err(io::Error::other(*self.loss.get_or_init(|| cause)));
        if self.loss().is_some() || !self.directory.is_within_reach() {
            return lose(GONE);
        }
        match Holder::read(&self.directory) {
            // A newcomer's `flock` may bar the read for a moment.
            _ if leads_to(&self.directory.join(LOCK), &file) => return Ok(()),
            Ok(other) if other.token() != self.holder.token() => {
                return lose("another job has taken over the folder");
            }
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
            _ => {}
        }
        match claim(&self.directory, &self.holder) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return lose(GONE),
            claimed => *file = claimed?,
        }
        Ok(())
    }

    /// Shows a sign of life, and looks for a request to stop.
    pub(super) fn beat(&self, count: u64) -> io::Result<()> {
        // Opening the folder makes NFS forget that the request was not there.
        let _folder = File::open(self.directory.path());
        if self.holder.stop_request(&self.directory).is_some_and(|request| request.exists()) {
            self.is_asked_to_stop.store(true, Ordering::Relaxed);
        }
        self.confirm()?;
        write(&self.file.lock().unwrap_or_else(PoisonError::into_inner), &self.holder, count)
    }

    pub(super) fn end(&self) {
        self.loss.get_or_init(|| "the job has ended");
        // Errors do not matter here: neither an old request nor a dead lock blocks the next job.
        if let Some(request) = self.holder.stop_request(&self.directory) {
            let _ = fs::remove_file(request);
        }
        let file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = file.set_len(0).and_then(|()| file.unlock());
    }
}

/// Whether the folder's file system has an `flock` that leaves the file readable.
fn can_lock(directory: &DirectoryHandle) -> bool {
    let trial = directory.join(format!("{LOCK}-{:x}.tmp", std::process::id()));
    let works = fs::write(&trial, "\n").and_then(|()| File::options().write(true).open(&trial));
    let works = works.is_ok_and(|file| try_lock(&file, &trial).is_ok());
    let _ = fs::remove_file(trial);
    works
}

/// Puts a new lock file in place, so that an earlier holder who wakes up finds its own gone.
fn claim(directory: &DirectoryHandle, holder: &Holder) -> io::Result<File> {
    let path = directory.join(LOCK);
    let aside = with_suffix(&path, &format!("-{}.tmp", holder.token().unwrap_or_default()));
    let steps = || {
        let file = File::create(&aside)?;
        // Where there is no `flock`, the heartbeat must do.
        if holder.has_flock() {
            let _ = file.try_lock();
        }
        write(&file, holder, 0)?;
        fs::rename(&aside, &path)?;
        Ok(file)
    };
    steps().inspect_err(|_: &io::Error| drop(fs::remove_file(&aside)))
}

fn write(file: &File, holder: &Holder, count: u64) -> io::Result<()> {
    file.write_all_at(format!("{}beat {count}\n", holder.0).as_bytes(), 0)?;
    file.sync_data()
}
