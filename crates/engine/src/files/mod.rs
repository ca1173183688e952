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
    PathBufValueParser::new().map(|typed| match (typed.strip_prefix("~"), std::env::home_dir()) {
        // A folder that really is called `~` may hold a run.
        (Ok(rest), Some(home)) if !typed.exists() || home.join(rest).exists() => home.join(rest),
        _ => typed,
    })
}
