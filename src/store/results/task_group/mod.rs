//! One task's group in the results file.

mod arrays;
mod derivatives;
mod heights;
mod sheet;
mod tracer;

use super::h5::{self, get, get_choice, get_text, set, set_text, write_described};
use crate::exponents::is_distrusted;
use crate::membrane::{CutoffShape, System, Tension, TracerShape};
use crate::sampler::{Acceptance, Goal, Key, Measurements, Method, Record, Task, Tracer, Update};
use crate::stats::Estimate;
use arrays::{read_finite, write_modes};
use hdf5::{Group, Result};

/// Copies such as `NAME (1)`, and the `._NAME` that macOS leaves, are not.
pub fn is_name(name: &str) -> bool {
    let walker = name.rsplit_once("_w").and_then(|(_, walker)| walker.parse::<u32>().ok());
    walker.is_some() && ["shell_", "membrane_", "sheet_"].iter().any(|kind| name.starts_with(kind))
}

pub fn write(group: &Group, record: &Record) -> Result<()> {
    write_task(group, &record.task)?;
    set(group, "sweeps", record.sweeps)?;
    set(group, "warmup_sweeps", record.warmup_sweeps)?;
    set(group, "tau_int", record.tau_int)?;
    set(group, "drift", record.drift)?;
    set(group, "distrusted", is_distrusted(record))?;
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
    if key.tracer.is_none() || matches!(record.acceptance, Acceptance::ByMode(_)) {
        write_modes(
            group,
            "modes",
            key.modes(),
            "(m_x, m_y) of the fluctuating modes, one of each pair +-m",
        )?;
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
    record.derivatives.iter().try_for_each(|record| derivatives::write(group, record))?;
    match &record.measurements {
        Measurements::Tracer(tracer) => tracer::write(group, tracer, record.tau_int),
        Measurements::Heights(heights) => heights::write(group, heights, key),
    }
}

/// Formats 1 and 2 name only the commit that wrote the whole file.
pub fn read(group: &Group, commit_of_old_file: Option<&str>) -> Result<Record> {
    let task = read_task(group)?;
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
        derivatives: (task.key.derivatives)
            .then(|| derivatives::read(group, task.key.system.model()))
            .transpose()?,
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
        measurements: match task.key.tracer {
            Some(_) => Measurements::Tracer(tracer::read(group, &block_sweeps)?),
            None => Measurements::Heights(heights::read(group, &block_sweeps, &task.key)?),
        },
    })
}

fn write_task(group: &Group, Task { key, method, goal }: &Task) -> Result<()> {
    let kind = match (key.tracer, key.sheet) {
        (Some(_), _) => "shell",
        (_, Some(_)) => "sheet",
        _ => "membrane",
    };
    set_text(group, "kind", kind)?;
    key.sheet.iter().try_for_each(|matched| sheet::write(group, matched, key.system))?;
    set(group, "size", key.system.size)?;
    set(group, "cutoff", key.system.cutoff)?;
    set(group, "young_modulus", key.system.young_modulus)?;
    set_text(group, "cutoff_shape", key.system.cutoff_shape.name())?;
    set(group, "components", key.system.components)?;
    set(group, "tension_x", key.system.tension.x)?;
    set(group, "tension_y", key.system.tension.y)?;
    set(group, "derivatives", key.derivatives)?;
    if let Some(tracer) = key.tracer {
        set_text(group, "tracer_shape", tracer.shape.name())?;
        set(group, "inner_cutoff", tracer.inner_cutoff)?;
        set(group, "j", tracer.j)?;
    }
    set(group, "seed", key.seed)?;
    set(group, "walker", key.walker)?;
    set_text(group, "update", method.update.name())?;
    set(group, "hits", method.hits)?;
    set(group, "warmup", method.warmup)?;
    set(group, "tracer_trials", method.tracer_trials)?;
    set(group, "min_sweeps", goal.sweeps)?;
    set(group, "max_sweeps", goal.max_sweeps)?;
    set(group, "target_error", goal.target_error.unwrap_or(0.0))
}

fn read_task(group: &Group) -> Result<Task> {
    let update = get_choice(group, "update", &Update::ALL, Update::name)?.ok_or("no update")?;
    // Format 1 has no shapes, components or tension.
    let cutoff_shape = get_choice(group, "cutoff_shape", &CutoffShape::ALL, CutoffShape::name)?
        .unwrap_or_default();
    let shape = get_choice(group, "tracer_shape", &TracerShape::ALL, TracerShape::name)?
        .unwrap_or_default();
    let plain =
        System::new(get(group, "size")?, get(group, "cutoff")?, get(group, "young_modulus")?);
    let mut system = System { cutoff_shape, ..plain };
    if h5::has_attribute(group, "components")? {
        system.components = get(group, "components")?;
        system.tension = Tension { x: get(group, "tension_x")?, y: get(group, "tension_y")? };
    }
    let kind = get_text(group, "kind")?;
    let sheet = (kind == "sheet").then(|| sheet::read(group)).transpose()?;
    let tracer = match kind.as_str() {
        "shell" => {
            Some(Tracer { inner_cutoff: get(group, "inner_cutoff")?, j: get(group, "j")?, shape })
        }
        _ => None,
    };
    let derivatives = h5::has_attribute(group, "derivatives")? && get(group, "derivatives")?;
    let key = Key {
        system,
        tracer,
        sheet,
        derivatives,
        seed: get(group, "seed")?,
        walker: get(group, "walker")?,
    };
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
