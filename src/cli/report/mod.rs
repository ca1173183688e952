//! The report for people: a summary that leads with the answer, and on request the tables.

mod finite_size;
mod joint;
mod matching;
mod membranes;
mod sheets;
mod shells;

use super::table::{cell, wrapped};
use crate::exponents::Report;
use crate::membrane::Tension;
use crate::stats::{Estimate, Goodness};

/// Warnings that would make the summary longer than this are left to the full report.
const SCREEN_LINES: usize = 40;
const FEWEST_WARNINGS_SHOWN: usize = 2;
/// Another estimate of η is left to the full report if its error is above this, which is about half
/// the range of the published values, or above this many times the error of the one to quote.
const WIDEST_ERROR: f64 = 0.03;
const WIDEST_RATIO: f64 = 3.0;

/// An estimate of η other than the one to quote.
struct OtherEstimate {
    eta: Estimate,
    source: String,
    /// Why it differs. With the source, it fits a line.
    reason: String,
}

pub fn render(report: &Report, full: bool) -> String {
    let closing = provenance(report);
    // One more line points to `--full`.
    [body(report, full, SCREEN_LINES.saturating_sub(closing.len() + 1)), closing]
        .concat()
        .join("\n")
}

/// Where the data and the built-in numbers come from, and what to cite.
fn provenance(report: &Report) -> Vec<String> {
    let sources = report
        .sources
        .iter()
        .map(|source| format!("Built in: {}, from {}.", source.numbers, source.source));
    let commits = Vec::from_iter(report.origin.commits.iter().map(|commit| abbreviated(commit)));
    let data = match &commits[..] {
        [] => None,
        [commit] => Some(format!("The data are from commit {commit}.")),
        _ => Some(format!("The data are from the commits {}.", commits.join(", "))),
    };
    let citation = format!("Please cite {}.", report.citation);
    sources.chain(data).chain([citation]).flat_map(|text| wrapped("", &text)).collect()
}

/// With the first seven digits of its hash, and whatever follows that.
fn abbreviated(commit: &str) -> String {
    match commit.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(commit.len()) {
        end @ 40.. => format!("{}{}", &commit[..7], &commit[end..]),
        _ => commit.into(),
    }
}

/// Unless it is `full`, it leaves out the warnings beyond `most_lines`.
fn body(report: &Report, full: bool, most_lines: usize) -> Vec<String> {
    let is_of_sheets_alone =
        !report.sheets.is_empty() && report.shells.is_empty() && report.membranes.is_empty();
    let mut lines = if is_of_sheets_alone { Vec::new() } else { summary(report, full) };
    lines.extend(sheets::summary(report));
    let warnings = report.warnings.iter().map(|warning| wrapped("warning: ", warning));
    for (shown, warning) in warnings.enumerate() {
        let is_too_long = lines.len() + warning.len() > most_lines;
        if !full && shown >= FEWEST_WARNINGS_SHOWN && is_too_long {
            let left = report.warnings.len() - shown;
            let verb = if left == 1 { "is" } else { "are" };
            lines.push(format!(
                "warning: {left} more {verb} not shown; add --full for them and the tables."
            ));
            return lines;
        }
        lines.extend(warning);
    }
    if full {
        lines.extend((!report.warnings.is_empty()).then(String::new));
        lines.extend(tables(report));
    } else {
        lines.push("Add --full for the tables.".into());
    }
    lines
}

fn summary(report: &Report, full: bool) -> Vec<String> {
    let joint = report.exponents.iter().find(|fit| fit.components == 1 && fit.eta.is_some());
    let matched = matching::best(&report.shell_matching).filter(|_| joint.is_none());
    let answer = joint.and_then(joint::answer).or_else(|| matching::answer(matched?));
    let others = joint::answers_for_more_components(&report.exponents);
    let has_answer = answer.is_some() || !others.is_empty();
    let heading = if has_answer { "Other estimates" } else { "Estimates" };
    let lead = answer.or_else(|| (!has_answer).then(|| joint::no_answer(report)));
    let mut lines =
        lead.map_or(Vec::new(), |lead| [wrapped("", &lead), vec![String::new()]].concat());
    lines.extend(others);

    let quoted = joint.and_then(|exponents| exponents.eta).map(|eta| eta.plain());
    let mut other_estimates = matching::other_estimates(&report.shell_matching, matched, quoted);
    other_estimates.extend(shells::other_estimates(report));
    let scaling =
        report.scaling.iter().filter(|series| full || !series.is_superseded(&report.exponents));
    other_estimates.extend(scaling.flat_map(|series| finite_size::other_estimates(series, &report.scaling)));
    other_estimates.extend(joint.and_then(joint::other_estimate));
    let widest =
        quoted.map_or(WIDEST_ERROR, |quoted| WIDEST_ERROR.min(WIDEST_RATIO * quoted.error));
    other_estimates.retain(|other_estimate| other_estimate.eta.error <= if full { 1.0 } else { widest });
    let width = |text: fn(&OtherEstimate) -> String| {
        other_estimates.iter().map(|other_estimate| text(other_estimate).chars().count()).max().unwrap_or(0)
    };
    let (eta_width, source_width) =
        (width(|other_estimate| other_estimate.eta.to_string()), width(|other_estimate| other_estimate.source.clone()));
    let line = |OtherEstimate { eta, source, reason }: &OtherEstimate| {
        wrapped(&format!("  {eta:<eta_width$}  {source:<source_width$}  "), reason)
    };
    lines.extend(paragraph(
        &format!("{heading} of η, and why they are not the one to quote"),
        other_estimates.iter().flat_map(line).collect(),
    ));
    lines.extend(report.exponents.iter().flat_map(|exponents| joint::checks(exponents, full)));
    lines.extend(shells::summary(report));
    lines.extend(joint.into_iter().flat_map(|exponents| joint::omega(exponents, &report.shells)));
    lines
}

fn tables(report: &Report) -> Vec<String> {
    let mut lines: Vec<String> = report.exponents.iter().flat_map(joint::tables).collect();
    lines.extend(
        report.shell_matching.iter().flat_map(|one| matching::tables(one, &report.shell_matching)),
    );
    lines.extend(report.shells.iter().flat_map(shells::details));
    lines.extend(shells::fits_against_k(&report.shells, report.options.dispersion));
    lines.extend(shells::thick_limits(&report.thick_limits, report.options.inverse_b_range));
    lines.extend(membranes::tables(&report.membranes));
    lines.extend(
        report.scaling.iter().filter(|series| series.sizes.len() > 1).flat_map(finite_size::tables),
    );
    lines.extend((1..).zip(&report.sheets).flat_map(sheets::tables));
    lines
}

/// Lines under a title and above an empty line. Nothing for no lines.
fn paragraph(title: &str, mut body: Vec<String>) -> Vec<String> {
    body.extend((!body.is_empty()).then(String::new));
    titled(title.into(), body)
}

/// Such as `0.7951 ± 0.0012 (statistical 0.0008, systematic 0.0009)`.
fn with_total_error(estimate: Estimate, statistical: f64, systematic: f64) -> String {
    let (Estimate { value, error }, digits) = (estimate, estimate.decimals());
    format!(
        "{value:.digits$} ± {error:.digits$} (statistical {statistical:.digits$}, systematic {systematic:.digits$})"
    )
}

fn titled(title: String, body: Vec<String>) -> Vec<String> {
    if body.is_empty() { body } else { [wrapped("", &title), body].concat() }
}

fn tension(Tension { x, y }: Tension) -> String {
    if x == y { x.to_string() } else { format!("({x}, {y})") }
}

fn chi_squared(fit: Option<Goodness>) -> String {
    cell(fit.map(|fit| format!("{:.1}/{}", fit.chi_squared, fit.degrees_of_freedom)))
}
