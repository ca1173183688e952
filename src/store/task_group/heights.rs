//! What a free membrane adds to its task's group.

use super::arrays::{read_blocks, read_finite, write_estimates, write_modes};
use crate::membrane::Mode;
use crate::sampler::{HeightRecord, Key};
use crate::stats::Estimate;
use crate::store::h5::write_described;
use hdf5::{Group, Result};
use num_complex::Complex64;

pub fn write(group: &Group, heights: &HeightRecord, key: &Key) -> Result<()> {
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

pub fn read(group: &Group, block_sweeps: &[u64], key: &Key) -> Result<HeightRecord> {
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
