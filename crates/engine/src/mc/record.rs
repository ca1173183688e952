//! What a task has measured.

use super::action::Goal;
use super::free_energy::{Estimator, TracerRecord};
use super::simulate::{Observables, Simulate};
use super::task::Task;
use stats::Estimate;

/// An error is trusted to end a task only after this many sweeps, when it rests on 16 blocks.
pub(super) const FEWEST_SWEEPS_FOR_TARGET: u64 = 256;

/// All that the analysis and the results file take from a task.
#[derive(Clone, Debug, PartialEq)]
pub struct Record<P: Simulate> {
    pub task: Task<P>,
    /// Measured sweeps or trajectories, of all replicas together.
    pub sweeps: u64,
    /// All sweeps before the first measured one.
    pub warmup_sweeps: u64,
    /// In sweeps: of the tracer's |amplitude|, or of the slowest observable.
    pub tau_int: f64,
    /// The largest relative rounding drift that a reset found.
    pub drift: f64,
    pub acceptance: Acceptance,
    pub measurements: Measurements<Observed<P>>,
    pub cpu_seconds: f64,
    /// The instruction sets that the task has run on, joined by `+`.
    pub instructions: String,
    /// The GPUs that it has run on, joined likewise.
    pub gpus: String,
    /// Of the builds that have run it, in order.
    pub commits: Vec<String>,
}

/// How the updates have fared since warm-up.
#[derive(Clone, Debug, PartialEq)]
pub enum Acceptance {
    /// Metropolis, in the order of the modes.
    ByMode(Vec<f64>),
    /// The heat bath rejects nothing.
    Always,
    Trajectories {
        rate: f64,
        step: f64,
        boltzmann_factor: Estimate,
    },
}

#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "clippy takes the model's part for empty")]
pub enum Measurements<Observed> {
    Tracer(TracerRecord),
    /// Every mode fluctuates.
    Free(Observed),
}

/// What a model's [`Observables`] come to.
pub type Observed<P> = <<P as Simulate>::Observables as Observables<P>>::Record;

impl Acceptance {
    pub fn mean(&self) -> f64 {
        match self {
            Self::ByMode(rates) => rates.iter().sum::<f64>() / rates.len() as f64,
            Self::Always => 1.0,
            Self::Trajectories { rate, .. } => *rate,
        }
    }
}

impl<P: Simulate> Record<P> {
    pub fn tracer(&self) -> Option<&TracerRecord> {
        if let Measurements::Tracer(tracer) = &self.measurements { Some(tracer) } else { None }
    }

    pub fn observed(&self) -> Option<&Observed<P>> {
        if let Measurements::Free(observed) = &self.measurements { Some(observed) } else { None }
    }

    pub fn block_sweeps(&self) -> &[u64] {
        match &self.measurements {
            Measurements::Tracer(tracer) => &tracer.visits.sweeps,
            Measurements::Free(observed) => &P::Observables::main_table(observed).sweeps,
        }
    }

    /// The largest relative error of a tracer's couplings, or that of the main observable.
    pub fn relative_error(&self) -> Option<f64> {
        match &self.measurements {
            Measurements::Tracer(tracer) => {
                let energies = tracer.free_energy(Estimator::MeanForce, self.tau_int)?;
                let couplings = self.task.key.tracer_couplings(&energies).estimates();
                couplings.into_iter().map(Estimate::relative_error).reduce(f64::max)
            }
            Measurements::Free(observed) => Some(
                P::Observables::main_table(observed).coarsened(self.tau_int).means()?[0]
                    .relative_error(),
            ),
        }
    }

    /// Whether a task may stop here. Errors count only at the end of a block, so that where a task
    /// stops does not depend on where it was interrupted.
    pub fn meets(&self, goal: &Goal) -> bool {
        let Some(target) = goal.target_error else {
            // A task that has ended at another goal need not go on to a doubling of this one.
            let is_at_stop = goal.is_doubling(self.sweeps, self.task.batch.replicas)
                || self.sweeps >= self.task.goal.max_sweeps;
            return self.sweeps >= goal.max_sweeps
                || self.sweeps >= goal.sweeps && is_at_stop && !self.needs_more_sweeps();
        };
        let blocks = self.block_sweeps();
        self.sweeps >= goal.max_sweeps
            || self.sweeps >= goal.sweeps.max(FEWEST_SWEEPS_FOR_TARGET)
                && blocks.first() == blocks.last()
                && self.relative_error().is_some_and(|error| error <= target)
    }
}

/// Runs of sorted records whose parameters have this `part` in common.
pub fn sharing<'a, 'b, P: Simulate, Part: PartialEq>(
    records: &'a [&'b Record<P>],
    part: fn(&P) -> Part,
) -> impl Iterator<Item = &'a [&'b Record<P>]> {
    records.chunk_by(move |a, b| part(&a.task.key) == part(&b.task.key))
}
