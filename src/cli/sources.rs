//! The finished tasks of run folders and results files, with warnings of what they lack.

use super::remaining_work::RemainingWork;
use crate::models::{Holds, Parameters, Record, each_model};
use crate::store::{Folder, Results, SavedProgress, StoredTasks};
use crate::study::Study;
use engine::error::Result;
use engine::mc::{Method, Simulate};
use engine::{Model, mc};
use messages::{Warning, counted_are, warning};
use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Returns the line that counts the stored tasks which the latest input lacks.
pub fn about_others(count: usize) -> String {
    let tasks = counted_are(count, "stored task");
    format!("{tasks} not in the input, and left out of the report; `analyze --all` has every task")
}

/// Logs that line, if there are such tasks.
pub fn tell_of_others(path: &Path, count: usize) {
    if count > 0 {
        log::info!("{}: {}", path.display(), about_others(count));
    }
}

/// Reads the finished tasks of a run's folder or of a results file.
fn load(path: &Path, warnings: &mut Vec<Warning>) -> Result<Results> {
    if path.is_dir() { load_folder(path, warnings) } else { load_file(path, warnings) }
}

/// Reads one model's finished tasks, for a verb of that model, and logs any warnings.
pub fn load_model<P: Simulate>(path: &Path) -> Result<Vec<Arc<mc::Record<P>>>>
where
    Record: Holds<Arc<mc::Record<P>>>,
{
    let mut warnings = Vec::new();
    let results = load(path, &mut warnings)?;
    warnings.iter().for_each(Warning::log);
    Ok(results.records.iter().filter_map(Holds::get).cloned().collect())
}

/// Reads a results file. If that lies in a run's folder, the checkpoints may be ahead of it.
fn load_file(path: &Path, warnings: &mut Vec<Warning>) -> Result<Results> {
    let (results, progress) = Results::read_with_progress(path)?;
    let study = Folder::around_results(path).and_then(|folder| folder.study(&mut Vec::new()));
    let behind = |cause: &str| {
        warning!(
            "results-behind",
            "{} is behind: {cause}; analyse the folder instead",
            path.display()
        )
    };
    match (study, progress) {
        (Some(study), _) if study.text != results.input => {
            warnings.push(behind("it is from an earlier input than its folder's latest"));
        }
        (Some(_), SavedProgress::Unfinished) => {
            warnings.push(behind("it was written before the study finished"));
        }
        (None, SavedProgress::Unfinished) => {}
        (_, SavedProgress::Analysed(saved)) => warnings.extend(saved),
    }
    Ok(results)
}

fn load_folder(path: &Path, warnings: &mut Vec<Warning>) -> Result<Results> {
    let (study, mut stored) = Folder::existing(path)?.latest()?;
    warnings.append(&mut stored.warnings);
    if let Some(study) = &study {
        warn_of_work_left(path, study, &stored, warnings);
    }
    Ok(stored.results(study.as_ref()))
}

fn warn_of_work_left(
    path: &Path,
    study: &Study,
    stored: &StoredTasks,
    warnings: &mut Vec<Warning>,
) {
    let path = path.display();
    for RemainingWork { status, .. } in RemainingWork::all(study, stored) {
        if let Some(warning) = status.warning() {
            warnings.push(warning);
        } else if status.is_open() {
            let name = &status.study;
            warnings.push(warning!("work-left", "{path}: rounds are still to come for the {name}"));
        }
    }
    let task_list = stored.task_list(study);
    let all = task_list.len();
    let unfinished = all - stored.finished_count(&task_list);
    if unfinished > 0 {
        let warning =
            warning!("work-left", "{path}: some tasks are unfinished ({unfinished} of {all})");
        warnings.push(warning);
    }
}

/// Of two copies of a task, the one with the greater merit counts, which is the longer. The settings
/// only break a tie, so that the order of the paths does not.
fn merit(record: &Record) -> impl Ord + use<> {
    let Method { update, hits, warmup, tracer_trials } = record.task().method;
    (record.sweeps(), update, warmup, hits, tracer_trials)
}

/// Lets a model rename those of its `records` that share a name but are not one task.
fn tell_tasks_apart<M: Model>(records: &mut [Record])
where
    Parameters: Holds<M::Parameters>,
{
    let (mut own_records, mut keys) = (Vec::new(), Vec::new());
    for record in records {
        let key = record.task().key;
        if let Some(&parameters) = key.parameters.get() {
            keys.push(key.with(parameters));
            own_records.push(record);
        }
    }
    M::tell_merged_tasks_apart(&mut keys);
    for (record, key) in own_records.into_iter().zip(keys) {
        record.set_parameters(Parameters::holding(key.parameters));
    }
}

/// Gathers the tasks of each path's latest input, or `all` that are stored. Two tasks with one key
/// share their random numbers. They are not independent, so only the longer counts.
pub fn merge(paths: &[PathBuf], all: bool, warnings: &mut Vec<Warning>) -> Result<Results> {
    let (mut inputs, mut merged) = (Vec::new(), Vec::new());
    for path in paths {
        let Results { input, records, other_records } = load(path, warnings)?;
        inputs.push(if paths.len() > 1 {
            format!("# From {}:\n{input}", path.display())
        } else {
            input
        });
        merged.extend(records);
        if all {
            merged.extend(other_records);
        } else {
            tell_of_others(path, other_records.len());
        }
    }
    each_model!(M => tell_tasks_apart::<M>(&mut merged));
    let count = merged.len();
    merged.sort_by_cached_key(|record| (record.task().key, Reverse(merit(record))));
    merged.dedup_by_key(|record| record.task().key);
    if merged.len() < count {
        let tasks = counted_are(count - merged.len(), "task");
        warnings.push(warning!(
            "repeated-tasks",
            "{tasks} given twice with one seed, and only the longest copy counts; give each run \
             its own `seed`"
        ));
    }
    // A target that was missed before its first task has left no work.
    let is_explained = |warning: &Warning| ["target-missed", "study-stuck"].contains(&warning.code);
    if merged.is_empty() && !warnings.iter().any(is_explained) {
        warnings.push(Warning::new("work-left", "no task is finished yet"));
    }
    Ok(Results { input: inputs.join("\n"), records: merged, other_records: Vec::new() })
}
