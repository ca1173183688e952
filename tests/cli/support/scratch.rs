//! A scratch folder for each test, and the commands that run in it.

use super::{FAULTY_IO, Job, log_of, open, remove_field, wait_until};
use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::SystemTime;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_fmcrg");
/// The words of the usual run.
pub const RUN: &str = "run study.toml -o out";

/// The launcher of the MPI that `MPICC` names, up to its `-n`.
static MPIRUN: LazyLock<Vec<String>> = LazyLock::new(|| {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/mpirun.sh");
    let words = String::from_utf8(Command::new(script).output().unwrap().stdout).unwrap();
    words.split_whitespace().map(String::from).collect()
});

/// Runs a `study` in `out`, and gives its report.
pub fn analysed(study: &str) -> (Scratch, Value) {
    let scratch = Scratch::new(study);
    scratch.expect(0, 0, RUN);
    let report = scratch.json("analyze out");
    (scratch, report)
}

/// A temporary folder, in which a test runs the program. Where a method takes `ranks`, 0 means that
/// the program runs alone, with no `mpirun`.
pub struct Scratch {
    folder: tempfile::TempDir,
    /// The runtime that its commands look for a GPU by.
    gpu: String,
}

impl Scratch {
    /// A folder with `study` in `study.toml`. Its name has a space and an accent, as users' do.
    pub fn new(study: &str) -> Self {
        let folder = tempfile::Builder::new().prefix("Tröster run ").tempdir().unwrap();
        let scratch = Self { folder, gpu: String::new() };
        scratch.set_study(study);
        scratch
    }

    /// The same, with the GPU that `FMCRG_GPU` names. Without that, OpenCL's CPU device stands in.
    pub fn with_gpu(study: &str) -> Self {
        Self { gpu: std::env::var("FMCRG_GPU").unwrap_or("opencl-cpu".into()), ..Self::new(study) }
    }

    pub fn set_study(&self, study: &str) {
        fs::write(self.path("study.toml"), study).unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(name);
        command.current_dir(self.folder.path()).env("FMCRG_GPU", &self.gpu);
        // Under `nohup`, every child would inherit that SIGHUP is ignored.
        // SAFETY: `signal` may be called between fork and exec.
        unsafe { command.pre_exec(|| Ok(_ = libc::signal(libc::SIGHUP, libc::SIG_DFL))) };
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// `mpirun`, up to the program that it starts.
    pub fn launcher(&self, ranks: usize) -> Command {
        let mut command = self.program(&MPIRUN[0]);
        command.args(&MPIRUN[1..]).args([&ranks.to_string(), "--bind-to", "none"]);
        command.env("OMPI_ALLOW_RUN_AS_ROOT", "1").env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
        // Launchers that start at the same moment can collide in a shared session folder.
        command.env("OMPI_MCA_orte_tmpdir_base", self.folder.path());
        command.env("OMPI_MCA_btl_vader_backing_directory", self.folder.path());
        // Open MPI would spend 0.2 s on a search for fast networks. And after any exit status but 0,
        // it would sleep for up to 2 s between its signals to ranks that have ended already.
        command.env("OMPI_MCA_pml", "ob1").env("OMPI_MCA_odls_base_sigkill_timeout", "0");
        command
    }

    /// `fmcrg` with these words, under `mpirun` unless `ranks` is 0.
    pub fn command(&self, ranks: usize, words: &str) -> Command {
        let mut command = if ranks > 0 { self.launcher(ranks) } else { self.program(PROGRAM) };
        command.args((ranks > 0).then_some(PROGRAM)).args(words.split_whitespace());
        command
    }

    /// The same alone, with `faulty_io.c` set on the files whose paths end in `file`.
    pub fn command_with_faulty(&self, file: &str, words: &str) -> Command {
        let mut command = self.command(0, words);
        command.env("LD_PRELOAD", &*FAULTY_IO).env("FAULTY_FILE", file);
        command
    }

    /// A line for the shell, in which `fmcrg` is the program.
    pub fn shell(&self, line: &str) -> Command {
        let folder = Path::new(PROGRAM).parent().unwrap().display();
        let mut command = self.program("bash");
        command.env("PATH", format!("{folder}:{}", std::env::var("PATH").unwrap()));
        command.args(["-c", line]);
        command
    }

    /// Runs that line to the end, checks the exit status, and returns standard error.
    #[track_caller]
    pub fn sh(&self, status: i32, line: &str) -> String {
        log_of(self.shell(line).output().unwrap(), status)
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

    /// Runs to a good end with `--json`, and returns what was printed.
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{words} --json"))).unwrap()
    }

    /// Runs this input in a `folder` to a good end, and returns the log.
    #[track_caller]
    pub fn run_input(&self, study: &str, folder: &str) -> String {
        self.set_study(study);
        self.expect(0, 0, &format!("run study.toml -o {folder} --threads 2"))
    }

    /// What `analyze` makes of these words, without the times, in which no two runs agree.
    pub fn report(&self, words: &str) -> Value {
        let mut report = self.json(&format!("analyze {words}"));
        remove_field(&mut report, "cpu_seconds");
        report
    }

    /// Starts a run in `out`, and waits until it has written a checkpoint.
    pub fn start(&self, ranks: usize) -> Job {
        self.start_with(ranks, "")
    }

    /// The same with more options.
    pub fn start_with(&self, ranks: usize, options: &str) -> Job {
        let words = format!("{RUN} --checkpoint-every 50ms {options}");
        let job = Job::start(&mut self.command(ranks, &words));
        wait_until(|| !self.checkpoints("out").is_empty());
        job
    }

    /// Starts a run in `out` that saves all the time, and waits until it has announced its tasks.
    pub fn start_saving_often(&self, ranks: usize) -> Job {
        let threads = if ranks == 0 { 2 } else { 1 };
        let words = format!("{RUN} --threads {threads} --checkpoint-every 10ms");
        let job = Job::start(&mut self.command(ranks, &words));
        job.wait_for("tasks in out");
        job
    }

    /// Finishes the study in `out` after two kills and a stop, alone and under `mpirun`, and
    /// asserts that its results are those of a plain run.
    pub fn run_with_interruptions(&self) {
        // The ranks of each job, and whether it is stopped rather than killed.
        const TURNS: [(usize, bool); 3] = [(0, false), (2, true), (0, false)];
        self.expect(0, 0, "run study.toml -o plain");
        // Equal shares of the work spread the interruptions over the study, on any machine.
        let all_work = self.json("status plain")["cpu_seconds"].as_f64().unwrap();
        let share = all_work / (TURNS.len() + 1) as f64;
        for (ranks, is_stopped) in TURNS {
            let start = SystemTime::now();
            let mut job = self.start_saving_often(ranks);
            job.let_work(share);
            wait_until(|| job.has_ended() || self.checkpoints_since(start) > 0);
            if is_stopped {
                self.text("stop out");
            }
            drop(job);
        }
        assert!(!self.expect(0, 3, RUN).contains("damaged"));
        self.assert_equals_plain_run();
    }

    /// The sweeps in all checkpoints of `out`.
    pub fn sweeps_done(&self) -> u64 {
        self.json("status out")["sweeps_done"].as_u64().unwrap()
    }

    /// The latest checkpoint of each task in a `folder`, in order of name.
    pub fn checkpoints(&self, folder: &str) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path(folder).join("checkpoints")).into_iter().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.retain(|path| path.extension().is_some_and(|extension| extension == "ckpt"));
        paths.sort();
        paths
    }

    /// How many tasks in `out` have been saved after this `moment`.
    pub fn checkpoints_since(&self, moment: SystemTime) -> usize {
        // A checkpoint is missing for an instant while it is replaced.
        let is_newer = |path: &PathBuf| {
            path.metadata().and_then(|about| about.modified()).is_ok_and(|time| time > moment)
        };
        self.checkpoints("out").into_iter().filter(is_newer).count()
    }

    /// The bits of every dataset of every task in a folder's results.
    pub fn bits(&self, folder: &str) -> BTreeMap<String, Vec<u64>> {
        let tasks = open(&self.path(folder).join("results.h5")).group("tasks").unwrap();
        let mut bits = BTreeMap::new();
        // Everything is opened by its name, since HDF5 would search the whole file to find that out.
        for task_name in tasks.member_names().unwrap() {
            let task = tasks.group(&task_name).unwrap();
            for name in task.member_names().unwrap() {
                let numbers = task.dataset(&name).unwrap().read_raw::<f64>().unwrap();
                let path = format!("/tasks/{task_name}/{name}");
                bits.insert(path, numbers.into_iter().map(f64::to_bits).collect());
            }
        }
        bits
    }

    /// Asserts that `out` holds, bit for bit, what an undisturbed run of the study gives.
    #[track_caller]
    pub fn assert_equals_plain_run(&self) {
        if !self.path("plain").exists() {
            self.expect(0, 0, "run study.toml -o plain");
        }
        let plain = self.bits("plain");
        assert!(!plain.is_empty());
        assert!(self.bits("out") == plain, "the results differ");
    }
}
