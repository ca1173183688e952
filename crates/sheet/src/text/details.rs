//! What `--full` prints about each sheet: some notes, κ(q) and Y(q), and the height correlation.

use crate::results::{SheetEstimate, SheetResult};
use engine::columns;
use engine::report::{paragraph, wrapped};
use messages::rounded;

/// Describes the sheet that has this `number` in the report.
pub fn details(number: usize, result: &SheetResult) -> Vec<String> {
    let notes = [notes_on_method(result), notes_on_elasticity(result)].concat();
    let title = format!("Sheet {number}: {}", result.sheet);
    let waves = columns!(&result.waves, wave =>
        "q in 1/nm": rounded(wave.q_per_nm, 4),
        "κ(q) in eV": positive(wave.bending_rigidity_ev),
        "Y(q) in N/m": positive(wave.young_modulus_n_per_m),
    );
    // The first point, at r = 0, is the mean square height, and the summary has its root.
    let correlation = columns!(result.correlation.iter().skip(1), point =>
        "r in nm": rounded(point.distance_nm, 4),
        "⟨h(r) h(0)⟩ in nm²": point.correlation_nm2,
        "⟨(h(r) − h(0))²⟩ in nm²": positive(point.square_difference_nm2),
    );
    [paragraph(&title, wrapped("  ", &notes.join(" "))), waves, correlation].concat()
}

/// Returns the cell for a result that must be positive.
fn positive(result: SheetEstimate) -> String {
    if result.within_model().is_above_noise() { result.to_string() } else { "too noisy".into() }
}

/// Says what was simulated, and how steep the ripples are.
fn notes_on_method(result: &SheetResult) -> Vec<String> {
    let mut notes = Vec::new();
    if let Some(patch) = result.patch {
        notes.push(format!("Its patch is {} nm wide.", rounded(patch.size, 4)));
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
    if !result.sheet.has_equal_loads()
        && let Some(modulus) = moduli.effective_young_modulus_y_n_per_m
        && let Some(ratio) = moduli.effective_poisson_ratio_y
    {
        notes.push(format!("Along y, Y_eff = {modulus} N/m and ν_eff = {ratio}."));
    }
    if !result.clamped {
        let (x, y) = (result.strain_x.scaled(100.0), result.strain_y.scaled(100.0));
        notes.push(format!("Its strain is {x} % along x and {y} % along y."));
    }
    notes
}
