//! What a tracer's walk adds to its task's group.

use super::Fields;
use crate::mc::{Estimator, FIT_POINTS, TracerRecord, is_node_count};
use hdf5::Result;
use stats::Noise;

/// Reads or writes the walk of a `tracer`, whose blocks have these `sweeps`.
pub fn fields(
    file: &Fields,
    tracer: &mut TracerRecord,
    sweeps: &[u64],
    tau_int: f64,
) -> Result<()> {
    let nodes = size(file, "amplitudes", tracer.amplitudes.len())?;
    if !is_node_count(nodes) {
        return Err(format!("{} cannot have {nodes} nodes", file.group.name()).into());
    }
    file.number("tunnels", &mut tracer.tunnels)?;
    let mut converged = u8::from(tracer.converged);
    file.number("converged", &mut converged)?;
    tracer.converged = converged != 0;

    weight_fields(file, tracer, nodes)?;
    block_fields(file, tracer, sweeps, nodes)?;
    file.derived(|| write_results(file, tracer, tau_int))
}

/// The number of values in a dataset: as many as the file has, or else as many as are `written`.
fn size(file: &Fields, name: &str, written: usize) -> Result<usize> {
    if file.is_reading { Ok(file.group.dataset(name)?.size()) } else { Ok(written) }
}

fn weight_fields(file: &Fields, tracer: &mut TracerRecord, nodes: usize) -> Result<()> {
    let label = ["amplitudes", "tracer amplitude f of each node, from 0 to f_max"];
    file.array(label, [nodes, 1], &mut tracer.amplitudes)?;
    let label = ["ln_weights", "Wang-Landau ln P(f) - ln P(0), with +-f folded"];
    file.array(label, [nodes, 1], &mut tracer.ln_weights)?;

    let mut history = tracer.ln_f_history.concat();
    let pairs = size(file, "ln_f_history", history.len())? / 2;
    let label = ["ln_f_history", "(t, ln f) at the start, at each halving, and at the end"];
    file.array(label, [pairs, 2], &mut history)?;
    tracer.ln_f_history = history.as_chunks().0.to_vec();
    Ok(())
}

fn block_fields(
    file: &Fields,
    tracer: &mut TracerRecord,
    sweeps: &[u64],
    nodes: usize,
) -> Result<()> {
    let about = "visits, by block and node";
    file.blocks(["block_histogram", about], sweeps, nodes, &mut tracer.visits)?;
    let about = "sum over trials of the node's probability p, by block and node";
    file.blocks(["block_probability", about], sweeps, nodes, &mut tracer.probability)?;
    let about = "sum of p dH/df, by block and node; over the sum of p, it is the mean force dE/df";
    file.blocks(["block_force", about], sweeps, nodes, &mut tracer.force)?;
    if file.has_dataset("block_observable", tracer.observable.is_some())? {
        let about = "sum of p times the model's observable, by block and node";
        let table = tracer.observable.get_or_insert_default();
        file.blocks(["block_observable", about], sweeps, nodes, table)?;
    }
    Ok(())
}

/// Writes the histogram and the free energy, so that a user need not work them out from the blocks.
fn write_results(file: &Fields, tracer: &TracerRecord, tau_int: f64) -> Result<()> {
    let label = ["histogram", "measured visits to each node, with +-f folded"];
    file.derived_array(label, 1, &tracer.visits.totals())?;
    let Some(energies) = tracer.free_energy(Estimator::MeanForce, tau_int) else { return Ok(()) };

    let label = ["free_energy_amplitudes", "tracer amplitude f of each `free_energy`"];
    file.derived_array(label, 1, &tracer.at_fit_points(&tracer.amplitudes))?;
    let about = "E - E(0) in kT from the mean force, at `free_energy_amplitudes`; \
                 the points are strongly correlated, so fit them with `free_energy_noise`";
    file.estimates(["free_energy", about], FIT_POINTS, &mut energies.estimates())?;

    let noise = Noise::of_blocks(&energies);
    let label = ["free_energy_noise", "a matrix N whose N N^T is the covariance of `free_energy`"];
    file.derived_array(label, noise.columns(), &Vec::from_iter(noise.entries(noise.columns())))
}
