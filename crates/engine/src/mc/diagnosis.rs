//! Warnings about tasks. Each kind of trouble gets one warning, which names the tasks that have it.

use super::action::Update;
use super::health::{FEWEST_TAUS, FEWEST_TUNNELS};
use super::pool::chains_disagree;
use super::record::Record;
use super::simulate::{Observables, Simulate};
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
    /// It contradicts the other walkers of its ensemble, or its halves contradict each other.
    disagrees: bool,
    /// One for each of the sampler's own [`Observables::TROUBLES`].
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

    let mut rejecting = tasks.iter().filter(|task| task.has_rejected_most || task.is_stuck);
    let (if_stuck, if_rejected) = if rejecting.all(|task| task.can_use_heat_bath) {
        ("set update = \"heat-bath\"", "raise `warmup` or set update = \"heat-bath\"")
    } else {
        ("raise `warmup`", "raise `warmup`")
    };
    let has_short_replicas = tasks.iter().any(|task| task.is_short && task.has_replicas);
    let or_replicas = if has_short_replicas { ", or with replicas too short to tell" } else { "" };

    warn(
        "chain-stuck",
        &format!("left out, since the chain hardly moved; in a new folder, {if_stuck}"),
        &|task| task.is_stuck,
    );
    warn(
        "wang-landau-unconverged",
        "unconverged: the first Wang-Landau stage never ended, so distrust the result",
        &|task| task.is_unconverged,
    );
    warn(
        "few-tunnels",
        &format!("few tunnels (under {FEWEST_TUNNELS}), so errors are unreliable; raise `sweeps`"),
        &|task| task.has_few_tunnels,
    );
    warn(
        "short-run",
        &format!(
            "unconverged: shorter than {FEWEST_TAUS} autocorrelation times{or_replicas}; raise `sweeps`"
        ),
        &|task| task.is_short,
    );
    warn("target-error-missed", "`target_error` not reached within `max_sweeps`", &|task| {
        task.has_missed_target
    });
    warn(
        "low-acceptance",
        &format!("most HMC trajectories were rejected; in a new folder, {if_rejected}"),
        &|task| task.has_rejected_most && !task.is_stuck,
    );
    warn(
        "chains-disagree",
        "chains, or the halves of one, contradict each other, so their scatter sets the error; they are trapped in different basins, or need more `sweeps`",
        &|task| task.disagrees,
    );
    if let Some(first) = tasks.first() {
        for (place, trouble) in first.own_troubles.iter().enumerate() {
            warn(trouble.code, trouble.text, &|task| task.own_troubles[place].is_present);
        }
    }
    warnings
}
