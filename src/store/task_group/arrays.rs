//! The kinds of dataset that tasks have in common.

use crate::membrane::Mode;
use crate::stats::{BlockTable, Estimate};
use crate::store::h5::{self, write_described};
use hdf5::{Group, Result};

pub fn write_modes(
    group: &Group,
    name: &str,
    modes: impl Iterator<Item = Mode>,
    description: &str,
) -> Result<()> {
    let components: Vec<i32> = modes.flat_map(|m| [m.x, m.y]).collect();
    write_described(group, name, 2, &components, description)
}

pub fn write_estimates(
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

pub fn read_finite(group: &Group, name: &str, length: usize) -> Result<Vec<f64>> {
    let values: Vec<f64> = h5::read(group, name, Some(length))?;
    if values.iter().all(|value| value.is_finite()) {
        return Ok(values);
    }
    Err(format!("{}/{name} holds a number that is not finite", group.name()).into())
}

pub fn read_blocks(
    group: &Group,
    name: &str,
    sweeps: &[u64],
    columns: usize,
) -> Result<BlockTable> {
    let sums = read_finite(group, name, sweeps.len() * columns)?;
    Ok(BlockTable {
        sweeps: sweeps.to_vec(),
        sums: sums.chunks(columns).map(<[f64]>::to_vec).collect(),
    })
}
