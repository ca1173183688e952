//! The headline numbers of each sheet: its height, its Young modulus, any measured stress, and the
//! frequency of a drum.

use crate::Report;
use crate::results::SheetResult;
use engine::report::{Headline, Headlines};
use sheet_theory::in_per_cent;

pub fn headlines(report: &Report) -> Vec<Headline> {
    let mut rows = Vec::new();
    for (number, result) in (1..).zip(&report.sheets) {
        let source = format!(
            "sheet {number}: {} nm of {}, {} K, {}{}",
            result.sheet.size_in_words(),
            material(result),
            result.temperature_k,
            load(result),
            result.sheet.imperfections_in_words()
        );
        let mut of_sheet = Headlines::of(source, result.distrusted);
        let has_frozen_part = result.sheet.disorder.has_curvature();
        // The convention for the shortest wave is no reason to leave a result out, so each is
        // judged by its error within the model.
        for (quantity, estimate) in [
            ("rms height in nm", Some(result.rms_height_nm)),
            (
                "frozen rms height in nm",
                Some(result.frozen_rms_height_nm).filter(|_| has_frozen_part),
            ),
            ("Y_eff in N/m", result.moduli.effective_young_modulus_n_per_m),
            ("drum frequency in MHz", result.drum_frequency_mhz.filter(|_| result.is_drum())),
        ] {
            let Some(estimate) = estimate else { continue };
            if estimate.within_model().is_above_noise() {
                of_sheet.add(quantity, estimate.total());
            }
        }
        // A stress may well be 0. One that has no error is the tension of the input.
        for (quantity, stress) in [
            ("stress along x in N/m", result.stress_x_n_per_m),
            ("stress along y in N/m", result.stress_y_n_per_m),
        ] {
            if stress.within_model().error > 0.0 {
                of_sheet.add(quantity, stress.total());
            }
        }
        rows.extend(of_sheet.rows);
    }
    rows
}

/// Returns the user's name for the sheet, its material, and a remark if it is classical by choice.
fn material(result: &SheetResult) -> String {
    let constants = &result.constants;
    let mut text = constants.name.clone();
    if constants.name != constants.material_label {
        text += &format!(" ({})", constants.material_label);
    }
    if constants.areal_density_mg_per_m2.is_some() && constants.statistics == "classical" {
        text += ", classical";
    }
    text
}

/// Returns the tension or the strain, such as `0.1 N/m` or `(0, -2) % strain`.
fn load(result: &SheetResult) -> String {
    match result.sheet.given_strain() {
        Some(strain) => {
            format!("{} % strain{}", in_per_cent(strain), result.sheet.clamped_state_in_words())
        }
        None => format!("{} N/m", result.sheet.tension.in_words()),
    }
}
