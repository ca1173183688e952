//! Scratch folders, small studies, and ways to start, signal and compare runs.

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_fmcrg");

/// Tracers and free membranes by all three updates, one of each with a target error. The last
/// membrane has the soft cutoff.
pub fn mixed_study(sweeps: u64) -> String {
    let mut text =
        format!("seed = 3\n[sampling]\nsweeps = {sweeps}\nmax_sweeps = {}\n", 2 * sweeps);
    for (k, update) in [(5, "metropolis"), (6, "heat-bath"), (7, "hmc")] {
        let target = if k == 6 { "target_error = 0.002" } else { "" };
        let rest =
            format!("size = 40\ncutoff = 4\nyoung_modulus = {k}\nupdate = '{update}'\n{target}\n");
        text += &format!("[[shell]]\ninner_cutoff = 2\n{rest}[[membrane]]\n{rest}");
        if update == "hmc" {
            text += "cutoff_shape = 'soft'\n";
        }
    }
    text
}

/// Asserts that a report fits 40 lines of 80 columns.
#[track_caller]
pub fn assert_fits_a_screen(report: &str) {
    let widest = report.lines().map(console::measure_text_width).max().unwrap();
    assert!(report.lines().count() <= 40 && widest <= 80, "{report}");
}

/// Far too long to finish.
pub fn endless_study() -> String {
    mixed_study(1_000_000_000)
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    /// A folder with `study` in `study.toml`. Its name has a space and an accent, as users' do.
    pub fn new(study: &str) -> Self {
        let scratch = Self(tempfile::Builder::new().prefix("Tröster run ").tempdir().unwrap());
        scratch.set_study(study);
        scratch
    }

    pub fn set_study(&self, study: &str) {
        fs::write(self.path("study.toml"), study).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `fmcrg` with these words, under `mpirun` unless `ranks` is 0.
    pub fn command(&self, ranks: usize, words: &str) -> Command {
        let mut command = Command::new(if ranks > 0 { "mpirun" } else { PROGRAM });
        if ranks > 0 {
            command.args([
                "--oversubscribe",
                "--bind-to",
                "none",
                "-n",
                &ranks.to_string(),
                PROGRAM,
            ]);
            command.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
            // Launchers that start at the same moment can collide in a shared session folder.
            command.env("OMPI_MCA_orte_tmpdir_base", self.0.path());
            command.env("OMPI_MCA_btl_vader_backing_directory", self.0.path());
        }
        command.args(words.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs to the end, checks the exit status, and returns standard error.
    #[track_caller]
    pub fn expect(&self, status: i32, ranks: usize, words: &str) -> String {
        log_of(self.command(ranks, words).output().unwrap(), status)
    }

    /// Runs to a good end, and returns standard output.
    #[track_caller]
    pub fn text(&self, words: &str) -> String {
        let output = self.command(0, words).output().unwrap();
        log_of(output.clone(), 0);
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{words} --json"))).unwrap()
    }

    /// Starts a run in `out`, and waits until it has written a checkpoint.
    pub fn start(&self, ranks: usize) -> Job {
        let mut command = self.command(ranks, "run study.toml -o out --checkpoint-every 0.1s");
        let job = Job::start(&mut command);
        wait_until(|| !self.checkpoints("out").is_empty());
        job
    }

    pub fn checkpoints(&self, folder: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(folder).join("checkpoints")).into_iter().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "ckpt"));
        paths.sort();
        paths
    }

    /// The bits of every dataset of every task in a folder's results.
    pub fn bits(&self, folder: &str) -> BTreeMap<String, Vec<u64>> {
        let file = open(&self.path(folder).join("results.h5"));
        let tasks = file.group("tasks").unwrap().groups().unwrap();
        let bits = |dataset: hdf5::Dataset| {
            (
                dataset.name(),
                dataset.read_raw::<f64>().unwrap().into_iter().map(f64::to_bits).collect(),
            )
        };
        tasks.iter().flat_map(|task| task.datasets().unwrap()).map(bits).collect()
    }

    /// Asserts that `out` holds, bit for bit, what an undisturbed run of the study gives.
    #[track_caller]
    pub fn assert_equals_plain_run(&self) {
        if !self.path("plain").exists() {
            self.expect(0, 0, "run study.toml -o plain");
        }
        assert!(!self.bits("plain").is_empty());
        assert!(self.bits("out") == self.bits("plain"), "the results differ");
    }
}

/// The value and the error of an estimate.
pub fn parts(estimate: &Value) -> [f64; 2] {
    ["value", "error"].map(|key| estimate[key].as_f64().unwrap())
}

pub fn warns(report: &Value, text: &str) -> bool {
    report["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .any(|warning| warning.as_str().unwrap().contains(text))
}

/// HDF5's lock would be inherited by any process that another test starts meanwhile.
pub fn options() -> hdf5::FileBuilder {
    let mut options = hdf5::File::with_options();
    options.with_fapl(|access| access.file_locking(false));
    options
}

pub fn open(path: &Path) -> hdf5::File {
    options().open(path).unwrap()
}

#[track_caller]
pub fn log_of(output: Output, status: i32) -> String {
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(status), "{log}");
    log
}

/// The limit only turns a hang into a failure. It measures no speed.
#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(120), "timed out");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// A running job, which is killed with all of its ranks when it is dropped.
pub struct Job(Option<Child>);

impl Job {
    pub fn start(command: &mut Command) -> Self {
        Self(Some(command.spawn().unwrap()))
    }

    pub fn id(&self) -> u32 {
        self.0.as_ref().unwrap().id()
    }

    pub fn has_ended(&mut self) -> bool {
        self.0.as_mut().unwrap().try_wait().unwrap().is_some()
    }

    /// The processes that the launcher has started.
    pub fn ranks(&self) -> Vec<u32> {
        let is_child = |pid: &u32| stat(*pid).get(1) == Some(&self.id().to_string());
        let names = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.file_name());
        let mut pids: Vec<u32> =
            names.filter_map(|name| name.to_str()?.parse().ok()).filter(is_child).collect();
        pids.sort_by_key(|pid| {
            let variables = String::from_utf8_lossy(
                &fs::read(format!("/proc/{pid}/environ")).unwrap_or_default(),
            )
            .into_owned();
            variables
                .split('\0')
                .find_map(|pair| pair.strip_prefix("PMIX_RANK=")?.parse::<u32>().ok())
        });
        pids
    }

    #[track_caller]
    pub fn expect(mut self, status: i32) -> String {
        wait_until(|| self.has_ended());
        log_of(self.0.take().unwrap().wait_with_output().unwrap(), status)
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        if self.0.is_some() && !self.has_ended() {
            // Stopped first, the launcher can start no rank that would escape.
            signal(self.id(), Signal::STOP);
            self.ranks().into_iter().chain([self.id()]).for_each(|pid| signal(pid, Signal::KILL));
            self.0.take().unwrap().wait().unwrap();
        }
    }
}

/// The fields of `/proc/PID/stat` that follow the program's name.
pub fn stat(pid: u32) -> Vec<String> {
    let line = fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    line.rsplit(')').next().unwrap_or_default().split_whitespace().map(String::from).collect()
}

pub fn signal(pid: u32, signal: Signal) {
    // The process may have just ended by itself.
    let _ = kill_process(Pid::from_raw(pid as i32).unwrap(), signal);
}
