//! Short runs on this machine, which put the cost model to scale.
//!
//! The cost model knows how the time of a sweep grows with the system, but not how fast this machine
//! is. A task's *scale* is its real time over its modelled time. It is measured on a system of the
//! same kind that is small enough to make many sweeps in a fraction of a second.

use crate::models::{Parameters, Task, with_model};
use crate::schedule::thread_cpu_seconds;
use engine::cost::{Cost, EstimateCost, SpeedClass, planned_for};
use engine::error::{Error, Result};
use engine::mc;
use engine::mc::{BatchSimulation, Simulate, Simulation};
use fourier::InstructionSet;
use gpu::{Device, GpuResult, Queue};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::time::Instant;

/// The costliest kinds of task are timed, each for this long. The others borrow their scale.
const TIMED_KINDS: usize = 6;
const TIMING_SECONDS: f64 = 0.3;
/// Larger systems are timed scaled down to this cutoff.
const LARGEST_TIMED_CUTOFF: u32 = 32;
const LARGEST_CUTOFF_TIMED_ON_GPU: u32 = 128;
/// A timed task warms up for at most so many sweeps, so that it soon reaches its measurements.
const LONGEST_WARMUP: u32 = 50;
const LONGEST_WARMUP_ON_GPU: u32 = 20;

/// Returns the scale of each task, in their order.
pub fn time_scales(
    tasks: &[Task],
    instructions: InstructionSet,
    gpu: Option<&Device>,
) -> Result<Vec<f64>> {
    let (on_gpu, on_cpu): (Vec<Task>, Vec<Task>) =
        tasks.iter().partition(|task| task.batch.is_for_gpu());
    let of_kinds = scales_on_cpu(&on_cpu, instructions)?;
    let of_other_kinds = of_kinds.values().sum::<f64>() / of_kinds.len() as f64;
    let of_gpu = common_scale_on_gpu(&on_gpu, instructions, gpu)?;
    let scale = |task: &Task| {
        if task.batch.is_for_gpu() {
            of_gpu
        } else {
            of_kinds.get(&kind_of(task)).copied().unwrap_or(of_other_kinds)
        }
    };
    Ok(tasks.iter().map(scale).collect())
}

/// Compiling a task's kernels takes seconds, so on a GPU the costliest task stands for all.
fn common_scale_on_gpu(
    tasks: &[Task],
    instructions: InstructionSet,
    gpu: Option<&Device>,
) -> Result<f64> {
    let costliest = tasks.iter().max_by_key(|task| Cost::of(task).seconds().to_bits());
    let (Some(task), Some(device)) = (costliest, gpu) else { return Ok(1.0) };
    let smaller = task.key.scaled_down(LARGEST_CUTOFF_TIMED_ON_GPU);
    let scale =
        with_model!(smaller, smaller => scale_on_gpu(task.with(smaller), instructions, device));
    scale.map_err(|cause| {
        let name = &device.description;
        Error::Failure(format!(
            "cannot time the GPU {name}: {cause}; `--device cpu` plans without it"
        ))
    })
}

fn scale_on_gpu<P: Simulate + EstimateCost>(
    task: mc::Task<P>,
    instructions: InstructionSet,
    device: &Device,
) -> GpuResult<f64> {
    let mut task = planned_for(task, task.batch.hardware);
    task.method.warmup = task.method.warmup.min(LONGEST_WARMUP_ON_GPU);
    let state = mc::State::start(task, instructions);
    let mut simulation = BatchSimulation::resume(state, instructions, Some(&Queue::new(device)?))?;
    while simulation.state().sweeps().1 == 0 {
        simulation.step()?;
    }
    let (start, first) = (Instant::now(), simulation.state().sweeps().1);
    while start.elapsed().as_secs_f64() < TIMING_SECONDS {
        simulation.step()?;
    }
    let sweeps = (simulation.state().sweeps().1 - first) as f64;
    Ok(start.elapsed().as_secs_f64() / sweeps / Cost::of(&task).seconds_per_sweep)
}

/// Tasks are of one kind if they would be timed on the same small system.
fn kind_of(task: &Task) -> SpeedClass {
    let class = Parameters::speed_class(task);
    SpeedClass { cutoff: class.cutoff.min(LARGEST_TIMED_CUTOFF), ..class }
}

/// Times one task of each of the costliest kinds.
fn scales_on_cpu(
    tasks: &[Task],
    instructions: InstructionSet,
) -> Result<BTreeMap<SpeedClass, f64>> {
    let mut by_kind = BTreeMap::<SpeedClass, Vec<&Task>>::new();
    for task in tasks {
        by_kind.entry(kind_of(task)).or_default().push(task);
    }
    let mut costliest_first = Vec::from_iter(by_kind);
    costliest_first.sort_by_cached_key(|(_, tasks)| {
        let seconds: f64 = tasks.iter().map(|task| Cost::of(task).seconds()).sum();
        // The bits of positive floats sort as the floats do.
        Reverse(seconds.to_bits())
    });
    let mut scales = BTreeMap::new();
    for (kind, tasks) in costliest_first.into_iter().take(TIMED_KINDS) {
        let task = tasks[tasks.len() / 2];
        let smaller = task.key.scaled_down(LARGEST_TIMED_CUTOFF);
        let scale = with_model!(smaller, smaller => scale_on_cpu(task.with(smaller), instructions));
        scales.insert(kind, scale?);
    }
    Ok(scales)
}

fn scale_on_cpu<P: Simulate + EstimateCost>(
    mut task: mc::Task<P>,
    instructions: InstructionSet,
) -> Result<f64> {
    task.batch = mc::Batch::default();
    task.method = task.method.for_task(&*task.key);
    task.method.warmup = task.method.warmup.min(LONGEST_WARMUP);
    let mut simulation = Simulation::start(task, instructions);
    // Only the second half of the time counts. The first tunes the steps, and warms the caches.
    time_sweeps(&mut simulation, 0.5 * TIMING_SECONDS)?;
    let seconds_per_sweep = time_sweeps(&mut simulation, 0.5 * TIMING_SECONDS)?;
    Ok(seconds_per_sweep / Cost::of(&task).seconds_per_sweep)
}

/// Makes whole sweeps for at least so many `seconds` of CPU time, and returns the time of one.
fn time_sweeps<P: Simulate>(simulation: &mut Simulation<P>, seconds: f64) -> Result<f64> {
    let sweeps_of = |simulation: &Simulation<P>| {
        let (warmup, measured) = simulation.state().sweeps();
        warmup + measured
    };
    let (start, first) = (thread_cpu_seconds(), sweeps_of(simulation));
    while thread_cpu_seconds() - start < seconds {
        let before = sweeps_of(simulation);
        while sweeps_of(simulation) == before {
            simulation.step().map_err(|error| Error::Failure(error.to_string()))?;
        }
    }
    Ok((thread_cpu_seconds() - start) / (sweeps_of(simulation) - first) as f64)
}
