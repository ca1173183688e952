//! One task's group in the results file.

use super::{Fields, get_text, set, set_text, tracer};
use crate::mc::{
    Acceptance, Batch, Goal, Hardware, Key, MOST_REPLICAS, Measurements, Method, Observed, Record,
    Simulate, Task, Update,
};
use hdf5::{Group, Result};
use stats::Estimate;

/// What a model adds to the groups of its tasks. Reading starts from the defaults.
pub trait Store: Simulate + Default {
    /// What the names of its tasks begin with, before a `_`.
    const KINDS: &[&str];

    /// `kind` is how the task's name begins. That name checks what has been read.
    fn parameter_fields(&mut self, file: &Fields, kind: &str) -> Result<()>;

    /// The list of the modes that fluctuate, for the datasets that go by mode.
    fn mode_fields(&self, file: &Fields) -> Result<()>;

    /// `sweeps` are those in the blocks of the main table.
    fn observed_fields(
        &self,
        file: &Fields,
        observed: &mut Observed<Self>,
        sweeps: &[u64],
    ) -> Result<()>;
}

pub fn write_record<P: Store>(group: &Group, record: &Record<P>) -> Result<()> {
    let (file, name) = (Fields { group, is_reading: false }, record.task.key.to_string());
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

/// Formats 1 and 2 name only the commit that wrote the whole file.
pub fn read_record<P: Store>(group: &Group, commit_of_old_file: Option<&str>) -> Result<Record<P>> {
    let (file, mut task) = (Fields { group, is_reading: true }, Task::<P>::default());
    task_fields(&file, &mut task, &get_text(group, "kind")?)?;
    if !task.key.is_possible() || !group.name().ends_with(&format!("/{}", task.key)) {
        return Err(format!("the attributes of {} contradict its name", group.name()).into());
    }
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
            None => get_text(group, "commit")?.split('+').map(String::from).collect(),
        },
        acceptance: match task.method.update {
            Update::Metropolis => Acceptance::ByMode(Vec::new()),
            Update::HeatBath => Acceptance::Always,
            Update::Hmc => {
                let rate = super::get(group, "mean_acceptance")?;
                Acceptance::Trajectories {
                    rate,
                    step: 0.0,
                    boltzmann_factor: Estimate::new(0.0, 0.0),
                }
            }
        },
        measurements: match task.key.tracer_range() {
            Some(_) => Measurements::Tracer(Default::default()),
            None => Measurements::Free(Default::default()),
        },
    };
    record_fields(&file, &mut record).map(|()| record)
}

fn task_fields<P: Store>(file: &Fields, task: &mut Task<P>, kind: &str) -> Result<()> {
    let Key { parameters, seed, walker } = &mut task.key;
    let Method { update, hits, warmup, tracer_trials } = &mut task.method;
    let Goal { sweeps, target_error, max_sweeps } = &mut task.goal;
    let mut target = target_error.unwrap_or(0.0);
    parameters.parameter_fields(file, kind)?;
    file.number("seed", seed)?;
    file.number("walker", walker)?;
    file.choice("update", update)?;
    file.number("hits", hits)?;
    file.number("warmup", warmup)?;
    file.number("tracer_trials", tracer_trials)?;
    file.number("min_sweeps", sweeps)?;
    file.number("max_sweeps", max_sweeps)?;
    file.number("target_error", &mut target)?;
    *target_error = (target > 0.0).then_some(target);
    // Older files lack what they could not have.
    if file.has("replicas")? { batch_fields(file, &mut task.batch) } else { Ok(()) }
}

fn batch_fields(file: &Fields, Batch { replicas, hardware }: &mut Batch) -> Result<()> {
    const STAND_IN: i64 = -1;
    let mut units = match *hardware {
        Hardware::Cpu => 0,
        Hardware::Gpu { compute_units } => compute_units.into(),
        Hardware::StandIn => STAND_IN,
    };
    file.number("replicas", replicas)?;
    file.number("planned_compute_units", &mut units)?;
    *hardware = match u32::try_from(units) {
        Ok(0) => Hardware::Cpu,
        Ok(compute_units) => Hardware::Gpu { compute_units },
        Err(_) => Hardware::StandIn,
    };
    match (1..=MOST_REPLICAS).contains(replicas) {
        true => Ok(()),
        false => Err(format!("{} cannot have {replicas} replicas", file.group.name()).into()),
    }
}

fn record_fields<P: Store>(file: &Fields, record: &mut Record<P>) -> Result<()> {
    let (key, mut blocks) = (record.task.key, record.block_sweeps().to_vec());
    file.number("sweeps", &mut record.sweeps)?;
    file.number("warmup_sweeps", &mut record.warmup_sweeps)?;
    file.number("tau_int", &mut record.tau_int)?;
    file.number("drift", &mut record.drift)?;
    file.number("cpu_seconds", &mut record.cpu_seconds)?;
    file.counts(["block_sweeps", "measured sweeps in each block"], &mut blocks)?;
    let total: u128 = blocks.iter().map(|&sweeps| u128::from(sweeps)).sum();
    if blocks.is_empty() || total != record.sweeps.into() {
        return Err(
            format!("the blocks of {} do not add up to its sweeps", file.group.name()).into()
        );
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
