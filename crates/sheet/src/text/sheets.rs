//! Sheets in words and tables.

use crate::Report;
use crate::results::{SheetEstimate, SheetResult};
use crate::theory::in_per_cent;
use engine::columns;
use engine::report::{cell, paragraph, table, wrapped};
use messages::rounded;

/// A sheet, with the number by which the tables call it.
type Row<'a> = (String, &'a SheetResult);

pub fn summary(report: &Report) -> Vec<String> {
    let number = |(number, result): (usize, &'_ SheetResult)| {
        // The same sheet may have been run at another cutoff, or as a patch.
        let has_twin = report.sheets.iter().filter(|twin| twin.sheet == result.sheet).count() > 1;
        if has_twin { format!("{number}, l = {}", result.cutoff) } else { number.to_string() }
    };
    let rows = Vec::from_iter((1..).zip(&report.sheets).map(|row| (number(row), row.1)));
    let mut groups: Vec<Vec<Row>> = Vec::new();
    let kind = |row: &Row| (row.1.sheet.material, row.1.sheet.statistics);
    for row in rows {
        match groups.iter_mut().rfind(|group| kind(&group[0]) == kind(&row)) {
            Some(group) => group.push(row),
            None => groups.push(vec![row]),
        }
    }
    groups.iter().flat_map(|group| overview(group)).collect()
}

/// A [`table`] with a line of `units`. Nothing for no rows.
fn with_units<const N: usize>(
    header: [&str; N],
    units: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> Vec<String> {
    let rows = Vec::from_iter([units.map(String::from)].into_iter().chain(rows));
    if rows.len() > 1 { table(header, rows) } else { Vec::new() }
}

fn overview(sheets: &[Row]) -> Vec<String> {
    let (clamped, pulled): (Vec<&Row>, Vec<_>) = sheets.iter().partition(|row| row.1.clamped);
    let sheet = sheets[0].1.sheet;
    let title = format!("Sheets of {}{}", sheet.material.title(), sheet.statistics.remark());
    let notes = [conventions(sheets)].into_iter().chain(patches(sheets));
    let notes = notes.flat_map(|note| wrapped("  ", &note)).chain([String::new()]).collect();
    [wrapped("", &title), at_fixed_tension(&pulled), at_fixed_strain(&clamped), notes].concat()
}

/// The number of a sheet, with a * if it is buckled and a ? if it is distrusted.
fn marked((number, result): &Row) -> String {
    let mark = |is_due: bool, sign| if is_due { sign } else { "" };
    format!("{number}{}{}", mark(result.buckled, "*"), mark(result.distrusted, "?"))
}

fn at_fixed_tension(sheets: &[&Row]) -> Vec<String> {
    let row = |&row @ (_, result): &&Row| {
        [
            marked(row),
            result.size_nm.to_string(),
            result.temperature_k.to_string(),
            result.sheet.tension.in_words(),
            result.rms_height_nm.to_string(),
            result.hidden_area.scaled(100.0).to_string(),
            cell(result.moduli.effective_young_modulus_n_per_m),
            cell(result.moduli.effective_poisson_ratio),
        ]
    };
    let header = ["", "size", "T", "tension", "rms height", "hidden area", "Y_eff", "ν_eff"];
    with_units(header, ["", "nm", "K", "N/m", "nm", "%", "N/m", ""], sheets.iter().map(row))
}

fn at_fixed_strain(sheets: &[&Row]) -> Vec<String> {
    let row = |&row @ (_, result): &&Row| {
        [
            marked(row),
            result.size_nm.to_string(),
            result.temperature_k.to_string(),
            in_per_cent(result.sheet.strain.unwrap_or_default()),
            result.stress_x_n_per_m.to_string(),
            result.stress_y_n_per_m.to_string(),
            result.rms_height_nm.to_string(),
            result.hidden_area.scaled(100.0).to_string(),
        ]
    };
    let header = ["", "size", "T", "strain", "stress x", "stress y", "rms height", "hidden area"];
    with_units(header, ["", "nm", "K", "%", "N/m", "N/m", "nm", "%"], sheets.iter().map(row))
}

/// Which sheets were not simulated whole, and how their results came about.
fn patches(sheets: &[Row]) -> Vec<String> {
    let note = |extrapolated: bool, how: &str| {
        let is_such = |row: &&Row| row.1.patch.is_some() && row.1.extrapolated == extrapolated;
        let such = Vec::from_iter(sheets.iter().filter(is_such));
        let numbers = Vec::from_iter(such.iter().filter_map(|row| row.0.split(',').next()));
        let sides = range(such.iter().map(|row| rounded(row.1.simulated_size_nm, 2)))?;
        let subject = if such.len() == 1 { "Sheet # is" } else { "Sheets # are" };
        Some(format!("{} {}", subject.replace('#', &numbers.join(", ")), how.replace('#', &sides)))
    };
    let notes = [
        note(false, "a patch of # nm, with the longer waves added as harmonic ones."),
        note(
            true,
            "extrapolated from a patch of # nm by the power laws in η. The errors include that.",
        ),
    ];
    notes.into_iter().flatten().collect()
}

/// Such as `3` or `3 to 5`.
fn range(numbers: impl Iterator<Item = f64> + Clone) -> Option<String> {
    let (least, most) = (numbers.clone().reduce(f64::min)?, numbers.reduce(f64::max)?);
    Some(if least == most { least.to_string() } else { format!("{least} to {most}") })
}

fn conventions(sheets: &[Row]) -> String {
    let mut lengths = Vec::from_iter(
        sheets.iter().map(|(_, result)| (result.temperature_k, result.ginzburg_length_nm.value)),
    );
    lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
    lengths.dedup_by_key(|pair| pair.0);
    let lengths = Vec::from_iter(
        lengths.iter().map(|&(t, length)| format!("{}\u{A0}nm at {t}\u{A0}K", rounded(length, 3))),
    );
    let mut note = format!(
        "The results are {}, and their errors total. These include the convention that the shortest wave has q = π/a, whose part all sheets share. The Ginzburg length 2π/q_G is {}.",
        sheets[0].1.constants.statistics,
        lengths.join(", ")
    );
    if sheets.iter().any(|(_, result)| !result.sheet.tension.is_equal()) {
        note += " Under unequal tensions (x, y), Y_eff and ν_eff are for a pull along x.";
    }
    if sheets.iter().any(|(_, result)| result.buckled) {
        note += " A * marks a buckled sheet.";
    }
    if sheets.iter().any(|(_, result)| result.distrusted) {
        note += " A ? marks a distrusted one.";
    }
    note
}

/// A cell for a result that must be positive.
fn size(result: SheetEstimate) -> String {
    if result.within_model().is_above_noise() { result.to_string() } else { "too noisy".into() }
}

pub fn tables((number, result): (usize, &SheetResult)) -> Vec<String> {
    let mut notes = vec![match result.cutoff == result.lattice_cutoff {
        true => format!("All modes are simulated, up to the cutoff {}.", result.cutoff),
        false => format!(
            "The modes from the cutoff {} to {} enter at one loop, as κ = {} eV and Y = {} N/m, which adds {} % to the errors.",
            result.cutoff,
            result.lattice_cutoff,
            rounded(result.matched_bending_rigidity_ev, 4),
            rounded(result.matched_young_modulus_n_per_m, 4),
            rounded(100.0 * result.one_loop_error, 1)
        ),
    }];
    notes.push(format!("The rms slope is {}, for waves up to π/a.", result.rms_slope));
    let (moduli, sheet) = (&result.moduli, result.sheet);
    let modulus = |found: Option<SheetEstimate>| {
        found.map_or("too noisy".into(), |modulus| format!("{modulus} N/m"))
    };
    notes.push(format!(
        "The bulk modulus is {}, and the shear modulus {}.",
        modulus(moduli.effective_bulk_modulus_n_per_m),
        modulus(moduli.effective_shear_modulus_n_per_m)
    ));
    let mut of_axis = |axis: &str, modulus: Option<SheetEstimate>, ratio: Option<SheetEstimate>| {
        notes.extend(modulus.zip(ratio).map(|(modulus, ratio)| {
            format!("Along {axis}, Y_eff = {modulus} N/m and ν_eff = {ratio}.")
        }));
    };
    if result.clamped {
        of_axis("x", moduli.effective_young_modulus_n_per_m, moduli.effective_poisson_ratio);
    }
    if !sheet.strain.unwrap_or(sheet.tension).is_equal() {
        of_axis("y", moduli.effective_young_modulus_y_n_per_m, moduli.effective_poisson_ratio_y);
    }
    if !result.clamped {
        let [x, y] = [result.strain_x, result.strain_y].map(|strain| strain.scaled(100.0));
        notes.push(format!("Its strain is {x} % along x and {y} % along y."));
    }
    if let Some(patch) = result.patch {
        let side = rounded(patch.size, 4);
        notes.insert(0, format!("Its patch is {side} nm wide."));
    }
    let waves = columns!(&result.waves, wave =>
        "q in 1/nm": rounded(wave.q_per_nm, 4), "κ(q) in eV": size(wave.bending_rigidity_ev),
        "Y(q) in N/m": size(wave.young_modulus_n_per_m),
    );
    let correlation = columns!(result.correlation.iter().skip(1), point =>
        "r in nm": rounded(point.distance_nm, 4), "⟨h(r) h(0)⟩ in nm²": point.correlation_nm2,
        "⟨(h(r) − h(0))²⟩ in nm²": size(point.square_difference_nm2),
    );
    let title = format!("Sheet {number}: {}", result.sheet);
    [paragraph(&title, wrapped("  ", &notes.join(" "))), waves, correlation].concat()
}
