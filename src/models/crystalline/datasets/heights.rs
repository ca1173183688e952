//! What a free membrane adds to its task's group.

use crate::fourier::Mode;
use crate::h5::{
    self, read_blocks, read_estimates, read_finite, write_blocks, write_described, write_estimates,
    write_modes,
};
use crate::mc::Simulate;
use crate::models::crystalline::energy::Model;
use crate::models::crystalline::parameters::Parameters;
use crate::models::crystalline::sampling::{
    ElasticRecord, HeightRecord, LowModeRecord, MOMENTS, distances, low_classes,
};
use crate::stats::Estimate;
use hdf5::{Group, Result};
use num_complex::Complex64;

const CLASSES: &str =
    "(m_x, m_y) with m_y <= m_x; each stands for its images under the square's symmetries";

const GREEN: [&str; 2] = ["green_modes", "q4_green"];
const AXIAL_GREEN: [&str; 3] =
    ["block_axis_q4_green", "block_axis_q4_green_x", "block_axis_q4_green_y"];

/// Under unequal tensions the members of a class differ, and G goes by direction instead.
fn names_of_class_means(key: &Parameters) -> [&'static str; 2] {
    if key.system.tension.is_equal() { GREEN } else { ["class_modes", "class_q4_green"] }
}

fn write_green(
    group: &Group,
    [modes_name, name]: [&str; 2],
    modes: impl Iterator<Item = Mode>,
    about_modes: &str,
    green: &[Estimate],
) -> Result<()> {
    write_modes(group, modes_name, modes, about_modes)?;
    let description =
        format!("q^4 <|f(q)|^2> / size^2 of one component, for each of `{modes_name}`");
    write_estimates(group, name, green, &description)
}

pub fn write(group: &Group, heights: &HeightRecord, key: &Parameters) -> Result<()> {
    let model = key.system.model();
    let description = "the mean square height, summed over each block's sweeps";
    write_blocks(group, "block_square_height", &heights.mean_square_height, description)?;
    if !heights.q4_green.is_empty() {
        write_green(group, names_of_class_means(key), model.classes(), CLASSES, &heights.q4_green)?;
    }
    if !heights.directed_green.is_empty() {
        let description = "(m_x, m_y) with neither negative; each stands for its reflections";
        write_green(group, GREEN, model.quadrant(), description, &heights.directed_green)?;
    }
    for (name, blocks) in AXIAL_GREEN.iter().zip(&heights.axial_green) {
        let description =
            "q^4 |f(q)|^2 / size^2 for m = 1, 2, ... on the axes, summed over each block's sweeps";
        write_blocks(group, name, blocks, description)?;
    }
    if let Some(correlation) = &heights.correlation {
        write_described(group, "distances", 1, &distances(model), "r / size")?;
        let description = "f(r) f(0) at each of `distances`, as the mean of the two axes, summed over each block's sweeps";
        write_blocks(group, "block_correlation", correlation, description)?;
    }
    if let Some(elasticity) = &heights.elasticity {
        write_elasticity(group, elasticity)?;
    }
    if let Some(low_modes) = &heights.low_modes {
        write_low_modes(group, low_modes, model)?;
    }
    let count = key.mode_count();
    let row = |mode| heights.snapshot.iter().skip(mode).step_by(count);
    let snapshot: Vec<f64> =
        (0..count).flat_map(row).flat_map(|value| [value.re, value.im]).collect();
    let description =
        "the last configuration: for each of `modes`, (Re, Im) of f(q) of each component";
    write_described(group, "snapshot", 2 * model.components, &snapshot, description)
}

pub fn read(group: &Group, block_sweeps: &[u64], key: &Parameters) -> Result<HeightRecord> {
    let model = key.system.model();
    let snapshot = read_finite(group, "snapshot", 2 * model.components * key.mode_count())?;
    let column =
        |component| snapshot.as_chunks().0.iter().skip(component).step_by(model.components);
    let mut axial_green = Vec::new();
    for name in &AXIAL_GREEN[..if key.system.tension.is_equal() { 1 } else { 3 }] {
        if h5::has_member(group, name)? {
            axial_green.push(read_blocks(group, name, block_sweeps, model.reach() as usize)?);
        }
    }
    Ok(HeightRecord {
        axial_green,
        derivatives: key.derivatives.then(|| super::derivatives::read(group, model)).transpose()?,
        mean_square_height: read_blocks(group, "block_square_height", block_sweeps, 1)?,
        q4_green: read_estimates(group, names_of_class_means(key)[1], model.classes().count())?,
        directed_green: match key.system.tension.is_equal() {
            true => Vec::new(),
            false => read_estimates(group, GREEN[1], model.quadrant().count())?,
        },
        correlation: (key.sheet)
            .map(|_| read_blocks(group, "block_correlation", block_sweeps, distances(model).len()))
            .transpose()?,
        snapshot: (0..model.components)
            .flat_map(column)
            .map(|&[re, im]| Complex64::new(re, im))
            .collect(),
        elasticity: h5::has_member(group, "block_contraction")?
            .then(|| read_elasticity(group, model))
            .transpose()?,
        low_modes: h5::has_member(group, "long_modes")?
            .then(|| read_low_modes(group, model))
            .transpose()?,
    })
}

fn write_elasticity(
    group: &Group,
    ElasticRecord { moments, screening, screening_blocks }: &ElasticRecord,
) -> Result<()> {
    let description = "measured sweeps in each block of `block_contraction`";
    write_described(group, "block_contraction_sweeps", 1, &moments.sweeps, description)?;
    let description = "x, y, x^2, y^2 and x y of the contractions, summed over each block's sweeps";
    write_blocks(group, "block_contraction", moments, description)?;
    if !screening.is_empty() {
        let description = "K(M)/K for M = 1, 2, ..., as the mean of the two axes";
        write_estimates(group, "screening", screening, description)?;
    }
    if let Some(blocks) = screening_blocks {
        let description =
            "`screening`, summed over the sweeps of each block of `block_contraction`";
        write_blocks(group, "block_screening", blocks, description)?;
    }
    Ok(())
}

fn read_elasticity(group: &Group, model: Model) -> Result<ElasticRecord> {
    let sweeps = h5::read(group, "block_contraction_sweeps", None)?;
    Ok(ElasticRecord {
        moments: read_blocks(group, "block_contraction", &sweeps, MOMENTS)?,
        screening: read_estimates(group, "screening", model.reach() as usize)?,
        screening_blocks: h5::has_member(group, "block_screening")?
            .then(|| read_blocks(group, "block_screening", &sweeps, model.reach() as usize))
            .transpose()?,
    })
}

fn write_low_modes(group: &Group, waves: &LowModeRecord, model: Model) -> Result<()> {
    write_modes(group, "long_modes", low_classes(model).into_iter(), CLASSES)?;
    let description = "measured sweeps in each block of the low modes";
    write_described(group, "block_long_sweeps", 1, &waves.q4_green.sweeps, description)?;
    let description =
        "q^4 |f(q)|^2 / size^2 for each of `long_modes`, summed over each block's sweeps";
    write_blocks(group, "block_long_q4_green", &waves.q4_green, description)?;
    let description = "K(M)/K for each of `long_modes`, summed over each block's sweeps";
    write_blocks(group, "block_long_screening", &waves.screening, description)
}

fn read_low_modes(group: &Group, model: Model) -> Result<LowModeRecord> {
    let (sweeps, columns) = (h5::read(group, "block_long_sweeps", None)?, low_classes(model).len());
    Ok(LowModeRecord {
        q4_green: read_blocks(group, "block_long_q4_green", &sweeps, columns)?,
        screening: read_blocks(group, "block_long_screening", &sweeps, columns)?,
    })
}
