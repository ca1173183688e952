//! The summary's tables of sheets, which have one row for each sheet.

use super::mounting::note_on_strains;
use super::{brief, brief_pair};
use crate::results::SheetResult;
use engine::report::{cell, table, wrapped};
use messages::rounded;
use sheet_theory::{Mounting, Sheet, in_per_cent};

struct Row<'a> {
    /// The number by which the report calls the sheet. It counts from 1.
    number: usize,
    result: &'a SheetResult,
    /// Whether the same sheet was also run at another cutoff, or as a patch.
    has_twin: bool,
}

impl Row<'_> {
    /// Returns the first cell. It has a * if the sheet is buckled, and a ? if it is distrusted.
    fn heading(&self) -> String {
        let mut heading = self.number.to_string();
        if self.has_twin {
            heading += &format!(", l = {}", self.result.cutoff);
        }
        if self.result.buckled {
            heading += "*";
        }
        if self.result.distrusted {
            heading += "?";
        }
        heading
    }

    fn size(&self) -> String {
        let sheet = self.result.sheet;
        sheet.with_sides(brief_pair(sheet.sides())).size_in_words().replace(" × ", "×")
    }

    /// Sheets of one material, one statistics and one mounting share a title and their notes.
    fn belongs_with(&self, other: &Self) -> bool {
        let (own, other) = (&self.result.sheet, &other.result.sheet);
        let mounting = |sheet: &Sheet| Mounting {
            diameter: None,
            ..sheet.at_any_temperature().at_any_strain().mounting
        };
        own.material == other.material
            && own.statistics == other.statistics
            && mounting(own) == mounting(other)
    }
}

pub fn overview(results: &[SheetResult]) -> Vec<String> {
    let mut groups: Vec<Vec<Row>> = Vec::new();
    for (number, result) in (1..).zip(results) {
        let runs = results.iter().filter(|other| other.sheet == result.sheet).count();
        let row = Row { number, result, has_twin: runs > 1 };
        match groups.iter_mut().rfind(|group| row.belongs_with(&group[0])) {
            Some(group) => group.push(row),
            None => groups.push(vec![row]),
        }
    }
    groups.iter().flat_map(|group| section(group)).collect()
}

fn section(rows: &[Row]) -> Vec<String> {
    let sheet = rows[0].result.sheet;
    let (material, state) = (sheet.material.title(), sheet.clamped_state_in_words());
    let title = format!("Sheets of {material}{state}{}", sheet.statistics.remark());
    let mut lines = wrapped("", &title);
    lines.extend(table_at_fixed_tension(rows));
    lines.extend(table_at_fixed_strain(rows));
    lines.extend(table_of_drums(rows));
    lines.extend(table_of_axes(rows));
    lines.extend(table_of_imperfections(rows));
    lines.extend(wrapped("  ", &note_on_conventions(rows)));
    let results = Vec::from_iter(rows.iter().map(|row| row.result));
    for note in note_on_strains(&results).into_iter().chain(notes_on_patches(rows)) {
        lines.extend(wrapped("  ", &note));
    }
    lines.push(String::new());
    lines
}

/// Lays out a table with a line of `units` below its header. Without `rows`, there is no table.
fn table_with_units<const N: usize>(
    header: [&str; N],
    units: [&str; N],
    mut rows: Vec<[String; N]>,
) -> Vec<String> {
    if rows.is_empty() {
        return Vec::new();
    }
    rows.insert(0, units.map(String::from));
    table(header, rows)
}

fn table_at_fixed_tension(rows: &[Row]) -> Vec<String> {
    let cells = |row: &Row| {
        let result = row.result;
        [
            row.heading(),
            row.size(),
            brief(result.temperature_k).to_string(),
            brief_pair(result.sheet.tension).in_words(),
            result.rms_height_nm.to_string(),
            result.hidden_area.scaled(100.0).to_string(),
            cell(result.moduli.effective_young_modulus_n_per_m),
            cell(result.moduli.effective_poisson_ratio),
        ]
    };
    table_with_units(
        ["", "size", "T", "tension", "rms height", "hidden area", "Y_eff", "ν_eff"],
        ["", "nm", "K", "N/m", "nm", "%", "N/m", ""],
        rows.iter().filter(|row| !row.result.clamped).map(cells).collect(),
    )
}

fn table_at_fixed_strain(rows: &[Row]) -> Vec<String> {
    let cells_if_clamped = |row: &Row| {
        let result = row.result;
        let strain = brief_pair(result.sheet.given_strain()?);
        Some([
            row.heading(),
            row.size(),
            brief(result.temperature_k).to_string(),
            in_per_cent(strain),
            result.stress_x_n_per_m.to_string(),
            result.stress_y_n_per_m.to_string(),
            result.rms_height_nm.to_string(),
            result.hidden_area.scaled(100.0).to_string(),
        ])
    };
    table_with_units(
        ["", "size", "T", "strain", "stress x", "stress y", "rms height", "hidden area"],
        ["", "nm", "K", "%", "N/m", "N/m", "nm", "%"],
        rows.iter().filter_map(cells_if_clamped).collect(),
    )
}

fn table_of_drums(rows: &[Row]) -> Vec<String> {
    let cells_if_taut = |row: &Row| {
        let (diameter, frequency) = (row.result.diameter_nm?, row.result.drum_frequency_mhz?);
        Some([row.heading(), brief(diameter).to_string(), frequency.to_string()])
    };
    table_with_units(
        ["", "diameter", "drum frequency"],
        ["", "nm", "MHz"],
        rows.iter().filter(|row| row.result.is_drum()).filter_map(cells_if_taut).collect(),
    )
}

/// Lists the two axes of the sheets whose box or material tells them apart.
fn table_of_axes(rows: &[Row]) -> Vec<String> {
    let cells = |row: &Row| {
        let (result, moduli) = (row.result, &row.result.moduli);
        [
            row.heading(),
            result.contraction_x.scaled(100.0).to_string(),
            result.contraction_y.scaled(100.0).to_string(),
            cell(moduli.effective_young_modulus_n_per_m),
            cell(moduli.effective_young_modulus_y_n_per_m),
        ]
    };
    table_with_units(
        ["", "contraction x", "contraction y", "Y_eff x", "Y_eff y"],
        ["", "%", "%", "N/m", "N/m"],
        rows.iter().filter(|row| row.result.sheet.is_anisotropic()).map(cells).collect(),
    )
}

/// Lists the substrate and the disorder of each sheet, if any of them has such.
fn table_of_imperfections(rows: &[Row]) -> Vec<String> {
    if rows.iter().all(|row| row.result.sheet.is_perfect()) {
        return Vec::new();
    }
    let cells = |row: &Row| {
        let (result, disorder) = (row.result, row.result.sheet.disorder);
        let frozen = Some(result.frozen_rms_height_nm).filter(|_| disorder.has_curvature());
        [
            row.heading(),
            brief(result.sheet.substrate_stiffness).to_string(),
            brief(disorder.defect_density).to_string(),
            brief(disorder.defect_area).to_string(),
            brief(disorder.curvature).to_string(),
            result.realisations.to_string(),
            frozen.map_or("0".into(), |height| height.to_string()),
        ]
    };
    table_with_units(
        ["", "substrate", "defects", "each", "curvature", "realisations", "frozen height"],
        ["", "eV/nm⁴", "1/nm²", "nm²", "1/nm", "", "nm"],
        rows.iter().map(cells).collect(),
    )
}

/// Says what the errors include, and what the marks in the tables mean.
fn note_on_conventions(rows: &[Row]) -> String {
    let (statistics, lengths) = (rows[0].result.constants.statistics, ginzburg_lengths(rows));
    let mut note = format!(
        "The results are {statistics}, and their errors total. These include the convention that \
         the shortest wave has q = π/a, whose part all sheets share. The Ginzburg length 2π/q_G \
         is {lengths}."
    );
    if rows.iter().any(|row| !row.result.sheet.tension.is_equal()) {
        note += " Under unequal tensions (x, y), Y_eff and ν_eff are for a pull along x.";
    } else if rows.iter().any(|row| row.result.sheet.is_anisotropic() && !row.result.clamped) {
        note += " In the first table, Y_eff and ν_eff are for a pull along x.";
    }
    if rows.iter().any(|row| row.result.buckled) {
        note += " A * marks a buckled sheet.";
    }
    if rows.iter().any(|row| row.result.distrusted) {
        note += " A ? marks a distrusted one.";
    }
    note
}

/// Lists the Ginzburg length at each temperature. No line may break between a number and its unit.
fn ginzburg_lengths(rows: &[Row]) -> String {
    let mut results = Vec::from_iter(rows.iter().map(|row| row.result));
    results.sort_by(|a, b| a.temperature_k.total_cmp(&b.temperature_k));
    results.dedup_by_key(|result| result.temperature_k);
    let in_words = |result: &SheetResult| {
        let length = rounded(result.ginzburg_length_nm.value, 3);
        format!("{length}\u{A0}nm at {}\u{A0}K", brief(result.temperature_k))
    };
    Vec::from_iter(results.into_iter().map(in_words)).join(", ")
}

/// Says which sheets were not simulated whole, and how their results came about.
fn notes_on_patches(rows: &[Row]) -> Vec<String> {
    let patches = rows.iter().filter(|row| row.result.patch.is_some());
    let (scaled, taut): (Vec<&Row>, Vec<&Row>) = patches.partition(|row| row.result.extrapolated);
    let mut notes = Vec::new();
    if !taut.is_empty() {
        notes.push(format!(
            "{} a patch of {} nm, with the longer waves added as harmonic ones.",
            subject_and_verb(&taut),
            simulated_sides(&taut)
        ));
    }
    if !scaled.is_empty() {
        notes.push(format!(
            "{} extrapolated from a patch of {} nm by the power laws in η. The errors include that.",
            subject_and_verb(&scaled),
            simulated_sides(&scaled)
        ));
    }
    notes
}

/// Begins a sentence with `Sheet 1 is` or `Sheets 1, 2 are`.
fn subject_and_verb(rows: &[&Row]) -> String {
    let numbers = Vec::from_iter(rows.iter().map(|row| row.number.to_string())).join(", ");
    if rows.len() == 1 { format!("Sheet {numbers} is") } else { format!("Sheets {numbers} are") }
}

/// Returns the range of the patches' sides in nm, such as `30` or `30 to 50`.
fn simulated_sides(rows: &[&Row]) -> String {
    let sides = rows.iter().map(|row| rounded(row.result.simulated_size_nm, 2));
    let (least, most) = (sides.clone().fold(f64::INFINITY, f64::min), sides.fold(0.0, f64::max));
    if least == most { least.to_string() } else { format!("{least} to {most}") }
}
