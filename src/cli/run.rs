//! `fmcrg run`.

use super::progress::Display;
use super::{WORK_LEFT, arguments, duration, instruction_set, print, report, report_error};
use crate::error::{Error, Result};
use crate::exponents::{self, Options};
use crate::schedule::{self, Crew, Job, Launcher, Link, Outcome, Signals};
use crate::store::{Folder, Results};
use crate::study::Study;
use std::path::Path;
use std::process::ExitCode;
use std::time::{Duration, Instant};

/// A stop begins a tenth of the time limit early, but no more than this.
const LONGEST_MARGIN: Duration = Duration::from_secs(60);

pub fn run(arguments: &arguments::Run, launcher: Launcher) -> Result<ExitCode> {
    let start = Instant::now();
    let signals = Signals::catch()?;
    let mut link = Link::connect(launcher)?;
    let threads = arguments.threads.map_or_else(|| launcher.default_threads(), usize::from);
    let crew = instruction_set().map(|instructions| Crew::new(threads, instructions));
    if link.rank() > 0 {
        schedule::serve(&mut link, crew, &signals);
        return Ok(ExitCode::SUCCESS);
    }
    // The error is out before any rank ends, whereupon a launcher may kill the others.
    let status = crew
        .and_then(|crew| lead(arguments, launcher, start, &signals, &mut link, &crew))
        .unwrap_or_else(|error| report_error(&error));
    schedule::dismiss_workers(&mut link);
    Ok(status)
}

/// Rank 0's part.
fn lead(
    arguments: &arguments::Run,
    launcher: Launcher,
    start: Instant,
    signals: &Signals,
    link: &mut Link,
    crew: &Crew,
) -> Result<ExitCode> {
    let study = Study::read(&arguments.input)?;
    let default_path = || Path::new("runs").join(arguments.input.file_stem().unwrap_or_default());
    let path = arguments.output.clone().unwrap_or_else(default_path);
    if path.to_str().is_none() {
        return Err(Error::bad_file(&path, "HDF5 needs a folder name that is valid UTF-8"));
    }
    let folder = Folder::at(&path);
    let _lock = folder.lock()?;
    let mut holdings = folder.holdings()?;
    holdings.check(&study).map_err(|cause| Error::bad_file(&path, cause))?;
    holdings.warnings.iter().for_each(|warning| log::warn!("{warning}"));
    holdings.set_damaged_files_aside()?;
    folder.save_study(&study)?;

    let (tasks, ranks, threads) = (study.tasks.len(), link.ranks(), crew.threads);
    let resumed = study.tasks.iter().filter(|task| holdings.get(&task.key).is_some()).count();
    let instructions = crew.instructions().name();
    log::info!(
        "{tasks} tasks in {}, on {ranks} ranks × {threads} threads ({instructions})",
        path.display()
    );
    if resumed > 0 {
        let finished = holdings.finished_count(&study);
        log::info!("resuming: {finished} tasks are finished and {} begun", resumed - finished);
    }
    if holdings.tasks.len() > resumed {
        log::info!(
            "{} stored tasks are not in the input; they stay in the results",
            holdings.tasks.len() - resumed
        );
    }

    let deadline = deadline(arguments.walltime, start);
    let job = Job {
        tasks: &study.tasks,
        input: &study.text,
        folder: &folder,
        signals,
        deadline,
        checkpoint_every: arguments.checkpoint_every,
    };
    let mut display = Display::new(tasks, launcher);
    let outcome =
        schedule::coordinate(job, link, crew, &mut holdings, |progress| display.show(progress));
    drop(display);
    if let Outcome::Stopped(reason) = outcome? {
        let finished = holdings.finished_count(&study);
        log::info!(
            "stopped by {reason} with {finished} of {tasks} tasks finished; the same command resumes"
        );
        return Ok(ExitCode::from(WORK_LEFT));
    }

    let results = Results { input: study.text, records: holdings.records() };
    let report = exponents::analyze(&results.records, Options::default());
    results.publish(&folder.results_path(), Some(&report), || false)?;
    let elapsed = duration::describe(start.elapsed().as_secs_f64());
    log::info!("finished in {elapsed}; wrote {}", folder.results_path().display());
    print(&report::render(&report, arguments.full))?;
    Ok(ExitCode::SUCCESS)
}

/// When to start stopping, so as to be done before `walltime` and before SLURM's end.
fn deadline(walltime: Option<Duration>, start: Instant) -> Option<Instant> {
    let slurm = schedule::slurm_time_left().and_then(|text| duration::parse(&text));
    let limits = [walltime.map(|limit| (start, limit)), slurm.map(|left| (Instant::now(), left))];
    limits
        .into_iter()
        .flatten()
        .map(|(from, limit)| from + limit - (limit / 10).min(LONGEST_MARGIN))
        .min()
}
