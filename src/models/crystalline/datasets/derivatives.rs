//! What coupled chains add to their task's group.

use crate::h5::{self, get, read_blocks, set, write_blocks, write_described};
use crate::models::crystalline::energy::Model;
use crate::models::crystalline::sampling::{DerivativeRecord, low_classes};
use hdf5::{Group, Result};

const TRAJECTORIES: &str = "block_coupled_trajectories";
const BLOCKS: [(&str, &str); 3] = [
    (
        "block_coupled",
        "the weight w, w q^4 |f(q)|^2 / size^2 for each of `long_modes`, and w K(M)/K for each, summed over each block's trajectories",
    ),
    (
        "block_coupled_by_cutoff",
        "`block_coupled`, less the same with ln(cutoff) lowered by `coupled_spacing` at fixed u, over that spacing",
    ),
    (
        "block_coupled_by_coupling",
        "`block_coupled`, less the same with ln(u) lowered by `coupled_spacing`, over that spacing",
    ),
];

pub fn write(group: &Group, record: &DerivativeRecord) -> Result<()> {
    set(group, "coupled_spacing", record.spacing)?;
    set(group, "coupled_step", record.step)?;
    set(group, "coupled_energy_error", record.energy_error)?;
    set(group, "coupled_effective_share", record.effective_share)?;
    set(group, "coupled_undone_share", record.undone_share)?;
    set(group, "coupled_parted_share", record.parted_share)?;
    set(group, "coupled_tau_int", record.tau_int)?;
    let description = "measured trajectories in each block of the coupled chains";
    write_described(group, TRAJECTORIES, 1, &record.blocks[0].sweeps, description)?;
    (BLOCKS.iter().zip(&record.blocks)).try_for_each(|((name, description), blocks)| {
        write_blocks(group, name, blocks, description)
    })
}

pub fn read(group: &Group, model: Model) -> Result<DerivativeRecord> {
    let trajectories: Vec<u64> = h5::read(group, TRAJECTORIES, None)?;
    let columns = 1 + 2 * low_classes(model).len();
    let [base, by_cutoff, by_coupling] =
        BLOCKS.map(|(name, _)| read_blocks(group, name, &trajectories, columns));
    Ok(DerivativeRecord {
        spacing: get(group, "coupled_spacing")?,
        step: get(group, "coupled_step")?,
        energy_error: get(group, "coupled_energy_error")?,
        effective_share: get(group, "coupled_effective_share")?,
        undone_share: get(group, "coupled_undone_share")?,
        parted_share: get(group, "coupled_parted_share")?,
        tau_int: get(group, "coupled_tau_int")?,
        blocks: [base?, by_cutoff?, by_coupling?],
    })
}
