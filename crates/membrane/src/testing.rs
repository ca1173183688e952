//! Small tasks for the unit tests of every crate.

use crate::Task;
use crate::energy::{
    Anisotropy, CutoffShape, Disorder, FurtherTerms, QuarticForm, System, Tension, TracerShape,
};
use crate::{Parameters, Realisation, Tracer};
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

/// Gives a free membrane every further term, each strong enough to matter. The larger of the
/// `reaches` must be its cutoff.
pub fn every_term(mut task: Task, reaches: [u32; 2]) -> Task {
    let bending = QuarticForm { xx: 0.6, yy: 1.9, xy: 0.4 };
    let compliance = QuarticForm { xx: 1.7, yy: 0.5, xy: 2.1 };
    let disorder = Disorder {
        curvature: 0.8,
        bending,
        added_force: QuarticForm::isotropic(0.1),
        dilation: QuarticForm { xx: 0.9, yy: 0.7, xy: 0.6 },
        dilated_reaches: reaches.map(|reach| reach + 1),
    };
    task.key.additions.terms = FurtherTerms {
        anisotropy: Some(Anisotropy { reaches, aspect_ratio: 1.6, bending, compliance }),
        substrate: 2.3,
        disorder: Some(disorder),
    };
    task.key.realisation = Some(Realisation::default());
    task
}

/// Lists the two chains of each of so many realisations of a `task`.
pub fn realisations(task: Task, count: u32) -> Vec<Task> {
    let mut all = Vec::new();
    for realisation in Realisation::first(count, task.key.seed) {
        for walker in 0..2 {
            let mut chain = task;
            (chain.key.realisation, chain.key.walker) = (Some(realisation), walker);
            all.push(chain);
        }
    }
    all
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
