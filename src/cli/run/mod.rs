//! `fmcrg run`: starts a study or resumes it.
//!
//! Every rank begins here. The workers go on to serve rank 0, which reads the input, takes the
//! folder, coordinates the tasks, and at the end analyses them.

mod alarm;
mod banner;
mod outcome;
mod progress;
mod rounds;
mod slurm;

use super::devices::DeviceChoice;
use super::{
    FINISHED, WORK_LEFT, arguments, instruction_set, print, read_input, report_error, sources,
    summary,
};
use crate::models::{Options, Report};
use crate::schedule::{
    self, Job, Launcher, Link, Milestones, Outcome, RollCall, Signals, Timeouts, WorkerPool,
};
use crate::store::{Folder, Results, StoredTasks};
use crate::study::Study;
use alarm::{Alarm, briefly};
use engine::error::{Error, Result};
use engine::files::new_file;
use messages::{Warning, counted, duration};
use outcome::{Event, OutcomeFile};
use progress::Display;
use rounds::Rounds;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

const ASKED_TO_STOP: &str = "`fmcrg stop`";
/// After a stop, the final analysis gets this long to end, and as long again to give up.
const ANALYSIS_GRACE: Duration = Duration::from_millis(250);

/// Does this rank's part of a run, and returns its exit status.
pub fn run(arguments: &arguments::Run, launcher: Launcher) -> Result<u8> {
    let (start, signals) = (Instant::now(), Signals::catch()?);
    let alarm = Alarm::new(signals.clone(), arguments.walltime.map(|walltime| walltime.time));
    if launcher.rank == 0 {
        alarm.watch_slurm();
    }
    let timeouts = Timeouts { silence: arguments.silence_limit };
    // Starting MPI waits for all ranks. So if they look for GPUs first, the roll call is quick.
    // An error here is kept for later, since a rank that left now would make the others wait.
    let gpus = arguments.device.look_for_gpus();
    if gpus.as_ref().is_ok_and(|found| !found.devices.is_empty()) {
        signals.keep_catching();
    }
    let Some(link) = Link::connect(launcher, timeouts, || alarm.reason().is_some())? else {
        log::warn!("rank {} leaves, since some rank stayed silent as MPI started", launcher.rank);
        return Ok(WORK_LEFT);
    };
    let threads = arguments.threads.map_or_else(|| launcher.default_threads(), usize::from);
    let pool = instruction_set()
        .and_then(|instructions| Ok(WorkerPool::new(threads, instructions, gpus?, &link)));
    if link.rank > 0 {
        return Ok(run_as_worker(arguments, link, pool, &signals));
    }

    // The error is out before any rank ends, whereupon a launcher may kill the others.
    let status = match OutcomeFile::create(arguments.outcome_file.as_deref()) {
        Ok(outcome) => RankZero { arguments, launcher, start, alarm, outcome }.run(&link, pool),
        Err(error) => report_error(&error),
    };
    schedule::dismiss_workers(link, status);
    Ok(status)
}

/// Serves rank 0 for as long as that is there, and returns the exit status.
fn run_as_worker(
    arguments: &arguments::Run,
    link: Link,
    pool: Result<WorkerPool>,
    signals: &Signals,
) -> u8 {
    let rank = link.rank;
    let was_dismissed = schedule::serve(link, pool, signals);
    if was_dismissed {
        return FINISHED;
    }
    let path = arguments.outcome_file.clone();
    briefly(move || {
        log::warn!("rank {rank} leaves, since rank 0 is silent; the same command resumes");
        OutcomeFile::join(path.as_deref()).note(Event::LostARank);
    });
    WORK_LEFT
}

/// Says that a run has stopped with work left, and returns the exit status for that.
fn stopped(reason: &str, when: &str) -> u8 {
    log::info!("stopped by {reason} {when}; the same command resumes");
    WORK_LEFT
}

/// Rank 0's part of a run.
struct RankZero<'a> {
    arguments: &'a arguments::Run,
    launcher: Launcher,
    start: Instant,
    alarm: Alarm,
    outcome: OutcomeFile,
}

impl RankZero<'_> {
    /// Runs the study, reports any error, and returns the exit status.
    fn run(self, link: &Link, pool: Result<WorkerPool>) -> u8 {
        let outcome = self.outcome.clone();
        let _last_resort = self.alarm.enforce(move || outcome.note(Event::Exit(WORK_LEFT)));
        let status = pool
            .and_then(|pool| self.run_study(link, pool))
            .unwrap_or_else(|error| report_error(&error));
        self.outcome.note(Event::Exit(status));
        status
    }

    fn run_study(&self, link: &Link, pool: WorkerPool) -> Result<u8> {
        let arguments::Run { input, checkpoint_every, device, .. } = self.arguments;
        if let Some(doubt) = self.arguments.doubt_about_walltime() {
            log::warn!("{doubt}");
        }
        let mut study = read_input(input)?;
        let path = self.folder_path()?;
        let roll_call = RollCall::take(link, &pool, *device != DeviceChoice::Cpu);
        let accelerator = device.accelerator(&roll_call.gpus(), &roll_call.troubles)?;

        // No stored work is touched until the study is known to agree with it.
        let (folder, _lock) = Folder::lock(&path)?;
        let mut stored = folder.stored_for(&mut study)?;
        study.plan_for(accelerator);
        stored.check(&study).map_err(|cause| Error::bad_file(&path, cause))?;
        stored.warnings.iter().for_each(Warning::log);
        folder.set_damaged_files_aside(&mut stored)?;
        folder.begin(&study, &mut stored)?;

        let task_list = stored.task_list(&study);
        banner::announce(&study, &path, link.ranks, &pool);
        if let Some(gpu) = accelerator {
            banner::announce_gpus(&study, &task_list, &stored, gpu, &roll_call.gpus());
        }
        if let Some(warning) = self.launcher.idle_allocation(link.ranks) {
            log::warn!("{warning}");
        }
        banner::compare(&task_list, &stored);

        let mut rounds = Rounds::new(&study, &folder, &task_list);
        let job = Job {
            tasks: task_list,
            task_source: &mut rounds,
            study: &study,
            folder: &folder,
            stop_reason: &|| self.stop_reason(&folder),
            checkpoint_every: *checkpoint_every,
            accelerator,
        };
        let mut display = Display::new(self.launcher);
        let outcome = schedule::coordinate(job, link, pool, roll_call, &mut stored, |progress| {
            self.note(progress.milestones);
            display.show(&progress);
        });
        drop(display);
        folder.restore_study(&study);
        match outcome? {
            Outcome::Finished => self.conclude(&study, &stored, rounds.warnings(), &folder, &path),
            Outcome::Stopped(reason) => {
                let task_list = stored.task_list(&study);
                let finished = stored.finished_count(&task_list);
                let tasks = counted(task_list.len(), "task");
                Ok(stopped(&reason, &format!("with {finished} of {tasks} finished")))
            }
        }
    }

    /// Returns the path of the run's folder, once it is known to be a possible one.
    fn folder_path(&self) -> Result<PathBuf> {
        let arguments::Run { input, output, .. } = self.arguments;
        let path = output.clone().unwrap_or_else(|| arguments::default_folder(input));
        if path.to_str().is_none() {
            return Err(Error::bad_file(&path, "HDF5 needs a folder name that is valid UTF-8"));
        }
        if output.is_some() && !path.exists() {
            new_file::check_folder(&path, "-o")?;
        }
        Ok(path)
    }

    /// Analyses a finished study, publishes its results, and prints its report.
    fn conclude(
        &self,
        study: &Study,
        stored: &StoredTasks,
        warnings: Vec<Warning>,
        folder: &Folder,
        path: &Path,
    ) -> Result<u8> {
        let results = stored.results(Some(study));
        let Some(report) = self.analyze_and_publish(results, warnings, folder)? else {
            let reason = self.alarm.reason().unwrap_or_default();
            return Ok(stopped(&reason, "in the final analysis"));
        };
        let elapsed = duration(self.start.elapsed().as_secs_f64());
        log::info!("finished in {elapsed}; wrote {}", folder.results_name().display());
        sources::tell_of_others(path, stored.split_by(Some(study)).others.len());
        print(&summary::render(&report, self.arguments.full))?;
        Ok(FINISHED)
    }

    fn stop_reason(&self, folder: &Folder) -> Option<String> {
        if folder.is_asked_to_stop() {
            self.alarm.raise(ASKED_TO_STOP);
            self.outcome.note(Event::AskedToStop);
        }
        self.alarm.reason()
    }

    fn note(&self, milestones: Milestones) {
        if milestones.has_saved_new_work {
            self.outcome.note(Event::Progressed);
        }
        if milestones.has_failed_to_save {
            self.outcome.note(Event::SaveFailed);
        }
        if milestones.is_saving {
            self.alarm.note_saving();
        }
        if milestones.has_lost_a_rank {
            self.outcome.note(Event::LostARank);
        }
    }

    /// Analyses the `results` and writes them. That may take longer than a stop can wait, so it
    /// happens on a thread of its own. Returns `None` if a stop has left that thread behind.
    fn analyze_and_publish(
        &self,
        results: Results,
        warnings: Vec<Warning>,
        folder: &Folder,
    ) -> Result<Option<Report>> {
        let (sender, answer) = mpsc::channel();
        let give_up = Arc::new(AtomicBool::new(false));
        let (thread_folder, thread_give_up) = (folder.clone(), give_up.clone());
        std::thread::spawn(move || {
            let report = Report::analyze(&results.records, Options::default(), warnings);
            let published = thread_folder
                .publish(&results, Some(&report), || thread_give_up.load(Ordering::Relaxed));
            // No one listens after a stop.
            let _ = sender.send(published.map(|is_published| is_published.then_some(report)));
        });
        let mut is_stopping = false;
        loop {
            match answer.recv_timeout(ANALYSIS_GRACE) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::Failure(
                        "the analysis failed; the checkpoints hold all results".into(),
                    ));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            // A stop takes three turns: it is noticed, the thread is told, and the thread is left.
            if give_up.load(Ordering::Relaxed) {
                return Ok(None);
            }
            give_up.store(is_stopping, Ordering::Relaxed);
            is_stopping = self.stop_reason(folder).is_some();
        }
    }
}
