//! Which rank has which tasks, and which ranks have gone silent.

use std::collections::BTreeSet;
use std::time::Duration;

#[derive(Clone, Default)]
struct Rank {
    threads: usize,
    heard_at: Duration,
    tasks: BTreeSet<usize>,
    is_silent: bool,
    /// The tasks that it had when it went silent. It gets no more until it has handed these back,
    /// so that an event of an old run is never taken for one of a new run.
    recalled: BTreeSet<usize>,
}

pub struct Assignments {
    ranks: Vec<Rank>,
    /// One entry for each thread with nothing to do, naming its rank.
    idle: Vec<usize>,
    running: usize,
}

impl Assignments {
    pub fn new(ranks: usize) -> Self {
        Self { ranks: vec![Rank::default(); ranks], idle: Vec::new(), running: 0 }
    }

    pub fn running(&self) -> usize {
        self.running
    }

    /// Those that are at work or ready for it.
    pub fn threads(&self) -> usize {
        self.running + self.idle.len()
    }

    pub fn add_rank(&mut self, rank: usize, threads: usize) {
        self.ranks[rank].threads = threads;
        self.offer_threads(rank);
    }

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

    /// Whether the rank runs this task for us, and not merely from before it went silent.
    pub fn has(&self, rank: usize, task: usize) -> bool {
        self.ranks[rank].tasks.contains(&task)
    }

    pub fn release(&mut self, rank: usize, task: usize) {
        let entry = &mut self.ranks[rank];
        if entry.tasks.remove(&task) {
            self.running -= 1;
            self.idle.push(rank);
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
        for (rank, entry) in self.ranks.iter_mut().enumerate().skip(1) {
            if !entry.is_silent && entry.heard_at < time {
                entry.is_silent = true;
                entry.recalled.extend(&entry.tasks);
                self.running -= entry.tasks.len();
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
    fn a_rank_that_returns_gets_work_once_it_has_handed_back_its_old_tasks() {
        let second = Duration::from_secs(1);
        let mut assignments = Assignments::new(2);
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
