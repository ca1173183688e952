//! The command line. The doc comments here are its `--help`.

use super::duration::{self, Typed};
use super::sheet_choice::SheetChoice;
use super::usage;
use crate::exponents::Dispersion;
use crate::sampler::Estimator;
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use std::path::{Path, PathBuf};

/// Critical exponents of crystalline membranes, by Fourier Monte Carlo and momentum-shell RG
#[derive(Parser)]
#[command(
    name = "fmcrg",
    version = concat!(env!("CARGO_PKG_VERSION"), " (", env!("FMCRG_COMMIT"), ")"),
    after_help = "Exit status: 0 finished, 75 stopped cleanly with work left, 2 bad input, 1 any other failure."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub verb: Verb,
}

#[derive(Subcommand)]
pub enum Verb {
    /// Write a commented input file to start from
    Init(Init),
    /// Run a study or resume it, alone or under mpirun or srun, and print its analysis
    Run(Run),
    /// Check an input file, and estimate its tasks, CPU time, memory and disk
    Plan(Plan),
    /// Show a run's progress and warnings, also while it runs
    Status(Status),
    /// Stop the job in a run's folder cleanly, from any machine that sees the folder
    Stop(Stop),
    /// Analyse the finished tasks of one or more runs
    #[command(alias = "analyse")]
    Analyze(Analyze),
    /// Write the last configuration of each [[sheet]] as atoms, in extended XYZ
    Snapshot(Snapshot),
    /// Print a script that completes this command in a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Init {
    /// What the study is to find
    #[arg(value_enum, default_value_t, ignore_case = true)]
    pub kind: Kind,
    /// The new file [default: standard output]
    #[arg(short, long, value_name = "FILE", value_parser = usage::path())]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Kind {
    /// η with its total error
    #[default]
    Exponents,
    /// The fixed point of the paper's momentum-shell RG
    Shell,
    /// The ripples and moduli of a real sheet, in physical units
    Sheet,
}

#[derive(Args)]
pub struct Run {
    /// The study, in TOML; - is standard input
    #[arg(value_parser = usage::input_path())]
    pub input: PathBuf,
    /// The folder for checkpoints and results [default: runs/NAME for the input NAME.toml]
    #[arg(short, long, value_name = "DIR", value_parser = usage::path())]
    pub output: Option<PathBuf>,
    /// Threads on each rank [default: SLURM_CPUS_PER_TASK; else 1 under a launcher, all cores alone]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Stop cleanly before this much time has passed, such as 2-00:00:00, 1h30m or 0.5s
    #[arg(long, value_name = "T", value_parser = duration::parse_positive)]
    pub walltime: Option<Typed>,
    /// The time between the checkpoints of a running task
    #[arg(long, value_name = "T", default_value = "5m", value_parser = duration::parse_positive)]
    pub checkpoint_every: Typed,
    /// Give a rank's tasks to others when it has been silent this long
    #[arg(long, value_name = "T", default_value = "30s", value_parser = parse_silence_limit)]
    pub silence_limit: Typed,
    /// Write how the run went to this file, for a batch script
    #[arg(long, value_name = "FILE", value_parser = usage::path())]
    pub outcome_file: Option<PathBuf>,
    /// Print every table and warning, not only the summary
    #[arg(long)]
    pub full: bool,
}

impl Run {
    /// How the durations with no unit have been read.
    pub fn doubts(&self) -> impl Iterator<Item = String> {
        let all = [
            ("walltime", self.walltime),
            ("checkpoint-every", Some(self.checkpoint_every)),
            ("silence-limit", Some(self.silence_limit)),
        ];
        all.into_iter().filter_map(|(flag, typed)| {
            let time = humantime::format_duration(typed.filter(|typed| typed.is_ambiguous)?.time);
            Some(format!("--{flag} has no unit, so it counts minutes, as in SLURM: it is {time}"))
        })
    }
}

#[derive(Args)]
pub struct Plan {
    /// The study, in TOML; - is standard input
    #[arg(value_parser = usage::input_path())]
    pub input: PathBuf,
    /// The folder whose results count toward any target [default: runs/NAME, as for `run`]
    #[arg(short, long, value_name = "DIR", value_parser = usage::path())]
    pub output: Option<PathBuf>,
    /// Estimate the wall time on this many one-thread ranks [default: the cores here]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub ranks: Option<u32>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Status {
    /// A run's folder
    #[arg(value_parser = usage::path())]
    pub dir: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Stop {
    /// A run's folder
    #[arg(value_parser = usage::path())]
    pub dir: PathBuf,
    /// Return at once, without waiting for the job to end
    #[arg(long)]
    pub no_wait: bool,
    /// Stop the job only if its SLURM_JOB_ID is this
    #[arg(long, value_name = "ID")]
    pub slurm_job: Option<String>,
}

#[derive(Args)]
pub struct Analyze {
    /// Run folders or results files, which are merged; or JSON reports, to redo their joint fit
    #[arg(required = true, value_name = "PATH", value_parser = usage::path())]
    pub paths: Vec<PathBuf>,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print every table and warning, not only the summary
    #[arg(long)]
    pub full: bool,
    /// How free energies are estimated
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub estimator: Estimator,
    /// Which limit k → 0 gives the headline fixed point; the report has both
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub dispersion: Dispersion,
    /// The K used for the flow of each shell [default: those near its fixed point]
    #[arg(long, visible_alias = "k-range", value_name = "LOW:HIGH", value_parser = parse_k_range)]
    pub young_modulus_range: Option<[f64; 2]>,
    /// The shells used for the limit 1/b → 0 [default: 0:0.7]
    #[arg(long, value_name = "LOW:HIGH", value_parser = parse_inverse_b_range)]
    pub inverse_b_range: Option<[f64; 2]>,
    /// The ω of the finite-size fit, such as 1.5 or 4/3; may be repeated [default: 4/3 and 3/2]
    #[arg(long, value_parser = parse_omega)]
    pub omega: Vec<f64>,
    /// Leave sizes below this out of finite-size scaling
    #[arg(long, value_name = "L", default_value_t = 0, hide_default_value = true)]
    pub min_size: u32,
    /// Also write every table of the report to a new CSV file in this folder
    #[arg(long, value_name = "DIR", value_parser = usage::path())]
    pub csv: Option<PathBuf>,
    /// Also write the merged tasks and this analysis to a new results file; to NAME.json or NAME.txt, the report alone
    #[arg(short, long, value_name = "FILE", value_parser = usage::path())]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct Snapshot {
    /// A run's folder or a results file
    #[arg(value_parser = usage::path())]
    pub path: PathBuf,
    /// The new file, with a frame for each sheet; NAME.gz is compressed, and - is standard output
    #[arg(short, long, value_name = "FILE", value_parser = usage::path())]
    pub output: PathBuf,
    /// Only these: a number in the report, a task's name, or parameters such as '4 nm, 300 K, bending_rigidity=2 eV'
    #[arg(long, value_name = "WHICH", value_parser = SheetChoice::parse)]
    pub sheet: Option<SheetChoice>,
}

pub fn default_folder(input: &Path) -> PathBuf {
    Path::new("runs").join(input.file_stem().unwrap_or_default())
}

fn parse_fraction(text: &str) -> Option<f64> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Some(numerator.trim().parse::<f64>().ok()? / denominator.trim().parse::<f64>().ok()?)
}

fn parse_range(text: &str, largest: f64) -> Option<[f64; 2]> {
    let (low, high) = text.split_once(':')?;
    let [low, high] = [parse_fraction(low)?, parse_fraction(high)?];
    (0.0 <= low && low < high && high <= largest).then_some([low, high])
}

fn parse_inverse_b_range(text: &str) -> Result<[f64; 2], &'static str> {
    parse_range(text, 1.0).ok_or("expected two rising numbers from 0 to 1, such as 0:0.5")
}

fn parse_k_range(text: &str) -> Result<[f64; 2], &'static str> {
    parse_range(text, f64::MAX).ok_or("expected two rising numbers, such as 4:20")
}

fn parse_silence_limit(text: &str) -> Result<Typed, &'static str> {
    (duration::parse_positive(text).ok().filter(|limit| limit.time.as_secs() >= 1))
        .ok_or("expected a duration of a second or more, such as 30s or 5m")
}

fn parse_omega(text: &str) -> Result<f64, &'static str> {
    parse_fraction(text)
        .filter(|omega| (0.3..=5.0).contains(omega))
        .ok_or("expected a number from 0.3 to 5")
}
