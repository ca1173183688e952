//! The correlations of the analysis's curves. They would swamp its JSON form, so they go beside it.

use engine::h5::{set, write_array};
use engine::report::Correlations;
use hdf5::{Group, Result};
use stats::Noise;

pub fn write(analysis: &Group, all: Correlations) -> Result<()> {
    for (column, noise) in all.columns {
        write_beside(analysis, &column, &[], &[noise])?;
    }
    for (column, noises) in all.curves {
        write_beside(analysis, &column, &[noises.len()], &noises)?;
    }
    for table in all.independent_tables {
        set(&*analysis.group(&table)?, "independent_rows", true)?;
    }
    Ok(())
}

/// Writes `name_noise`, whose last two axes are those of each of `noises`.
fn write_beside(group: &Group, name: &str, first_axes: &[usize], noises: &[&Noise]) -> Result<()> {
    let width = noises.iter().map(|noise| noise.columns()).max().unwrap_or(0);
    let entries = Vec::from_iter(noises.iter().flat_map(|noise| noise.entries(width)));
    let shape = [first_axes, &[noises[0].points(), width]].concat();
    write_array(group, &format!("{name}_noise"), &shape, &entries).map(drop)
}
