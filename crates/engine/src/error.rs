//! The two ways in which a command fails, which differ in their exit status.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::{fs, io};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The user must change a file or a flag.
    #[error("{0}")]
    BadInput(String),
    /// Anything else has gone wrong, such as a disk that is full.
    #[error("{0}")]
    Failure(String),
}

impl Error {
    /// The user has named a file that will not do.
    pub fn bad_file(path: &Path, cause: impl Display) -> Self {
        Self::BadInput(format!("{}: {cause}", path.display()))
    }

    /// Reading or writing a file has failed. The `verb` says what was tried.
    pub fn cannot(verb: &str, path: &Path, cause: impl Display) -> Self {
        Self::Failure(format!("cannot {verb} {}: {cause}", path.display()))
    }
}

/// Says so if `path`, or a folder on the way to it, is a link to nothing.
pub fn broken_link(path: &Path) -> Option<String> {
    for part in path.ancestors() {
        // This drops a trailing slash, with which the link would be followed.
        let link: PathBuf = part.components().collect();
        if let Ok(target) = fs::read_link(&link)
            && !link.exists()
            && let Some(name) = link.file_name()
        {
            let (name, target) = (name.display(), target.display());
            return Some(format!("{name} is a link whose target, {target}, is missing"));
        }
    }
    None
}

/// The cause of an error at `path`. The system's own words for a broken link mislead.
pub fn explain(path: &Path, cause: io::Error) -> String {
    broken_link(path).unwrap_or_else(|| cause.to_string())
}
