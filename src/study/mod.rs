//! The input file, checked and expanded into work. This knows nothing of how tasks run.
//!
//! A table of the input either spells out its tasks, or makes a *request*, such as a precision of η.
//! The planner chooses the tasks of a request later, round by round.

#[cfg(test)]
mod tests;

use crate::models::{
    AnyRequest, Holds, Key, Parameters, Request, Subject, Task, each_model, listed, vocabularies,
};
use engine::cost::Accelerator;
use engine::error::{Error, Result, explain};
use engine::input::Checked;
use engine::mc::Hardware;
use engine::study::{InputFile, Work};
use engine::{Model, input};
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
    /// The warnings about what is allowed, but unlikely to be meant.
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
            for task in &mut self.tasks {
                *task = gpu.plan(*task);
            }
        }
    }

    /// Whether the input itself lists this task.
    pub fn spells_out(&self, key: &Key) -> bool {
        self.tasks.binary_search_by_key(key, |task| task.key).is_ok()
    }

    pub fn parse(bytes: &[u8]) -> Checked<Self> {
        Self::expand(&input::to_text(bytes)?)
    }

    /// Reads the tables of every model.
    fn expand(text: &str) -> Checked<Self> {
        let vocabularies = vocabularies();
        let mut study = InputFile::open(text, &vocabularies, |file| {
            // Listing the tasks may take minutes, so an input that has too many is refused before that.
            let mut count = 0;
            each_model!(M => file.count_tasks::<M>(&mut count)?);
            let mut study = Self {
                text: text.into(),
                seed: file.seed,
                tasks: Vec::new(),
                requests: Vec::new(),
                warnings: Vec::new(),
            };
            each_model!(M => study.add(file.read::<M>()?));
            Ok(study)
        })?;
        if study.tasks.is_empty() && study.requests.is_empty() {
            let kinds = vocabularies.iter().flat_map(|vocabulary| vocabulary.tables);
            let titles = Vec::from_iter(kinds.map(|kind| kind.title)).join(" or ");
            return Err(format!(
                "there is nothing to do: add {titles}; `fmcrg init` writes an example"
            ));
        }
        study.requests.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(study)
    }

    fn add<M: Model>(&mut self, work: Work<M>)
    where
        Parameters: Holds<M::Parameters>,
        Subject: Holds<M::Subject>,
    {
        self.tasks.extend(work.tasks.into_iter().map(listed));
        for request in work.requests {
            self.requests.push(request.with(Subject::holding(request.subject.clone())));
        }
        self.warnings.extend(work.doubts);
    }
}
