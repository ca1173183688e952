//! What a task has measured.

use super::free_energy::{Estimator, TracerRecord};
use super::simulate::{Observables, Simulate};
use super::task::Task;
use stats::Estimate;

/// All that the analysis and the results file take from a task.
#[derive(Clone, Debug, PartialEq)]
pub struct Record<P: Simulate> {
    pub task: Task<P>,
    /// The measured sweeps or trajectories of all replicas together.
    pub sweeps: u64,
    /// All sweeps before the first measured one.
    pub warmup_sweeps: u64,
    /// The integrated autocorrelation time, in sweeps. It is that of the size of the tracer's
    /// amplitude, or else that of the slowest observable.
    pub tau_int: f64,
    /// The largest relative rounding drift that a reset found.
    pub drift: f64,
    pub acceptance: Acceptance,
    pub measurements: Measurements<Observed<P>>,
    pub cpu_seconds: f64,
    /// The instruction sets that the task has run on, joined by `+`.
    pub instructions: String,
    /// The GPUs that the task has run on, joined by `+`.
    pub gpus: String,
    /// The commits of the builds that have run the task, in order.
    pub commits: Vec<String>,
}

/// How the updates have fared since warm-up.
#[derive(Clone, Debug, PartialEq)]
pub enum Acceptance {
    /// Metropolis has a rate of acceptance for each mode.
    ByMode(Vec<f64>),
    /// The heat bath rejects nothing.
    Always,
    /// HMC accepts or rejects whole trajectories.
    Trajectories {
        rate: f64,
        /// The step of the integrator.
        step: f64,
        /// The mean of exp(−ΔH), which is 1 for an exact chain.
        boltzmann_factor: Estimate,
    },
}

#[derive(Clone, Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "clippy takes the model's part for empty")]
pub enum Measurements<Observed> {
    /// The task has walked over a tracer's amplitudes.
    Tracer(TracerRecord),
    /// Every mode of the task fluctuates, and it has measured the model's observables.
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

    /// The measured sweeps in each block.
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
            Measurements::Free(observed) => {
                let means = P::Observables::main_table(observed).coarsened(self.tau_int).means()?;
                Some(means[0].relative_error())
            }
        }
    }
}

/// Cuts sorted `records` into groups whose parameters have this `part` in common.
pub fn sharing<'a, 'b, P: Simulate, Part: PartialEq>(
    records: &'a [&'b Record<P>],
    part: fn(&P) -> Part,
) -> impl Iterator<Item = &'a [&'b Record<P>]> {
    records.chunk_by(move |a, b| part(&a.task.key) == part(&b.task.key))
}
