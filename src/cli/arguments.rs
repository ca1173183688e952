//! The command line. The doc comments here are its `--help`.

use super::devices::DeviceChoice;
use super::duration::{self, Typed};
use crate::models::{self, Options, vocabularies};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, value_parser};
use engine::files::path_parser;
use engine::tables::Example;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// Critical exponents of membranes and fields, by Fourier Monte Carlo and momentum-shell RG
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
    /// Check an input file, and estimate its tasks, CPU and GPU time, memory and disk
    Plan(Plan),
    /// Show a run's progress and warnings, also while it runs
    Status(Status),
    /// Stop the job in a run's folder cleanly, from any machine that sees the folder
    Stop(Stop),
    /// Analyse the finished tasks of one or more runs, each by its latest input
    #[command(alias = "analyse")]
    Analyze(Analyze),
    #[command(flatten)]
    OfModel(models::Verb),
    /// Print a script that completes this command in a shell
    Completions {
        #[arg(ignore_case = true)]
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Init {
    /// What the study is to find
    #[arg(value_name = "KIND", default_value = "exponents", value_parser = example(), ignore_case = true)]
    pub text: &'static str,
    /// The new file [default: standard output]
    #[arg(short, long, value_name = "FILE", value_parser = path_parser())]
    pub output: Option<PathBuf>,
}

fn examples() -> impl Iterator<Item = &'static Example> {
    vocabularies().into_iter().flat_map(|vocabulary| vocabulary.examples)
}

/// Returns the parser that turns the name of an example into its text.
fn example() -> impl TypedValueParser<Value = &'static str> {
    let names = PossibleValuesParser::new(
        examples().map(|example| PossibleValue::new(example.name).help(example.about)),
    );
    names.map(|typed| {
        examples()
            .find(|example| example.name.eq_ignore_ascii_case(&typed))
            .map_or("", |example| example.text)
    })
}

#[derive(Args)]
pub struct Run {
    /// The study, in TOML; - is standard input
    #[arg(value_parser = input_path())]
    pub input: PathBuf,
    /// The folder for checkpoints and results [default: runs/NAME for the input NAME.toml]
    #[arg(short, long, value_name = "DIR", value_parser = path_parser())]
    pub output: Option<PathBuf>,
    /// Threads on each rank [default: SLURM_CPUS_PER_TASK; else 1 under a launcher, all cores alone]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// What to compute on
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub device: DeviceChoice,
    /// Stop cleanly before this much time has passed, such as 2-00:00:00, 1h30m or 0.5s
    #[arg(long, value_name = "T", value_parser = duration::parse_positive)]
    pub walltime: Option<Typed>,
    /// The time between the checkpoints of a running task, with a unit
    #[arg(long, value_name = "T", default_value = "5m", value_parser = duration::parse_unambiguous)]
    pub checkpoint_every: Duration,
    /// Give a rank's tasks to others when it has been silent for this time, with a unit
    #[arg(long, value_name = "T", default_value = "30s", value_parser = parse_silence_limit)]
    pub silence_limit: Duration,
    /// Write how the run went to this file, for a batch script
    #[arg(long, value_name = "FILE", value_parser = path_parser())]
    pub outcome_file: Option<PathBuf>,
    /// Print every table and warning, not only the summary
    #[arg(long)]
    pub full: bool,
}

impl Run {
    /// Says how a `--walltime` with no unit has been read.
    pub fn doubt_about_walltime(&self) -> Option<String> {
        let typed = self.walltime.filter(|typed| typed.is_ambiguous)?;
        let time = humantime::format_duration(typed.time);
        Some(format!("--walltime has no unit, so it counts minutes, as in SLURM: it is {time}"))
    }
}

#[derive(Args)]
pub struct Plan {
    /// The study, in TOML; - is standard input
    #[arg(value_parser = input_path())]
    pub input: PathBuf,
    /// The folder whose results count toward any target [default: runs/NAME, as for `run`]
    #[arg(short, long, value_name = "DIR", value_parser = path_parser())]
    pub output: Option<PathBuf>,
    /// Estimate the wall time on this many one-thread ranks [default: the cores here]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub ranks: Option<u32>,
    /// What to compute on
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub device: DeviceChoice,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Status {
    /// A run's folder
    #[arg(value_parser = path_parser())]
    pub dir: PathBuf,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Stop {
    /// A run's folder
    #[arg(value_parser = path_parser())]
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
    #[arg(required = true, value_name = "PATH", value_parser = path_parser())]
    pub paths: Vec<PathBuf>,
    /// Also analyse the stored tasks that the latest input lacks
    #[arg(long)]
    pub all: bool,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
    /// Print every table and warning, not only the summary
    #[arg(long)]
    pub full: bool,
    #[command(flatten)]
    pub options: Options,
    /// Also write every table of the report to a new CSV file in this folder
    #[arg(long, value_name = "DIR", value_parser = path_parser())]
    pub csv: Option<PathBuf>,
    /// Also write the merged tasks and this analysis to a new results file; to NAME.json or NAME.txt, the report alone
    #[arg(short, long, value_name = "FILE", value_parser = path_parser())]
    pub output: Option<PathBuf>,
}

pub fn default_folder(input: &Path) -> PathBuf {
    Path::new("runs").join(input.file_stem().unwrap_or_default())
}

fn parse_silence_limit(text: &str) -> Result<Duration, &'static str> {
    let limit = duration::parse_unambiguous(text)?;
    if limit < Duration::from_secs(1) {
        return Err("expected a duration of a second or more, such as 30s or 5m");
    }
    Ok(limit)
}

fn input_path() -> impl TypedValueParser<Value = PathBuf> {
    path_parser().map(|path| {
        if path.as_os_str() == "-" && !path.exists() { "/dev/stdin".into() } else { path }
    })
}
