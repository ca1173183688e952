//! Where more sweeps lower the errors most for their cost.
//!
//! Ensemble i has n_i sweeps, and each of them costs c_i seconds. It adds a_i/n_i to the squared
//! ratio of an error to its target, where a_i is called its *noise*. So the target is met once
//! Σ a_i/n_i ≤ 1. A Lagrange multiplier shows that the cost Σ c_i n_i of that is least for
//!
//! ```text
//! n_i = λ √(a_i/c_i).
//! ```
//!
//! An ensemble that has more sweeps already keeps them. The *level* λ is the same for all ensembles,
//! and is found by bisection.
//!
//! A request may have two targets, such as η and ω, and an ensemble then has a noise for each. The
//! formula takes the mixture a = p a₁ + (1 − p) a₂, with the p that meets both at the least cost.

use super::{Plan, Round};
use crate::cost::EstimateCost;
use crate::mc::{Key, Simulate};
use stats::least_positive;

/// The sweeps are shared out for at most so many targets at once.
pub const WEIGHED_TARGETS: usize = 2;
/// An error is itself only known to about 5 %, so the rounds aim at this share of the target.
const AIM: f64 = 0.95;
/// The mixture p is tried from 0 to 1 in so many equal steps.
const MIXTURE_STEPS: u32 = 10;
/// An ensemble that would grow by a smaller share of its sweeps is not worth a task.
const SMALLEST_GROWTH: f64 = 0.05;

/// An ensemble that adds to the errors of a request.
#[derive(Clone)]
pub struct ErrorSource<P> {
    pub key: Key<P>,
    /// What the ensemble adds now to (error/target)², for each target.
    pub variances: [f64; WEIGHED_TARGETS],
}

/// The cheapest way to share further sweeps among the ensembles.
pub struct Allocation<P> {
    ensembles: Vec<Ensemble<P>>,
    /// The share p of the first target in the noise.
    mixture: f64,
}

struct Ensemble<P> {
    key: Key<P>,
    /// The noise a, for each target.
    noise: [f64; WEIGHED_TARGETS],
    /// The cost c.
    seconds_per_sweep: f64,
    /// The sweeps that it has, with those that are in the round already.
    sweeps: f64,
    /// The sweeps that `max_sweeps` allows it.
    most_sweeps: f64,
}

impl<P> Ensemble<P> {
    /// The sweeps n that it should have at this `level`.
    fn wanted_sweeps(&self, mixture: f64, level: f64) -> f64 {
        let [first, second] = self.noise;
        let noise = mixture * first + (1.0 - mixture) * second;
        (level * (noise / self.seconds_per_sweep).sqrt()).max(self.sweeps)
    }

    /// The sweeps that it is to gain at this `level`, as far as `max_sweeps` allows.
    fn extra_sweeps(&self, mixture: f64, level: f64) -> f64 {
        let allowed = self.wanted_sweeps(mixture, level).min(self.most_sweeps);
        (allowed - self.sweeps).max(0.0)
    }
}

impl<P: Simulate + EstimateCost> Allocation<P> {
    /// Shares sweeps among the `sources`, on top of those that the `round` gives them already.
    pub fn new(sources: Vec<ErrorSource<P>>, round: &Round<impl Plan<Parameters = P>>) -> Self {
        let mut ensembles = Vec::new();
        for ErrorSource { key, variances } in sources {
            let sweeps = round.sweeps(key);
            ensembles.push(Ensemble {
                key,
                noise: variances.map(|variance| variance * sweeps.now),
                seconds_per_sweep: round.seconds_per_sweep(key),
                sweeps: sweeps.after_round,
                most_sweeps: sweeps.most,
            });
        }
        Self { mixture: cheapest_mixture(&ensembles), ensembles }
    }

    /// The time that it takes to meet all targets, with no regard to `max_sweeps`.
    pub fn seconds_to_target(&self) -> f64 {
        seconds_to_target(&self.ensembles, self.mixture)
    }

    /// Adds about so many `seconds` of sweeps to the `round`.
    pub fn spend(&self, seconds: f64, round: &mut Round<impl Plan<Parameters = P>>) {
        if seconds <= 0.0 || seconds.is_nan() {
            return;
        }
        let level = least_positive(|level| self.extra_seconds(level) >= seconds);
        let round_seconds = seconds + round.seconds();
        for ensemble in &self.ensembles {
            let extra = ensemble.extra_sweeps(self.mixture, level);
            if extra > SMALLEST_GROWTH * ensemble.sweeps {
                round.add(ensemble.key, extra.ceil() as u64, round_seconds);
            }
        }
    }

    /// The time of the sweeps that all ensembles gain at this `level`.
    fn extra_seconds(&self, level: f64) -> f64 {
        let seconds = |ensemble: &Ensemble<P>| {
            ensemble.seconds_per_sweep * ensemble.extra_sweeps(self.mixture, level)
        };
        self.ensembles.iter().map(seconds).sum()
    }
}

/// The mixture p that meets all targets soonest.
fn cheapest_mixture<P>(ensembles: &[Ensemble<P>]) -> f64 {
    let mut cheapest = 0.0;
    let mut least_seconds = seconds_to_target(ensembles, cheapest);
    for step in 1..=MIXTURE_STEPS {
        let mixture = f64::from(step) / f64::from(MIXTURE_STEPS);
        let seconds = seconds_to_target(ensembles, mixture);
        if seconds.total_cmp(&least_seconds).is_lt() {
            cheapest = mixture;
            least_seconds = seconds;
        }
    }
    cheapest
}

/// The time that it takes to meet all targets with this `mixture`. It is infinite if the mixture
/// gives no sweeps to an ensemble that one of the targets needs.
fn seconds_to_target<P>(ensembles: &[Ensemble<P>], mixture: f64) -> f64 {
    let variance = |target: usize, level: f64| -> f64 {
        let part = |one: &Ensemble<P>| one.noise[target] / one.wanted_sweeps(mixture, level);
        ensembles.iter().map(part).sum()
    };
    let meets_targets = |level| variance(0, level).max(variance(1, level)) <= AIM * AIM;
    let level = least_positive(meets_targets);
    if !meets_targets(level) {
        return f64::INFINITY;
    }
    let seconds = |one: &Ensemble<P>| {
        one.seconds_per_sweep * (one.wanted_sweeps(mixture, level) - one.sweeps)
    };
    ensembles.iter().map(seconds).sum()
}
