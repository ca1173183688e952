//! Warnings about single tasks, one line for each kind of trouble.

use crate::sampler::{Acceptance, DerivativeRecord, Measurements, Record, TracerRecord};

pub const FEWEST_TUNNELS: u64 = 10;
pub const FEWEST_TAUS: f64 = 100.0;
const LEAST_HMC_ACCEPTANCE: f64 = 0.4;
/// A chain that takes fewer of its moves has mostly stood still, where its errors cannot show it.
const LEAST_ACCEPTANCE: f64 = 0.1;

/// A chain that has not gives no result.
pub fn has_moved(record: &Record) -> bool {
    record.acceptance.mean() >= LEAST_ACCEPTANCE
}

fn tracer(record: &Record) -> Option<&TracerRecord> {
    match &record.measurements {
        Measurements::Tracer(tracer) => Some(tracer),
        Measurements::Heights(_) => None,
    }
}

fn is_unconverged(record: &Record) -> bool {
    tracer(record).is_some_and(|tracer| !tracer.converged)
}

fn has_few_tunnels(record: &Record) -> bool {
    tracer(record).is_some_and(|tracer| tracer.tunnels < FEWEST_TUNNELS)
}

fn is_short(record: &Record) -> bool {
    let are_coupled_short = |coupled: &DerivativeRecord| {
        (coupled.trajectories() as f64) < FEWEST_TAUS * coupled.tau_int
    };
    (record.sweeps as f64) < FEWEST_TAUS * record.tau_int
        || record.derivatives.as_ref().is_some_and(are_coupled_short)
}

fn has_rejected_most(record: &Record) -> bool {
    matches!(record.acceptance, Acceptance::Trajectories { rate, .. } if rate < LEAST_HMC_ACCEPTANCE)
}

/// Whether a warning casts doubt on the task's result or its error.
pub fn is_distrusted(record: &Record) -> bool {
    let troubles = [is_unconverged, has_few_tunnels, is_short, has_rejected_most];
    !has_moved(record) || troubles.iter().any(|has_trouble| has_trouble(record))
}

pub fn any_distrusted(walkers: &[&Record]) -> bool {
    walkers.iter().any(|record| is_distrusted(record))
}

pub fn warnings(records: &[&Record]) -> Vec<String> {
    let matching = |trouble: &str, has_it: &dyn Fn(&Record) -> bool| {
        let names: Vec<String> =
            records.iter().filter(|r| has_it(r)).map(|r| r.task.key.to_string()).collect();
        listing(trouble, &names)
    };
    [
        matching("left out, since the chain hardly moved; in a new folder, set update = \"heat-bath\"", &|record| {
            !has_moved(record)
        }),
        matching("unconverged: the first Wang-Landau stage never ended, so distrust the result", &is_unconverged),
        matching(&format!("few tunnels (under {FEWEST_TUNNELS}), so errors are unreliable; raise `sweeps`"), &has_few_tunnels),
        matching(&format!("unconverged: shorter than {FEWEST_TAUS} autocorrelation times; raise `sweeps`"), &is_short),
        matching("`target_error` not reached within `max_sweeps`", &|record| {
            let missed = |target| record.relative_error().is_none_or(|error| error > target);
            record.sweeps >= record.task.goal.max_sweeps && record.task.goal.target_error.is_some_and(missed)
        }),
        matching("most HMC trajectories were rejected; in a new folder, raise `warmup` or set update = \"heat-bath\"", &|record| {
            has_rejected_most(record) && has_moved(record)
        }),
        matching("no derivatives, since the coupled chains parted; try a smaller `young_modulus`, or in a new folder raise `warmup`", &|record| {
            record.derivatives.as_ref().is_some_and(DerivativeRecord::has_parted)
        }),
        matching("no derivatives, since the weights of the coupled chains are degenerate; in a new folder, raise `warmup`, which tunes their step", &|record| {
            record.derivatives.as_ref().is_some_and(DerivativeRecord::is_degenerate)
        }),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// "trouble (5 tasks: a, b, c, …)", or nothing for no tasks.
pub fn listing(trouble: &str, names: &[String]) -> Option<String> {
    const SHOWN: usize = 3;
    let shown = names[..names.len().min(SHOWN)].join(", ");
    match names.len() {
        0 => None,
        1 => Some(format!("{trouble} (1 task: {shown})")),
        count => Some(format!(
            "{trouble} ({count} tasks: {shown}{})",
            if count > SHOWN { ", …" } else { "" }
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exponents::{Options, analyze};
    use crate::sampler::Update;
    use crate::testing::{membrane_task, simulate};

    #[test]
    fn a_chain_that_hardly_moved_gives_a_warning_and_no_result() {
        let mut record = simulate(membrane_task((30, 3), 5.0, Update::Hmc, 200)).record().unwrap();
        assert_eq!(analyze(&[record.clone().into()], Options::default()).membranes.len(), 1);
        let Acceptance::Trajectories { rate, .. } = &mut record.acceptance else { panic!() };
        *rate = 0.05;
        let report = analyze(&[record.into()], Options::default());
        assert!(report.membranes.is_empty() && report.warnings[0].contains("hardly moved"));
    }
}
