//! Republishes `results.h5` during a job, on a thread of its own so that no rank waits for it.

use crate::error::{Error, Result};
use crate::store::{Folder, Results};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// After a publication, the next waits at least this many times as long as it took.
const REST: u32 = 20;
/// At a stop, publishing may take this long. The checkpoints hold everything in any case.
const GRACE: Duration = Duration::from_secs(2);

pub struct Publisher {
    folder: Folder,
    interval: Duration,
    due: Instant,
    /// Whether tasks have finished since the last publication began.
    pub is_behind: bool,
    running: Option<(Instant, JoinHandle<Result<bool>>)>,
    give_up_at: Arc<OnceLock<Instant>>,
}

impl Publisher {
    pub fn new(folder: Folder, interval: Duration, is_behind: bool) -> Self {
        Self {
            folder,
            interval,
            due: Instant::now() + interval,
            is_behind,
            running: None,
            give_up_at: Arc::default(),
        }
    }

    /// Starts a publication if one is due, and reports how the last one ended.
    pub fn tend(&mut self, results: impl FnOnce() -> Results) -> Result<()> {
        if self.running.as_ref().is_some_and(|(_, thread)| thread.is_finished()) {
            self.join()?;
        }
        if self.running.is_none() && self.is_behind && Instant::now() >= self.due {
            self.start(results());
        }
        Ok(())
    }

    fn start(&mut self, results: Results) {
        let (folder, give_up_at) = (self.folder.clone(), self.give_up_at.clone());
        let give_up = move || give_up_at.get().is_some_and(|&time| Instant::now() >= time);
        self.running = Some((
            Instant::now(),
            std::thread::spawn(move || folder.publish(&results, None, give_up)),
        ));
        self.is_behind = false;
    }

    fn join(&mut self) -> Result<()> {
        if let Some((start, thread)) = self.running.take() {
            let outcome = thread
                .join()
                .map_err(|_| Error::cannot("write", &self.folder.results_name(), "a panic"))?;
            self.is_behind |= !outcome?;
            self.due = Instant::now() + self.interval.max(REST * start.elapsed());
        }
        Ok(())
    }

    /// Drops any publication under way.
    pub fn abandon(mut self) -> Result<()> {
        self.give_up_at.get_or_init(Instant::now);
        self.join()
    }

    /// Brings the file up to date, if that is quick.
    pub fn finish(mut self, results: Results) -> Result<()> {
        self.give_up_at.get_or_init(|| Instant::now() + GRACE);
        self.join()?;
        if self.is_behind {
            self.start(results);
            self.join()?;
        }
        if self.is_behind {
            log::info!(
                "no time to update {}; the checkpoints hold all results",
                self.folder.results_name().display()
            );
        }
        Ok(())
    }
}
