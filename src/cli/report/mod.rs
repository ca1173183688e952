//! The report as tables for people. The exponents come last, where a terminal leaves them in view.

mod finite_size;
mod membranes;
mod shells;

use super::table::cell;
use crate::exponents::Report;
use crate::stats::Goodness;

pub fn render(report: &Report) -> String {
    let mut lines: Vec<String> = report.shells.iter().flat_map(shells::details).collect();
    lines.extend(membranes::tables(&report.membranes));
    lines.extend(
        report.scaling.iter().filter(|series| series.sizes.len() > 1).flat_map(finite_size::tables),
    );
    lines.extend(shells::fixed_points(&report.shells, report.options.dispersion));
    lines.extend(shells::thick_limits(&report.thick_limits, report.options.inverse_b_range));
    if report.shells.len() == 1 {
        lines.push(
            "These depend on b. The limit 1/b → 0 takes two or more values of `inner_cutoff`."
                .into(),
        );
    }
    lines.extend(report.warnings.iter().map(|warning| format!("warning: {warning}")));
    lines.join("\n")
}

fn titled(title: String, body: Vec<String>) -> Vec<String> {
    if body.is_empty() { body } else { [vec![title], body].concat() }
}

/// Six digits at most.
fn short(number: f64) -> String {
    format!("{number:.5e}").parse().unwrap_or(number).to_string()
}

fn chi_squared(fit: Option<Goodness>) -> String {
    cell(fit.map(|fit| format!("{:.1}/{}", fit.chi_squared, fit.degrees_of_freedom)))
}
