//! What a tracer's walk adds to its task's group.

use super::Fields;
use crate::mc::{Estimator, FIT_POINTS, TracerRecord, is_node_count};
use hdf5::Result;
use stats::Noise;

pub fn fields(
    file: &Fields,
    tracer: &mut TracerRecord,
    sweeps: &[u64],
    tau_int: f64,
) -> Result<()> {
    let size = |name, written: usize| {
        if file.is_reading { file.group.dataset(name).map(|data| data.size()) } else { Ok(written) }
    };
    let (nodes, mut converged) =
        (size("amplitudes", tracer.amplitudes.len())?, u8::from(tracer.converged));
    if !is_node_count(nodes) {
        return Err(format!("{} cannot have {nodes} nodes", file.group.name()).into());
    }
    file.number("tunnels", &mut tracer.tunnels)?;
    file.number("converged", &mut converged)?;
    let label = ["amplitudes", "tracer amplitude f of each node, from 0 to f_max"];
    file.array(label, [nodes, 1], &mut tracer.amplitudes)?;
    let label = ["ln_weights", "Wang-Landau ln P(f) - ln P(0), with +-f folded"];
    file.array(label, [nodes, 1], &mut tracer.ln_weights)?;
    let label = ["ln_f_history", "(t, ln f) at the start, at each halving, and at the end"];
    let mut history = tracer.ln_f_history.concat();
    file.array(label, [size(label[0], history.len())? / 2, 2], &mut history)?;
    (tracer.converged, tracer.ln_f_history) = (converged != 0, history.as_chunks().0.to_vec());
    let label = ["block_histogram", "visits, by block and node"];
    file.blocks(label, sweeps, nodes, &mut tracer.visits)?;
    let about = "sum over trials of the node's probability p, by block and node";
    file.blocks(["block_probability", about], sweeps, nodes, &mut tracer.probability)?;
    let about = "sum of p dH/df, by block and node; over the sum of p, it is the mean force dE/df";
    file.blocks(["block_force", about], sweeps, nodes, &mut tracer.force)?;
    if file.has_dataset("block_observable", tracer.observable.is_some())? {
        let about = "sum of p times the model's observable, by block and node";
        let table = tracer.observable.get_or_insert_default();
        file.blocks(["block_observable", about], sweeps, nodes, table)?;
    }
    file.derived(|| {
        let label = ["histogram", "measured visits to each node, with +-f folded"];
        file.derived_array(label, 1, &tracer.visits.totals())?;
        let Some(energies) = tracer.free_energy(Estimator::MeanForce, tau_int) else {
            return Ok(());
        };
        let label = ["free_energy_amplitudes", "tracer amplitude f of each `free_energy`"];
        file.derived_array(label, 1, &tracer.at_fit_points(&tracer.amplitudes))?;
        let about = "E - E(0) in kT from the mean force, at `free_energy_amplitudes`; \
                     the points are strongly correlated, so fit them with `free_energy_noise`";
        file.estimates(["free_energy", about], FIT_POINTS, &mut energies.estimates())?;
        let noise = Noise::of_blocks(&energies);
        let label =
            ["free_energy_noise", "a matrix N whose N N^T is the covariance of `free_energy`"];
        file.derived_array(label, noise.columns(), &Vec::from_iter(noise.entries(noise.columns())))
    })
}
