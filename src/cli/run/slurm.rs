//! What SLURM says of this job's time.

use crate::cli::duration;
use std::env::var;
use std::process::{Command, Stdio};
use std::time::Duration;

/// While SLURM's controller is down, `squeue` keeps trying for minutes.
pub const LONGEST_ANSWER: Duration = Duration::from_secs(3);

/// Returns the time until the end that the job had when it began. SLURM tells that in a variable
/// only since its version 23.02.
pub fn promised_time_left() -> Option<Duration> {
    let end = Duration::from_secs(var("SLURM_JOB_END_TIME").ok()?.parse().ok()?);
    Some(end.saturating_sub(std::time::UNIX_EPOCH.elapsed().ok()?))
}

/// Asks `squeue` how much time the job has left now.
pub fn time_left() -> Option<Duration> {
    // The `SLURM_JOB_ID` of an array's last element names the whole array.
    let job = match (var("SLURM_ARRAY_JOB_ID"), var("SLURM_ARRAY_TASK_ID")) {
        (Ok(array), Ok(element)) => format!("{array}_{element}"),
        _ => var("SLURM_JOB_ID").ok()?,
    };
    let (sender, answer) = std::sync::mpsc::channel();
    std::thread::spawn(move || {
        let mut squeue = Command::new("squeue");
        // A user's defaults, such as SQUEUE_PARTITION, could hide the job.
        let is_default =
            |name: &std::ffi::OsString| name.as_encoded_bytes().starts_with(b"SQUEUE_");
        for name in std::env::vars_os().map(|(name, _)| name).filter(is_default) {
            squeue.env_remove(name);
        }
        sender.send(
            squeue
                .args(["--noheader", "--format=%L", "--jobs", &job])
                .stdin(Stdio::null())
                .output(),
        )
    });
    let output = answer.recv_timeout(LONGEST_ANSWER).ok()?.ok()?;
    duration::parse(String::from_utf8_lossy(&output.stdout).lines().next()?)
}
