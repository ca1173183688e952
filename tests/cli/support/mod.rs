//! Scratch folders, small studies, and ways to start, signal and compare runs.

mod job;

pub use job::{Job, is_gone, signal, stat};

use serde_json::Value;
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_fmcrg");
pub const SMALL_STUDY: &str = "[[membrane]]\nsize = 20\ncutoff = 2\nyoung_modulus = 5\n";
/// With the square cutoff, two components and unequal tensions.
pub const SMALL_GPU_STUDY: &str = "[[membrane]]\nsize = 30\ncutoff = 3\nyoung_modulus = 9\ncomponents = 2\ntension = { x = 0.3, y = 0.05 }\nupdate = 'hmc'\n";

/// The launcher of the MPI that `MPICC` names, up to its `-n`.
static MPIRUN: LazyLock<Vec<String>> = LazyLock::new(|| {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/mpirun.sh");
    let words = String::from_utf8(Command::new(script).output().unwrap().stdout).unwrap();
    words.split_whitespace().map(String::from).collect()
});

/// A C file of this folder, compiled as the `library` of that name and linked with another.
fn compiled(source: &str, library: &str, linked: &str) -> PathBuf {
    let library = Path::new(env!("CARGO_TARGET_TMPDIR")).join(library);
    fs::create_dir_all(library.parent().unwrap()).unwrap();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/support").join(source);
    let mut compiler = Command::new("cc");
    compiler.args(["-shared", "-fPIC"]).arg(source).args([linked, "-o"]).arg(&library);
    assert!(compiler.status().unwrap().success());
    library
}

pub static FAULTY_IO: LazyLock<PathBuf> =
    LazyLock::new(|| compiled("faulty_io.c", "faulty_io.so", "-ldl"));

/// The folders in which `fake_cuda.c` is NVIDIA's driver, and in which it is NVRTC.
pub static FAKE_CUDA: LazyLock<[PathBuf; 2]> = LazyLock::new(|| {
    ["driver/libcuda.so", "nvrtc/libnvrtc.so"]
        .map(|library| compiled("fake_cuda.c", library, "-lOpenCL").parent().unwrap().into())
});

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

/// The value of an estimate, and its error without the part that a sheet has from the convention
/// for its shortest wave. Of a classical sheet with all its modes, that is the statistical one.
pub fn within_model(estimate: &Value) -> [f64; 2] {
    let [value, error] = parts(estimate);
    let of_cutoff = estimate["cutoff_error"].as_f64().unwrap_or(0.0);
    [value, (error.powi(2) - of_cutoff.powi(2)).sqrt()]
}

/// Runs a `study` in `out`, and gives its report.
pub fn analysed(study: &str) -> (Scratch, Value) {
    let scratch = Scratch::new(study);
    scratch.expect(0, 0, "run study.toml -o out");
    let report = scratch.json("analyze out");
    (scratch, report)
}

/// Four combined errors, which noise exceeds once in 16,000 times.
#[track_caller]
pub fn assert_agree(first: &Value, second: &Value) {
    let ([a, a_error], [b, b_error]) = (within_model(first), within_model(second));
    assert!((a - b).abs() < 4.0 * a_error.hypot(b_error), "{first} is not {second}");
}

/// Far too long to finish.
pub fn endless_study() -> String {
    mixed_study(1_000_000_000)
}

pub struct Scratch {
    folder: tempfile::TempDir,
    /// The runtime that its commands look for a GPU by.
    gpu: String,
}

impl Scratch {
    /// Finishes the study in `out` after kills and stops, with the results of a plain run.
    pub fn run_with_interruptions(&self) {
        for (turn, ranks) in [0, 3, 0, 2].into_iter().enumerate() {
            let job = Job::start(
                &mut self.command(ranks, "run study.toml -o out --checkpoint-every 10ms"),
            );
            job.wait_for("tasks in out");
            std::thread::sleep(std::time::Duration::from_millis(100));
            if turn % 2 == 1 {
                self.text("stop out");
            }
        }
        assert!(!self.expect(0, 3, "run study.toml -o out").contains("damaged"));
        self.assert_equals_plain_run();
    }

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
        let words = format!("run study.toml -o out --checkpoint-every 0.1s {options}");
        let job = Job::start(&mut self.command(ranks, &words));
        wait_until(|| !self.checkpoints("out").is_empty());
        job
    }

    pub fn sweeps_done(&self) -> u64 {
        self.json("status out")["sweeps_done"].as_u64().unwrap()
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

/// Removes the field of this `name` wherever a report has it.
pub fn remove_field(report: &mut Value, name: &str) {
    match report {
        Value::Object(fields) => {
            fields.remove(name);
            fields.values_mut().for_each(|field| remove_field(field, name));
        }
        Value::Array(rows) => rows.iter_mut().for_each(|row| remove_field(row, name)),
        _ => {}
    }
}

/// The value and the error of an estimate.
pub fn parts(estimate: &Value) -> [f64; 2] {
    ["value", "error"].map(|key| estimate[key].as_f64().unwrap())
}

/// Whether a warning has this code and these words.
pub fn warns(report: &Value, code: &str, words: &str) -> bool {
    let [codes, texts] = ["warning_codes", "warnings"].map(|list| report[list].as_array().unwrap());
    assert_eq!(codes.len(), texts.len());
    codes
        .iter()
        .zip(texts)
        .any(|(other, text)| other == code && text.as_str().unwrap().contains(words))
}

#[track_caller]
pub fn assert_says(log: &str, text: &str) {
    assert!(log.contains(text), "no `{text}` in:\n{log}");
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
