//! The part of the summary about sheets at several tensions, strains or temperatures.

use super::brief;
use crate::Report;
use crate::results::{
    ClampedCurve, ExponentSource, SheetEstimate, Step, StressStrain, ThermalExpansion,
};
use engine::columns;
use engine::report::{cell, exponent, paragraph, titled, with_total_error, wrapped};
use membrane::energy::Strain;
use messages::rounded;
use sheet_theory::{Sheet, in_per_cent};

pub fn curves(report: &Report) -> Vec<String> {
    let mut lines = Vec::from_iter(report.stress_strain.iter().flat_map(stress_strain));
    lines.extend(report.clamped_stress_strain.iter().flat_map(buckling));
    lines.extend(report.thermal_expansion.iter().flat_map(expansion));
    lines
}

fn with_both_errors(result: SheetEstimate) -> String {
    with_total_error(result.total(), result.statistical_error, result.systematic_error)
}

fn stress_strain(curve: &StressStrain) -> Vec<String> {
    // The strains count from the first point, where they are exactly 0.
    let per_cent = |strain: SheetEstimate| {
        if strain.error > 0.0 { strain.scaled(100.0).to_string() } else { "0".into() }
    };
    let mut lines = columns!(&curve.points, point =>
        "stress in N/m": brief(point.stress_n_per_m),
        "strain in %": per_cent(point.strain),
        "from ripples": per_cent(point.anomalous_strain),
        "local exponent": exponent(point.local_exponent.map(SheetEstimate::total)),
    );
    let ratios =
        curve.points.iter().filter_map(|point| Some((point, point.absolute_poisson_ratio?)));
    lines.extend(columns!(ratios, (point, ratio) =>
        "stress in N/m": brief(point.stress_n_per_m),
        "absolute Poisson ratio": ratio,
    ));
    if curve.direction.smaller() == 0.0 && curve.points[0].stress_n_per_m > 0.0 {
        lines.extend(wrapped("  ", "For the absolute Poisson ratio, add the `tension` 0."));
        lines.push(String::new());
    }
    if let Some(alpha) = curve.exponent {
        let (lowest, highest) = (curve.lowest_stress_n_per_m, curve.highest_stress_n_per_m);
        let source = match curve.exponent_source {
            ExponentSource::AnomalousStrain => "anomalous strain",
            ExponentSource::Compliance => "compliance",
        };
        let (alpha, expected, eta) = (with_both_errors(alpha), curve.expected_exponent, curve.eta);
        let kind = if curve.slack.is_perfect() { "" } else { ", clean and free" };
        let text = format!(
            "Within {lowest} to {highest} N/m, the ripples' {source} gives the exponent {alpha}. \
             An endless{kind} sheet has η/(2\u{A0}−\u{A0}η) = {expected}, for η = {eta}."
        );
        lines.extend(wrapped("  ", &text));
        lines.push(String::new());
    }
    titled(format!("Stress and strain of {}", curve.title()), lines)
}

/// This has no table, since the overview of the sheets already shows each stress.
fn buckling(curve: &ClampedCurve) -> Vec<String> {
    let euler = rounded(curve.euler_stress_n_per_m, 4);
    let text = if let Some(stress) = curve.buckling_stress_n_per_m {
        let stress = with_both_errors(stress);
        format!("It buckles at the stress {stress} N/m. Euler's, for no ripples, is {euler} N/m.")
    } else if curve.has_buckled() {
        format!("These strains do not tell where it buckles. Euler's stress is {euler} N/m.")
    } else {
        format!("None of these strains buckles it. Euler's stress is {euler} N/m.")
    };
    let ends = [curve.points[0], curve.points[curve.points.len() - 1]];
    let [first, last] = ends.map(|end| in_per_cent(Strain { x: end.strain_x, y: end.strain_y }));
    let title = format!("Buckling of {}, from {first} to {last} % strain", curve.sheet);
    paragraph(&title, wrapped("  ", &text))
}

fn expansion(series: &ThermalExpansion) -> Vec<String> {
    let temperatures = |step: &Step| {
        format!("{} to {}", brief(step.lower_temperature_k), brief(step.higher_temperature_k))
    };
    let in_millionths = |step: &Step, coefficient: SheetEstimate| {
        if step.is_too_noisy { "too noisy".into() } else { coefficient.scaled(1e6).to_string() }
    };
    let lines = if series.overall.total_expansion_per_k.is_some() {
        columns!(&series.steps, step =>
            "T in K": temperatures(step),
            "linear, in 10⁻⁶/K": in_millionths(step, step.expansion_per_k),
            "with the bonds": cell(step.total_expansion_per_k.map(|total| in_millionths(step, total))),
        )
    } else {
        columns!(&series.steps, step =>
            "T in K": temperatures(step),
            "linear, in 10⁻⁶/K": in_millionths(step, step.expansion_per_k),
        )
    };
    let Sheet { tension, material, statistics, .. } = series.coldest;
    let (size, imperfections) =
        (series.coldest.size_in_words(), series.coldest.imperfections_in_words());
    let (material, tension, remark) = (material.title(), tension.in_words(), statistics.remark());
    let title = format!(
        "The ripples' share of the thermal expansion of {size} nm of {material} at \
         {tension} N/m{imperfections}{remark}"
    );
    titled(title, lines)
}
