//! Small tasks for the unit tests of every crate.

use crate::Task;
use crate::energy::{CutoffShape, System, Tension, TracerShape};
use crate::{Parameters, Tracer};
use engine::mc::{Batch, Goal, Method, Simulate, Update};

/// Returns a shell with a cross at `j`. Its `shape` is the size, the cutoff and the inner cutoff.
pub fn shell_task(shape: (u32, u32, u32), k: f64, j: u32, update: Update, sweeps: u64) -> Task {
    let (size, cutoff, inner_cutoff) = shape;
    task(
        System::new(size, cutoff, k),
        Some(Tracer { inner_cutoff, j, shape: TracerShape::Cross }),
        update,
        sweeps,
    )
}

/// Returns a free membrane with the square cutoff.
pub fn membrane_task((size, cutoff): (u32, u32), k: f64, update: Update, sweeps: u64) -> Task {
    task(System::new(size, cutoff, k), None, update, sweeps)
}

/// Returns a free membrane with the soft cutoff. Its `shape` is the size and the cutoff.
pub fn soft_task(shape: (u32, u32), k: f64, update: Update, sweeps: u64) -> Task {
    let mut task = membrane_task(shape, k, update, sweeps);
    task.key.system.cutoff_shape = CutoffShape::Soft;
    task
}

/// Adds coupled chains to a task.
pub fn with_derivatives(mut task: Task) -> Task {
    task.key.derivatives = true;
    task
}

/// Turns a shell's tracer into a dumbbell.
pub fn dumbbell(mut task: Task) -> Task {
    if let Some(tracer) = &mut task.key.tracer {
        tracer.shape = TracerShape::Dumbbell;
    }
    task
}

/// Gives a task several `components`, and a tension along each axis in the paper's units.
pub fn taut(mut task: Task, components: u32, [x, y]: [f64; 2]) -> Task {
    task.key.system = System { components, tension: Tension { x, y }, ..task.key.system };
    task
}

fn task(system: System, tracer: Option<Tracer>, update: Update, sweeps: u64) -> Task {
    task_of(Parameters { tracer, ..Parameters::free(system) }, update, sweeps)
}

/// Returns the first walker of any model's `parameters`, with a short warm-up.
pub fn task_of<P: Simulate>(parameters: P, update: Update, sweeps: u64) -> engine::mc::Task<P> {
    let key = engine::mc::Key::first_walker(parameters, 1);
    let method = Method { update, hits: 8, warmup: 200, tracer_trials: 4 }.for_task(&*key);
    engine::mc::Task {
        key,
        method,
        goal: Goal { sweeps, target_error: None, max_sweeps: sweeps },
        batch: Batch::default(),
    }
}
