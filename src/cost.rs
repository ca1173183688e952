//! A model of what a task costs. It orders tasks, scales the progress bar, and stands in for the
//! clock where the planner weighs work, so it must depend on the task alone.

use crate::membrane::{CutoffShape, Mode};
use crate::sampler::{CoupledWorkload, FIT_POINTS, Task, Update, low_classes};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The blocks that a long task holds on average.
const TYPICAL_BLOCKS: f64 = 36.0;

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// On one core of a server from about 2022. `fmcrg plan` rescales it to the machine at hand.
    pub seconds_per_sweep: f64,
    warmup_sweeps: f64,
    /// The mean cost of a sweep in warm-up, over that of a measured one.
    warmup_share: f64,
    sweeps: f64,
    pub memory_bytes: f64,
    pub checkpoint_bytes: f64,
    pub record_bytes: f64,
}

/// The model is off by about the same factor for all tasks of a kind.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind {
    pub update: Update,
    pub has_tracer: bool,
    pub has_derivatives: bool,
    pub cutoff_shape: CutoffShape,
    pub cutoff: u32,
    pub components: u32,
}

impl Kind {
    pub fn of(Task { key, method, .. }: &Task) -> Self {
        Self {
            update: method.update,
            has_tracer: key.tracer.is_some(),
            has_derivatives: key.derivatives,
            cutoff_shape: key.system.cutoff_shape,
            cutoff: key.system.cutoff,
            components: key.system.components,
        }
    }
}

impl Cost {
    pub fn of(task: &Task) -> Self {
        let Task { key, method, goal } = task;
        let (l, modes) = (f64::from(key.system.cutoff), key.mode_count() as f64);
        let (model, d) = (key.system.model(), f64::from(key.system.components));
        let points = (2.0 * l + 1.0).powi(2);
        // Large grids outgrow the caches.
        let force = |side: f64| 3000.0 + 4.9 * side * side * (1.0 + l.min(256.0) / 256.0);
        let update_nanoseconds = match method.update {
            Update::Metropolis => {
                let moved = 1.0 - 0.65f64.powi(method.hits as i32);
                modes * (150.0 + 25.0 * f64::from(method.hits) + points * (0.8 + 0.7 * moved))
            }
            Update::HeatBath => modes * (200.0 + 1.5 * points),
            Update::Hmc => {
                // The softest free mode sets the step, and stiffens the more it is coupled.
                let softest = f64::from(key.inner_cutoff() + 1);
                let hardness = model.screening_coupling() * (l / softest) / softest.powi(2);
                let kicks =
                    2.5 + 0.95 * hardness.powf(0.17) + 0.8 * f64::from(key.tracer.is_some());
                // Many components screen the strain, which makes it a stiff direction.
                let stiffer =
                    (1.0 + model.screening_coupling() / 5.0).powf(0.31 * (1.0 - 1.0 / d).powi(2));
                stiffer * kicks * force(model.force_grid_side() as f64) + 2.2 * force(4.0 * l)
            }
        };
        let classes = low_classes(model).len() as f64;
        let mut warmup_sweeps = f64::from(method.warmup);
        let mut observer_nanoseconds = 600.0 * classes + 1.8 * force(4.0 * l);
        let mut columns = Mode::shell_count(0, key.system.cutoff) as f64 / 4.0 + 2.0 * l;
        if key.system.cutoff_shape == CutoffShape::Soft || key.sheet.is_some() {
            // The long waves have two columns each, in about 192 blocks.
            columns += 2.0 * classes * 192.0 / TYPICAL_BLOCKS;
        }
        if !key.system.tension.is_equal() {
            columns += modes / 2.0;
        }
        if let Some(tracer) = key.tracer {
            let (trials, j) = (f64::from(method.tracer_trials), f64::from(tracer.j));
            warmup_sweeps += 250.0 / trials + 2.0 * j * j.min(8.0);
            observer_nanoseconds = trials * (9000.0 + 15.0 * (l + j) * (4.0 * l + 8.0));
            columns = 3.0 * FIT_POINTS as f64;
        }
        let (mut coupled_bytes, mut coupled_memory, mut coupled_record) = (0.0, 0.0, 0.0);
        let mut warmup_share = 1.0;
        if key.derivatives {
            let CoupledWorkload { grid_side, forces, measurements } = CoupledWorkload::of(model);
            let (force, forces) = (force(grid_side as f64), f64::from(forces));
            observer_nanoseconds +=
                forces * force + f64::from(measurements) * (1.1 * force + 700.0 * classes);
            // They join in for the last three tenths of warm-up.
            warmup_share = 0.35;
            // Three tables with two columns for each class, in about 192 blocks.
            coupled_record = 8.0 * 6.0 * classes * 192.0;
            coupled_bytes = coupled_record + 7000.0 * classes + 33.0 * d * modes;
            coupled_memory = 2.0 * coupled_bytes + points * (300.0 + 110.0 * d);
        }
        let block_bytes = 8.0 * columns * TYPICAL_BLOCKS;
        // G and K(M) on the axes keep their blocks, and the analysis adds their noise. So it does
        // for a tracer's free energy, which its task has too.
        let axes_bytes = 4.0 * 8.0 * l * TYPICAL_BLOCKS;
        Self {
            seconds_per_sweep: 1e-9 * d * (update_nanoseconds + observer_nanoseconds),
            warmup_sweeps,
            warmup_share,
            sweeps: goal.sweeps as f64,
            memory_bytes: coupled_memory
                + 3.0 * block_bytes
                + points
                    * if method.update == Update::Hmc {
                        330.0 + 150.0 * d
                    } else {
                        260.0 + 100.0 * d
                    },
            checkpoint_bytes: coupled_bytes
                + block_bytes
                + (30.0 + 10.0 * d) * points
                + 12.0 * modes,
            record_bytes: 6000.0
                + coupled_record
                + (8.0 + 16.0 * d) * modes
                + if key.tracer.is_some() {
                    5.0 / 3.0 * block_bytes
                } else {
                    24.0 * columns + axes_bytes
                },
        }
    }

    /// The time from the start to `sweeps`.
    pub fn seconds(&self) -> f64 {
        self.seconds_left((0, 0))
    }

    /// The time of this many warm-up and measured sweeps.
    pub fn seconds_of(&self, (warmup_sweeps, sweeps): (u64, u64)) -> f64 {
        self.seconds_per_sweep * (self.warmup_share * warmup_sweeps as f64 + sweeps as f64)
    }

    /// The time to `sweeps`, after this many warm-up and measured sweeps.
    pub fn seconds_left(&self, (warmup_done, done): (u64, u64)) -> f64 {
        let warmup_left =
            if done > 0 { 0.0 } else { (self.warmup_sweeps - warmup_done as f64).max(0.0) };
        self.seconds_per_sweep
            * (self.warmup_share * warmup_left + (self.sweeps - done as f64).max(0.0))
    }
}

/// How far a task has come.
pub struct TaskProgress {
    pub cost: Cost,
    /// Warm-up and measured sweeps.
    pub sweeps: (u64, u64),
    /// The likely one. A task with a `target_error` must run a while to tell.
    pub last_sweep: Option<u64>,
    pub is_finished: bool,
}

impl TaskProgress {
    fn whole(&self) -> Cost {
        Cost { sweeps: self.last_sweep.map_or(self.cost.sweeps, |last| last as f64), ..self.cost }
    }

    pub fn seconds_left(&self) -> f64 {
        if self.is_finished { 0.0 } else { self.whole().seconds_left(self.sweeps) }
    }
}

/// Of the modelled work, with `later_seconds` in tasks that are yet to be chosen.
pub fn share_done<'a>(
    progresses: impl Iterator<Item = &'a TaskProgress> + Clone,
    later_seconds: f64,
) -> f64 {
    let whole = progresses.clone().map(|task| task.whole().seconds()).sum::<f64>() + later_seconds;
    let left = progresses.map(TaskProgress::seconds_left).sum::<f64>() + later_seconds;
    if whole > 0.0 { 1.0 - left / whole } else { 0.0 }
}

/// Hands tasks, in the order given, to whichever rank is free first.
pub fn wall_seconds(seconds: &[f64], ranks: usize) -> f64 {
    // The bits of positive floats sort as the floats do.
    let mut free_at = BinaryHeap::from(vec![Reverse(0u64); ranks.min(seconds.len())]);
    for task in seconds {
        let start = free_at.pop().map_or(0.0, |Reverse(bits)| f64::from_bits(bits));
        free_at.push(Reverse((start + task).to_bits()));
    }
    free_at.into_iter().map(|Reverse(bits)| f64::from_bits(bits)).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wall_time_is_that_of_the_busiest_rank() {
        let seconds = [5.0, 3.0, 3.0, 1.0];
        assert_eq!(
            [1, 2, 3, 100].map(|ranks| wall_seconds(&seconds, ranks)),
            [12.0, 6.0, 5.0, 5.0]
        );
    }
}
