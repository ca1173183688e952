//! The time, memory and disk that a task takes. All the constants are fitted to benchmarks.
//!
//! The planner counts its hours by these estimates, and never by a clock. So a change to them
//! changes which tasks a study with a `target` runs.

use crate::Task;
use crate::membrane::Membrane;
use crate::parameters::Parameters;
use crate::sampling::column_count;
use engine::cost::{Cost, EstimateCost, SpeedClass};
use engine::mc::{FIT_POINTS, Simulate};

/// The time of one energy and of one force, for each point of the grid.
struct Nanoseconds {
    energy: f64,
    force: f64,
}

const OF_FLUID: Nanoseconds = Nanoseconds { energy: 0.7, force: 3.0 };
const OF_HEXATIC: Nanoseconds = Nanoseconds { energy: 1.5, force: 4.0 };
/// The rest of a sweep takes a fixed time, and some more for each point of the grid.
const LEAST_SWEEP_NANOSECONDS: f64 = 6000.0;
const OTHER_NANOSECONDS_PER_POINT: f64 = 7.0;
const BYTES_PER_POINT: f64 = 130.0;

/// A sweep with a tracer takes so many energies, most of them to interpolate in its slope.
const TRACER_ENERGIES: f64 = 13.0;
/// A tracer takes about so many further sweeps of warm-up, to learn the weights of its walk.
const TRACER_WARMUP_SWEEPS: f64 = 250.0;
/// A tracer keeps so many sums in each block.
const TRACER_COLUMNS: usize = 4 * FIT_POINTS;

/// A long task holds so many blocks on average.
const TYPICAL_BLOCKS: f64 = 36.0;
/// The blocks take these multiples of their plain size in memory and in the results file.
const BLOCK_COPIES_IN_MEMORY: f64 = 3.0;
const BLOCK_COPIES_IN_RECORD: f64 = 1.5;
/// Even the smallest task takes so much of a checkpoint, and of the results file.
const LEAST_CHECKPOINT_BYTES: f64 = 3000.0;
const LEAST_RECORD_BYTES: f64 = 6000.0;
const CHECKPOINT_BYTES_PER_MODE: f64 = 30.0;

/// The side of the grid is a few points longer than was asked for, to suit the FFT.
fn grid_points(membrane: Membrane) -> f64 {
    (f64::from(membrane.grid_factor * membrane.cutoff) + 4.0).powi(2)
}

/// The time of a sweep that takes so many `energies`.
fn sweep_nanoseconds(membrane: Membrane, mode_count: f64, energies: f64) -> f64 {
    // A trajectory takes more and shorter steps as the modes grow in number, and as the slopes steepen.
    let forces = 2.0 * (1.0 + mode_count / (50.0 * membrane.bending_rigidity.max(0.3))).powf(0.25);
    let Nanoseconds { energy, force } = if membrane.is_fluid() { OF_FLUID } else { OF_HEXATIC };
    let per_point = OTHER_NANOSECONDS_PER_POINT + energies * energy + forces * force;
    LEAST_SWEEP_NANOSECONDS + per_point * grid_points(membrane)
}

impl EstimateCost for Parameters {
    fn cost(Task { key, method, goal, .. }: &Task) -> Cost {
        let mut energies = 1.0;
        let mut warmup_sweeps = f64::from(method.warmup);
        let mut columns = column_count(key);
        if key.tracer.is_some() {
            energies = TRACER_ENERGIES;
            warmup_sweeps += TRACER_WARMUP_SWEEPS;
            columns = TRACER_COLUMNS;
        }
        let mode_count = key.mode_count() as f64;
        let array_bytes = BYTES_PER_POINT * grid_points(key.membrane);
        let block_bytes = (size_of::<f64>() * columns) as f64 * TYPICAL_BLOCKS;
        let height_bytes = CHECKPOINT_BYTES_PER_MODE * mode_count;
        Cost {
            seconds_per_sweep: 1e-9 * sweep_nanoseconds(key.membrane, mode_count, energies),
            warmup_sweeps,
            warmup_share: 1.0,
            sweeps: goal.sweeps as f64,
            memory_bytes: array_bytes + BLOCK_COPIES_IN_MEMORY * block_bytes,
            checkpoint_bytes: LEAST_CHECKPOINT_BYTES + block_bytes + height_bytes,
            record_bytes: LEAST_RECORD_BYTES + BLOCK_COPIES_IN_RECORD * block_bytes,
        }
    }

    fn speed_class(Task { key, method, .. }: &Task) -> SpeedClass {
        let membrane = key.membrane;
        let variant =
            [membrane.grid_factor, key.tracer.is_some().into(), membrane.is_fluid().into(), 0];
        SpeedClass { model: "hexatic", update: method.update, cutoff: membrane.cutoff, variant }
    }

    fn scaled_down(mut self, largest: u32) -> Self {
        let cutoff = self.membrane.cutoff;
        let new_cutoff = cutoff.min(largest);
        self.membrane.cutoff = new_cutoff;
        // The tension keeps its share of the bending at the cutoff.
        let ratio = f64::from(new_cutoff) / f64::from(cutoff);
        self.membrane.mu = self.membrane.mu.max(0.0) * ratio.powi(2);
        if let Some(tracer) = &mut self.tracer {
            let shrink = |m: u32| (m * new_cutoff / cutoff).max(1);
            tracer.inner_cutoff = shrink(tracer.inner_cutoff);
            tracer.j = shrink(tracer.j);
        }
        self
    }
}
