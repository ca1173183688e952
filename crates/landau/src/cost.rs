//! The time, memory and disk that a Landau-Ginzburg task takes, fitted to benchmarks.

use super::Task;
use super::parameters::Parameters;
use super::sampling::{COLUMNS, can_pin_walls};
use super::system::System;
use engine::cost::{Cost, EstimateCost, SpeedClass};
use engine::mc::{FIT_POINTS, Simulate};

/// The blocks that a long task holds on average.
const TYPICAL_BLOCKS: f64 = 36.0;
/// Of a trajectory, for each point of the grid, in one, two and three dimensions.
const NANOSECONDS_PER_POINT: [f64; 3] = [30.0, 7.0, 18.0];
/// What the steps that make and remove domain walls add for each point, in a sweep and in memory.
const REVERSAL_NANOSECONDS_PER_POINT: f64 = 110.0;
const REVERSAL_BYTES_PER_POINT: f64 = 130.0;

fn grid_points(system: System) -> f64 {
    (4.0 * f64::from(system.cutoff) + 4.0).powi(system.class.dimension as i32)
}

/// That of the arrays that grow with the cutoff.
pub fn memory_bytes(system: System) -> f64 {
    grid_points(system) * [140.0, 70.0, 55.0][system.class.dimension as usize - 1]
}

impl EstimateCost for Parameters {
    fn cost(Task { key, method, goal, .. }: &Task) -> Cost {
        let (points, modes) = (grid_points(key.system), key.mode_count() as f64);
        let per_point = NANOSECONDS_PER_POINT[key.system.class.dimension as usize - 1];
        // The step shrinks slowly as the modes grow in number, and as the wells deepen.
        let kicks = (1.0 + modes / 300.0).powf(0.2) * (1.0 + 0.35 * key.system.u.min(3.0));
        let trajectory = 900.0 + per_point * points * kicks;
        let reversed_points = if can_pin_walls(key) { points } else { 0.0 };
        let reversals = REVERSAL_NANOSECONDS_PER_POINT * reversed_points;
        let array_bytes = memory_bytes(key.system) + REVERSAL_BYTES_PER_POINT * reversed_points;
        let (trials, warmup, columns) = match key.tracer {
            Some(_) => (500.0, 500.0, 3 * FIT_POINTS),
            None => (0.0, 0.0, COLUMNS),
        };
        let block_bytes = 8.0 * columns as f64 * TYPICAL_BLOCKS;
        Cost {
            seconds_per_sweep: 1e-9 * (trajectory + reversals + trials),
            warmup_sweeps: f64::from(method.warmup) + warmup,
            warmup_share: 1.0,
            sweeps: goal.sweeps as f64,
            memory_bytes: array_bytes + 3.0 * block_bytes,
            checkpoint_bytes: 3000.0 + block_bytes + 30.0 * modes,
            record_bytes: 6000.0 + 5.0 / 3.0 * block_bytes,
        }
    }

    fn speed_class(Task { key, method, .. }: &Task) -> SpeedClass {
        let dimension = key.system.class.dimension;
        let variant = [dimension, key.tracer.is_some().into(), can_pin_walls(key).into(), 0];
        SpeedClass { model: "landau", update: method.update, cutoff: key.system.cutoff, variant }
    }

    /// `largest` is the cutoff of a square with about as many modes.
    fn scaled_down(mut self, largest: u32) -> Self {
        let (cutoff, d) = (self.system.cutoff, f64::from(self.system.class.dimension));
        let scaled = cutoff.min(f64::from(largest).powf(2.0 / d).max(1.0) as u32);
        self.system.cutoff = scaled;
        if let Some(tracer) = &mut self.tracer {
            let shrink = |m: u32| (u64::from(m) * u64::from(scaled) / u64::from(cutoff)) as u32;
            (tracer.inner_cutoff, tracer.j) = (shrink(tracer.inner_cutoff), shrink(tracer.j));
        }
        self
    }
}
