//! What a run says as it starts.

use crate::cli::devices;
use crate::models::{Holds, Key, Parameters, Task, each_model};
use crate::schedule::WorkerPool;
use crate::store::StoredTasks;
use crate::study::Study;
use engine::Model;
use engine::cost::Accelerator;
use engine::mc::Hardware;
use gpu::Description;
use messages::{counted, counted_are};
use std::path::Path;

pub fn announce(study: &Study, folder: &Path, ranks: usize, pool: &WorkerPool) {
    let mut work = Vec::new();
    if !study.tasks.is_empty() {
        work.push(counted(study.tasks.len(), "task"));
    }
    if !study.requests.is_empty() {
        work.push("rounds of chosen tasks".into());
    }
    log::info!(
        "{} in {}, on {} × {} ({})",
        work.join(" and "),
        folder.display(),
        counted(ranks, "rank"),
        counted(pool.threads, "thread"),
        pool.instructions.name()
    );
}

/// Says what runs on the job's `gpus`, or why nothing does.
pub fn announce_gpus(
    study: &Study,
    task_list: &[Task],
    stored: &StoredTasks,
    accelerator: Accelerator,
    gpus: &[Description],
) {
    let mut unfinished = task_list.to_vec();
    unfinished.retain(|task| !stored.is_finished(task));
    let placed = unfinished.iter().map(|&task| stored.placed(task, Some(accelerator)));
    let gpu_tasks = placed.filter(|task| task.batch.is_for_gpu()).count();
    let mut work = Vec::new();
    if gpu_tasks > 0 {
        work.push(counted(gpu_tasks, "task"));
    }
    for request in study.requests.iter().filter(|request| request.hardware != Hardware::Cpu) {
        work.push(format!("the rounds of the {}", request.name));
    }
    let names = devices::in_words(gpus);
    if !work.is_empty() {
        log::info!("using the GPU {names} for {}", work.join(" and "));
    } else if unfinished.is_empty() && study.requests.is_empty() {
        log::info!("the GPU {names} stays idle, since no work is left");
    } else if accelerator.is_forced {
        log::warn!(
            "the GPU {names} stays idle: it runs only free crystalline membranes and sheets with update = \"hmc\", and no coupled chains of format 3"
        );
    } else {
        log::info!("the GPU {names} stays idle, since this work would not gain from it");
    }
}

/// Says how many of a study's tasks are resumed, and lets each model warn of new tasks that look
/// like a slip beside the stored ones.
pub fn compare(task_list: &[Task], stored: &StoredTasks) {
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
    let mut old = Vec::from_iter(stored.tasks.values().map(|stored| stored.task.key));
    old.sort();
    let doubts =
        each_model!(M => M::doubt_about_new(&systems_of_model(&new), &systems_of_model(&old)));
    for doubt in doubts.iter().flatten() {
        log::warn!("{doubt}");
    }
}

/// Returns the parameters of those `keys` that are one model's.
fn systems_of_model<P: Copy>(keys: &[Key]) -> Vec<P>
where
    Parameters: Holds<P>,
{
    keys.iter().filter_map(|key| key.parameters.get().copied()).collect()
}
