//! The two ways in which a command fails, which differ in their exit status.

use std::fmt::Display;
use std::path::Path;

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
