//! The verbs, their progress display and their reports.

mod analyze;
mod arguments;
mod devices;
mod duration;
mod init;
mod plan;
mod remaining_work;
mod run;
mod sources;
mod status;
mod stop;
mod summary;
mod usage;

use crate::models::run_verb;
use crate::schedule::Launcher;
use crate::study::Study;
use arguments::Verb;
use engine::error::{Error, Result};
use fourier::InstructionSet;
use messages::escaped;
use sources::load_model;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

const FINISHED: u8 = 0;
const FAILURE: u8 = 1;
const BAD_INPUT: u8 = 2;
/// The job has stopped cleanly, and the same command resumes it. This is `EX_TEMPFAIL` of `sysexits.h`.
const WORK_LEFT: u8 = 75;

/// Runs the `fmcrg` command line of this process, and returns its exit status.
pub fn main() -> ExitCode {
    let launcher = Launcher::detect();
    // The ranks of a run all find the same fault in its command line, and one should say so.
    let speaks = launcher.rank == 0 || std::env::args_os().nth(1).is_none_or(|verb| verb != "run");
    let verb = match usage::parse() {
        Ok(arguments) => arguments.verb,
        Err(error) if speaks => error.exit(),
        Err(_) => return ExitCode::SUCCESS,
    };
    start_logging();
    let outcome = match verb {
        Verb::Init(arguments) => init::init(&arguments).map(|()| FINISHED),
        Verb::Run(arguments) => run::run(&arguments, launcher),
        Verb::Plan(arguments) => plan::plan(&arguments).map(|()| FINISHED),
        Verb::Status(arguments) => status::status(&arguments).map(|()| FINISHED),
        Verb::Stop(arguments) => stop::stop(&arguments).map(|()| FINISHED),
        Verb::Analyze(arguments) => analyze::analyze(arguments).map(|()| FINISHED),
        Verb::OfModel(verb) => run_verb!(verb, load_model).map(|()| FINISHED),
        Verb::Completions { shell } => print(&usage::completions(shell)).map(|()| FINISHED),
    };
    ExitCode::from(match outcome {
        Ok(status) => status,
        Err(error) if speaks => report_error(&error),
        // A launcher would kill rank 0 at the first failure that it sees, perhaps before it speaks.
        Err(_) => FINISHED,
    })
}

/// Prints an error, and returns the exit status that goes with it.
fn report_error(error: &Error) -> u8 {
    // There is nowhere left to say that standard error is closed.
    let _ = writeln!(std::io::stderr(), "error: {}", escaped(&error.to_string()));
    match error {
        Error::BadInput(_) => BAD_INPUT,
        Error::Failure(_) => FAILURE,
    }
}

fn start_logging() {
    // The library takes a word that is no level for a module's name. That must not silence the rest.
    let mut logger = env_logger::Builder::new();
    logger.filter_level(log::LevelFilter::Info).parse_env("FMCRG_LOG");
    logger.format(|line, record| {
        let label = if record.level() == log::Level::Warn { "warning: " } else { "" };
        writeln!(
            line,
            "[{}] {label}{}",
            line.timestamp_seconds(),
            escaped(&record.args().to_string())
        )
    });
    // A program that embeds this one may have set its own logger.
    let _ = logger.try_init();
}

/// Reads an input file, and warns of what it allows but is unlikely to mean.
fn read_input(path: &Path) -> Result<Study> {
    let study = Study::read(path)?;
    for warning in &study.warnings {
        log::warn!("{}: {warning}", path.display());
    }
    Ok(study)
}

/// Writes a result to standard output. A reader that leaves early, as `head` does, is no failure.
fn print(text: &str) -> Result<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(cause) if cause.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::Failure(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Returns the widest instruction set that this CPU has, unless `FMCRG_SIMD` names another.
fn instruction_set() -> Result<InstructionSet> {
    let available = InstructionSet::available();
    let wanted = std::env::var("FMCRG_SIMD").unwrap_or_default();
    let is_wanted =
        |set: &&InstructionSet| wanted.is_empty() || set.name().eq_ignore_ascii_case(&wanted);
    available.iter().find(is_wanted).copied().ok_or_else(|| {
        let names: Vec<&str> = available.iter().map(|set| set.name()).collect();
        Error::BadInput(format!(
            "FMCRG_SIMD is \"{wanted}\", but this CPU has only {}",
            names.join(", ")
        ))
    })
}
