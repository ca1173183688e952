//! What `--full` prints about each sheet: some notes, κ(q) and Y(q), and the height correlation.

use crate::results::{Correlation, SheetEstimate, SheetResult, Wave};
use engine::columns;
use engine::report::{cell, paragraph, wrapped};
use messages::rounded;

/// Describes the sheet that has this `number` in the report.
pub fn details(number: usize, result: &SheetResult) -> Vec<String> {
    let notes = [notes_on_method(result), notes_on_disorder(result), notes_on_elasticity(result)];
    let title = format!("Sheet {number}: {}", result.sheet);
    [
        paragraph(&title, wrapped("  ", &notes.concat().join(" "))),
        waves("q", &result.waves, result),
        waves("q_x", &result.waves_x, result),
        waves("q_y", &result.waves_y, result),
        correlation("r", &result.correlation),
        correlation("x", &result.correlation_x),
        correlation("y", &result.correlation_y),
    ]
    .concat()
}

/// Tabulates some `waves` of a sheet, whose wave number has this `symbol`.
fn waves(symbol: &str, waves: &[Wave], result: &SheetResult) -> Vec<String> {
    let heading = format!("{symbol} in 1/nm");
    let heading = heading.as_str();
    let moduli = columns!(waves, wave =>
        heading: rounded(wave.q_per_nm, 4),
        "κ(q) in eV": positive(wave.bending_rigidity_ev),
        "Y(q) in N/m": positive(wave.young_modulus_n_per_m),
    );
    let spectra = columns!(waves.iter().filter(|_| result.sheet.disorder.has_curvature()), wave =>
        heading: rounded(wave.q_per_nm, 4),
        "thermal A |h_q|² in nm⁴": positive(wave.thermal_spectrum_nm4),
        "frozen A |h_q|² in nm⁴": positive(wave.frozen_spectrum_nm4),
    );
    [moduli, spectra].concat()
}

/// Tabulates the `points` of a height correlation, whose distance has this `symbol`.
fn correlation(symbol: &str, points: &[Correlation]) -> Vec<String> {
    let headings = ["r in nm", "⟨h(r) h(0)⟩ in nm²", "⟨(h(r) − h(0))²⟩ in nm²", "⟨n(r)·n(0)⟩"];
    let headings = headings.map(|heading| heading.replace('r', symbol));
    let [distance, product, difference, normals] = headings.each_ref().map(String::as_str);
    // The first point, at r = 0, is the mean square height, and the summary has its root.
    columns!(points.iter().skip(1), point =>
        distance: rounded(point.distance_nm, 4),
        product: point.correlation_nm2,
        difference: positive(point.square_difference_nm2),
        normals: cell(point.normal_correlation),
    )
}

/// Returns the cell for a result that must be positive.
fn positive(result: SheetEstimate) -> String {
    if result.within_model().is_above_noise() { result.to_string() } else { "too noisy".into() }
}

/// Says what was simulated, and how steep the ripples are.
fn notes_on_method(result: &SheetResult) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(patch) = result.patch {
        let sides = result.sheet.simulated(Some(patch)).sides().map(|side| rounded(side, 4));
        let size = result.sheet.with_sides(sides).size_in_words();
        notes.push(format!("Its patch is {size} nm wide."));
    }
    let (cutoff, lattice_cutoff) = (result.cutoff, result.lattice_cutoff);
    if cutoff == lattice_cutoff {
        notes.push(format!("All modes are simulated, up to the cutoff {cutoff}."));
    } else {
        let rigidity = rounded(result.matched_bending_rigidity_ev, 4);
        let modulus = rounded(result.matched_young_modulus_n_per_m, 4);
        let per_cent = rounded(100.0 * result.one_loop_error, 1);
        notes.push(format!(
            "The modes from the cutoff {cutoff} to {lattice_cutoff} enter at one loop, as \
             κ = {rigidity} eV and Y = {modulus} N/m, which adds {per_cent} % to the errors."
        ));
    }
    notes.push(format!("The rms slope is {}, for waves up to π/a.", result.rms_slope));
    notes
}

/// Gives the strengths of the disorder, and the checks of equilibrium.
fn notes_on_disorder(result: &SheetResult) -> Vec<String> {
    let Some(checks) = result.equilibrium else { return Vec::new() };
    let [dilation, curvature] =
        [result.defect_strength, result.curvature_strength].map(|strength| rounded(strength, 3));
    let mut notes = vec![format!(
        "Its disorder has δ = {dilation} and f = {curvature}. As shares of the mean square height, \
         the two chains of a realisation differ by {}, and each drifts by {}.",
        checks.start_gap, checks.drift
    )];
    notes.extend(checks.sum_rule_gap.map(|gap| format!("The gap in the sum rule is {gap}.")));
    notes
}

/// Gives the moduli and strains for which the summary's tables have no column.
fn notes_on_elasticity(result: &SheetResult) -> Vec<String> {
    let moduli = &result.moduli;
    let in_words = |modulus: Option<SheetEstimate>| match modulus {
        Some(modulus) => format!("{modulus} N/m"),
        None => "too noisy".into(),
    };
    let mut notes = vec![format!(
        "The bulk modulus is {}, and the shear modulus {}.",
        in_words(moduli.effective_bulk_modulus_n_per_m),
        in_words(moduli.effective_shear_modulus_n_per_m)
    )];
    if result.clamped
        && let Some(modulus) = moduli.effective_young_modulus_n_per_m
        && let Some(ratio) = moduli.effective_poisson_ratio
    {
        notes.push(format!("Along x, Y_eff = {modulus} N/m and ν_eff = {ratio}."));
    }
    if !result.sheet.has_equal_axes()
        && let Some(modulus) = moduli.effective_young_modulus_y_n_per_m
        && let Some(ratio) = moduli.effective_poisson_ratio_y
    {
        notes.push(format!("Along y, Y_eff = {modulus} N/m and ν_eff = {ratio}."));
    }
    if !result.clamped {
        let (x, y) = (result.strain_x.scaled(100.0), result.strain_y.scaled(100.0));
        let origin = result.constants.mounting.strain_origin;
        notes
            .push(format!("Its strain is {x} % along x and {y} % along y, counted from {origin}."));
    } else if result.sheet.mounting.given_strain.is_some() {
        let (x, y) = (result.lattice_strain_x.scaled(100.0), result.lattice_strain_y.scaled(100.0));
        notes.push(format!(
            "Against the flat lattice at its temperature, its strain is {x} % along x and {y} % along y."
        ));
    }
    if let Some(frequency) = result.drum_frequency_mhz.filter(|_| !result.is_drum()) {
        notes.push(format!("As a drum, it would have the frequency {frequency} MHz."));
    }
    notes
}
