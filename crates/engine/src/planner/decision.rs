//! Choosing the next round of a request.
//!
//! A request has two stages. The first is its *search*, which finds the ensembles and meets any
//! target with no regard to the input's `walkers` and `sweeps`. The second stage gives those
//! ensembles the `walkers` and `sweeps` that the input asks for. So a study that is given more of
//! them later has had the same search as one that had them from the start.

use super::outlook::Outlook;
use super::{Assessment, Need, Plan, Request, RequestResults, Round, TargetState, TargetStatus};
use crate::cost::Accelerator;
use crate::mc::{Hardware, Key, Task};

/// The next round of a request, and where the request stands.
pub struct Decision<P> {
    /// The tasks to run or to lengthen. There are none once the request is settled.
    pub tasks: Vec<Task<P>>,
    /// The time that the results really took, divided by the cost model's estimate of it.
    pub time_scale: Option<f64>,
    pub status: TargetStatus,
    /// The first walker of each ensemble that the search ended with. It is `None` while the search
    /// goes on.
    pub found: Option<Vec<Key<P>>>,
}

/// Chooses the next round of a `request` from its `results` so far.
pub fn decide<S: Plan>(
    request: &Request<S>,
    results: &RequestResults<S::Parameters>,
) -> Decision<S::Parameters> {
    let assessment = S::assess(request, results);
    let has_target = request.target.is_some();
    let is_searching = results.found.is_none() && (has_target || !assessment.is_placed);
    if is_searching {
        let decision = continue_search(request, results, &assessment);
        let is_at_ceiling = matches!(
            decision.status.state,
            TargetState::AtCeiling | TargetState::BeyondDefaultCeiling
        );
        let has_just_ended = has_target && decision.tasks.is_empty() && !is_at_ceiling;
        if !has_just_ended {
            return decision;
        }
    }
    follow_search(request, results, assessment)
}

/// Chooses a round of the first stage.
fn continue_search<S: Plan>(
    request: &Request<S>,
    results: &RequestResults<S::Parameters>,
    assessment: &Assessment<S::Parameters>,
) -> Decision<S::Parameters> {
    let search = request.for_search();
    let mut round = Round::new(&search, results);
    round.complete(&assessment.ensembles);
    conclude(request, results, assessment, round)
}

/// Chooses a round of the second stage.
fn follow_search<S: Plan>(
    request: &Request<S>,
    results: &RequestResults<S::Parameters>,
    mut assessment: Assessment<S::Parameters>,
) -> Decision<S::Parameters> {
    let found = results.found.clone().unwrap_or_else(|| assessment.ensembles.clone());
    // With no target, whatever goes beyond the input's `walkers` and `sweeps` is more searching.
    let search = request.for_search();
    let mut round = Round::new(if request.target.is_some() { request } else { &search }, results);

    add_what_the_input_asks(request, &found, &mut round);
    if round.is_empty() {
        // The longer runs may have moved the fixed point, so that it needs other ensembles.
        add_what_the_input_asks(request, &assessment.ensembles, &mut round);
        if !assessment.is_placed {
            round.complete(&assessment.ensembles);
        }
    } else {
        // The results decide nothing more until the ensembles of the search have all that is asked.
        assessment.is_placed = true;
        assessment.need = Need::Nothing;
    }
    Decision { found: Some(found), ..conclude(request, results, &assessment, round) }
}

/// Gives the `ensembles` the input's `walkers` and `sweeps`, which under a target are only floors.
fn add_what_the_input_asks<S: Plan>(
    request: &Request<S>,
    ensembles: &[Key<S::Parameters>],
    round: &mut Round<S>,
) {
    if request.target.is_some() {
        round.complete(ensembles);
    } else {
        round.run_as_asked(ensembles, request.sampling);
    }
}

/// Adds to a `round` the sweeps that the errors still need, and drops it if it is too costly.
fn conclude<S: Plan>(
    request: &Request<S>,
    results: &RequestResults<S::Parameters>,
    assessment: &Assessment<S::Parameters>,
    mut round: Round<S>,
) -> Decision<S::Parameters> {
    let status = Outlook::new(request, results, assessment).fill_and_judge(&mut round);
    let tasks = if status.is_open() { round.into_tasks() } else { Vec::new() };
    let time_scale = results.cpu_seconds() / results.seconds();
    Decision {
        tasks,
        status,
        found: None,
        time_scale: time_scale.is_normal().then_some(time_scale),
    }
}

/// Chooses what the rounds of a request are to run on. The choice goes by the request alone, and by
/// no results, so that a restart on the same machine chooses the same.
pub fn choose_hardware<S: Plan>(request: &Request<S>, accelerator: Accelerator) -> Hardware {
    let no_results = RequestResults { records: Vec::new(), taken: [].into(), found: None };
    let assessment = S::assess(request, &no_results);
    let Some(&key) = assessment.ensembles.last() else { return Hardware::Cpu };
    let typical_task = request.sampling.task_of_length(key, 1);
    accelerator.hardware_for_study(typical_task, assessment.guessed_seconds)
}
