//! Help at the command line: completions and hints after mistakes.

use super::arguments::Arguments;
use messages::escaped;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{CommandFactory, Parser};

/// Parses this process's command line.
pub fn parse() -> Result<Arguments, clap::Error> {
    Arguments::try_parse().map_err(|error| {
        // clap quotes a bad word as it is.
        let words = std::env::args_os().map(|word| escaped(&word.to_string_lossy()));
        let mut error = Arguments::try_parse_from(words).err().unwrap_or(error);
        if error.kind() == ErrorKind::InvalidSubcommand
            && let Some(ContextValue::String(verb)) = error.get(ContextKind::InvalidSubcommand)
            && let Some(hint) = hint_for_verb(verb)
        {
            error.remove(ContextKind::SuggestedSubcommand);
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![hint.into()]));
        }
        error
    })
}

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "fmcrg", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

fn hint_for_verb(word: &str) -> Option<String> {
    Some(match word.to_lowercase().as_str() {
        "plot" | "draw" | "figures" => {
            "figures come from the Python package: `fmcrg-plot DIR -o figures`".into()
        }
        "resume" | "restart" | "continue" | "start" => {
            "`fmcrg run INPUT -o DIR` starts a study, and the same command resumes it".into()
        }
        "cancel" | "kill" | "abort" | "pause" => "`fmcrg stop DIR` stops a job cleanly".into(),
        "xyz" | "export" | "atoms" => "`fmcrg snapshot DIR -o FILE` writes a sheet as atoms".into(),
        "new" | "template" | "example" => "`fmcrg init -o FILE` writes an input".into(),
        "csv" | "tables" => "`fmcrg analyze DIR --csv FOLDER` writes the tables".into(),
        "check" | "validate" => "`fmcrg plan INPUT` checks an input".into(),
        file if file.ends_with(".toml") => format!("to run it: `fmcrg run {word}`"),
        _ => return None,
    })
}
