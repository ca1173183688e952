//! The time, memory and disk that a fluid or hexatic membrane's task takes, fitted to benchmarks.

use super::Task;
use super::parameters::Parameters;
use super::sampling::column_count;
use engine::cost::{Cost, EstimateCost, SpeedClass};
use engine::mc::{FIT_POINTS, Simulate};

/// The blocks that a long task holds on average.
const TYPICAL_BLOCKS: f64 = 36.0;

impl EstimateCost for Parameters {
    fn cost(Task { key, method, goal, .. }: &Task) -> Cost {
        let (membrane, modes) = (key.membrane, key.mode_count() as f64);
        let points = (f64::from(membrane.grid_factor * membrane.cutoff) + 4.0).powi(2);
        // The step shrinks as the modes grow in number, and as the slopes steepen.
        let kicks = 2.0 * (1.0 + modes / (50.0 * membrane.bending_rigidity.max(0.3))).powf(0.25);
        let (energy, force) = if membrane.is_fluid() { (0.7, 3.0) } else { (1.5, 4.0) };
        let (energies, warmup, columns) = match key.tracer {
            Some(_) => (13.0, 250.0, 4 * FIT_POINTS),
            None => (1.0, 0.0, column_count(key)),
        };
        let nanoseconds = 6000.0 + (7.0 + energies * energy + kicks * force) * points;
        let block_bytes = 8.0 * columns as f64 * TYPICAL_BLOCKS;
        Cost {
            seconds_per_sweep: 1e-9 * nanoseconds,
            warmup_sweeps: f64::from(method.warmup) + warmup,
            warmup_share: 1.0,
            sweeps: goal.sweeps as f64,
            memory_bytes: 130.0 * points + 3.0 * block_bytes,
            checkpoint_bytes: 3000.0 + block_bytes + 30.0 * modes,
            record_bytes: 6000.0 + 1.5 * block_bytes,
        }
    }

    fn speed_class(Task { key, method, .. }: &Task) -> SpeedClass {
        let membrane = key.membrane;
        let variant =
            [membrane.grid_factor, key.tracer.is_some().into(), membrane.is_fluid().into(), 0];
        SpeedClass { model: "hexatic", update: method.update, cutoff: membrane.cutoff, variant }
    }

    fn scaled_down(mut self, largest: u32) -> Self {
        let (cutoff, scaled) = (self.membrane.cutoff, self.membrane.cutoff.min(largest));
        self.membrane.cutoff = scaled;
        // The tension keeps its share of the bending at the cutoff.
        self.membrane.mu =
            self.membrane.mu.max(0.0) * (f64::from(scaled) / f64::from(cutoff)).powi(2);
        if let Some(tracer) = &mut self.tracer {
            let shrink = |m: u32| (m * scaled / cutoff).max(1);
            (tracer.inner_cutoff, tracer.j) = (shrink(tracer.inner_cutoff), shrink(tracer.j));
        }
        self
    }
}
