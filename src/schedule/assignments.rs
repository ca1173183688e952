//! Which rank and which GPU have which tasks, and which ranks have gone silent.
//!
//! This is only bookkeeping: it sends no message and reads no clock. A task is its index in the job,
//! and a GPU is its index in [`Assignments::gpus`].

use super::gpus::{SharedGpu, TASKS_PER_GPU};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

#[derive(Clone, Default)]
struct Rank {
    threads: usize,
    /// The coordinator's time at the rank's last sign of life.
    heard_at: Duration,
    /// The tasks that it runs, on its threads or its GPUs.
    tasks: BTreeSet<usize>,
    is_silent: bool,
    /// The tasks that it had when it went silent. It gets no more until it has handed these back,
    /// so that an event of an old run is never taken for one of a new run.
    recalled: BTreeSet<usize>,
}

impl Rank {
    fn can_take_tasks(&self) -> bool {
        !self.is_silent && self.recalled.is_empty()
    }
}

pub struct Assignments {
    ranks: Vec<Rank>,
    /// One entry for each thread with nothing to do, naming its rank.
    idle: Vec<usize>,
    /// The number of tasks on all ranks together.
    running: usize,
    pub gpus: Vec<SharedGpu>,
    /// The GPU of each running task that has one. Such a task takes none of its rank's threads.
    on_gpus: BTreeMap<usize, usize>,
}

impl Assignments {
    pub fn new(ranks: usize, gpus: Vec<SharedGpu>) -> Self {
        let ranks = vec![Rank::default(); ranks];
        Self { ranks, idle: Vec::new(), running: 0, gpus, on_gpus: BTreeMap::new() }
    }

    pub fn running(&self) -> usize {
        self.running
    }

    /// Counts the threads that are at work on the CPU, or ready for it.
    pub fn threads(&self) -> usize {
        self.running - self.on_gpus.len() + self.idle.len()
    }

    pub fn has_idle_thread(&self) -> bool {
        !self.idle.is_empty()
    }

    /// Lists the GPUs that have not failed, and whose rank can be given tasks.
    pub fn usable_gpus(&self) -> impl Iterator<Item = usize> {
        let is_usable = |gpu: &SharedGpu| !gpu.is_retired && self.ranks[gpu.rank].can_take_tasks();
        (0..self.gpus.len()).filter(move |&gpu| is_usable(&self.gpus[gpu]))
    }

    /// Returns the GPU with the fewest tasks, if it has room for another.
    pub fn least_busy_gpu(&self) -> Option<usize> {
        let load = |gpu: usize| self.on_gpus.values().filter(|&&other| other == gpu).count();
        self.usable_gpus().min_by_key(|&gpu| load(gpu)).filter(|&gpu| load(gpu) < TASKS_PER_GPU)
    }

    /// Gives a task to a GPU, and returns that GPU's rank.
    pub fn assign_to_gpu(&mut self, task: usize, gpu: usize) -> usize {
        let rank = self.gpus[gpu].rank;
        self.ranks[rank].tasks.insert(task);
        self.on_gpus.insert(task, gpu);
        self.running += 1;
        rank
    }

    pub fn gpu_of(&mut self, task: usize) -> Option<&mut SharedGpu> {
        self.on_gpus.get(&task).map(|&gpu| &mut self.gpus[gpu])
    }

    pub fn add_rank(&mut self, rank: usize, threads: usize) {
        self.ranks[rank].threads = threads;
        self.offer_threads(rank);
    }

    /// Makes all the threads of a rank idle. That rank must have no task.
    fn offer_threads(&mut self, rank: usize) {
        self.idle.extend(std::iter::repeat_n(rank, self.ranks[rank].threads));
    }

    /// Gives a task to an idle thread, and returns its rank.
    pub fn assign(&mut self, task: usize) -> Option<usize> {
        let rank = self.idle.pop()?;
        self.ranks[rank].tasks.insert(task);
        self.running += 1;
        Some(rank)
    }

    /// Says whether a task is this rank's. One from before the rank went silent is not.
    pub fn has(&self, rank: usize, task: usize) -> bool {
        self.ranks[rank].tasks.contains(&task)
    }

    /// Notes that a rank has handed a task back, which may be one that was recalled.
    pub fn release(&mut self, rank: usize, task: usize) {
        let entry = &mut self.ranks[rank];
        if entry.tasks.remove(&task) {
            self.running -= 1;
            let was_on_gpu = self.on_gpus.remove(&task).is_some();
            if !was_on_gpu {
                self.idle.push(rank);
            }
        } else if entry.recalled.remove(&task) && entry.recalled.is_empty() {
            self.offer_threads(rank);
        }
    }

    /// Notes a sign of life. Returns whether it ends a silence.
    pub fn hear(&mut self, rank: usize, now: Duration) -> bool {
        let entry = &mut self.ranks[rank];
        entry.heard_at = now;
        let was_silent = std::mem::take(&mut entry.is_silent);
        if was_silent && entry.recalled.is_empty() {
            self.offer_threads(rank);
        }
        was_silent
    }

    /// Gives up on the workers last heard before `time`. Returns each, with the tasks that it had.
    pub fn give_up_on_silent(&mut self, time: Duration) -> Vec<(usize, BTreeSet<usize>)> {
        let mut lost = Vec::new();
        // Rank 0 is the one that listens.
        for (rank, entry) in self.ranks.iter_mut().enumerate().skip(1) {
            if !entry.is_silent && entry.heard_at < time {
                entry.is_silent = true;
                entry.recalled.extend(&entry.tasks);
                self.running -= entry.tasks.len();
                self.on_gpus.retain(|task, _| !entry.tasks.contains(task));
                lost.push((rank, std::mem::take(&mut entry.tasks)));
            }
        }
        if !lost.is_empty() {
            self.idle.retain(|&rank| !self.ranks[rank].is_silent);
        }
        lost
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gpus_fill_evenly_take_no_thread_and_are_lost_with_their_rank() {
        use crate::schedule::gpus::share_out;
        use crate::schedule::gpus::tests::offer;
        let mut gpus = Vec::new();
        share_out(&mut gpus, &[(0, &offer("a", "xy")), (1, &offer("a", "xy"))]);
        let mut assignments = Assignments::new(2, gpus);
        assignments.add_rank(0, 1);
        let assign =
            |task| assignments.least_busy_gpu().map(|gpu| assignments.assign_to_gpu(task, gpu));
        assert_eq!([1, 2, 3, 4, 5].map(assign), [Some(0), Some(1), Some(0), Some(1), None]);
        assignments.release(0, 1);
        assert_eq!((assignments.threads(), assignments.least_busy_gpu()), (1, Some(0)));
        assert_eq!(
            assignments.give_up_on_silent(Duration::from_secs(1)),
            [(1, BTreeSet::from([2, 4]))]
        );
        assignments.gpu_of(3).unwrap().is_retired = true;
        assert_eq!(
            (assignments.running(), assignments.threads(), assignments.usable_gpus().count()),
            (1, 1, 0)
        );
    }

    #[test]
    fn a_rank_that_returns_gets_work_once_it_has_handed_back_its_old_tasks() {
        let second = Duration::from_secs(1);
        let mut assignments = Assignments::new(2, Vec::new());
        assignments.add_rank(1, 3);
        assert_eq!([7, 8].map(|task| assignments.assign(task)), [Some(1); 2]);
        assert_eq!(assignments.give_up_on_silent(second), [(1, BTreeSet::from([7, 8]))]);
        assert_eq!(assignments.give_up_on_silent(2 * second), []);
        assert!(assignments.hear(1, 3 * second) && !assignments.has(1, 7));
        assignments.release(1, 7);
        assert_eq!((assignments.threads(), assignments.assign(7)), (0, None));
        assignments.release(1, 8);
        assert_eq!(
            (assignments.threads(), assignments.assign(7), assignments.running()),
            (3, Some(1), 1)
        );
    }
}
