//! What a free membrane and its coupled chains add to their task's group.

use crate::energy::{Model, measured_high_bands};
use crate::parameters::Parameters;
use crate::sampling::{
    DerivativeRecord, ElasticRecord, HeightRecord, LowModeRecord, MOMENTS, distances, low_classes,
};
use engine::h5::Fields;
use engine::mc::Simulate;
use fourier::Mode;
use hdf5::Result;
use num_complex::Complex64;
use stats::{BlockTable, Estimate};

/// The description of a list of modes, each of which stands for its class.
const CLASSES: &str =
    "(m_x, m_y) with m_y <= m_x; each stands for its images under the square's symmetries";

/// Writes or reads all of a free membrane's datasets. `sweeps` has the length of each block.
pub fn fields(
    file: &Fields,
    parameters: &Parameters,
    heights: &mut HeightRecord,
    sweeps: &[u64],
) -> Result<()> {
    let model = parameters.system.model();
    let label = ["block_square_height", "the mean square height, summed over each block's sweeps"];
    file.blocks(label, sweeps, 1, &mut heights.mean_square_height)?;
    green(file, parameters, heights, sweeps)?;
    if parameters.additions.measures_correlation {
        let (distances, table) = (distances(model), heights.correlation.get_or_insert_default());
        file.derived_array(["distances", "r / size"], 1, &distances)?;
        let about = "f(r) f(0) at each of `distances`, as the mean of the two axes, summed over each block's sweeps";
        file.blocks(["block_correlation", about], sweeps, distances.len(), table)?;
    }
    if file.has_dataset("block_contraction", heights.elasticity.is_some())? {
        elasticity(file, model, heights.elasticity.get_or_insert_default())?;
    }
    if file.has_dataset("long_modes", heights.low_modes.is_some())? {
        low_modes(file, model, heights.low_modes.get_or_insert_default())?;
    }
    if parameters.derivatives {
        coupled_chains(file, model, heights.derivatives.get_or_insert_default())?;
    }
    snapshot(file, parameters, &mut heights.snapshot)
}

/// Writes or reads the last configuration. The file has a row for each mode, while the record has
/// one component after the other.
fn snapshot(file: &Fields, parameters: &Parameters, amplitudes: &mut Vec<Complex64>) -> Result<()> {
    let (modes, components) = (parameters.mode_count(), parameters.components());
    let mut rows = Vec::new();
    for mode in 0..modes {
        for amplitude in amplitudes.iter().skip(mode).step_by(modes) {
            rows.extend([amplitude.re, amplitude.im]);
        }
    }
    let about = "the last configuration: for each of `modes`, (Re, Im) of f(q) of each component";
    file.array(["snapshot", about], [modes, 2 * components], &mut rows)?;

    let (numbers, _) = rows.as_chunks();
    amplitudes.clear();
    for component in 0..components {
        let column = numbers.iter().skip(component).step_by(components);
        amplitudes.extend(column.map(|&[re, im]| Complex64::new(re, im)));
    }
    Ok(())
}

/// Writes or reads G of every mode, and its blocks on the axes.
fn green(
    file: &Fields,
    parameters: &Parameters,
    heights: &mut HeightRecord,
    sweeps: &[u64],
) -> Result<()> {
    let model = parameters.system.model();
    let (quadrant, classes) = (Vec::from_iter(model.quadrant()), Vec::from_iter(model.classes()));
    let axes: &[&str] = if parameters.has_equal_axes() {
        green_by_mode(file, ["green_modes", CLASSES], &classes, "q4_green", &mut heights.q4_green)?;
        &[""]
    } else {
        // Under unequal tensions the members of a class differ, and G goes by direction instead.
        let about = "(m_x, m_y) with neither negative; each stands for its reflections";
        green_by_mode(
            file,
            ["green_modes", about],
            &quadrant,
            "q4_green",
            &mut heights.directed_green,
        )?;
        green_by_mode(
            file,
            ["class_modes", CLASSES],
            &classes,
            "class_q4_green",
            &mut heights.q4_green,
        )?;
        &["", "_x", "_y"]
    };
    if file.has_dataset("block_axis_q4_green", !heights.axial_green.is_empty())? {
        heights.axial_green.resize_with(axes.len(), Default::default);
    }
    let about =
        "q^4 |f(q)|^2 / size^2 for m = 1, 2, ... on the axes, summed over each block's sweeps";
    for (table, axis) in heights.axial_green.iter_mut().zip(axes) {
        let name = format!("block_axis_q4_green{axis}");
        file.blocks([&name, about], sweeps, model.reach() as usize, table)?;
    }
    Ok(())
}

/// Writes or reads G under this `name`, and the list of its `modes` beside it.
fn green_by_mode(
    file: &Fields,
    [list, about_list]: [&str; 2],
    modes: &[Mode],
    name: &str,
    green: &mut Vec<Estimate>,
) -> Result<()> {
    let about = format!("q^4 <|f(q)|^2> / size^2 of one component, for each of `{list}`");
    file.estimates([name, &about], modes.len(), green)?;
    if green.is_empty() {
        return Ok(());
    }
    file.modes([list, about_list], modes.iter().copied())
}

/// Writes or reads the contractions, and K(M)/K on the axes.
fn elasticity(file: &Fields, model: Model, record: &mut ElasticRecord) -> Result<()> {
    let (mut sweeps, reach) = (record.moments.sweeps.clone(), model.reach() as usize);
    let about = "measured sweeps in each block of `block_contraction`";
    file.counts(["block_contraction_sweeps", about], &mut sweeps)?;
    let about = "x, y, x^2, y^2 and x y of the contractions, summed over each block's sweeps";
    file.blocks(["block_contraction", about], &sweeps, MOMENTS, &mut record.moments)?;
    let about = "K(M)/K for M = 1, 2, ..., as the mean of the two axes";
    file.estimates(["screening", about], reach, &mut record.screening)?;
    if !file.has_dataset("block_screening", record.screening_blocks.is_some())? {
        return Ok(());
    }
    let about = "`screening`, summed over the sweeps of each block of `block_contraction`";
    file.blocks(
        ["block_screening", about],
        &sweeps,
        reach,
        record.screening_blocks.get_or_insert_default(),
    )
}

/// Writes or reads the blocks of the low modes, which the file calls long.
fn low_modes(file: &Fields, model: Model, record: &mut LowModeRecord) -> Result<()> {
    let (mut sweeps, count) = (record.q4_green.sweeps.clone(), low_classes(model).len());
    file.modes(["long_modes", CLASSES], low_classes(model).into_iter())?;
    file.counts(
        ["block_long_sweeps", "measured sweeps in each block of the low modes"],
        &mut sweeps,
    )?;
    let about = "q^4 |f(q)|^2 / size^2 for each of `long_modes`, summed over each block's sweeps";
    file.blocks(["block_long_q4_green", about], &sweeps, count, &mut record.q4_green)?;
    let about = "K(M)/K for each of `long_modes`, summed over each block's sweeps";
    file.blocks(["block_long_screening", about], &sweeps, count, &mut record.screening)
}

/// Writes or reads the diagnostics and the blocks of the coupled chains.
fn coupled_chains(file: &Fields, model: Model, record: &mut DerivativeRecord) -> Result<()> {
    file.number("coupled_spacing", &mut record.spacing)?;
    file.number("coupled_step", &mut record.step)?;
    file.number("coupled_energy_error", &mut record.energy_error)?;
    file.number("coupled_effective_share", &mut record.effective_share)?;
    file.number("coupled_undone_share", &mut record.undone_share)?;
    file.number("coupled_parted_share", &mut record.parted_share)?;
    file.number("coupled_tau_int", &mut record.tau_int)?;
    let [base, by_cutoff, by_coupling] = &mut record.blocks;
    let (mut counts, columns) = (base.sweeps.clone(), 1 + 2 * low_classes(model).len());
    let about = "measured trajectories in each block of the coupled chains";
    file.counts(["block_coupled_trajectories", about], &mut counts)?;
    let about = "the weight w, w q^4 |f(q)|^2 / size^2 for each of `long_modes`, and w K(M)/K for each, summed over each block's trajectories";
    file.blocks(["block_coupled", about], &counts, columns, base)?;
    let about = "`block_coupled`, less the same with ln(cutoff) lowered by `coupled_spacing` at fixed u, over that spacing";
    file.blocks(["block_coupled_by_cutoff", about], &counts, columns, by_cutoff)?;
    let about =
        "`block_coupled`, less the same with ln(u) lowered by `coupled_spacing`, over that spacing";
    file.blocks(["block_coupled_by_coupling", about], &counts, columns, by_coupling)?;
    if file.has_optional("coupled_grid", record.grid_side.is_some())? {
        file.number("coupled_grid", record.grid_side.get_or_insert_default())?;
    }
    high_bands(file, model, record, &counts)
}

/// Writes or reads the coupled chains' blocks of the high bands. `counts` has the length of each
/// block.
fn high_bands(
    file: &Fields,
    model: Model,
    record: &mut DerivativeRecord,
    counts: &[u64],
) -> Result<()> {
    // Chains from format 3 have no grid of their own, and measure no bands.
    let has_own_grid = record.grid_side.is_some();
    let bands = if has_own_grid { measured_high_bands(model.cutoff) } else { Vec::new() };
    if bands.is_empty() {
        record
            .band_blocks
            .fill(BlockTable { sweeps: counts.to_vec(), sums: vec![Vec::new(); counts.len()] });
        return Ok(());
    }
    let edges = Vec::from_iter(bands.iter().flat_map(|band| [band.lowest, band.highest]));
    let about = "the lowest and the highest |m|^2 of each band above the low modes";
    file.derived_array(["high_bands", about], 2, &edges)?;
    let labels = [
        [
            "block_high_bands",
            "w q^4 |f(q)|^2 / size^2 for each of `high_bands`, and w K(M)/K for each, as weighted means over its modes, summed over each block's trajectories",
        ],
        [
            "block_high_bands_by_cutoff",
            "to `block_high_bands` as `block_coupled_by_cutoff` is to `block_coupled`",
        ],
        [
            "block_high_bands_by_coupling",
            "to `block_high_bands` as `block_coupled_by_coupling` is to `block_coupled`",
        ],
    ];
    for (label, table) in labels.into_iter().zip(&mut record.band_blocks) {
        file.blocks(label, counts, 2 * bands.len(), table)?;
    }
    Ok(())
}
