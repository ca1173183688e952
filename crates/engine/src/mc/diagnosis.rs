//! Warnings about tasks. Each kind of trouble gets one warning, which names the tasks that have it.

use super::health::{FEWEST_TAUS, FEWEST_TUNNELS};
use super::pool::chains_disagree;
use super::record::Record;
use super::simulate::{Observables, Simulate};
use super::task::Update;
use messages::Warning;

/// What is wrong with one task, in a form that no longer depends on its model.
pub struct Diagnosis {
    name: String,
    can_use_heat_bath: bool,
    has_replicas: bool,
    is_stuck: bool,
    is_unconverged: bool,
    has_few_tunnels: bool,
    is_short: bool,
    has_missed_target: bool,
    has_rejected_most: bool,
    /// Whether it contradicts the other walkers of its ensemble, or its halves contradict each other.
    disagrees: bool,
    /// There is one entry for each of the sampler's own [`Observables::TROUBLES`].
    own_troubles: Vec<OwnTrouble>,
}

struct OwnTrouble {
    code: &'static str,
    text: &'static str,
    is_present: bool,
}

/// Diagnoses each of the `records`.
pub fn diagnose<P: Simulate>(records: &[&Record<P>]) -> Vec<Diagnosis> {
    let mut sorted = records.to_vec();
    sorted.sort_by_key(|record| record.task.key);
    let mut diagnoses = Vec::new();
    for walkers in sorted.chunk_by(|a, b| a.task.key.parameters.cmp(&b.task.key).is_eq()) {
        let moved = Vec::from_iter(walkers.iter().copied().filter(|record| record.has_moved()));
        let all_disagree = moved.len() > 1 && chains_disagree(&moved);
        for &record in walkers {
            let disagrees = record.has_moved() && (all_disagree || chains_disagree(&[record]));
            diagnoses.push(Diagnosis::new(record, disagrees));
        }
    }
    diagnoses
}

impl Diagnosis {
    fn new<P: Simulate>(record: &Record<P>, disagrees: bool) -> Self {
        let own_troubles = P::Observables::TROUBLES.iter().map(|&(code, text, has_it)| {
            OwnTrouble { code, text, is_present: record.observed().is_some_and(has_it) }
        });
        Self {
            name: record.task.key.to_string(),
            can_use_heat_bath: record.task.key.updates().contains(&Update::HeatBath),
            has_replicas: record.task.batch.replicas > 1,
            is_stuck: !record.has_moved(),
            is_unconverged: record.is_unconverged(),
            has_few_tunnels: record.has_few_tunnels(),
            is_short: record.is_short(),
            has_missed_target: record.has_missed_target(),
            has_rejected_most: record.has_rejected_most(),
            disagrees,
            own_troubles: own_troubles.collect(),
        }
    }
}

/// The warnings about some `tasks` that have all run on one sampler.
pub fn task_warnings(tasks: &[Diagnosis]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    let mut warn = |code, text: &str, has_it: &dyn Fn(&Diagnosis) -> bool| {
        let troubled = tasks.iter().filter(|task| has_it(task));
        let names = Vec::from_iter(troubled.map(|task| task.name.clone()));
        warnings.extend(Warning::of_tasks(code, text, &names));
    };

    // The heat bath is offered as a cure only if every task that needs one can take it.
    let mut rejecting = tasks.iter().filter(|task| task.has_rejected_most || task.is_stuck);
    let offers_heat_bath = rejecting.all(|task| task.can_use_heat_bath);

    let cure = if offers_heat_bath { "set update = \"heat-bath\"" } else { "raise `warmup`" };
    let text = format!("left out, since the chain hardly moved; in a new folder, {cure}");
    warn("chain-stuck", &text, &|task| task.is_stuck);

    let text = "unconverged: the first Wang-Landau stage never ended, so distrust the result";
    warn("wang-landau-unconverged", text, &|task| task.is_unconverged);

    let text =
        format!("few tunnels (under {FEWEST_TUNNELS}), so errors are unreliable; raise `sweeps`");
    warn("few-tunnels", &text, &|task| task.has_few_tunnels);

    let has_short_replicas = tasks.iter().any(|task| task.is_short && task.has_replicas);
    let or_replicas = if has_short_replicas { ", or with replicas too short to tell" } else { "" };
    let text = format!(
        "unconverged: shorter than {FEWEST_TAUS} autocorrelation times{or_replicas}; raise `sweeps`"
    );
    warn("short-run", &text, &|task| task.is_short);

    let text = "`target_error` not reached within `max_sweeps`";
    warn("target-error-missed", text, &|task| task.has_missed_target);

    let or_heat_bath = if offers_heat_bath { " or set update = \"heat-bath\"" } else { "" };
    let text = format!(
        "most HMC trajectories were rejected; in a new folder, raise `warmup`{or_heat_bath}"
    );
    warn("low-acceptance", &text, &|task| task.has_rejected_most && !task.is_stuck);

    let text = "chains, or the halves of one, contradict each other, so their scatter sets the \
                error; they are trapped in different basins, or need more `sweeps`";
    warn("chains-disagree", text, &|task| task.disagrees);

    // All tasks of one sampler have the same list of its own troubles.
    if let Some(first) = tasks.first() {
        for (place, trouble) in first.own_troubles.iter().enumerate() {
            warn(trouble.code, trouble.text, &|task| task.own_troubles[place].is_present);
        }
    }
    warnings
}
