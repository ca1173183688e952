//! Checkpoints of format version 1, frozen. Nothing in this file may change with the sampler.
//!
//! That format is the `postcard` encoding of these types, which follows the order of their fields.
//! They carry the names of format 2, so writing them out by name is the whole conversion; what
//! format 1 lacks then takes its default.

use serde::{Deserialize, Serialize};

/// Turns the body of a format-1 checkpoint into that of a format-2 one.
pub fn upgrade(body: &[u8]) -> Result<Vec<u8>, String> {
    let checkpoint: Checkpoint = postcard::from_bytes(body).map_err(|cause| cause.to_string())?;
    rmp_serde::to_vec_named(&checkpoint).map_err(|cause| cause.to_string())
}

macro_rules! serializable {
    ($($item:item)*) => { $(#[derive(Serialize, Deserialize)] $item)* };
}

serializable! {
    struct Checkpoint { state: State, has_finished: bool }
    struct State {
        task: Task, rng: Rng, field: Field, updater: Updater, observer: Observer,
        warmup_sweeps: u64, sweeps: u64, measuring: bool, cursor: u64, drift: f64,
        instructions: Vec<String>, cpu_seconds: f64,
    }
    struct Task { key: Key, method: Method, goal: Goal }
    struct Key { system: System, tracer: Option<Tracer>, seed: u64, walker: u32 }
    struct System { size: u32, cutoff: u32, young_modulus: f64 }
    struct Tracer { inner_cutoff: u32, j: u32 }
    struct Method { update: Update, hits: u32, warmup: u32, tracer_trials: u32 }
    enum Update { Metropolis, HeatBath, Hmc }
    struct Goal { sweeps: u64, target_error: Option<f64>, max_sweeps: u64 }
    struct Rng { s: [u64; 4] }
    struct Field { amplitudes: Vec<[f64; 2]>, strain: Vec<[f64; 2]> }
    enum Updater { Metropolis(Metropolis), HeatBath, Hmc(Hmc) }
    struct Metropolis { hits: u32, modes: Vec<ModeTuning> }
    struct ModeTuning { radius: f64, visits: u64, accepted: u64 }
    struct Hmc {
        step: f64, root_masses: Vec<f64>, tuned_trajectories: u32, virials: Vec<[f64; 2]>,
        virial_samples: u32, accepted: Binning, boltzmann_factors: Binning,
    }
    enum Observer { Tracer(Walk), Heights(Heights) }
    struct Heights { blocks: Blocks, plain_sums: Binning }
    struct Walk { largest: f64, warmup: u32, trials_per_sweep: u32, trials: u64, stage: Stage }
    enum Stage {
        Settling { forces: Binning }, Ramp { dwell: u64, force_sums: Vec<f64> }, Roaming(Roaming),
    }
    struct Roaming {
        weights: WangLandau, converged: bool, blocks: Blocks, last_end: Option<u64>, tunnels: u64,
        position: f64, positions: Binning,
    }
    struct WangLandau {
        ln_weights: Vec<f64>, ln_f: f64, trials: u64, visited: Vec<bool>, halvings: Vec<[f64; 2]>,
    }
    struct Blocks { width: u64, length: u64, sweeps: u64, sums: Vec<f64> }
    struct Binning { levels: Vec<Level> }
    struct Level { count: u64, mean: f64, squares: f64, latest: f64 }
}
