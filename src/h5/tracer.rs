//! What a tracer's walk adds to its task's group.

use super::arrays::{read_blocks, read_finite, write_blocks, write_estimates};
use super::{get, set, write_described};
use crate::h5;
use crate::mc::{Estimator, FIT_POINTS, TracerRecord};
use crate::stats::Noise;
use hdf5::{Group, Result};

pub fn write(group: &Group, tracer: &TracerRecord, tau_int: f64) -> Result<()> {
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
        write_blocks(group, name, table, description)?;
    }
    if let Some(energies) = tracer.free_energy(Estimator::MeanForce, tau_int) {
        let amplitudes = tracer.at_fit_points(&tracer.amplitudes);
        vector("free_energy_amplitudes", &amplitudes, "tracer amplitude f of each `free_energy`")?;
        let description = "E - E(0) in kT from the mean force, at `free_energy_amplitudes`; \
                           the points are strongly correlated, so fit them with `free_energy_noise`";
        write_estimates(group, "free_energy", &energies.estimates(), description)?;
        let noise = Noise::of_blocks(&energies);
        let entries = Vec::from_iter(noise.entries(noise.columns()));
        let description = "a matrix N whose N N^T is the covariance of `free_energy`";
        write_described(group, "free_energy_noise", noise.columns(), &entries, description)?;
    }
    Ok(())
}

pub fn read(group: &Group, block_sweeps: &[u64]) -> Result<TracerRecord> {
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
