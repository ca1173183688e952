//! One task's group in the results file.

use super::arrays::read_finite;
use super::{get, get_choice, get_text, set, set_text, tracer, write_described};
use crate::h5;
use crate::mc::{
    Acceptance, Goal, Key, Measurements, Method, Observed, Record, Simulate, Task, Update,
};
use crate::stats::Estimate;
use hdf5::{Group, Result};

/// What a model adds to the groups of its tasks.
pub trait Store: Simulate {
    /// What the names of its tasks begin with, before a `_`.
    const KINDS: &[&str];

    fn write_parameters(&self, group: &Group) -> Result<()>;

    /// `kind` is one of the `KINDS`. The task's name checks what this returns.
    fn read_parameters(group: &Group, kind: &str) -> Result<Self>;

    /// The list of the modes that fluctuate, for the datasets that go by mode.
    fn write_modes(&self, group: &Group) -> Result<()>;

    fn write_observed(&self, group: &Group, observed: &Observed<Self>) -> Result<()>;

    /// `block_sweeps` are those of the main table.
    fn read_observed(&self, group: &Group, block_sweeps: &[u64]) -> Result<Observed<Self>>;
}

pub fn write_record<P: Store>(group: &Group, record: &Record<P>) -> Result<()> {
    write_task(group, &record.task)?;
    set(group, "sweeps", record.sweeps)?;
    set(group, "warmup_sweeps", record.warmup_sweeps)?;
    set(group, "tau_int", record.tau_int)?;
    set(group, "drift", record.drift)?;
    set(group, "distrusted", record.is_distrusted())?;
    set(group, "cpu_seconds", record.cpu_seconds)?;
    set_text(group, "instruction_set", &record.instructions)?;
    set_text(group, "commit", &record.commits.join("+"))?;
    set(group, "mean_acceptance", record.acceptance.mean())?;
    write_described(
        group,
        "block_sweeps",
        1,
        record.block_sweeps(),
        "measured sweeps in each block",
    )?;
    let key = &record.task.key;
    if record.tracer().is_none() || matches!(record.acceptance, Acceptance::ByMode(_)) {
        key.write_modes(group)?;
    }
    match &record.acceptance {
        Acceptance::ByMode(rates) => {
            write_described(
                group,
                "acceptance",
                1,
                rates,
                "Metropolis acceptance rate of each of `modes`",
            )?;
        }
        Acceptance::Always => {}
        Acceptance::Trajectories { step, boltzmann_factor, .. } => {
            set(group, "hmc_step", *step)?;
            set(group, "exp_minus_delta_h", boltzmann_factor.value)?;
            set(group, "exp_minus_delta_h_error", boltzmann_factor.error)?;
        }
    }
    match &record.measurements {
        Measurements::Tracer(tracer) => tracer::write(group, tracer, record.tau_int),
        Measurements::Free(observed) => key.write_observed(group, observed),
    }
}

/// Formats 1 and 2 name only the commit that wrote the whole file.
pub fn read_record<P: Store>(group: &Group, commit_of_old_file: Option<&str>) -> Result<Record<P>> {
    let task = read_task::<P>(group)?;
    let block_sweeps: Vec<u64> = h5::read(group, "block_sweeps", None)?;
    let sweeps: u64 = get(group, "sweeps")?;
    if block_sweeps.is_empty()
        || block_sweeps.iter().map(|&n| u128::from(n)).sum::<u128>() != u128::from(sweeps)
    {
        return Err(format!("the blocks of {} do not add up to its sweeps", group.name()).into());
    }
    Ok(Record {
        task,
        sweeps,
        warmup_sweeps: get(group, "warmup_sweeps")?,
        tau_int: get(group, "tau_int")?,
        drift: get(group, "drift")?,
        cpu_seconds: get(group, "cpu_seconds")?,
        instructions: get_text(group, "instruction_set")?,
        commits: match commit_of_old_file {
            Some(commit) => vec![format!("{commit} or earlier")],
            None => get_text(group, "commit")?.split('+').map(String::from).collect(),
        },
        acceptance: match task.method.update {
            Update::Metropolis => {
                Acceptance::ByMode(read_finite(group, "acceptance", task.key.mode_count())?)
            }
            Update::HeatBath => Acceptance::Always,
            Update::Hmc => Acceptance::Trajectories {
                rate: get(group, "mean_acceptance")?,
                step: get(group, "hmc_step")?,
                boltzmann_factor: Estimate::new(
                    get(group, "exp_minus_delta_h")?,
                    get(group, "exp_minus_delta_h_error")?,
                ),
            },
        },
        measurements: match task.key.tracer_range() {
            Some(_) => Measurements::Tracer(tracer::read(group, &block_sweeps)?),
            None => Measurements::Free(task.key.read_observed(group, &block_sweeps)?),
        },
    })
}

fn write_task<P: Store>(group: &Group, Task { key, method, goal }: &Task<P>) -> Result<()> {
    set_text(group, "kind", key.to_string().split('_').next().unwrap_or_default())?;
    key.write_parameters(group)?;
    set(group, "seed", key.seed)?;
    set(group, "walker", key.walker)?;
    set_text(group, "update", method.update)?;
    set(group, "hits", method.hits)?;
    set(group, "warmup", method.warmup)?;
    set(group, "tracer_trials", method.tracer_trials)?;
    set(group, "min_sweeps", goal.sweeps)?;
    set(group, "max_sweeps", goal.max_sweeps)?;
    set(group, "target_error", goal.target_error.unwrap_or(0.0))
}

fn read_task<P: Store>(group: &Group) -> Result<Task<P>> {
    let update = get_choice(group, "update")?.ok_or("no update")?;
    let parameters = P::read_parameters(group, &get_text(group, "kind")?)?;
    let key = Key { parameters, seed: get(group, "seed")?, walker: get(group, "walker")? };
    if !key.is_possible() || !group.name().ends_with(&format!("/{key}")) {
        return Err(format!("the attributes of {} contradict its name", group.name()).into());
    }
    Ok(Task {
        key,
        method: Method {
            update,
            hits: get(group, "hits")?,
            warmup: get(group, "warmup")?,
            tracer_trials: get(group, "tracer_trials")?,
        },
        goal: Goal {
            sweeps: get(group, "min_sweeps")?,
            target_error: Some(get(group, "target_error")?).filter(|&target| target > 0.0),
            max_sweeps: get(group, "max_sweeps")?,
        },
    })
}
