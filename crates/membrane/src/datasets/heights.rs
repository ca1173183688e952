//! What a free membrane and its coupled chains add to their task's group.

use crate::energy::{Axes, Model, measured_high_bands};
use crate::parameters::Parameters;
use crate::sampling::{
    DerivativeRecord, ElasticRecord, HeightRecord, LowModeRecord, MOMENTS, ShapeRecord, distances,
    low_classes, screening_count, shape_lengths,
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

/// The same, where only reflections turn a mode into its like.
const QUADRANT: &str = "(m_x, m_y) with neither negative; each stands for its reflections";

/// Writes or reads all of a free membrane's datasets. `sweeps` has the length of each block.
pub fn fields(
    file: &Fields,
    parameters: &Parameters,
    heights: &mut HeightRecord,
    sweeps: &[u64],
) -> Result<()> {
    let model = parameters.model();
    let label = ["block_square_height", "the mean square height, summed over each block's sweeps"];
    file.blocks(label, sweeps, 1, &mut heights.mean_square_height)?;
    green(file, parameters, heights, sweeps)?;
    if parameters.additions.measures_correlation {
        correlations(file, model, heights, sweeps)?;
    }
    if model.terms.disorder.is_some() {
        mean_shape(file, model, heights.mean_shape.get_or_insert_default())?;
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
    let about = "the last configuration: for each of `modes`, (Re, Im) of f(q) of each component";
    amplitudes(file, ["snapshot", about], parameters.mode_count(), model, &mut heights.snapshot)
}

/// Writes or reads the blocks of the correlations of heights and of slopes, along each distinct direction.
fn correlations(
    file: &Fields,
    model: Model,
    heights: &mut HeightRecord,
    sweeps: &[u64],
) -> Result<()> {
    let all_axes = Axes::of(model.lattice());
    let mut kinds = vec![("block_correlation", "f(r) f(0)", &mut heights.correlations)];
    let of_slopes = format!("block_slope_correlation{}", all_axes[0].suffix());
    if file.has_dataset(&of_slopes, !heights.slope_correlations.is_empty())? {
        let product = "grad f(r) . grad f(0)";
        kinds.push(("block_slope_correlation", product, &mut heights.slope_correlations));
    }
    for (index, &axes) in all_axes.iter().enumerate() {
        let (distances, suffix) = (distances(model, axes), axes.suffix());
        let (unit, along) = match axes {
            Axes::Both => ("r / size", "as the mean of the two axes"),
            Axes::X | Axes::Y => ("r / the side along that axis", "along that axis"),
        };
        file.derived_array([&format!("distances{suffix}"), unit], 1, &distances)?;
        for (name, product, tables) in &mut kinds {
            tables.resize_with(all_axes.len(), Default::default);
            let name = format!("{name}{suffix}");
            let about = format!(
                "{product} at each of `distances{suffix}`, {along}, summed over each block's sweeps"
            );
            file.blocks([&name, &about], sweeps, distances.len(), &mut tables[index])?;
        }
    }
    Ok(())
}

/// Writes or reads the means that disorder gives to the heights and the strains.
fn mean_shape(file: &Fields, model: Model, record: &mut ShapeRecord) -> Result<()> {
    let [_, strains] = shape_lengths(model);
    let mut rows = Vec::from_iter(record.strains.iter().flat_map(|mean| [mean.re, mean.im]));
    let about = "(Re, Im) of the mean strain of the waves behind each entry of `screening`; its square is what that entry lacks";
    file.array(["mean_strain", about], [strains, 2], &mut rows)?;
    record.strains = rows.as_chunks().0.iter().map(|&[re, im]| Complex64::new(re, im)).collect();
    if !model.has_frozen_part() {
        return Ok(());
    }
    file.number("height_by_sum_rule", &mut record.height_by_sum_rule)?;
    let about = "the mean configuration: for each of `modes`, (Re, Im) of <f(q)> of each component";
    amplitudes(file, ["mean_shape", about], model.mode_count(), model, &mut record.amplitudes)
}

/// Writes or reads a configuration of so many `modes`. The file has a row for each mode, while the
/// record has one component after the other.
fn amplitudes(
    file: &Fields,
    label: [&str; 2],
    modes: usize,
    Model { components, .. }: Model,
    amplitudes: &mut Vec<Complex64>,
) -> Result<()> {
    let mut rows = Vec::new();
    for mode in 0..modes {
        for amplitude in amplitudes.iter().skip(mode).step_by(modes) {
            rows.extend([amplitude.re, amplitude.im]);
        }
    }
    file.array(label, [modes, 2 * components], &mut rows)?;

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
    let model = parameters.model();
    let (quadrant, classes) = (Vec::from_iter(model.quadrant()), Vec::from_iter(model.classes()));
    if !parameters.measures_directions() {
        let about = if model.lattice().has_quarter_turns() { CLASSES } else { QUADRANT };
        green_by_mode(file, ["green_modes", about], &classes, "q4_green", &mut heights.q4_green)?;
    } else {
        // Under unequal tensions the members of a class differ, and G goes by direction instead.
        green_by_mode(
            file,
            ["green_modes", QUADRANT],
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
    }
    let all_axes = parameters.green_axes();
    let name = |axes: Axes| format!("block_axis_q4_green{}", axes.suffix());
    if file.has_dataset(&name(all_axes[0]), !heights.axial_green.is_empty())? {
        heights.axial_green.resize_with(all_axes.len(), Default::default);
    }
    let about =
        "q^4 |f(q)|^2 / size^2 for m = 1, 2, ... on the axes, summed over each block's sweeps";
    for (table, &axes) in heights.axial_green.iter_mut().zip(all_axes) {
        file.blocks([&name(axes), about], sweeps, axes.reach(model.lattice()) as usize, table)?;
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
    let (mut sweeps, reach) = (record.moments.sweeps.clone(), screening_count(model));
    let about = "measured sweeps in each block of `block_contraction`";
    file.counts(["block_contraction_sweeps", about], &mut sweeps)?;
    let about = "x, y, x^2, y^2 and x y of the contractions, summed over each block's sweeps";
    file.blocks(["block_contraction", about], &sweeps, MOMENTS, &mut record.moments)?;
    let about = if model.lattice().has_quarter_turns() {
        "K(M)/K for M = 1, 2, ..., as the mean of the two axes"
    } else {
        "K(M)/K for M = 1, 2, ... along x, and then along y"
    };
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
