//! One task's group in the results file.

use super::h5::{self, get, get_text, set, set_text, write_described};
use crate::membrane::{Mode, System};
use crate::sampler::{
    Acceptance, Estimator, FIT_POINTS, Goal, HeightRecord, Key, Measurements, Method, Record, Task,
    Tracer, TracerRecord, Update,
};
use crate::stats::{BlockTable, Estimate};
use hdf5::{Group, Result};
use num_complex::Complex64;

pub fn write(group: &Group, record: &Record) -> Result<()> {
    write_task(group, &record.task)?;
    set(group, "sweeps", record.sweeps)?;
    set(group, "warmup_sweeps", record.warmup_sweeps)?;
    set(group, "tau_int", record.tau_int)?;
    set(group, "drift", record.drift)?;
    set(group, "cpu_seconds", record.cpu_seconds)?;
    set_text(group, "instruction_set", &record.instructions)?;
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
    match &record.measurements {
        Measurements::Tracer(tracer) => write_tracer(group, tracer, record.tau_int),
        Measurements::Heights(heights) => write_heights(group, heights, key),
    }
}

pub fn read(group: &Group) -> Result<Record> {
    let task = read_task(group)?;
    let block_sweeps = h5::read(group, "block_sweeps", None)?;
    Ok(Record {
        task,
        sweeps: get(group, "sweeps")?,
        warmup_sweeps: get(group, "warmup_sweeps")?,
        tau_int: get(group, "tau_int")?,
        drift: get(group, "drift")?,
        cpu_seconds: get(group, "cpu_seconds")?,
        instructions: get_text(group, "instruction_set")?,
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
            Some(_) => Measurements::Tracer(read_tracer(group, &block_sweeps)?),
            None => Measurements::Heights(read_heights(group, &block_sweeps, &task.key)?),
        },
    })
}

fn write_task(group: &Group, Task { key, method, goal }: &Task) -> Result<()> {
    set_text(group, "kind", if key.tracer.is_some() { "shell" } else { "membrane" })?;
    set(group, "size", key.system.size)?;
    set(group, "cutoff", key.system.cutoff)?;
    set(group, "young_modulus", key.system.young_modulus)?;
    if let Some(tracer) = key.tracer {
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
    let update = get_text(group, "update")?;
    let update =
        Update::ALL.into_iter().find(|known| known.name() == update).ok_or("unknown update")?;
    let system = System {
        size: get(group, "size")?,
        cutoff: get(group, "cutoff")?,
        young_modulus: get(group, "young_modulus")?,
    };
    let tracer = match get_text(group, "kind")?.as_str() {
        "shell" => Some(Tracer { inner_cutoff: get(group, "inner_cutoff")?, j: get(group, "j")? }),
        _ => None,
    };
    let key = Key { system, tracer, seed: get(group, "seed")?, walker: get(group, "walker")? };
    if !group.name().ends_with(&format!("/{key}")) {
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

fn write_tracer(group: &Group, tracer: &TracerRecord, tau_int: f64) -> Result<()> {
    set(group, "tunnels", tracer.tunnels)?;
    set(group, "converged", u8::from(tracer.converged))?;
    let vector =
        |name, values: &[f64], description| write_described(group, name, 1, values, description);
    vector("amplitudes", &tracer.amplitudes, "tracer amplitude f of each node, from 0 to f_max")?;
    vector("histogram", &tracer.visits.totals(), "measured visits to each node, with +-f folded")?;
    vector("ln_weights", &tracer.ln_weights, "Wang-Landau ln P(f) - ln P(0), with +-f folded")?;
    let history = tracer.ln_f_history.as_flattened();
    write_described(
        group,
        "ln_f_history",
        2,
        history,
        "(t, ln f) at the start, at each halving, and at the end",
    )?;
    for (name, table, description) in [
        ("block_histogram", &tracer.visits, "visits, by block and node"),
        (
            "block_probability",
            &tracer.probability,
            "sum over trials of the node's probability p, by block and node",
        ),
        (
            "block_force",
            &tracer.force,
            "sum of p dH/df, by block and node; over the sum of p, it is the mean force dE/df",
        ),
    ] {
        write_described(group, name, tracer.amplitudes.len(), &table.sums.concat(), description)?;
    }
    if let Some(energies) = tracer.free_energy(Estimator::MeanForce, tau_int) {
        let description = "E - E(0) in kT from the mean force, at evenly spaced f from 0 to f_max";
        write_estimates(group, "free_energy", &energies.estimates(), description)?;
    }
    Ok(())
}

fn read_tracer(group: &Group, block_sweeps: &[u64]) -> Result<TracerRecord> {
    let nodes = group.dataset("amplitudes")?.size();
    if nodes < FIT_POINTS || !(nodes - 1).is_multiple_of(FIT_POINTS - 1) {
        return Err(format!("{} cannot have {nodes} nodes", group.name()).into());
    }
    Ok(TracerRecord {
        amplitudes: read_finite(group, "amplitudes", nodes)?,
        ln_weights: read_finite(group, "ln_weights", nodes)?,
        ln_f_history: h5::read(group, "ln_f_history", None)?.as_chunks().0.to_vec(),
        converged: get::<u8>(group, "converged")? != 0,
        tunnels: get(group, "tunnels")?,
        probability: read_blocks(group, "block_probability", block_sweeps, nodes)?,
        force: read_blocks(group, "block_force", block_sweeps, nodes)?,
        visits: read_blocks(group, "block_histogram", block_sweeps, nodes)?,
    })
}

fn write_heights(group: &Group, heights: &HeightRecord, key: &Key) -> Result<()> {
    let sums = heights.mean_square_height.sums.concat();
    write_described(
        group,
        "block_square_height",
        1,
        &sums,
        "the mean square height, summed over each block's sweeps",
    )?;
    if !heights.q4_green.is_empty() {
        let description =
            "(m_x, m_y) with m_y <= m_x; each stands for its images under the square's symmetries";
        write_modes(group, "green_modes", Mode::classes(key.system.cutoff), description)?;
        write_estimates(
            group,
            "q4_green",
            &heights.q4_green,
            "q^4 <|f(q)|^2> / size^2 for each of `green_modes`",
        )?;
    }
    let snapshot: Vec<f64> =
        heights.snapshot.iter().flat_map(|value| [value.re, value.im]).collect();
    write_described(
        group,
        "snapshot",
        2,
        &snapshot,
        "the last configuration: (Re, Im) of f(q) for each of `modes`",
    )
}

fn read_heights(group: &Group, block_sweeps: &[u64], key: &Key) -> Result<HeightRecord> {
    let snapshot = read_finite(group, "snapshot", 2 * key.mode_count())?;
    let mut q4_green = Vec::new();
    if group.link_exists("q4_green") {
        let classes = Mode::classes(key.system.cutoff).count();
        let errors = read_finite(group, "q4_green_error", classes)?;
        let values = read_finite(group, "q4_green", classes)?;
        q4_green = values
            .into_iter()
            .zip(errors)
            .map(|(value, error)| Estimate::new(value, error))
            .collect();
    }
    Ok(HeightRecord {
        mean_square_height: read_blocks(group, "block_square_height", block_sweeps, 1)?,
        q4_green,
        snapshot: snapshot.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect(),
    })
}

fn write_modes(
    group: &Group,
    name: &str,
    modes: impl Iterator<Item = Mode>,
    description: &str,
) -> Result<()> {
    let components: Vec<i32> = modes.flat_map(|m| [m.x, m.y]).collect();
    write_described(group, name, 2, &components, description)
}

fn write_estimates(
    group: &Group,
    name: &str,
    estimates: &[Estimate],
    description: &str,
) -> Result<()> {
    let (values, errors): (Vec<f64>, Vec<f64>) =
        estimates.iter().map(|e| (e.value, e.error)).unzip();
    write_described(group, name, 1, &values, description)?;
    write_described(group, &format!("{name}_error"), 1, &errors, "one standard error")
}

fn read_finite(group: &Group, name: &str, length: usize) -> Result<Vec<f64>> {
    let values: Vec<f64> = h5::read(group, name, Some(length))?;
    if values.iter().all(|value| value.is_finite()) {
        return Ok(values);
    }
    Err(format!("{}/{name} holds a number that is not finite", group.name()).into())
}

fn read_blocks(group: &Group, name: &str, sweeps: &[u64], columns: usize) -> Result<BlockTable> {
    let sums = read_finite(group, name, sweeps.len() * columns)?;
    Ok(BlockTable {
        sweeps: sweeps.to_vec(),
        sums: sums.chunks(columns).map(<[f64]>::to_vec).collect(),
    })
}
