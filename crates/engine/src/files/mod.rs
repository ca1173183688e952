//! Naming and writing files so that nothing is lost.

pub mod atomic;
pub mod new_file;
pub mod text_file;

use clap::builder::{PathBufValueParser, TypedValueParser};
use std::path::PathBuf;

/// The parser of a path on the command line. It expands a leading `~`.
///
/// The shell leaves the `~` in `--output=~/b`, and in quotes.
pub fn path_parser() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(expand_tilde)
}

fn expand_tilde(typed: PathBuf) -> PathBuf {
    let (Ok(rest), Some(home)) = (typed.strip_prefix("~"), std::env::home_dir()) else {
        return typed;
    };
    let at_home = home.join(rest);
    // A folder that really is called `~` may hold a run.
    if typed.exists() && !at_home.exists() { typed } else { at_home }
}
