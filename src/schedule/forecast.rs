//! How much of a study is done, and how long the rest will take.
//!
//! A task's time is the cost model's, scaled by the pace seen so far: its own if it is running,
//! else that of its class, else that of all tasks.

use crate::models::{Key, Task};
use crate::store::StoredTasks;
use engine::cost::{Cost, EstimateCost, SpeedClass, TaskProgress, share_done, wall_seconds};
use engine::mc::Batch;
use std::collections::BTreeMap;
use std::time::Duration;

/// A pace that was seen for this long counts as much as the more general one. Shorter ones are noisy.
const RELIABLE_SECONDS: f64 = 8.0;

#[derive(Default)]
pub struct Forecast {
    /// The modelled time of the tasks that are yet to be added.
    pub(super) later_seconds: f64,
    tasks: Vec<Task>,
    /// The latest task with each key. It takes over the work of the earlier ones.
    latest: BTreeMap<Key, usize>,
    progresses: Vec<TaskProgress>,
    runs: BTreeMap<usize, Run>,
    /// By class, and by whether it runs on a GPU.
    paces: BTreeMap<(SpeedClass, bool), Pace>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeLeft {
    pub seconds: f64,
    /// Some task with a `target_error` has not yet shown how long it will take.
    pub is_lower_bound: bool,
}

struct Run {
    heard_at: Duration,
    pace: Pace,
}

/// The real and the modelled seconds of some sweeps.
#[derive(Clone, Copy, Default)]
struct Pace(f64, f64);

impl Pace {
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    fn scale(self, general: f64) -> f64 {
        (self.0 + RELIABLE_SECONDS) / (self.1 + RELIABLE_SECONDS / general)
    }
}

fn class_of(task: &Task) -> (SpeedClass, bool) {
    (EstimateCost::speed_class(task), task.batch.is_for_gpu())
}

impl Forecast {
    /// Returns the task's index.
    pub(super) fn add(&mut self, task: Task, stored: &StoredTasks) -> usize {
        self.latest.insert(task.key, self.tasks.len());
        self.progresses.push(stored.progress(&task));
        self.tasks.push(task);
        self.tasks.len() - 1
    }

    /// Gives a task another batch.
    pub(super) fn replan(&mut self, index: usize, batch: Batch) {
        self.tasks[index].batch = batch;
        self.progresses[index].cost = Cost::of(&self.tasks[index]);
    }

    /// The task is no longer part of the study.
    pub(super) fn withdraw(&mut self, index: usize) {
        self.latest.remove(&self.tasks[index].key);
    }

    fn latest_progresses(&self) -> impl Iterator<Item = &TaskProgress> + Clone {
        self.latest.values().map(|&index| &self.progresses[index])
    }

    pub fn task_count(&self) -> usize {
        self.latest.len()
    }

    pub fn finished_tasks(&self) -> usize {
        self.latest_progresses().filter(|progress| progress.is_finished).count()
    }

    pub(super) fn is_finished(&self) -> bool {
        self.finished_tasks() == self.task_count()
    }

    /// Of the whole study, as `status` reckons it.
    pub fn share_done(&self) -> f64 {
        share_done(self.latest_progresses(), self.later_seconds)
    }

    pub(super) fn task(&self, index: usize) -> Task {
        self.tasks[index]
    }

    pub(super) fn progress(&self, index: usize) -> &TaskProgress {
        &self.progresses[index]
    }

    pub(super) fn begin(&mut self, index: usize, sweeps: (u64, u64), now: Duration) {
        self.interrupt(index, sweeps);
        self.runs.insert(index, Run { heard_at: now, pace: Pace::default() });
    }

    pub(super) fn advance(
        &mut self,
        index: usize,
        sweeps: (u64, u64),
        last_sweep: Option<u64>,
        now: Duration,
    ) {
        let progress = &mut self.progresses[index];
        progress.last_sweep = last_sweep.or(progress.last_sweep);
        let done = (sweeps.0 + sweeps.1).saturating_sub(progress.sweeps.0 + progress.sweeps.1);
        progress.sweeps = sweeps;
        let Some(run) = self.runs.get_mut(&index).filter(|_| done > 0) else { return };
        let real = now - std::mem::replace(&mut run.heard_at, now);
        let pace = Pace(real.as_secs_f64(), done as f64 * progress.cost.seconds_per_sweep);
        run.pace = run.pace.plus(pace);
        let of_class = self.paces.entry(class_of(&self.tasks[index])).or_default();
        *of_class = of_class.plus(pace);
    }

    /// The task waits again, at these sweeps.
    pub(super) fn interrupt(&mut self, index: usize, sweeps: (u64, u64)) {
        self.runs.remove(&index);
        self.progresses[index].sweeps = sweeps;
    }

    pub(super) fn finish(&mut self, index: usize, sweeps: (u64, u64), now: Duration) {
        self.advance(index, sweeps, Some(sweeps.1), now);
        self.runs.remove(&index);
        self.progresses[index].is_finished = true;
    }

    /// Of the tasks that it has. `None` until they have shown their pace.
    pub(super) fn time_left(
        &self,
        waiting: impl Iterator<Item = usize>,
        threads: usize,
        gpu_tasks_at_once: usize,
    ) -> Option<TimeLeft> {
        let all = self.paces.values().copied().fold(Pace::default(), Pace::plus);
        let overall = (all.0 >= RELIABLE_SECONDS).then(|| all.0 / all.1)?;
        let seconds = |index: usize| {
            let of_class =
                self.paces.get(&class_of(&self.tasks[index])).copied().unwrap_or_default();
            let pace = self.runs.get(&index).map(|run| run.pace).unwrap_or_default();
            pace.scale(of_class.scale(overall)) * self.progresses[index].seconds_left()
        };
        let (on_gpus, on_threads): (Vec<usize>, Vec<usize>) = self
            .runs
            .keys()
            .copied()
            .chain(waiting)
            .partition(|&index| self.tasks[index].batch.is_for_gpu());
        let wall = |indices: Vec<usize>, at_once: usize| {
            wall_seconds(&Vec::from_iter(indices.into_iter().map(seconds)), at_once.max(1))
        };
        Some(TimeLeft {
            seconds: wall(on_threads, threads).max(wall(on_gpus, gpu_tasks_at_once)),
            is_lower_bound: self.progresses.iter().any(|progress| progress.last_sweep.is_none()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::listed;
    use engine::mc::Update;
    use membrane::testing::membrane_task;

    #[test]
    fn the_time_left_follows_the_pace_and_the_idle_threads_at_the_end() {
        let at = Duration::from_secs;
        let mut tasks = [5.0, 6.0, 7.0].map(|k| membrane_task((40, 4), k, Update::HeatBath, 1000));
        tasks[0].goal.target_error = Some(0.01);
        let mut forecast = Forecast::default();
        assert_eq!(
            tasks.map(|task| forecast.add(listed(task), &StoredTasks::default())),
            [0, 1, 2]
        );
        let left = |forecast: &Forecast| {
            let time = forecast.time_left([2].into_iter(), 2, 0)?;
            Some((time.seconds.round(), time.is_lower_bound))
        };
        (0..2).for_each(|index| forecast.begin(index, (0, 0), at(0)));
        assert_eq!(left(&forecast), None);
        // A sweep takes 0.1 s, and the third task will run alone.
        (0..2).for_each(|index| forecast.advance(index, (200, 200), None, at(40)));
        assert_eq!(left(&forecast), Some((80.0 + 120.0, true)));
        forecast.advance(0, (200, 300), Some(5000), at(50));
        assert_eq!(left(&forecast), Some((470.0, false)));
    }
}
