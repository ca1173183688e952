//! How much of a study is done, and how long the rest will take.
//!
//! A running task has its own pace. A waiting one has the cost model's time, scaled by how long
//! tasks of its kind have turned out to take.

use crate::cost::{Cost, Kind, wall_seconds};
use crate::sampler::Task;
use crate::store::Holdings;
use std::collections::BTreeMap;
use std::time::Duration;

pub struct Forecast<'a> {
    tasks: &'a [Task],
    /// By the cost model; `None` for a finished task.
    left: Vec<Option<f64>>,
    whole: f64,
    runs: BTreeMap<usize, Run>,
    /// The real and the modelled seconds of the runs that have finished.
    finished_runs: BTreeMap<Kind, [f64; 2]>,
}

struct Run {
    began: Duration,
    modelled: f64,
    /// The time and the measured sweeps of its first report after warm-up.
    first_report: Option<(Duration, u64)>,
    /// In seconds on the coordinator's clock.
    likely_end: Option<f64>,
}

impl<'a> Forecast<'a> {
    pub(super) fn new(tasks: &'a [Task], holdings: &Holdings) -> Self {
        Self {
            tasks,
            left: tasks.iter().map(|task| holdings.seconds_left(task)).collect(),
            whole: tasks.iter().map(|task| Cost::of(task).seconds()).sum(),
            runs: BTreeMap::new(),
            finished_runs: BTreeMap::new(),
        }
    }

    pub(super) fn modelled_seconds_left(&self, index: usize) -> Option<f64> {
        self.left[index]
    }

    pub fn finished_tasks(&self) -> usize {
        self.left.iter().filter(|left| left.is_none()).count()
    }

    /// Of the whole study, as `status` reckons it.
    pub fn share_done(&self) -> f64 {
        1.0 - self.left.iter().flatten().sum::<f64>() / self.whole
    }

    pub(super) fn begin(&mut self, index: usize, now: Duration) {
        let modelled = self.left[index].unwrap_or_default();
        self.runs.insert(index, Run { began: now, modelled, first_report: None, likely_end: None });
    }

    pub(super) fn advance(&mut self, index: usize, sweeps: (u64, u64), last: u64, now: Duration) {
        self.left[index] = Some(Cost::of(&self.tasks[index]).seconds_left(sweeps));
        let Some(run) = self.runs.get_mut(&index).filter(|_| sweeps.1 > 0) else { return };
        let (since, first) = *run.first_report.get_or_insert((now, sweeps.1));
        if sweeps.1 > first {
            let pace = (now - since).as_secs_f64() / (sweeps.1 - first) as f64;
            run.likely_end = Some(now.as_secs_f64() + pace * last.saturating_sub(sweeps.1) as f64);
        }
    }

    /// The task waits again, at these sweeps.
    pub(super) fn interrupt(&mut self, index: usize, sweeps: (u64, u64)) {
        self.runs.remove(&index);
        self.left[index] = Some(Cost::of(&self.tasks[index]).seconds_left(sweeps));
    }

    pub(super) fn finish(&mut self, index: usize, now: Duration) {
        self.left[index] = None;
        if let Some(run) = self.runs.remove(&index) {
            let sums = self.finished_runs.entry(Kind::of(&self.tasks[index])).or_default();
            *sums = [sums[0] + (now - run.began).as_secs_f64(), sums[1] + run.modelled];
        }
    }

    /// `None` until some task has shown its pace. `waiting` has the next task last.
    pub(super) fn seconds_left(
        &self,
        waiting: &[usize],
        threads: usize,
        now: Duration,
    ) -> Option<f64> {
        let (now, mut evidence) = (now.as_secs_f64(), self.finished_runs.clone());
        for (&index, run) in &self.runs {
            if let Some(end) = run.likely_end {
                let sums = evidence.entry(Kind::of(&self.tasks[index])).or_default();
                *sums = [sums[0] + end - run.began.as_secs_f64(), sums[1] + run.modelled];
            }
        }
        let scale = |[real, modelled]: [f64; 2]| (modelled > 0.0).then(|| real / modelled);
        let overall = scale([0, 1].map(|i| evidence.values().map(|sums| sums[i]).sum()));
        let scaled = |index: usize| {
            let own = evidence.get(&Kind::of(&self.tasks[index])).copied().and_then(scale);
            Some(own.or(overall)? * self.left[index].unwrap_or_default())
        };
        let running = self.runs.iter().map(|(&index, run)| {
            run.likely_end.map(|end| (end - now).max(0.0)).or_else(|| scaled(index))
        });
        let seconds: Option<Vec<f64>> =
            running.chain(waiting.iter().rev().map(|&index| scaled(index))).collect();
        Some(wall_seconds(&seconds?, threads.max(1)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sampler::Update;
    use crate::testing::membrane_task;

    #[test]
    fn the_time_left_follows_the_pace_and_the_idle_threads_at_the_end() {
        let at = Duration::from_secs;
        let tasks = [5.0, 6.0, 7.0].map(|k| membrane_task((40, 4), k, Update::HeatBath, 1000));
        let mut forecast = Forecast::new(&tasks, &Holdings::default());
        (0..2).for_each(|index| forecast.begin(index, at(0)));
        assert_eq!(forecast.seconds_left(&[2], 2, at(5)), None);
        // Warm-up takes 20 s, and a sweep 0.1 s. The third task then runs alone.
        for (sweeps, time) in [(100, 30), (200, 40)] {
            (0..2).for_each(|index| forecast.advance(index, (200, sweeps), 1000, at(time)));
        }
        assert!((forecast.seconds_left(&[2], 2, at(40)).unwrap() - (80.0 + 120.0)).abs() < 1e-9);
        // A `target_error` turns out to take twice the sweeps.
        (0..2).for_each(|index| forecast.advance(index, (200, 300), 2000, at(50)));
        assert!((forecast.seconds_left(&[2], 2, at(50)).unwrap() - (170.0 + 220.0)).abs() < 1e-9);
    }
}
