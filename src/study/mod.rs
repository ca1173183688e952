//! The input file, checked and expanded into tasks. Knows nothing of how tasks run.

mod expand;
mod sampling;
#[cfg(test)]
mod tests;

use crate::error::{Error, Result};
use crate::input::{self, Checked};
use crate::sampler::Task;
use std::io::Read;
use std::path::Path;

const LARGEST_FILE_BYTES: u64 = 4 << 20;

#[derive(Clone, Debug)]
pub struct Study {
    /// The input file as UTF-8.
    pub text: String,
    pub seed: u64,
    /// Distinct tasks, in the order of their keys.
    pub tasks: Vec<Task>,
}

impl Study {
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::bad_file(path, cause))?;
        if bytes.len() as u64 > LARGEST_FILE_BYTES {
            return Err(Error::bad_file(path, "an input file may be 4 MiB at most"));
        }
        Self::parse(&bytes).map_err(|cause| Error::bad_file(path, cause))
    }

    fn parse(bytes: &[u8]) -> Checked<Self> {
        let text = input::to_text(bytes)?;
        let (seed, tasks) = expand::tasks(&text)?;
        Ok(Self { text, seed, tasks })
    }
}
