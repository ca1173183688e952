//! The order in which the report prints the results of the four methods.

use super::{Report, membranes, other_estimates};
use crate::{disorder, exponents, finite_size, matching, shells};
use engine::report::{Section, paragraph, wrapped};
use membrane::results::Membrane;

/// The summary opens with the η to quote. That is the η of the joint fit or, failing that, of the
/// best shell matching. The other estimates, the checks, the fixed points and ω follow, and
/// last come any disordered membranes.
pub fn summary(report: &Report, full: bool) -> Vec<String> {
    if report.is_empty() {
        return Vec::new();
    }
    let of_disorder = disorder::text::summary(&report.membranes, &report.disorder_scaling);
    let is_disordered = |membrane: &Membrane| membrane.realisations > 0;
    if report.shells.is_empty()
        && report.exponents.is_empty()
        && report.membranes.iter().all(is_disordered)
    {
        return of_disorder;
    }
    let joint = report.exponents.iter().find(|fit| fit.components == 1 && fit.eta.is_some());
    let matched = if joint.is_none() { matching::text::best(&report.shell_matching) } else { None };
    let answer = match joint {
        Some(joint) => exponents::text::answer(joint),
        None => matched.and_then(matching::text::answer),
    };
    let further_answers = exponents::text::answers_for_more_components(&report.exponents);
    let has_answer = answer.is_some() || !further_answers.is_empty();

    let mut lines = Vec::new();
    let opening = if has_answer { answer } else { Some(exponents::text::no_answer(report)) };
    if let Some(opening) = opening {
        lines.extend(wrapped("", &opening));
        lines.push(String::new());
    }
    lines.extend(further_answers);

    let heading = if has_answer { "Other estimates" } else { "Estimates" };
    lines.extend(paragraph(
        &format!("{heading} of η, and why they are not the one to quote"),
        other_estimates::lines(report, joint, matched, full),
    ));
    for fit in &report.exponents {
        lines.extend(exponents::text::checks(fit, full));
    }
    lines.extend(shells::text::summary(report, full));
    if let Some(joint) = joint {
        lines.extend(exponents::text::omega(joint, &report.shells));
    }
    lines.extend(of_disorder);
    lines
}

/// The tables that the full report adds to the summary.
pub fn all_tables(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    for fit in &report.exponents {
        lines.extend(exponents::text::tables(fit));
    }
    for matching in &report.shell_matching {
        lines.extend(matching::text::tables(matching, &report.shell_matching));
    }
    for shell in &report.shells {
        lines.extend(shells::text::details(shell));
    }
    lines.extend(shells::text::fits_against_k(report));
    lines.extend(shells::text::thick_limits(&report.thick_limits, report.options.inverse_b_range));
    lines.extend(membranes::tables(&report.membranes));
    lines.extend(disorder::text::checks(&report.membranes));
    for series in &report.scaling {
        if series.sizes.len() > 1 {
            lines.extend(finite_size::text::tables(series));
        }
    }
    lines
}
