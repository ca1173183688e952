//! The joint fit in words and tables, for the printed report.

use super::checks::Check;
use super::effective::EffectiveEta;
use super::{Exponents, Interval, advice, title_of_fit};
use crate::report::{OtherEstimate, Report};
use crate::shells::Shell;
use engine::columns;
use engine::report::{
    cell, chi_squared, exponent, paragraph, table, titled, with_total_error, wrapped,
};
use messages::{rounded, told_apart};
use rg::TotalEstimate;
use stats::Estimate;

/// The paper's two limits of the shells' ω for 1/b → 0.
const PAPER_OMEGAS: [Estimate; 2] =
    [Estimate { value: 4.0 / 3.0, error: 0.3 }, Estimate { value: 1.5, error: 0.3 }];
/// The ω of a shell is worth comparing only if its error is below this.
const WIDEST_ERROR_OF_SHELL: f64 = 1.0;

/// Writes the sentence that says which η to quote, if the fit gives one.
pub fn answer(exponents: &Exponents) -> Option<String> {
    let eta = with_both_errors(exponents.eta?);
    let data =
        if exponents.is_of_derivatives() { "the derivatives of G and K(M)" } else { "G and K(M)" };
    let assumption = exponents.assumption;
    let caveat = match doubt(exponents) {
        Some(doubt) => format!("; but {doubt} first"),
        None => String::new(),
    };
    Some(format!(
        "Quote η = {eta}, from the joint fit of {data}, which assumes that {assumption}{caveat}."
    ))
}

/// Tabulates the fits with several components that give an η. Neighbours that rest on the same
/// assumption share a table.
pub fn answers_for_more_components(all: &[Exponents]) -> Vec<String> {
    let fits: Vec<&Exponents> =
        all.iter().filter(|fit| fit.components > 1 && fit.eta.is_some()).collect();
    let mut lines = Vec::new();
    for alike in fits.chunk_by(|a, b| a.assumption == b.assumption) {
        let assumption = alike[0].assumption;
        let title =
            format!("For d components, quote these joint fits, which assume that {assumption}.");
        lines.extend(wrapped("", &title));
        lines.extend(table(["d", "η", "ω", ""], alike.iter().filter_map(|fit| answer_row(fit))));
    }
    lines
}

fn answer_row(exponents: &Exponents) -> Option<[String; 4]> {
    Some([
        exponents.components.to_string(),
        with_both_errors(exponents.eta?),
        cell(exponents.omega.map(TotalEstimate::plain)),
        doubt(exponents).unwrap_or_default().into(),
    ])
}

/// Writes the sentence for a `report` that has no η to quote.
pub fn no_answer(report: &Report) -> String {
    let advice = if report.exponents.is_empty() {
        let components = report.membranes.iter().map(|membrane| membrane.components);
        advice::first_membranes(components.min().unwrap_or(1))
    } else {
        "see the warnings".into()
    };
    format!("These data give no η to quote with its total error. For one, {advice}.")
}

/// Tells the reader where to look before quoting a result that is distrusted.
fn doubt(exponents: &Exponents) -> Option<&'static str> {
    if exponents.has_failed_a_check() {
        Some("see the failed check")
    } else if exponents.distrusted {
        Some("see the warnings")
    } else {
        None
    }
}

fn with_both_errors(estimate: TotalEstimate) -> String {
    with_total_error(estimate.plain(), estimate.statistical_error, estimate.systematic_error)
}

/// Writes the paragraph on the checks. The `full` report gives the verdict of each. The short one
/// does so only for a check that failed, and just names the others.
pub fn checks(exponents: &Exponents, full: bool) -> Vec<String> {
    let mut title = format!("Checks of the {}", title_of_fit(exponents.components));
    if let Some(goodness) = exponents.goodness {
        title += &format!(", which has {goodness}");
    }
    let labelled = |label: &str, text: &str| wrapped(&format!("  {label:<15}  "), text);

    let (spelt_out, only_named): (Vec<&Check>, Vec<&Check>) =
        exponents.checks.iter().partition(|check| full || check.has_failed());
    let mut lines = Vec::new();
    for check in spelt_out {
        lines.extend(labelled(check.name, &check.verdict));
    }
    for (label, passed) in [("passed", Some(true)), ("not tested", None)] {
        let with_outcome = only_named.iter().filter(|check| check.passed == passed);
        let names: Vec<&str> = with_outcome.map(|check| check.name).collect();
        if !names.is_empty() {
            lines.extend(labelled(label, &names.join(", ")));
        }
    }
    paragraph(&title, lines)
}

/// Offers the fit of differences as another estimate, where that of derivatives is quoted.
pub fn other_estimate(exponents: &Exponents) -> Option<OtherEstimate> {
    Some(OtherEstimate {
        eta: exponents.eta_from_differences?.plain(),
        source: "exact chains".into(),
        reason: "assumes that ω is 1 or more".into(),
    })
}

/// Writes what the joint fit says of ω, and compares it with the ω of the `shells`.
pub fn omega(exponents: &Exponents, shells: &[Shell]) -> Vec<String> {
    let finding = finding_on_omega(exponents);
    let comparison = comparison_with_shells(exponents.omega_interval, shells);
    let mut lines = wrapped("", &format!("The joint fit {finding}. {comparison}."));
    lines.push(String::new());
    lines
}

fn finding_on_omega(exponents: &Exponents) -> String {
    if let Some(omega) = exponents.omega {
        return format!("gives ω = {}", with_both_errors(omega));
    }
    let bounds = match (exponents.omega_interval.lower, exponents.omega_interval.upper) {
        (Some(lower), Some(upper)) => format!("allows {lower:.2} to {upper:.2}"),
        (Some(lower), None) => format!("is above {lower:.2}"),
        (None, Some(upper)) => format!("is below {upper:.2}"),
        (None, None) => return "neither determines nor bounds ω".into(),
    };
    format!("does not determine ω: within two errors it {bounds}")
}

/// Compares the fit's `interval` with the study's own `shells`, or else with those of the paper.
fn comparison_with_shells(interval: Interval, shells: &[Shell]) -> String {
    let omegas: Vec<Estimate> = shells
        .iter()
        .filter_map(|shell| Some(shell.fixed_point?.omega.plain()))
        .filter(|omega| omega.error < WIDEST_ERROR_OF_SHELL)
        .collect();
    if omegas.is_empty() {
        let verdict = verdict_on(&PAPER_OMEGAS, interval);
        return format!("The paper's shells give 4/3 or 3/2, ± 0.3, {verdict}");
    }
    let verdict = verdict_on(&omegas, interval);
    if let [omega] = omegas[..] {
        return format!("The shell's ω = {omega} depends on b, and is a value {verdict}");
    }
    let lowest = omegas.iter().map(|omega| omega.value).fold(f64::INFINITY, f64::min);
    let highest = omegas.iter().map(|omega| omega.value).fold(f64::NEG_INFINITY, f64::max);
    format!("The shells' ω depend on b and run from {lowest:.2} to {highest:.2}, {verdict}")
}

/// Says whether the fit's `interval` allows the `omegas` that were found in another way.
fn verdict_on(omegas: &[Estimate], interval: Interval) -> &'static str {
    let allowed = omegas.iter().filter(|&&omega| interval.meets(omega)).count();
    if interval.lower.is_none() && interval.upper.is_none() {
        "which these data cannot test"
    } else if allowed == 0 {
        "which this fit disfavours"
    } else if allowed == omegas.len() {
        "which this fit allows"
    } else {
        "which this fit allows only in part"
    }
}

/// Writes the three tables of the full report: the windows, the fits and the effective exponents.
pub fn tables(exponents: &Exponents) -> Vec<String> {
    let title = title_of_fit(exponents.components).replacen("joint", "Joint", 1);
    let ratio = match exponents.amplitude_ratio {
        Some(ratio) => format!(", with the amplitude ratio {}", ratio.plain()),
        None => String::new(),
    };
    let windows = columns!(&exponents.windows, window =>
        "largest m/l": window.largest_x,
        "η": exponent(window.eta),
        "ω": exponent(window.omega),
        "χ²": chi_squared(Some(window.goodness)),
        "Q": format!("{:.3}", window.goodness.q),
        "share": share_cell(window.share),
    );
    let fits = columns!(&exponents.fits, fit =>
        "largest m/l": fit.largest_x,
        "powers": powers_cell(&fit.powers),
        "box bands": cell(fit.box_bands.map(|[fast, slow]| format!("{fast}, {slow}"))),
        "η": exponent(fit.eta),
        "χ²": chi_squared(Some(fit.goodness)),
        "Q": format!("{:.3}", fit.goodness.q),
        "share": share_cell(fit.share),
    );
    let effective = columns!(&exponents.effective, row =>
        "u": told_apart(row.coupling, exponents.couplings.iter().copied()),
        "cutoffs": cutoffs_cell(row),
        "m/l": format!("{:.3}", row.x),
        "from G": exponent(row.green_eta),
        "from K(M)": exponent(row.screening_eta),
    );
    let mut lines = titled(format!("{title}: each window{ratio}"), windows);
    lines.extend(titled(format!("{title}: each choice, with its statistical error"), fits));
    lines.extend(titled(format!("{title}: effective η, band by band"), effective));
    lines
}

fn share_cell(share: f64) -> String {
    if share > 0.0 { format!("{share:.3}") } else { "rejected".into() }
}

fn powers_cell(powers: &[f64]) -> String {
    let powers: Vec<String> = powers.iter().map(|&power| rounded(power, 2).to_string()).collect();
    powers.join(", ")
}

fn cutoffs_cell(row: &EffectiveEta) -> String {
    if row.smaller_cutoff == row.larger_cutoff {
        row.smaller_cutoff.to_string()
    } else {
        format!("{} to {}", row.smaller_cutoff, row.larger_cutoff)
    }
}
