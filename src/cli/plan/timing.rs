//! Short runs on this machine, which put the cost model to scale.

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
/// A warm-up that reaches the measurements soon.
const SHORT_WARMUP: u32 = 20;

/// For each task, its time on this machine over its time in the cost model.
pub fn time_scales(
    tasks: &[Task],
    instructions: InstructionSet,
    gpu: Option<&Device>,
) -> Result<Vec<f64>> {
    let (on_gpu, on_cpu): (Vec<Task>, Vec<Task>) =
        tasks.iter().partition(|task| task.batch.is_for_gpu());
    let mut of_cpu = scales_on_cpu(&on_cpu, instructions)?.into_iter();
    // Compiling takes seconds, so the costliest task stands for all on the GPU.
    let costliest = on_gpu.iter().max_by_key(|task| Cost::of(task).seconds().to_bits());
    let mut of_gpu = 1.0;
    if let (Some(task), Some(device)) = (costliest, gpu) {
        let smaller = task.key.scaled_down(LARGEST_CUTOFF_TIMED_ON_GPU);
        let scale =
            with_model!(smaller, smaller => scale_on_gpu(task.with(smaller), instructions, device));
        of_gpu = scale.map_err(|cause| {
            Error::Failure(format!(
                "cannot time the GPU {}: {cause}; `--device cpu` plans without it",
                device.description
            ))
        })?;
    }
    let scale = |task: &Task| if task.batch.is_for_gpu() { Some(of_gpu) } else { of_cpu.next() };
    Ok(tasks.iter().filter_map(scale).collect())
}

fn scale_on_gpu<P: Simulate + EstimateCost>(
    task: mc::Task<P>,
    instructions: InstructionSet,
    device: &Device,
) -> GpuResult<f64> {
    let mut task = planned_for(task, task.batch.hardware);
    task.method.warmup = task.method.warmup.min(SHORT_WARMUP);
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

fn scales_on_cpu(tasks: &[Task], instructions: InstructionSet) -> Result<Vec<f64>> {
    let kind = |task: &Task| {
        let class = Parameters::speed_class(task);
        SpeedClass { cutoff: class.cutoff.min(LARGEST_TIMED_CUTOFF), ..class }
    };
    let mut kinds = BTreeMap::<_, Vec<&Task>>::new();
    tasks.iter().for_each(|task| kinds.entry(kind(task)).or_default().push(task));
    let mut costliest: Vec<_> = kinds.iter().collect();
    costliest.sort_by_cached_key(|(_, tasks)| {
        Reverse(tasks.iter().map(|task| Cost::of(task).seconds()).sum::<f64>().to_bits())
    });
    let mut scales = BTreeMap::new();
    for (kind, tasks) in costliest.into_iter().take(TIMED_KINDS) {
        let task = tasks[tasks.len() / 2];
        let smaller = task.key.scaled_down(LARGEST_TIMED_CUTOFF);
        scales.insert(
            kind,
            with_model!(smaller, smaller => time_scale(task.with(smaller), instructions)?),
        );
    }
    let mean = scales.values().sum::<f64>() / scales.len() as f64;
    Ok(tasks.iter().map(|task| scales.get(&kind(task)).copied().unwrap_or(mean)).collect())
}

fn time_scale<P: Simulate + EstimateCost>(
    mut task: mc::Task<P>,
    instructions: InstructionSet,
) -> Result<f64> {
    task.batch = mc::Batch::default();
    task.method = task.method.for_task(&*task.key);
    task.method.warmup = task.method.warmup.min(50);
    let mut simulation = Simulation::start(task, instructions);
    let mut seconds_per_sweep = 0.0;
    // Only the second half counts: the first tunes, and warms the caches.
    for _ in 0..2 {
        let sweeps = |simulation: &Simulation<P>| {
            simulation.state().sweeps().0 + simulation.state().sweeps().1
        };
        let (start, first) = (thread_cpu_seconds(), sweeps(&simulation));
        while thread_cpu_seconds() - start < 0.5 * TIMING_SECONDS {
            let before = sweeps(&simulation);
            while sweeps(&simulation) == before {
                simulation.step().map_err(|error| Error::Failure(error.to_string()))?;
            }
        }
        seconds_per_sweep = (thread_cpu_seconds() - start) / (sweeps(&simulation) - first) as f64;
    }
    Ok(seconds_per_sweep / Cost::of(&task).seconds_per_sweep)
}
