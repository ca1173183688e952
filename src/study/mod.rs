//! The input file, checked and expanded into tasks. Knows nothing of how tasks run.

mod expand;
mod keys;
#[cfg(test)]
mod tests;

use crate::cost::Accelerator;
use crate::error::{Error, Result, explain};
use crate::input::{self, Checked};
use crate::mc::Hardware;
use crate::models::{Key, Request, Task};
use std::io::Read;
use std::path::Path;

const LARGEST_FILE_BYTES: u64 = 4 << 20;

#[derive(Clone, Debug)]
pub struct Study {
    /// The input file as UTF-8.
    pub text: String,
    pub seed: u64,
    /// The distinct tasks that the input spells out, in the order of their keys.
    pub tasks: Vec<Task>,
    pub requests: Vec<Request>,
    /// About what is allowed, but unlikely to be meant.
    pub warnings: Vec<String>,
}

impl Study {
    pub fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(LARGEST_FILE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::bad_file(path, explain(path, cause)))?;
        if bytes.len() as u64 > LARGEST_FILE_BYTES {
            return Err(Error::bad_file(path, "an input file may be 4 MiB at most"));
        }
        Self::parse(&bytes).map_err(|cause| Error::bad_file(path, cause))
    }

    /// Plans the tasks and the requests for the GPU of a job, as far as they are to run there.
    pub fn plan_for(&mut self, accelerator: Option<Accelerator>) {
        for request in &mut self.requests {
            request.hardware = accelerator.map_or(Hardware::Cpu, |gpu| request.hardware_with(gpu));
        }
        if let Some(gpu) = accelerator {
            self.tasks.iter_mut().for_each(|task| *task = gpu.plan(*task));
        }
    }

    /// Whether the input itself lists this task.
    pub fn spells_out(&self, key: &Key) -> bool {
        self.tasks.binary_search_by_key(key, |task| task.key).is_ok()
    }

    pub fn parse(bytes: &[u8]) -> Checked<Self> {
        let text = input::to_text(bytes)?;
        let check = |text: &str| expand::study(text).err();
        expand::study(&text).map_err(|error| input::with_advice(error, &text, check))
    }
}
