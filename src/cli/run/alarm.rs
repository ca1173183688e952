//! When a job must stop, and the last resort if it does not.

use super::slurm;
use crate::cli::WORK_LEFT;
use crate::schedule::{AwakeClock, Signals};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// A stop begins a tenth of the time limit early, but no more than this.
const LONGEST_MARGIN: Duration = Duration::from_secs(60);
/// A stop that saves nothing for longer is stuck, most likely on a disk that does not answer.
const LONGEST_STOP: Duration = Duration::from_secs(100);
const POLL: Duration = Duration::from_millis(50);
const TIME_LIMIT: &str = "the time limit";

/// The alarm goes off at a signal, at the time limit or at `fmcrg stop`. Its clones go off together.
#[derive(Clone)]
pub struct Alarm {
    signals: Signals,
    walltime_end: Option<Instant>,
    reason: Arc<OnceLock<String>>,
    is_saving: Arc<AtomicBool>,
}

fn margin(limit: Duration) -> Duration {
    (limit / 10).min(LONGEST_MARGIN)
}

/// Gives `action` a second, since it may meet a disk that does not answer.
pub fn briefly(action: impl FnOnce() + Send + 'static) {
    let (sender, receiver) = mpsc::channel::<()>();
    std::thread::spawn(move || {
        action();
        drop(sender);
    });
    let _ = receiver.recv_timeout(Duration::from_secs(1));
}

impl Alarm {
    pub fn new(signals: Signals, walltime: Option<Duration>) -> Self {
        let walltime_end = walltime.map(|limit| Instant::now() + limit - margin(limit));
        Self { signals, walltime_end, reason: Arc::default(), is_saving: Arc::default() }
    }

    /// Sets the alarm off. Only the first reason counts.
    pub fn raise(&self, reason: &str) {
        self.reason.get_or_init(|| reason.into());
    }

    /// Says why the job must stop, if it must.
    pub fn reason(&self) -> Option<String> {
        if let Some(signal) = self.signals.received() {
            self.raise(signal);
        } else if self.walltime_end.is_some_and(|end| Instant::now() >= end) {
            self.raise(TIME_LIMIT);
        }
        self.reason.get().cloned()
    }

    /// Notes that work is being saved, which puts off the last resort of [`Self::enforce`].
    pub fn note_saving(&self) {
        self.is_saving.store(true, Ordering::Relaxed);
    }

    /// Makes the alarm go off before SLURM ends the job. Only rank 0 should call this, to spare
    /// SLURM's controller.
    pub fn watch_slurm(&self) {
        let alarm = self.clone();
        let mut left = slurm::promised_time_left();
        std::thread::spawn(move || {
            left = left.or_else(slurm::time_left);
            let Some(margin) = left.map(margin) else { return };
            // A suspension, or an administrator, may have moved the end meanwhile.
            while let Some(time) = left {
                std::thread::sleep(time.saturating_sub(margin));
                left = slurm::time_left().filter(|&time| time > 2 * margin + slurm::LONGEST_ANSWER);
            }
            alarm.raise(TIME_LIMIT);
        });
    }

    /// Starts the last resort: if a stop has saved nothing for [`LONGEST_STOP`], a thread calls
    /// `before_exit` and ends the process. Dropping the sender that this returns calls that off.
    pub fn enforce(&self, before_exit: impl FnOnce() + Send + 'static) -> mpsc::Sender<()> {
        let alarm = self.clone();
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            // This clock starts with the alarm, and starts again whenever work is saved.
            let mut idle_stop: Option<AwakeClock> = None;
            while idle_stop.as_mut().is_none_or(|clock| clock.now() < LONGEST_STOP) {
                if receiver.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
                let has_saved = alarm.is_saving.swap(false, Ordering::Relaxed);
                if (has_saved || idle_stop.is_none()) && alarm.reason().is_some() {
                    idle_stop = Some(AwakeClock::start());
                }
            }
            briefly(|| {
                before_exit();
                log::warn!("the stop is stuck; leaving with the checkpoints that are on disk");
            });
            std::process::exit(WORK_LEFT.into());
        });
        sender
    }
}
