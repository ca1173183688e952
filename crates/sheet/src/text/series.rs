//! Sheets at several tensions, strains or temperatures, in words and tables.

use crate::Report;
use crate::results::{ClampedCurve, SheetEstimate, StressStrain, ThermalExpansion};
use crate::theory::{Sheet, in_per_cent};
use engine::columns;
use engine::report::{exponent, paragraph, titled, with_total_error, wrapped};
use membrane::energy::Strain;
use messages::rounded;

pub fn summary(report: &Report) -> Vec<String> {
    let mut lines = Vec::from_iter(report.stress_strain.iter().flat_map(stress_strain));
    lines.extend(report.clamped_stress_strain.iter().flat_map(clamped));
    lines.extend(report.thermal_expansion.iter().flat_map(expansion));
    lines
}

/// Its points are among the sheets.
fn clamped(curve: &ClampedCurve) -> Vec<String> {
    let euler = rounded(curve.euler_stress_n_per_m, 4);
    let text = match curve.buckling_stress_n_per_m {
        Some(stress) => format!(
            "It buckles at the stress {} N/m. Euler's, for no ripples, is {euler} N/m.",
            with_total_error(stress.total(), stress.statistical_error, stress.systematic_error)
        ),
        None if curve.points.iter().any(|point| point.buckled) => {
            format!("These strains do not tell where it buckles. Euler's stress is {euler} N/m.")
        }
        None => format!("None of these strains buckles it. Euler's stress is {euler} N/m."),
    };
    let [first, last] = [0, curve.points.len() - 1].map(|index| {
        in_per_cent(Strain { x: curve.points[index].strain_x, y: curve.points[index].strain_y })
    });
    paragraph(
        &format!("Buckling of {}, from {first} to {last} % strain", curve.sheet),
        wrapped("  ", &text),
    )
}

fn stress_strain(curve: &StressStrain) -> Vec<String> {
    let per_cent =
        |x: SheetEstimate| if x.error > 0.0 { x.scaled(100.0).to_string() } else { "0".into() };
    let mut lines = columns!(&curve.points, point =>
        "stress in N/m": point.stress_n_per_m, "strain in %": per_cent(point.strain),
        "from ripples": per_cent(point.anomalous_strain), "local exponent": exponent(point.local_exponent.map(SheetEstimate::total)),
    );
    if let Some(alpha) = curve.exponent {
        let text = format!(
            "Within {} to {} N/m, the ripples' {} gives the exponent {}. An endless sheet has η/(2\u{A0}−\u{A0}η) = {}, for η = {}.",
            curve.lowest_stress_n_per_m,
            curve.highest_stress_n_per_m,
            curve.exponent_source.replace("stretch", "anomalous strain"),
            with_total_error(alpha.total(), alpha.statistical_error, alpha.systematic_error),
            curve.expected_exponent,
            curve.eta
        );
        lines.extend([wrapped("  ", &text), vec![String::new()]].concat());
    }
    titled(format!("Stress and strain of {}", curve.title()), lines)
}

fn expansion(series: &ThermalExpansion) -> Vec<String> {
    let Sheet { size, tension: pull, material, statistics, .. } = series.coldest;
    let lines = columns!(&series.steps, step =>
        "T in K": format!("{} to {}", step.lower_temperature_k, step.higher_temperature_k),
        "linear, in 10⁻⁶/K": if step.is_too_noisy { "too noisy".into() } else { step.expansion_per_k.scaled(1e6).to_string() },
    );
    let (material, pull) = (material.title(), pull.in_words());
    titled(
        format!(
            "The ripples' share of the thermal expansion of {size} nm of {material} at {pull} N/m{}",
            statistics.remark()
        ),
        lines,
    )
}
