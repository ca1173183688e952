//! Jobs in the background, and their processes.

use rustix::process::{Pid, Signal, kill_process};
use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::os::fd::AsRawFd;
use std::os::unix::fs::OpenOptionsExt;
use std::process::{Child, Command};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// Places in what [`stat`] returns: the parent's id, and the user and system times in ticks.
const PARENT_FIELD: usize = 1;
const TIME_FIELDS: std::ops::Range<usize> = 11..13;
const TICKS_PER_SECOND: f64 = 100.0;

/// A running job, which is killed with all of its ranks when it is dropped.
pub struct Job {
    child: Option<Child>,
    log: Arc<Mutex<Vec<u8>>>,
    reader: Option<JoinHandle<()>>,
}

impl Job {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        let pipe = child.stderr.take().unwrap();
        Self::with_log_from(child, pipe)
    }

    /// The same with a terminal as standard error. There a job shows its progress from the start,
    /// while in a batch log the first line of it takes 15 s.
    pub fn start_on_terminal(mut command: Command) -> Self {
        let (screen, terminal) = open_terminal();
        let child = command.stderr(terminal).spawn().unwrap();
        Self::with_log_from(child, screen)
    }

    fn with_log_from(child: Child, mut source: impl Read + Send + 'static) -> Self {
        let log = Arc::<Mutex<Vec<u8>>>::default();
        let shared_log = log.clone();
        let reader = std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = source.read(&mut bytes) {
                shared_log.lock().unwrap().extend(&bytes[..count]);
            }
        });
        Self { child: Some(child), log, reader: Some(reader) }
    }

    pub fn id(&self) -> u32 {
        self.child.as_ref().unwrap().id()
    }

    pub fn has_ended(&mut self) -> bool {
        self.child.as_mut().unwrap().try_wait().unwrap().is_some()
    }

    /// Standard error so far.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&self.log.lock().unwrap()).into()
    }

    /// Waits until the log has this `text`.
    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        wait_until(|| self.log().contains(text));
    }

    /// Waits until the job has used so much more CPU time, or has ended. Unlike a sleep, this lets
    /// it get as far on a busy machine as on an idle one.
    #[track_caller]
    pub fn let_work(&mut self, seconds: f64) {
        let processes = self.processes();
        let used = || processes.iter().map(|&pid| cpu_seconds(pid)).sum::<f64>();
        let goal = used() + seconds;
        wait_until(|| self.has_ended() || used() >= goal);
    }

    /// The job's process, and all that descend from it.
    pub fn processes(&self) -> Vec<u32> {
        let mut parents = BTreeMap::new();
        for entry in fs::read_dir("/proc").unwrap().flatten() {
            let Ok(pid) = entry.file_name().to_string_lossy().parse::<u32>() else { continue };
            if let Some(parent) = stat(pid).get(PARENT_FIELD) {
                parents.insert(pid, parent.parse::<u32>().unwrap());
            }
        }
        let (mut family, mut next) = (vec![self.id()], 0);
        while let Some(&member) = family.get(next) {
            family.extend(parents.keys().filter(|pid| parents[pid] == member));
            next += 1;
        }
        family
    }

    /// The processes that the launcher has started, in order of rank.
    pub fn ranks(&self) -> Vec<u32> {
        let with_rank = |pid: u32| {
            let variables = fs::read(format!("/proc/{pid}/environ")).ok()?;
            let rank = String::from_utf8_lossy(&variables).split('\0').find_map(|pair| {
                pair.strip_prefix("PMIX_RANK=")
                    .or(pair.strip_prefix("PMI_RANK="))?
                    .parse::<u32>()
                    .ok()
            });
            Some((rank?, pid))
        };
        let mut ranks: Vec<_> = self.processes().into_iter().filter_map(with_rank).collect();
        ranks.sort();
        ranks.into_iter().map(|(_, pid)| pid).collect()
    }

    /// Waits for the end, and returns the exit status and standard error.
    #[track_caller]
    pub fn end(mut self) -> (Option<i32>, String) {
        wait_until(|| self.has_ended());
        let status = self.child.take().unwrap().wait().unwrap();
        self.reader.take().unwrap().join().unwrap();
        (status.code(), self.log())
    }

    /// Waits for the end, checks the exit status, and returns standard error.
    #[track_caller]
    pub fn expect(self, expected: i32) -> String {
        let (status, log) = self.end();
        assert_eq!(status, Some(expected), "{log}");
        log
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if self.child.is_some() && !self.has_ended() {
            // Stopped first, the launcher can start no rank that would escape.
            self.processes().into_iter().for_each(|pid| signal(pid, Signal::STOP));
            self.processes().into_iter().for_each(|pid| signal(pid, Signal::KILL));
            self.child.take().unwrap().wait().unwrap();
        }
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}

/// The fields of `/proc/PID/stat` that follow the program's name.
fn stat(pid: u32) -> Vec<String> {
    let line = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    line.rsplit(')').next().unwrap_or_default().split_whitespace().map(String::from).collect()
}

/// The user and system time of a process so far, or 0 if it is gone.
pub fn cpu_seconds(pid: u32) -> f64 {
    let fields = stat(pid);
    let times = fields.get(TIME_FIELDS).unwrap_or_default();
    times.iter().map(|ticks| ticks.parse::<f64>().unwrap()).sum::<f64>() / TICKS_PER_SECOND
}

pub fn is_gone(pid: u32) -> bool {
    stat(pid).first().is_none_or(|state| state == "Z")
}

pub fn signal(pid: u32, signal: Signal) {
    // The process may have just ended by itself.
    let _ = kill_process(Pid::from_raw(pid as i32).unwrap(), signal);
}

/// A new pseudo-terminal: the end from which its output is read, and the end that a program writes to.
fn open_terminal() -> (File, File) {
    let open = |path: &str| {
        File::options().read(true).write(true).custom_flags(libc::O_NOCTTY).open(path).unwrap()
    };
    let screen = open("/dev/ptmx");
    let mut number: libc::c_uint = 0;
    // SAFETY: the descriptor is open, and `TIOCGPTN` writes one `c_uint`.
    unsafe {
        assert_eq!(libc::unlockpt(screen.as_raw_fd()), 0);
        assert_eq!(libc::ioctl(screen.as_raw_fd(), libc::TIOCGPTN, &mut number), 0);
    }
    (screen, open(&format!("/dev/pts/{number}")))
}

/// Polls a `condition`. The limit only turns a hang into a failure. It measures no speed.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(600), "timed out");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Checks all `cases` at the same time. That is for those which mostly wait for a time limit.
pub fn at_once<Case: Send>(cases: impl IntoIterator<Item = Case>, check: impl Fn(Case) + Sync) {
    let check = &check;
    std::thread::scope(|scope| {
        for case in cases {
            scope.spawn(move || check(case));
        }
    });
}
