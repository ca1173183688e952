//! How much of a study is done, and how long the rest will take.
//!
//! The cost model gives each task's time on a reference machine. The forecast multiplies that by a
//! scale, which is real time over modelled time for the sweeps seen so far. There are three levels:
//! the scale of all tasks, that of a class of similar tasks, and that of one running task. Each
//! starts at the scale s₀ of the level above, and moves to its own as evidence grows:
//!
//! ```text
//! scale = (real + T) / (modelled + T/s₀),    with T = RELIABLE_SECONDS
//! ```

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
    /// Every task that the job has had. Its place here is its index.
    tasks: Vec<Task>,
    /// The latest task with each key. It takes over the work of the earlier ones.
    latest: BTreeMap<Key, usize>,
    /// How far each task has come, by its index.
    progresses: Vec<TaskProgress>,
    /// The tasks that are running now.
    runs: BTreeMap<usize, Run>,
    paces: BTreeMap<Class, Pace>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeLeft {
    pub seconds: f64,
    /// Some task with a `target_error` has not yet shown how long it will take.
    pub is_lower_bound: bool,
}

/// What has been seen of a task since it was last handed out.
struct Run {
    /// When the task last reported more sweeps.
    heard_at: Duration,
    pace: Pace,
}

/// The time that some sweeps took, and the time that the cost model gives them.
#[derive(Clone, Copy, Default)]
struct Pace {
    real_seconds: f64,
    modelled_seconds: f64,
}

impl Pace {
    fn plus(self, other: Self) -> Self {
        Self {
            real_seconds: self.real_seconds + other.real_seconds,
            modelled_seconds: self.modelled_seconds + other.modelled_seconds,
        }
    }

    /// Returns real over modelled time, drawn toward the `general` scale while little has been seen.
    fn scale(self, general: f64) -> f64 {
        (self.real_seconds + RELIABLE_SECONDS)
            / (self.modelled_seconds + RELIABLE_SECONDS / general)
    }
}

/// The cost model is off by about the same factor for all tasks of one class.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Class {
    speed: SpeedClass,
    is_on_gpu: bool,
}

fn class_of(task: &Task) -> Class {
    Class { speed: EstimateCost::speed_class(task), is_on_gpu: task.batch.is_for_gpu() }
}

fn total((warmup, measured): (u64, u64)) -> u64 {
    warmup + measured
}

impl Forecast {
    /// Adds a task, as far as it is `stored`, and returns its index.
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

    /// Notes that a task is no longer part of the study.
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

    /// Returns the share of the whole study that is done, as `status` reckons it.
    pub fn share_done(&self) -> f64 {
        share_done(self.latest_progresses(), self.later_seconds)
    }

    pub(super) fn task(&self, index: usize) -> Task {
        self.tasks[index]
    }

    pub(super) fn progress(&self, index: usize) -> &TaskProgress {
        &self.progresses[index]
    }

    /// Notes that a task starts to run, from these sweeps of warm-up and of measurement.
    pub(super) fn begin(&mut self, index: usize, sweeps: (u64, u64), now: Duration) {
        self.interrupt(index, sweeps);
        self.runs.insert(index, Run { heard_at: now, pace: Pace::default() });
    }

    /// Notes that a task has reached these sweeps, and perhaps that it can tell its `last_sweep`.
    pub(super) fn advance(
        &mut self,
        index: usize,
        sweeps: (u64, u64),
        last_sweep: Option<u64>,
        now: Duration,
    ) {
        let progress = &mut self.progresses[index];
        progress.last_sweep = last_sweep.or(progress.last_sweep);
        let new_sweeps = total(sweeps).saturating_sub(total(progress.sweeps));
        progress.sweeps = sweeps;
        if new_sweeps == 0 {
            return;
        }
        let Some(run) = self.runs.get_mut(&index) else { return };
        let pace = Pace {
            real_seconds: (now - run.heard_at).as_secs_f64(),
            modelled_seconds: new_sweeps as f64 * progress.cost.seconds_per_sweep,
        };
        run.heard_at = now;
        run.pace = run.pace.plus(pace);
        let of_class = self.paces.entry(class_of(&self.tasks[index])).or_default();
        *of_class = of_class.plus(pace);
    }

    /// Notes that a task waits again, at these sweeps.
    pub(super) fn interrupt(&mut self, index: usize, sweeps: (u64, u64)) {
        self.runs.remove(&index);
        self.progresses[index].sweeps = sweeps;
    }

    pub(super) fn finish(&mut self, index: usize, sweeps: (u64, u64), now: Duration) {
        self.advance(index, sweeps, Some(sweeps.1), now);
        self.runs.remove(&index);
        self.progresses[index].is_finished = true;
    }

    /// Estimates the wall time of the running and the `waiting` tasks, as they will be handed out.
    /// There is no estimate until the tasks have shown their pace.
    pub(super) fn time_left(
        &self,
        waiting: impl Iterator<Item = usize>,
        threads: usize,
        gpu_tasks_at_once: usize,
    ) -> Option<TimeLeft> {
        let all = self.paces.values().copied().fold(Pace::default(), Pace::plus);
        if all.real_seconds < RELIABLE_SECONDS {
            return None;
        }
        let overall_scale = all.real_seconds / all.modelled_seconds;
        let (mut on_threads, mut on_gpus) = (Vec::new(), Vec::new());
        for index in self.runs.keys().copied().chain(waiting) {
            let seconds = self.seconds_left(index, overall_scale);
            if self.tasks[index].batch.is_for_gpu() {
                on_gpus.push(seconds);
            } else {
                on_threads.push(seconds);
            }
        }
        let cpu_seconds = wall_seconds(&on_threads, threads.max(1));
        let gpu_seconds = wall_seconds(&on_gpus, gpu_tasks_at_once.max(1));
        Some(TimeLeft {
            seconds: cpu_seconds.max(gpu_seconds),
            is_lower_bound: self.progresses.iter().any(|progress| progress.last_sweep.is_none()),
        })
    }

    /// Estimates the real time that one task still needs.
    fn seconds_left(&self, index: usize, overall_scale: f64) -> f64 {
        let of_class = self.paces.get(&class_of(&self.tasks[index])).copied().unwrap_or_default();
        let of_task = self.runs.get(&index).map(|run| run.pace).unwrap_or_default();
        of_task.scale(of_class.scale(overall_scale)) * self.progresses[index].seconds_left()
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
