//! After an abort, Open MPI's `mpirun` waits for its helper on each node. For a node that has gone
//! silent it waits as long as TCP does, with the allocation idle, and no setting shortens that.

use std::fs::{self, File};
use std::os::unix::process::{CommandExt, parent_id};
use std::process::{Command, Stdio};

const OPEN_MPI_PROGRAMS: [&str; 3] = ["orterun", "prterun", "prte"];
/// The names under which those serve one job. Started as `prte`, it is a daemon that serves many.
const LAUNCHER_NAMES: [&str; 4] = ["mpirun", "mpiexec", "orterun", "prterun"];
/// An abort takes it two or three seconds when every node answers.
const GRACE_SECONDS: u32 = 10;

/// If Open MPI's launcher started this process, leaves a process behind to kill it should it hang.
pub fn end_it_later() {
    let launcher = parent_id();
    let program = fs::read_link(format!("/proc/{launcher}/exe")).unwrap_or_default();
    let words = fs::read(format!("/proc/{launcher}/cmdline")).unwrap_or_default();
    let words = String::from_utf8_lossy(&words);
    let name =
        words.split('\0').next().and_then(|path| path.rsplit('/').next()).unwrap_or_default();
    let is_launcher = OPEN_MPI_PROGRAMS.iter().any(|known| program.ends_with(known))
        && LAUNCHER_NAMES.iter().any(|known| name.starts_with(known));
    if !is_launcher {
        return;
    }
    let Ok(entry) = File::open(format!("/proc/{launcher}")) else { return };
    log::info!("if mpirun still waits for it in {GRACE_SECONDS} s, it will be killed");
    // The open entry stays that of this very process, even if another gets its number.
    let script =
        format!("sleep {GRACE_SECONDS}; read -r _ </dev/fd/0/stat && kill -KILL {launcher}");
    let mut helper = Command::new("sh");
    helper.args(["-c", &script]).stdin(entry).stdout(Stdio::null()).stderr(Stdio::null());
    // The launcher kills this process's group. If there is no helper, it merely ends later.
    let _ = helper.process_group(0).spawn();
}
