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
    #[error("{0}")]
    Failure(String),
}

impl Error {
    pub fn bad_file(path: &Path, cause: impl Display) -> Self {
        Self::BadInput(format!("{}: {cause}", path.display()))
    }

    pub fn cannot(verb: &str, path: &Path, cause: impl Display) -> Self {
        Self::Failure(format!("cannot {verb} {}: {cause}", path.display()))
    }
}

/// Says so if `path`, or a folder on the way to it, is a link to nothing.
pub fn broken_link(path: &Path) -> Option<String> {
    path.ancestors().find_map(|part| {
        // Without its trailing slash, a link is not followed.
        let link: PathBuf = part.components().collect();
        let target = fs::read_link(&link).ok().filter(|_| !link.exists())?;
        let name = link.file_name()?.display();
        Some(format!("{name} is a link whose target, {}, is missing", target.display()))
    })
}

/// The cause of an error at `path`. The system's own words for a broken link mislead.
pub fn explain(path: &Path, cause: io::Error) -> String {
    broken_link(path).unwrap_or_else(|| cause.to_string())
}
