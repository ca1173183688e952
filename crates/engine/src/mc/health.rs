//! Whether the result of a task can be trusted.

use super::pool::chains_disagree;
use super::record::{Acceptance, Record};
use super::simulate::{Observables, Simulate};
use messages::Warning;

/// A tracer's walk should pass at least so often from one of its ends to the other.
pub const FEWEST_TUNNELS: u64 = 10;
/// A task should last at least so many autocorrelation times.
pub const FEWEST_TAUS: f64 = 100.0;
/// Replicas that are shorter than so many autocorrelation times cannot tell that time.
const FEWEST_TAUS_OF_A_REPLICA: f64 = 6.0;
/// After a warm-up of so many autocorrelation times, a replica has forgotten its start.
const TAUS_TO_FORGET: f64 = 10.0;
/// HMC is tuned to accept nearly all trajectories. If it accepts a smaller share than this, the
/// tuning has failed.
const LEAST_HMC_ACCEPTANCE: f64 = 0.4;
/// A chain that accepts a smaller share of its moves has mostly stood still. Its errors cannot show
/// that, so it gives no result.
pub(super) const LEAST_ACCEPTANCE: f64 = 0.1;

impl<P: Simulate> Record<P> {
    /// Whether the chain has moved enough to give a result.
    pub fn has_moved(&self) -> bool {
        self.acceptance.mean() >= LEAST_ACCEPTANCE
    }

    /// Whether a warning casts doubt on the task's result or its error.
    pub fn is_distrusted(&self) -> bool {
        !self.has_moved()
            || self.is_unconverged()
            || self.has_rejected_most()
            || self.is_too_brief()
    }

    /// Whether the task is in doubt, and a longer run may cure that.
    pub(super) fn needs_more_sweeps(&self) -> bool {
        let is_hopeless = !self.has_moved()
            || self.has_rejected_most()
            || self.observed().is_some_and(P::Observables::is_beyond_model);
        // A short chain of a realisation is no fault by itself, but its shape may not have mixed.
        let may_be_trapped =
            self.task.key.is_realisation() && (self.sweeps as f64) < FEWEST_TAUS * self.tau_int;
        !is_hopeless && (self.is_too_brief() || may_be_trapped)
    }

    fn is_too_brief(&self) -> bool {
        self.has_few_tunnels() || self.is_short() || chains_disagree(&[self])
    }

    pub(super) fn is_unconverged(&self) -> bool {
        self.tracer().is_some_and(|tracer| !tracer.converged)
    }

    pub(super) fn has_few_tunnels(&self) -> bool {
        self.tracer().is_some_and(|tracer| tracer.tunnels < FEWEST_TUNNELS)
    }

    /// The sweeps that make the task long against its autocorrelation time.
    ///
    /// What replicas remember of their start does not average out among them. So each replica must
    /// be long by itself, unless its warm-up was. The chains of realisations are tested for that
    /// together, by their analysis.
    pub fn sweeps_to_decorrelate(&self) -> f64 {
        if self.task.key.is_realisation() {
            return self.tau_int * f64::from(self.task.batch.replicas) * FEWEST_TAUS_OF_A_REPLICA;
        }
        let has_forgotten = f64::from(self.task.method.warmup) >= TAUS_TO_FORGET * self.tau_int;
        let of_each = if has_forgotten { FEWEST_TAUS_OF_A_REPLICA } else { FEWEST_TAUS };
        self.tau_int * FEWEST_TAUS.max(f64::from(self.task.batch.replicas) * of_each)
    }

    pub(super) fn is_short(&self) -> bool {
        (self.sweeps as f64) < self.sweeps_to_decorrelate()
            || self.observed().is_some_and(P::Observables::has_short_part)
    }

    pub(super) fn has_rejected_most(&self) -> bool {
        matches!(self.acceptance, Acceptance::Trajectories { rate, .. } if rate < LEAST_HMC_ACCEPTANCE)
    }

    pub(super) fn has_missed_target(&self) -> bool {
        let Some(target) = self.task.goal.target_error else { return false };
        self.sweeps >= self.task.goal.max_sweeps
            && self.relative_error().is_none_or(|error| error > target)
    }
}

/// Whether one of an ensemble's `walkers` is distrusted, or they contradict each other.
pub fn any_distrusted<P: Simulate>(walkers: &[&Record<P>]) -> bool {
    walkers.iter().any(|record| record.is_distrusted())
        || (walkers.len() > 1 && chains_disagree(walkers))
}

/// The warning about any `records` that have only one sweep, and so no errors.
pub fn single_sweep_warning<P: Simulate>(records: &[&Record<P>]) -> Option<Warning> {
    let single = records.iter().filter(|record| record.sweeps < 2);
    let names = Vec::from_iter(single.map(|record| record.task.key.to_string()));
    Warning::of_tasks(
        "single-sweep",
        "left out, since one sweep gives no error; raise `sweeps`",
        &names,
    )
}
