//! Parsing the command line, and completing it in a shell.

use super::arguments::Arguments;
use clap::{CommandFactory, Parser};
use messages::escaped;

/// Parses this process's command line.
pub fn parse() -> Result<Arguments, clap::Error> {
    Arguments::try_parse().map_err(|error| {
        // clap quotes a bad word as it is, control characters and all. So the error that is shown
        // comes from the same words, escaped.
        let words = std::env::args_os().map(|word| escaped(&word.to_string_lossy()));
        Arguments::try_parse_from(words).err().unwrap_or(error)
    })
}

pub fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "fmcrg", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
