//! One task's group in the results file.

use super::{Fields, get, get_text, set, set_text, tracer};
use crate::mc::{
    Acceptance, Batch, Goal, Hardware, Key, MOST_REPLICAS, Measurements, Method, Observed, Record,
    Simulate, Task, Update,
};
use hdf5::{Group, Result};
use stats::Estimate;

/// The attribute `planned_compute_units` has this value for OpenCL's CPU device, and 0 for the CPU.
const UNITS_OF_STAND_IN: i64 = -1;

/// What a model adds to the groups of its tasks. Each method both reads and writes, as
/// [`Fields`] explains. Reading starts from the default values.
pub trait Store: Simulate + Default {
    /// What the names of its tasks begin with, before a `_`.
    const KINDS: &[&str];

    /// Describes the attributes that hold the parameters. The task's name begins with this `kind`.
    /// After reading, the parameters must give that name again.
    fn parameter_fields(&mut self, file: &Fields, kind: &str) -> Result<()>;

    /// Describes the list of the modes that fluctuate, to which the datasets by mode refer.
    fn mode_fields(&self, file: &Fields) -> Result<()>;

    /// Describes the datasets of a task with no tracer. The blocks of its main table have these `sweeps`.
    fn observed_fields(
        &self,
        file: &Fields,
        observed: &mut Observed<Self>,
        sweeps: &[u64],
    ) -> Result<()>;
}

/// Fills a task's empty `group`.
pub fn write_record<P: Store>(group: &Group, record: &Record<P>) -> Result<()> {
    let file = Fields { group, is_reading: false };
    let name = record.task.key.to_string();
    let kind = name.split('_').next().unwrap_or_default();
    set_text(group, "kind", kind)?;
    set_text(group, "instruction_set", &record.instructions)?;
    set_text(group, "gpu", &record.gpus)?;
    set_text(group, "commit", record.commits.join("+"))?;
    set(group, "distrusted", record.is_distrusted())?;
    set(group, "mean_acceptance", record.acceptance.mean())?;
    let mut record = record.clone();
    task_fields(&file, &mut record.task, kind)?;
    record_fields(&file, &mut record)
}

/// Reads a task's `group`.
///
/// Formats 1 and 2 do not record which commits ran a task. For such a file, the caller gives the
/// commit that wrote the whole of it.
pub fn read_record<P: Store>(group: &Group, commit_of_old_file: Option<&str>) -> Result<Record<P>> {
    let file = Fields { group, is_reading: true };
    let mut task = Task::<P>::default();
    task_fields(&file, &mut task, &get_text(group, "kind")?)?;
    if !task.key.is_possible() || !group.name().ends_with(&format!("/{}", task.key)) {
        return Err(format!("the attributes of {} contradict its name", group.name()).into());
    }
    // The zeros and the empty parts are filled in by `record_fields`.
    let mut record = Record {
        task,
        sweeps: 0,
        warmup_sweeps: 0,
        tau_int: 0.0,
        drift: 0.0,
        cpu_seconds: 0.0,
        instructions: get_text(group, "instruction_set")?,
        gpus: if file.has("gpu")? { get_text(group, "gpu")? } else { String::new() },
        commits: match commit_of_old_file {
            Some(commit) => vec![format!("{commit} or earlier")],
            None => get_text(group, "commit")?.split_terminator('+').map(String::from).collect(),
        },
        acceptance: match task.method.update {
            Update::Metropolis => Acceptance::ByMode(Vec::new()),
            Update::HeatBath => Acceptance::Always,
            Update::Hmc => Acceptance::Trajectories {
                rate: get(group, "mean_acceptance")?,
                step: 0.0,
                boltzmann_factor: Estimate::new(0.0, 0.0),
            },
        },
        measurements: match task.key.tracer_range() {
            Some(_) => Measurements::Tracer(Default::default()),
            None => Measurements::Free(Default::default()),
        },
    };
    record_fields(&file, &mut record)?;
    Ok(record)
}

fn task_fields<P: Store>(file: &Fields, task: &mut Task<P>, kind: &str) -> Result<()> {
    let Key { parameters, seed, walker } = &mut task.key;
    let Method { update, hits, warmup, tracer_trials } = &mut task.method;
    let Goal { sweeps, target_error, max_sweeps } = &mut task.goal;
    parameters.parameter_fields(file, kind)?;
    file.number("seed", seed)?;
    file.number("walker", walker)?;
    file.choice("update", update)?;
    file.number("hits", hits)?;
    file.number("warmup", warmup)?;
    file.number("tracer_trials", tracer_trials)?;
    file.number("min_sweeps", sweeps)?;
    file.number("max_sweeps", max_sweeps)?;
    // A task with no `target_error` stores 0.
    let mut target = target_error.unwrap_or(0.0);
    file.number("target_error", &mut target)?;
    *target_error = (target > 0.0).then_some(target);
    // The formats from before GPUs have no batch.
    if file.has("replicas")? { batch_fields(file, &mut task.batch) } else { Ok(()) }
}

fn batch_fields(file: &Fields, Batch { replicas, hardware }: &mut Batch) -> Result<()> {
    let mut units = match *hardware {
        Hardware::Cpu => 0,
        Hardware::Gpu { compute_units } => compute_units.into(),
        Hardware::StandIn => UNITS_OF_STAND_IN,
    };
    file.number("replicas", replicas)?;
    file.number("planned_compute_units", &mut units)?;
    *hardware = match u32::try_from(units) {
        Ok(0) => Hardware::Cpu,
        Ok(compute_units) => Hardware::Gpu { compute_units },
        Err(_) => Hardware::StandIn,
    };
    if !(1..=MOST_REPLICAS).contains(replicas) {
        return Err(format!("{} cannot have {replicas} replicas", file.group.name()).into());
    }
    Ok(())
}

fn record_fields<P: Store>(file: &Fields, record: &mut Record<P>) -> Result<()> {
    let key = record.task.key;
    let mut blocks = record.block_sweeps().to_vec();
    file.number("sweeps", &mut record.sweeps)?;
    file.number("warmup_sweeps", &mut record.warmup_sweeps)?;
    file.number("tau_int", &mut record.tau_int)?;
    file.number("drift", &mut record.drift)?;
    file.number("cpu_seconds", &mut record.cpu_seconds)?;
    file.counts(["block_sweeps", "measured sweeps in each block"], &mut blocks)?;
    let total: u128 = blocks.iter().map(|&sweeps| u128::from(sweeps)).sum();
    if blocks.is_empty() || total != record.sweeps.into() {
        let cause = format!("the blocks of {} do not add up to its sweeps", file.group.name());
        return Err(cause.into());
    }
    if record.tracer().is_none() || matches!(record.acceptance, Acceptance::ByMode(_)) {
        key.mode_fields(file)?;
    }
    match &mut record.acceptance {
        Acceptance::ByMode(rates) => {
            let label = ["acceptance", "Metropolis acceptance rate of each of `modes`"];
            file.array(label, [key.mode_count(), 1], rates)?;
        }
        Acceptance::Always => {}
        Acceptance::Trajectories { step, boltzmann_factor, .. } => {
            file.number("hmc_step", step)?;
            file.number("exp_minus_delta_h", &mut boltzmann_factor.value)?;
            file.number("exp_minus_delta_h_error", &mut boltzmann_factor.error)?;
        }
    }
    match &mut record.measurements {
        Measurements::Tracer(walk) => tracer::fields(file, walk, &blocks, record.tau_int),
        Measurements::Free(observed) => key.observed_fields(file, observed, &blocks),
    }
}
