//! The time, memory and disk that a task takes. All the constants are fitted to benchmarks.
//!
//! The planner counts its hours by these estimates, and never by a clock. So a change to them
//! changes which tasks a study with a `target` runs.

use crate::Task;
use crate::parameters::Parameters;
use crate::sampling::{COLUMNS, can_pin_walls};
use crate::system::System;
use engine::cost::{Cost, EstimateCost, SpeedClass};
use engine::mc::{FIT_POINTS, Simulate};

/// The time of a trajectory for each point of the grid, in one, two and three dimensions.
const NANOSECONDS_PER_POINT: [f64; 3] = [30.0, 7.0, 18.0];
/// The memory for each point of the grid, in one, two and three dimensions.
const BYTES_PER_POINT: [f64; 3] = [140.0, 70.0, 55.0];
/// A trajectory takes this time even on the smallest grid.
const LEAST_TRAJECTORY_NANOSECONDS: f64 = 900.0;

/// The steps that make and remove domain walls add this time to a sweep, and this memory.
const REVERSAL_NANOSECONDS_PER_POINT: f64 = 110.0;
const REVERSAL_BYTES_PER_POINT: f64 = 130.0;

/// A tracer's moves add this time to a sweep.
const TRACER_NANOSECONDS: f64 = 500.0;
/// A tracer takes about so many further sweeps of warm-up, to learn the weights of its walk.
const TRACER_WARMUP_SWEEPS: f64 = 500.0;
/// A tracer keeps so many sums in each block.
const TRACER_COLUMNS: usize = 3 * FIT_POINTS;

/// A long task holds so many blocks on average.
const TYPICAL_BLOCKS: f64 = 36.0;
/// The blocks take these multiples of their plain size in memory and in the results file.
const BLOCK_COPIES_IN_MEMORY: f64 = 3.0;
const BLOCK_COPIES_IN_RECORD: f64 = 5.0 / 3.0;
/// Even the smallest task takes so much of a checkpoint, and of the results file.
const LEAST_CHECKPOINT_BYTES: f64 = 3000.0;
const LEAST_RECORD_BYTES: f64 = 6000.0;
const CHECKPOINT_BYTES_PER_MODE: f64 = 30.0;

/// The grid has 4l + 1 points a side, and a few more to suit the FFT.
fn grid_points(system: System) -> f64 {
    (4.0 * f64::from(system.cutoff) + 4.0).powi(system.class.dimension as i32)
}

/// The memory of the arrays that grow with the cutoff.
pub fn grid_bytes(system: System) -> f64 {
    grid_points(system) * BYTES_PER_POINT[system.class.dimension as usize - 1]
}

fn trajectory_nanoseconds(system: System, mode_count: f64) -> f64 {
    // A trajectory takes more and shorter steps as the modes grow in number, and as the wells deepen.
    let relative_steps = (1.0 + mode_count / 300.0).powf(0.2) * (1.0 + 0.35 * system.u.min(3.0));
    let per_point = NANOSECONDS_PER_POINT[system.class.dimension as usize - 1];
    LEAST_TRAJECTORY_NANOSECONDS + per_point * grid_points(system) * relative_steps
}

impl EstimateCost for Parameters {
    fn cost(Task { key, method, goal, .. }: &Task) -> Cost {
        let mode_count = key.mode_count() as f64;
        let mut nanoseconds = trajectory_nanoseconds(key.system, mode_count);
        let mut array_bytes = grid_bytes(key.system);
        let mut warmup_sweeps = f64::from(method.warmup);
        let mut columns = COLUMNS;
        if can_pin_walls(key) {
            nanoseconds += REVERSAL_NANOSECONDS_PER_POINT * grid_points(key.system);
            array_bytes += REVERSAL_BYTES_PER_POINT * grid_points(key.system);
        }
        if key.tracer.is_some() {
            nanoseconds += TRACER_NANOSECONDS;
            warmup_sweeps += TRACER_WARMUP_SWEEPS;
            columns = TRACER_COLUMNS;
        }
        let block_bytes = (size_of::<f64>() * columns) as f64 * TYPICAL_BLOCKS;
        let field_bytes = CHECKPOINT_BYTES_PER_MODE * mode_count;
        Cost {
            seconds_per_sweep: 1e-9 * nanoseconds,
            warmup_sweeps,
            warmup_share: 1.0,
            sweeps: goal.sweeps as f64,
            memory_bytes: array_bytes + BLOCK_COPIES_IN_MEMORY * block_bytes,
            checkpoint_bytes: LEAST_CHECKPOINT_BYTES + block_bytes + field_bytes,
            record_bytes: LEAST_RECORD_BYTES + BLOCK_COPIES_IN_RECORD * block_bytes,
        }
    }

    fn speed_class(Task { key, method, .. }: &Task) -> SpeedClass {
        let dimension = key.system.class.dimension;
        let variant = [dimension, key.tracer.is_some().into(), can_pin_walls(key).into(), 0];
        SpeedClass { model: "landau", update: method.update, cutoff: key.system.cutoff, variant }
    }

    /// Shrinks the field until it has about as many modes as a square with the cutoff `largest`.
    fn scaled_down(mut self, largest: u32) -> Self {
        let dimension = f64::from(self.system.class.dimension);
        let limit = f64::from(largest).powf(2.0 / dimension).max(1.0) as u32;
        let cutoff = self.system.cutoff;
        let new_cutoff = cutoff.min(limit);
        self.system.cutoff = new_cutoff;
        if let Some(tracer) = &mut self.tracer {
            let shrink = |m: u32| (u64::from(m) * u64::from(new_cutoff) / u64::from(cutoff)) as u32;
            tracer.inner_cutoff = shrink(tracer.inner_cutoff);
            tracer.j = shrink(tracer.j);
        }
        self
    }
}
