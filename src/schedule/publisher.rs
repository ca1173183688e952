//! Republishes `results.h5` during a job, on a thread of its own so that no rank waits for it.

use crate::store::{Folder, Results};
use engine::error::{Error, Result};
use std::sync::{Arc, OnceLock};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// After a publication, the next waits at least this many times as long as it took. So publishing
/// takes at most a twentieth of one core.
const REST: u32 = 20;
/// At a stop, publishing may take this long. The checkpoints hold everything in any case.
const GRACE: Duration = Duration::from_secs(2);
/// Once a publication is due, this is how often the need for one is looked for.
const LONGEST_LOOK: Duration = Duration::from_secs(1);

pub struct Publisher {
    folder: Folder,
    interval: Duration,
    due: Instant,
    has_finished_tasks: bool,
    /// Whether tasks have finished since the last publication began.
    is_behind: bool,
    running: Option<Publication>,
    /// The time at which a publication must give up. It is set only as the job ends.
    give_up_at: Arc<OnceLock<Instant>>,
}

struct Publication {
    start: Instant,
    /// The thread returns `false` if it has given up.
    thread: JoinHandle<Result<bool>>,
}

impl Publisher {
    pub fn new(folder: Folder, interval: Duration, has_finished_tasks: bool) -> Self {
        Self {
            folder,
            interval,
            due: Instant::now() + interval,
            has_finished_tasks,
            is_behind: has_finished_tasks,
            running: None,
            give_up_at: Arc::default(),
        }
    }

    pub fn note_finished_task(&mut self) {
        (self.has_finished_tasks, self.is_behind) = (true, true);
    }

    /// A purge may have taken the file, and with it the checkpoints of the finished tasks.
    fn is_needed(&self) -> bool {
        self.is_behind || (self.has_finished_tasks && !self.folder.has_results())
    }

    /// Starts a publication if one is due, and reports how the last one ended.
    pub fn tend(&mut self, results: impl FnOnce() -> Results) -> Result<()> {
        if self.running.as_ref().is_some_and(|running| running.thread.is_finished()) {
            self.join()?;
        }
        if self.running.is_none() && Instant::now() >= self.due {
            self.due = Instant::now() + self.interval.min(LONGEST_LOOK);
            if self.is_needed() {
                self.start(results());
            }
        }
        Ok(())
    }

    fn start(&mut self, results: Results) {
        let (folder, give_up_at) = (self.folder.clone(), self.give_up_at.clone());
        let give_up = move || give_up_at.get().is_some_and(|&time| Instant::now() >= time);
        self.running = Some(Publication {
            start: Instant::now(),
            thread: std::thread::spawn(move || folder.publish(&results, None, give_up)),
        });
        self.is_behind = false;
    }

    /// Waits for the publication under way, if there is one.
    fn join(&mut self) -> Result<()> {
        if let Some(Publication { start, thread }) = self.running.take() {
            let outcome = thread
                .join()
                .map_err(|_| Error::cannot("write", &self.folder.results_name(), "a panic"))?;
            let is_published = outcome?;
            if !is_published {
                self.is_behind = true;
            }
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
        if self.is_needed() {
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
