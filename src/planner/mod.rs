//! From a request and the results so far to the next round of tasks. Knows nothing of clocks,
//! ranks or files, so the same results always give the same round.
//!
//! A round first mends what is missing or too short to be trusted. Once nothing is, it spends up
//! to twice the work so far where that lowers the errors most.

mod allocation;
mod exponents;
mod outlook;
mod shell;
mod stock;
#[cfg(test)]
mod tests;

pub use outlook::{Outlook, Verdict};
pub use stock::Stock;

use crate::sampler::{Key, Task};
use crate::study::{Errors, Request, Subject};
use allocation::{Allocation, Source};
use stock::Round;

/// Without `max_cpu_hours`, a study that would take longer than this is not begun in earnest.
const DEFAULT_CPU_HOURS: f64 = 1000.0;
/// A round adds from this share of the work so far to this multiple. Smaller rounds would stop a
/// study at the first lucky error, and larger ones would rest on too little.
const GROWTH: [f64; 2] = [0.12, 2.0];
/// A wide round is worth its size while each task is at least this many seconds long.
const WORTHWHILE_SECONDS: f64 = 5.0;

pub struct Decision {
    /// None once the request is settled.
    pub tasks: Vec<Task>,
    pub outlook: Outlook,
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

pub fn decide(request: &Request, stock: &Stock) -> Decision {
    let mut round = Round::new(request, stock);
    let Assessment { errors, ensembles, is_placed, need, guessed_seconds } = match &request.subject
    {
        Subject::Shell(shell) => shell::assess(request, shell, stock),
        Subject::Exponents => exponents::assess(request, stock),
    };
    let (spent, ceiling) =
        (stock.seconds(), 3600.0 * request.max_cpu_hours.unwrap_or(DEFAULT_CPU_HOURS));
    let mut outlook = Outlook::new(request, errors, spent);
    for key in ensembles {
        if is_placed && request.target.is_none() {
            round.run_as_asked(key)
        } else {
            round.complete(key)
        }
    }
    let mut to_come = round.seconds();
    match need {
        Need::Nothing if !round.is_empty() && errors == Errors::default() => {
            to_come = to_come.max(guessed_seconds - spent);
        }
        Need::Nothing => {}
        Need::Precision { sources, power } => {
            let allocation = Allocation::new(sources, &round);
            let needed = to_come + allocation.seconds_to_target();
            to_come = spent * ((1.0 + needed / spent).powf(power) - 1.0);
            let wide = WORTHWHILE_SECONDS * f64::from(request.tasks_per_round);
            let most = (GROWTH[1] * spent).max(wide.min(0.5 * needed));
            let size = needed.clamp(GROWTH[0] * spent, most).min(ceiling - spent);
            if size > 0.25 * GROWTH[0] * spent {
                allocation.spend(size - round.seconds(), &mut round);
            }
            if round.is_empty() {
                outlook.verdict = if size < GROWTH[0] * spent {
                    Verdict::AtCeiling
                } else {
                    Verdict::AtMaxSweeps
                };
            }
        }
        Need::Advice(advice) if round.is_empty() => outlook.verdict = Verdict::Stuck(advice),
        Need::Advice(_) => {}
    }
    outlook.cpu_hours_to_come = to_come / 3600.0;
    let is_informed = errors != Errors::default();
    let is_too_dear = request.target.is_some() && spent + to_come > ceiling && to_come > 0.0;
    let overdraws =
        request.target.is_some() && !round.is_empty() && spent + round.seconds() > 1.1 * ceiling;
    if is_too_dear && request.max_cpu_hours.is_none() && (is_informed || overdraws) {
        (outlook.verdict, round) = (Verdict::NeedsLeave, Round::new(request, stock));
    } else if overdraws {
        (outlook.verdict, round) = (Verdict::AtCeiling, Round::new(request, stock));
    } else if !round.is_empty() {
        outlook.verdict = if is_too_dear { Verdict::BeyondCeiling } else { Verdict::Open };
    }
    Decision { tasks: round.into_tasks(), outlook }
}
