//! Progress: a bar on a terminal, and ever sparser lines in a batch log.

use crate::schedule::{Launcher, Progress, TimeLeft};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use messages::{counted, duration};
use std::io::IsTerminal;
use std::time::{Duration, Instant};

const BAR_STEPS: f64 = 1000.0;
const BAR_INTERVAL: Duration = Duration::from_millis(250);
/// A log gets its first line after this time. From then on the time between lines doubles, up to
/// `LONGEST_SILENCE`.
const FIRST_LINE: Duration = Duration::from_secs(15);
const LONGEST_SILENCE: Duration = Duration::from_secs(1800);

pub struct Display {
    start: Instant,
    due: Duration,
    bar: Option<ProgressBar>,
}

impl Display {
    pub fn new(launcher: Launcher) -> Self {
        let has_terminal =
            std::io::stderr().is_terminal() || (launcher.offers_mpi && parent_has_terminal());
        let bar = has_terminal.then(new_bar);
        let due = if bar.is_some() { Duration::ZERO } else { FIRST_LINE };
        Self { start: Instant::now(), due, bar }
    }

    pub fn show(&mut self, progress: &Progress) {
        let elapsed = self.start.elapsed();
        if elapsed < self.due {
            return;
        }
        let (done, finished) = (progress.forecast.share_done(), progress.forecast.finished_tasks());
        let mut line = format!(
            "{:.0} %, {finished} of {}",
            100.0 * done,
            counted(progress.forecast.task_count(), "task")
        );
        line += &forecast((progress.time_left)(), progress.has_later_rounds);
        if let Some(bar) = &self.bar {
            bar.set_position((BAR_STEPS * done) as u64);
            bar.set_message(line);
            self.due = elapsed + BAR_INTERVAL;
        } else {
            log::info!("{line}");
            self.due = elapsed + elapsed.min(LONGEST_SILENCE);
        }
    }
}

fn new_bar() -> ProgressBar {
    let target = ProgressDrawTarget::term_like(Box::new(console::Term::buffered_stderr()));
    let style = ProgressStyle::with_template("{bar:24} {msg}").expect("the template is valid");
    ProgressBar::with_draw_target(Some(BAR_STEPS as u64), target).with_style(style)
}

/// The end of a progress line, which says how much time is left. It is empty until that is known.
///
/// Whether another round follows, and how long it takes, is known only once this one has been
/// analysed. So the time is a lower bound if there may be later rounds.
fn forecast(time: Option<TimeLeft>, has_later_rounds: bool) -> String {
    let Some(TimeLeft { seconds, is_lower_bound }) = time else {
        return String::new();
    };
    let qualifier = if is_lower_bound || has_later_rounds { "at least" } else { "about" };
    format!(", {qualifier} {} left", duration(seconds))
}

impl Drop for Display {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

/// `mpirun` gives its ranks a pipe, and copies it to its own standard error.
fn parent_has_terminal() -> bool {
    let target = std::fs::read_link(format!("/proc/{}/fd/2", std::os::unix::process::parent_id()));
    target.is_ok_and(|path| path.starts_with("/dev/pts"))
}
