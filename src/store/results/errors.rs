//! Tells from HDF5's errors whether a file is damaged, or the system has failed to read it.
//!
//! The difference matters: a damaged file is set aside, and a sound one must never be.

use super::FORMAT_VERSION;
use engine::error::Error;
use std::io;
use std::path::Path;

/// Why a results file cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    /// A system call has failed. This says nothing of the file, which may well be sound.
    #[error("{0}")]
    System(#[from] io::Error),
    #[error("truncated, damaged or not an HDF5 file ({0})")]
    Damaged(String),
    #[error("an HDF5 file, but not one of fmcrg's")]
    Foreign,
    #[error(
        "has format version {0}, and this fmcrg reads up to {FORMAT_VERSION}; use a newer fmcrg"
    )]
    Newer(u32),
}

impl From<hdf5::Error> for Unreadable {
    fn from(error: hdf5::Error) -> Self {
        system_error(&error).map_or_else(|| Self::Damaged(first_words(&error)), Self::System)
    }
}

impl Unreadable {
    /// Makes this an error about the file at `path`.
    pub fn at(self, path: &Path) -> Error {
        match self {
            Self::System(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                let cause =
                    "another program has locked it; close it there, or unset HDF5_USE_FILE_LOCKING";
                Error::cannot("read", path, cause)
            }
            Self::System(cause) => Error::cannot("read", path, cause),
            other => Error::bad_file(path, other),
        }
    }
}

/// Turns an error that HDF5 met in writing into the system's, such as a full disk.
pub fn as_io_error(error: &hdf5::Error) -> io::Error {
    system_error(error).unwrap_or_else(|| io::Error::other(first_words(error)))
}

/// Finds the failed system call behind an error. HDF5 mentions it only in the text of some frame
/// of its stack, as in `…, errno = 28, …`.
fn system_error(error: &hdf5::Error) -> Option<io::Error> {
    let frames = error.stack()?;
    let number = frames.iter().find_map(|frame| {
        let (_, rest) = frame.desc().split_once("errno = ")?;
        let number: i32 = rest.split(',').next()?.parse().ok()?;
        (number > 0).then_some(number)
    });
    number.map(io::Error::from_raw_os_error)
}

/// Returns the cause of an error, without the addresses that HDF5 appends.
fn first_words(error: &hdf5::Error) -> String {
    match error.stack().and_then(|frames| Some(frames.last()?.desc().to_owned())) {
        Some(deepest) => deepest.split([':', ',']).take(1).collect(),
        None => error.to_string(),
    }
}
