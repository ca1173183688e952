//! What a run says as it starts.

use crate::sampler::{Key, Task};
use crate::schedule::WorkerPool;
use crate::store::StoredTasks;
use crate::study::Study;
use crate::text::{counted, counted_are};
use std::path::Path;

/// Two K this close are likely one, typed with fewer digits.
const SIX_DIGITS: f64 = 1e-5;

pub fn announce(study: &Study, folder: &Path, ranks: usize, pool: &WorkerPool) {
    let spelt = (!study.tasks.is_empty()).then(|| counted(study.tasks.len(), "task"));
    let chosen = (!study.requests.is_empty()).then(|| "rounds of chosen tasks".into());
    log::info!(
        "{} in {}, on {} × {} ({})",
        Vec::from_iter(spelt.into_iter().chain(chosen)).join(" and "),
        folder.display(),
        counted(ranks, "rank"),
        counted(pool.threads, "thread"),
        pool.instructions.name()
    );
}

/// Sets the study against what its folder holds. `default_folder` is there if no `-o` was given.
pub fn compare(study: &Study, task_list: &[Task], stored: &StoredTasks, default_folder: Option<&Path>) {
    let (resumed, new): (Vec<Key>, Vec<Key>) =
        task_list.iter().map(|task| task.key).partition(|key| stored.get(key).is_some());
    if !resumed.is_empty() {
        let finished = stored.finished_count(task_list);
        log::info!(
            "resuming: {} finished and {} begun",
            counted_are(finished, "task"),
            resumed.len() - finished
        );
    }
    let is_covered = |key: &Key| study.requests.iter().any(|request| request.covers(key));
    let uncovered = stored.tasks.values().filter(|stored| !is_covered(&stored.task.key)).count();
    let others = uncovered - resumed.iter().filter(|key| !is_covered(key)).count();
    match default_folder {
        _ if others == 0 => return,
        Some(folder) if others == stored.tasks.len() => log::warn!(
            "{} already holds {} and shares none with this input, so two studies will be analysed as one; to keep them apart, give another folder with -o",
            folder.display(),
            counted(others, "task")
        ),
        _ => log::info!(
            "{} not in the input, and will stay in the results",
            counted_are(others, "stored task")
        ),
    }
    if let Some([new, stored]) = near_twins(&new, stored) {
        log::warn!(
            "K = {new} makes new tasks, though the folder has K = {stored}; to continue those, give all its digits"
        );
    }
}

/// The K of a new task, and of a stored one that differs in nothing but its last digits.
fn near_twins(new: &[Key], stored: &StoredTasks) -> Option<[f64; 2]> {
    let mut stored: Vec<Key> = stored.tasks.values().map(|stored| stored.task.key).collect();
    stored.sort();
    new.iter().find_map(|key| {
        let (place, new_k) = (stored.partition_point(|other| other < key), key.system.young_modulus);
        let neighbours = stored[place.saturating_sub(1)..].iter().take(2);
        let is_alike = |other: &&Key| {
            other.geometry() == key.geometry() && key.sheet.or(other.sheet).is_none()
        };
        let couplings = neighbours.filter(is_alike);
        (couplings.map(|other| [new_k, other.system.young_modulus]))
            .find(|&[new_k, other]| new_k != other && (new_k / other - 1.0).abs() < SIX_DIGITS)
    })
}
