//! From a request and the results so far to the next round of tasks. Knows nothing of clocks,
//! ranks or files, so the same results always give the same round.
//!
//! A round adds what is missing or too short to be trusted, and spends up to twice the work so
//! far where that lowers the errors most.
//!
//! A request has two stages. Its *search* finds the ensembles, and meets any target, with no regard
//! to the input's `walkers` and `sweeps`. Those apply only from then on. So a study that is given
//! more of them later has had the same search as one that had them from the start.

mod allocation;

mod status;

pub use allocation::Allocation;
pub use round::Round;

mod no_subject;
mod request;
mod round;
mod search;

pub use allocation::ErrorSource;
pub use no_subject::NoSubject;
pub use request::{Errors, Request};
pub use round::RequestResults;
pub use search::*;
pub use status::{TargetState, TargetStatus};

use crate::cost::{Accelerator, Cost, EstimateCost};
use crate::mc::{Hardware, Key, Record, Simulate, Task};
use crate::tables::TargetKey;
use serde::Serialize;
use std::fmt::Debug;

/// Without `max_cpu_hours`, a study that would take longer than this is not begun in earnest.
const DEFAULT_CPU_HOURS: f64 = 1000.0;
/// A round adds from this share of the work so far to this multiple. Smaller rounds would stop a
/// study at the first lucky error, and larger ones would rest on too little.
const GROWTH: [f64; 2] = [0.12, 2.0];
/// Until so much work is done, the results forecast the cost no better than a guess does.
const RELIABLE_SECONDS: f64 = 60.0;

/// The subject of a request, such as one shell's fixed point. It knows which tasks it takes.
///
/// Its serialised form is stored, to tell whether the input has been edited.
pub trait Plan: Clone + Debug + Serialize {
    /// Those of the tasks that it takes.
    type Parameters: Simulate + EstimateCost;

    /// The results whose errors a `target` may set. They are those of the model's vocabulary.
    const TARGETS: &[TargetKey];

    /// What messages and files call the request.
    fn name(&self) -> String;

    /// Whether a task enters the analysis that the request is about, whoever asked for it.
    fn covers(&self, parameters: &Self::Parameters) -> bool;

    /// About how many ensembles will come of it.
    fn ensemble_count(&self) -> usize;

    /// Analyses the `results` so far, and says what the `request` still needs.
    fn assess(
        request: &Request<Self>,
        results: &RequestResults<Self::Parameters>,
    ) -> Assessment<Self::Parameters>;

    /// The length of a first run: 32 blocks, for its errors and their covariance.
    fn first_sweeps(parameters: &Self::Parameters) -> u64;

    /// The sweeps that a walker with no tracer needs before a fit can invert its covariance.
    fn sweeps_for_covariance(_record: &Record<Self::Parameters>) -> u64 {
        0
    }
}

/// The next round of a request, and where it stands.
pub struct Decision<P> {
    /// None once the request is settled.
    pub tasks: Vec<Task<P>>,
    /// The time that the results took, over the estimate of their cost.
    pub time_scale: Option<f64>,
    pub status: TargetStatus,
    /// The first walker of each ensemble that the search ended with, or `None` while it goes on.
    pub found: Option<Vec<Key<P>>>,
}

/// What an analysis makes of the results so far.
pub struct Assessment<P> {
    /// In the order of the model's `TARGETS`.
    pub errors: [Option<f64>; 2],
    /// The first walker of each ensemble that the study is to have.
    pub ensembles: Vec<Key<P>>,
    /// Whether the search for them is over.
    pub is_placed: bool,
    pub need: Need<P>,
    /// A guess at the total cost on one core, for as long as the results allow no better.
    pub guessed_seconds: f64,
}

impl<P> Assessment<P> {
    /// Before there are any errors.
    pub fn new(ensembles: Vec<Key<P>>, guessed_seconds: f64) -> Self {
        Self {
            errors: [None; 2],
            ensembles,
            is_placed: false,
            need: Need::Nothing,
            guessed_seconds,
        }
    }
}

/// What a target still takes.
pub enum Need<P> {
    /// Only the `ensembles`.
    Nothing,
    /// More sweeps. The cost will grow as this `power` of what the noise alone would take.
    Precision { sources: Vec<ErrorSource<P>>, power: f64 },
    /// More sweeps are no use, for this reason.
    Advice(String),
}

/// What the rounds of a request are to run on. That goes by the request alone, so a restart on the
/// same machine chooses the same.
pub fn choose_hardware<S: Plan>(request: &Request<S>, accelerator: Accelerator) -> Hardware {
    let nothing = RequestResults::<S::Parameters> {
        records: Vec::new(),
        taken: Default::default(),
        found: None,
    };
    let Assessment { ensembles, guessed_seconds, .. } = S::assess(request, &nothing);
    let Some(&key) = ensembles.last() else { return Hardware::Cpu };
    accelerator.hardware_for_study(request.sampling.task_of_length(key, 1), guessed_seconds)
}

/// The time of a sweep on the hardware of a request, over that on one core.
fn pace_of_hardware<S: Plan>(request: &Request<S>, key: Key<S::Parameters>) -> f64 {
    let [on_its_hardware, on_a_core] =
        [request.task(key, 1), request.sampling.task_of_length(key, 1)];
    Cost::of(&on_its_hardware).seconds_per_sweep / Cost::of(&on_a_core).seconds_per_sweep
}

pub fn decide<S: Plan>(
    request: &Request<S>,
    results: &RequestResults<S::Parameters>,
) -> Decision<S::Parameters> {
    let (assessment, search) = (S::assess(request, results), request.for_search());
    let has_target = request.target.is_some();
    let is_searching = results.found.is_none() && (has_target || !assessment.is_placed);
    if is_searching {
        let mut round = Round::new(&search, results);
        assessment.ensembles.iter().for_each(|&key| round.complete(key));
        let decision = conclude(request, results, &assessment, round);
        let is_at_ceiling = matches!(
            decision.status.state,
            TargetState::AtCeiling | TargetState::BeyondDefaultCeiling
        );
        if !has_target || is_at_ceiling || !decision.tasks.is_empty() {
            return decision;
        }
    }

    let found = results.found.clone().unwrap_or_else(|| assessment.ensembles.clone());
    // With no target, whatever goes beyond the input's `walkers` and `sweeps` is more searching.
    let mut round = Round::new(if has_target { request } else { &search }, results);
    let give_what_is_asked = |round: &mut Round<S>, ensembles: &[Key<S::Parameters>]| {
        for &key in ensembles {
            if has_target {
                round.complete(key);
            } else {
                round.run_as_asked(key, request.sampling);
            }
        }
    };
    give_what_is_asked(&mut round, &found);
    // The results decide nothing more until the ensembles of the search have all that is asked.
    let assessment = if round.is_empty() {
        give_what_is_asked(&mut round, &assessment.ensembles);
        if !assessment.is_placed {
            assessment.ensembles.iter().for_each(|&key| round.complete(key));
        }
        assessment
    } else {
        Assessment { is_placed: true, need: Need::Nothing, ..assessment }
    };
    Decision { found: Some(found), ..conclude(request, results, &assessment, round) }
}

/// Adds to a `round` what the errors still need, and holds it against the ceiling.
fn conclude<S: Plan>(
    request: &Request<S>,
    results: &RequestResults<S::Parameters>,
    assessment: &Assessment<S::Parameters>,
    mut round: Round<S>,
) -> Decision<S::Parameters> {
    let Assessment { errors, ref ensembles, is_placed, ref need, guessed_seconds } = *assessment;
    let guessed_seconds =
        guessed_seconds * ensembles.last().map_or(1.0, |&key| pace_of_hardware(request, key));
    // The ceiling counts the time that was spent. Rounds grow by the work that it has bought, which
    // is another number if other hardware did some of it.
    let (spent, work) = (results.seconds(), results.worth(request));
    let mut status = TargetStatus::new(request, Errors { of: S::TARGETS, values: errors }, spent);
    let ceiling = request.target.map_or(f64::INFINITY, |_| 3600.0 * status.max_cpu_hours);
    let guessed = if errors == [None; 2] { guessed_seconds - work } else { 0.0 };
    // A round of a search is short, but the errors so far say what will follow it.
    let after_search = match need {
        Need::Nothing if round.is_empty() => 0.0,
        Need::Nothing | Need::Precision { .. } if !is_placed => {
            let misses = errors.into_iter().zip(request.wanted());
            let factors = misses.filter_map(|(error, wanted)| Some((error? / wanted?).powi(2)));
            work * (factors.fold(1.0, f64::max) - 1.0)
        }
        _ => 0.0,
    };
    let (to_come, if_idle) = match need {
        Need::Nothing if round.is_empty() => (0.0, TargetState::Met),
        Need::Nothing => (round.seconds().max(guessed), TargetState::Met),
        Need::Advice(advice) => (round.seconds(), TargetState::Stuck(advice.clone())),
        Need::Precision { sources, power } => {
            let allocation = Allocation::new(sources.clone(), &round);
            let needed = round.seconds() + allocation.seconds_to_target();
            let [least, most] = GROWTH.map(|growth| growth * work);
            let size = needed.clamp(least, most).min(ceiling - spent);
            if size > 0.25 * least {
                allocation.spend(size - round.seconds(), &mut round);
            }
            let by_results = work * (1.0 + needed.max(least) / work).powf(*power);
            let trust = (work / RELIABLE_SECONDS.min(0.1 * guessed_seconds)).min(1.0);
            let total = by_results.powf(trust) * guessed_seconds.powf(1.0 - trust);
            let if_idle =
                if size < least { TargetState::AtCeiling } else { TargetState::AtMaxSweeps };
            ((total - work).max(guessed).max(round.seconds()), if_idle)
        }
    };
    status.cpu_hours_to_come = to_come.max(after_search) / 3600.0;
    let is_too_costly = spent + to_come > ceiling;
    let is_surely_too_costly =
        spent + to_come > ceiling * if spent < RELIABLE_SECONDS { 10.0 } else { 1.0 };
    status.state = match () {
        () if round.is_empty() => if_idle,
        () if is_surely_too_costly && request.max_cpu_hours.is_none() && spent > 0.0 => {
            TargetState::BeyondDefaultCeiling
        }
        () if spent + round.seconds() > (1.0 + GROWTH[0]) * ceiling => TargetState::AtCeiling,
        () if is_too_costly => TargetState::BeyondCeiling,
        () => TargetState::Open,
    };
    let tasks = if status.is_open() { round.into_tasks() } else { Vec::new() };
    Decision {
        tasks,
        status,
        found: None,
        time_scale: Some(results.cpu_seconds() / spent).filter(|x| x.is_normal()),
    }
}
