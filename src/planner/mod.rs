//! From a request and the results so far to the next round of tasks. Knows nothing of clocks,
//! ranks or files, so the same results always give the same round.
//!
//! A round mends what is missing or too short to be trusted, and spends up to twice the work so
//! far where that lowers the errors most.

mod allocation;
mod exponents;
mod status;
mod shell;
mod round;
#[cfg(test)]
mod tests;

pub use status::{TargetStatus, TargetState};
pub use round::RequestResults;

use crate::sampler::{Key, Task};
use crate::study::{Errors, Request, Subject};
use allocation::{Allocation, Source};
use round::Round;

/// Without `max_cpu_hours`, a study that would take longer than this is not begun in earnest.
const DEFAULT_CPU_HOURS: f64 = 1000.0;
/// A round adds from this share of the work so far to this multiple. Smaller rounds would stop a
/// study at the first lucky error, and larger ones would rest on too little.
const GROWTH: [f64; 2] = [0.12, 2.0];
/// Until so much work is done, the results forecast the cost no better than a guess does.
const RELIABLE_SECONDS: f64 = 60.0;

pub struct Decision {
    /// None once the request is settled.
    pub tasks: Vec<Task>,
    pub status: TargetStatus,
}

/// What an analysis makes of the results so far.
#[derive(Default)]
struct Assessment {
    errors: Errors,
    /// The first walker of each ensemble that the study is to have.
    ensembles: Vec<Key>,
    /// Whether the search for them is over.
    is_placed: bool,
    need: Need,
    /// A guess at the whole cost, for as long as the results allow no better.
    guessed_seconds: f64,
}

#[derive(Default)]
enum Need {
    /// Only the `ensembles`.
    #[default]
    Nothing,
    /// More sweeps. The cost will grow as this `power` of what the noise alone would take.
    Precision { sources: Vec<Source>, power: f64 },
    /// More sweeps are no use, for this reason.
    Advice(String),
}

pub fn decide(request: &Request, results: &RequestResults) -> Decision {
    let Assessment { errors, ensembles, is_placed, need, guessed_seconds } = match &request.subject
    {
        Subject::Shell(shell) => shell::assess(request, shell, results),
        &Subject::Exponents { components } => exponents::assess(request, components, results),
    };
    let mut round = Round::new(request, results);
    for key in ensembles {
        if is_placed && request.target.is_none() {
            round.run_as_asked(key)
        } else {
            round.complete(key)
        }
    }
    let spent = results.seconds();
    let mut status = TargetStatus::new(request, errors, spent);
    let ceiling = request.target.map_or(f64::INFINITY, |_| 3600.0 * status.max_cpu_hours);
    let guessed = if errors == Errors::default() { guessed_seconds - spent } else { 0.0 };
    let (to_come, if_idle) = match need {
        Need::Nothing if round.is_empty() => (0.0, TargetState::Met),
        Need::Nothing => (round.seconds().max(guessed), TargetState::Met),
        Need::Advice(advice) => (round.seconds(), TargetState::Stuck(advice)),
        Need::Precision { sources, power } => {
            let allocation = Allocation::new(sources, &round);
            let needed = round.seconds() + allocation.seconds_to_target();
            let [least, most] = GROWTH.map(|growth| growth * spent);
            let size = needed.clamp(least, most).min(ceiling - spent);
            if size > 0.25 * least {
                allocation.spend(size - round.seconds(), &mut round);
            }
            let by_results = spent * (1.0 + needed.max(least) / spent).powf(power);
            let trust = (spent / RELIABLE_SECONDS.min(0.1 * guessed_seconds)).min(1.0);
            let whole = by_results.powf(trust) * guessed_seconds.powf(1.0 - trust);
            let if_idle = if size < least { TargetState::AtCeiling } else { TargetState::AtMaxSweeps };
            ((whole - spent).max(guessed).max(round.seconds()), if_idle)
        }
    };
    status.cpu_hours_to_come = to_come / 3600.0;
    let is_too_dear = spent + to_come > ceiling;
    let is_surely_too_dear =
        spent + to_come > ceiling * if spent < RELIABLE_SECONDS { 10.0 } else { 1.0 };
    status.state = match () {
        () if round.is_empty() => if_idle,
        () if is_surely_too_dear && request.max_cpu_hours.is_none() && spent > 0.0 => {
            TargetState::BeyondDefaultCeiling
        }
        () if spent + round.seconds() > (1.0 + GROWTH[0]) * ceiling => TargetState::AtCeiling,
        () if is_too_dear => TargetState::BeyondCeiling,
        () => TargetState::Open,
    };
    Decision { tasks: if status.is_open() { round.into_tasks() } else { Vec::new() }, status }
}
