//! The kinds of dataset that tasks have in common.

use super::write_described;
use crate::fourier::Mode;
use crate::h5;
use crate::stats::{BlockTable, Estimate};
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

/// What [`write_estimates`] wrote, or nothing if it is absent.
pub fn read_estimates(group: &Group, name: &str, length: usize) -> Result<Vec<Estimate>> {
    if !h5::has_member(group, name)? {
        return Ok(Vec::new());
    }
    let errors = read_finite(group, &format!("{name}_error"), length)?;
    let values = read_finite(group, name, length)?;
    Ok(values.into_iter().zip(errors).map(|(value, error)| Estimate::new(value, error)).collect())
}

pub fn write_blocks(
    group: &Group,
    name: &str,
    table: &BlockTable,
    description: &str,
) -> Result<()> {
    let columns = table.sums.first().map_or(1, Vec::len);
    write_described(group, name, columns, &table.sums.concat(), description)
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
