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

/// Goes off at a signal, at the time limit or at `fmcrg stop`.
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

    /// Only the first reason counts.
    pub fn raise(&self, reason: &str) {
        self.reason.get_or_init(|| reason.into());
    }

    /// Why the job must stop, if it must.
    pub fn reason(&self) -> Option<String> {
        if let Some(signal) = self.signals.received() {
            self.raise(signal);
        } else if self.walltime_end.is_some_and(|end| Instant::now() >= end) {
            self.raise(TIME_LIMIT);
        }
        self.reason.get().cloned()
    }

    /// Puts off the last resort.
    pub fn note_saving(&self) {
        self.is_saving.store(true, Ordering::Relaxed);
    }

    /// Goes off before SLURM ends the job. For rank 0 alone, to spare SLURM's controller.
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

    /// Ends the process long after the alarm, having called `before_exit`, unless the sender that
    /// this returns is dropped first.
    pub fn enforce(&self, before_exit: impl FnOnce() + Send + 'static) -> mpsc::Sender<()> {
        let (alarm, (sender, receiver)) = (self.clone(), mpsc::channel());
        std::thread::spawn(move || {
            let mut since_alarm = None;
            while since_alarm
                .as_mut()
                .is_none_or(|clock: &mut AwakeClock| clock.now() < LONGEST_STOP)
            {
                if receiver.recv_timeout(POLL) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
                since_alarm.take_if(|_| alarm.is_saving.swap(false, Ordering::Relaxed));
                since_alarm = since_alarm.or_else(|| alarm.reason().map(|_| AwakeClock::start()));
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
