//! Sheets in words and tables.

use super::tension;
use crate::models::crystalline::analysis::{Report, SheetResult, StressStrain, ThermalExpansion};
use crate::models::crystalline::sheet::Sheet;
use crate::models::prelude::*;

pub fn summary(report: &Report) -> Vec<String> {
    let numbered = Vec::from_iter((1..).zip(&report.sheets));
    let mut lines = Vec::new();
    for alike in numbered.chunk_by(|a, b| a.1.sheet.material == b.1.sheet.material) {
        lines.extend(overview(alike));
    }
    lines.extend(report.stress_strain.iter().flat_map(stress_strain));
    lines.extend(report.thermal_expansion.iter().flat_map(expansion));
    lines
}

fn overview(sheets: &[(usize, &SheetResult)]) -> Vec<String> {
    let row = |&(number, result): &(usize, &SheetResult)| {
        // The same sheet may have been run at another cutoff.
        let has_twin =
            sheets.iter().any(|(other, twin)| *other != number && twin.sheet == result.sheet);
        [
            if has_twin { format!("{number}, l = {}", result.cutoff) } else { number.to_string() },
            result.size_nm.to_string(),
            result.temperature_k.to_string(),
            tension(result.tension_n_per_m),
            result.rms_height_nm.to_string(),
            result.hidden_area.scaled(100.0).to_string(),
            result.effective_young_modulus_n_per_m.to_string(),
            result.effective_poisson_ratio.to_string(),
        ]
    };
    let units = ["", "nm", "K", "N/m", "nm", "%", "N/m", ""].map(String::from);
    let header = ["", "size", "T", "tension", "rms height", "hidden area", "Y_eff", "ν_eff"];
    let mut lines = wrapped("", &format!("Sheets of {}", sheets[0].1.sheet.material.label()));
    lines.extend(table(header, [units].into_iter().chain(sheets.iter().map(row))));
    let mut lengths = Vec::from_iter(
        sheets.iter().map(|(_, result)| (result.temperature_k, result.ginzburg_length_nm.value)),
    );
    lengths.sort_by(|a, b| a.0.total_cmp(&b.0));
    lengths.dedup_by_key(|pair| pair.0);
    let lengths = Vec::from_iter(
        lengths.iter().map(|&(t, length)| format!("{} nm at {t} K", rounded(length, 3))),
    );
    let shifts = sheets.iter().map(|(_, result)| {
        rounded(100.0 * result.hidden_area_per_doubled_cutoff / result.hidden_area.value, 2)
    });
    let [least, most] = [f64::min, f64::max].map(|pick| shifts.clone().reduce(pick).unwrap_or(0.0));
    let shift = if least == most { least.to_string() } else { format!("{least} to {most}") };
    let mut note = format!(
        "The hidden area depends on the cutoff q = π/a, which is a convention and not in its error: a factor 2 there moves it by {shift} % of its value. The Ginzburg length 2π/q_G is {}.",
        lengths.join(", ")
    );
    if sheets.iter().any(|(_, result)| !result.tension_n_per_m.is_equal()) {
        note += " Under unequal tensions (x, y), Y_eff and ν_eff are for a pull along x.";
    }
    [lines, wrapped("  ", &note), vec![String::new()]].concat()
}

fn stress_strain(curve: &StressStrain) -> Vec<String> {
    let per_cent =
        |x: Estimate| if x.error > 0.0 { x.scaled(100.0).to_string() } else { "0".into() };
    let mut lines = columns!(&curve.points, point =>
        "stress in N/m": point.stress_n_per_m, "strain in %": per_cent(point.strain),
        "from ripples": per_cent(point.anomalous_strain), "local exponent": exponent(point.local_exponent),
    );
    if let Some(alpha) = curve.exponent {
        let text = format!(
            "Within {} to {} N/m, the ripples' {} gives the exponent {}. An endless sheet has η/(2\u{A0}−\u{A0}η) = {}, for η = {}.",
            curve.lowest_stress_n_per_m,
            curve.highest_stress_n_per_m,
            curve.exponent_source.replace("stretch", "anomalous strain"),
            with_total_error(alpha.plain(), alpha.statistical_error, alpha.systematic_error),
            curve.expected_exponent,
            curve.eta
        );
        lines.extend([wrapped("  ", &text), vec![String::new()]].concat());
    }
    titled(format!("Stress and strain of {}", curve.title()), lines)
}

fn expansion(series: &ThermalExpansion) -> Vec<String> {
    let Sheet { size, tension: pull, material, .. } = series.coldest;
    let note = format!(
        "A factor 2 in the cutoff π/a moves it by {}, which is not in its error.",
        rounded(-1e6 * series.expansion_per_doubled_cutoff, 2)
    );
    let mut lines = columns!(&series.steps, step =>
        "T in K": format!("{} to {}", step.lower_temperature_k, step.higher_temperature_k),
        "linear, in 10⁻⁶/K":
            unless_noisy(Some(step.expansion_per_k.scaled(1e6)), |x| x.relative_error() < 1.0),
    );
    lines.splice(lines.len() - 1..lines.len() - 1, wrapped("  ", &note));
    let (material, pull) = (material.label(), tension(pull));
    titled(
        format!(
            "The ripples' share of the thermal expansion of {size} nm of {material} at {pull} N/m"
        ),
        lines,
    )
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
    if !result.tension_n_per_m.is_equal() {
        notes.push(format!(
            "Along y, Y_eff = {} N/m and ν_eff = {}.",
            result.effective_young_modulus_y_n_per_m, result.effective_poisson_ratio_y
        ));
    }
    let waves = columns!(&result.waves, wave =>
        "q in 1/nm": rounded(wave.q_per_nm, 4), "κ(q) in eV": positive(wave.bending_rigidity_ev),
        "Y(q) in N/m": positive(wave.young_modulus_n_per_m),
    );
    let correlation = columns!(result.correlation.iter().skip(1), point =>
        "r in nm": rounded(point.distance_nm, 4), "⟨h(r) h(0)⟩ in nm²": point.correlation_nm2,
        "⟨(h(r) − h(0))²⟩ in nm²": positive(point.square_difference_nm2),
    );
    let title = format!("Sheet {number}: {}", result.sheet);
    [paragraph(&title, wrapped("  ", &notes.join(" "))), waves, correlation].concat()
}
