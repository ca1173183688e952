//! `fmcrg stop`. The request is a file in the run's folder, so it needs no launcher and no signal.

use super::{arguments, print};
use crate::store::Folder;
use engine::error::{Error, Result};
use messages::escaped;
use std::time::{Duration, Instant};

/// This is longer than any stop may take, unless that is still saving.
const LONGEST_WAIT: Duration = Duration::from_secs(120);
const POLL: Duration = Duration::from_millis(100);

pub fn stop(arguments: &arguments::Stop) -> Result<()> {
    let folder = Folder::existing(&arguments.dir)?;
    let say = |text: String| print(&escaped(&format!("{}: {text}", arguments.dir.display())));
    let Some(job) = folder.running_job() else { return say("no job is running".into()) };
    let name = job.describe();
    if arguments.slurm_job.as_ref().is_some_and(|wanted| job.slurm_job() != Some(wanted)) {
        return say(format!("left alone, since another job is running ({name})"));
    }
    folder.ask_to_stop(&job)?;
    if arguments.no_wait {
        return say(format!("asked the job to stop ({name})"));
    }
    let start = Instant::now();
    while folder.running_job().is_some_and(|running| running.token() == job.token()) {
        if start.elapsed() > LONGEST_WAIT {
            let cause = format!(
                "it has not answered ({name}); it may still be saving, and if it is suspended, it will stop on waking"
            );
            return Err(Error::cannot("stop the job in", &arguments.dir, cause));
        }
        std::thread::sleep(POLL);
    }
    say("the job has ended; the same `fmcrg run` resumes it".into())
}
