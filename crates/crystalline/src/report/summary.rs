//! The crystalline results in words and tables.

use super::{Report, membranes};
use crate::exponents::text as joint;
use crate::finite_size::text as finite_size;
use crate::matching::text as matching;
use crate::shells::text as shells;
use engine::report::{paragraph, wrapped};
use stats::Estimate;

/// Another estimate of η is left to the full report if its error is above this, which is about half
/// the range of the published values, or above this many times the error of the one to quote.
pub const WIDEST_ERROR: f64 = 0.03;
const WIDEST_RATIO: f64 = 3.0;

/// An estimate of η other than the one to quote.
pub struct OtherEstimate {
    pub eta: Estimate,
    pub source: String,
    /// Why it differs. With the source, it fits a line.
    pub reason: String,
}

pub fn summary(report: &Report, full: bool) -> Vec<String> {
    let is_about_eta =
        !(report.exponents.is_empty() && report.shells.is_empty() && report.membranes.is_empty());
    if is_about_eta { summary_of_exponents(report, full) } else { Vec::new() }
}

pub fn all_tables(report: &Report) -> Vec<String> {
    let mut lines: Vec<String> = report.exponents.iter().flat_map(joint::tables).collect();
    lines.extend(
        report.shell_matching.iter().flat_map(|one| matching::tables(one, &report.shell_matching)),
    );
    lines.extend(report.shells.iter().flat_map(shells::details));
    lines.extend(shells::fits_against_k(report));
    lines.extend(shells::thick_limits(&report.thick_limits, report.options.inverse_b_range));
    lines.extend(membranes::tables(&report.membranes));
    lines.extend(
        report.scaling.iter().filter(|series| series.sizes.len() > 1).flat_map(finite_size::tables),
    );
    lines
}

fn summary_of_exponents(report: &Report, full: bool) -> Vec<String> {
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
    other_estimates
        .extend(scaling.flat_map(|series| finite_size::other_estimates(series, &report.scaling)));
    other_estimates.extend(joint.and_then(joint::other_estimate));
    let widest =
        quoted.map_or(WIDEST_ERROR, |quoted| WIDEST_ERROR.min(WIDEST_RATIO * quoted.error));
    other_estimates
        .retain(|other_estimate| other_estimate.eta.error <= if full { 1.0 } else { widest });
    let width = |text: fn(&OtherEstimate) -> String| {
        other_estimates
            .iter()
            .map(|other_estimate| text(other_estimate).chars().count())
            .max()
            .unwrap_or(0)
    };
    let (eta_width, source_width) = (
        width(|other_estimate| other_estimate.eta.to_string()),
        width(|other_estimate| other_estimate.source.clone()),
    );
    let line = |OtherEstimate { eta, source, reason }: &OtherEstimate| {
        wrapped(&format!("  {eta:<eta_width$}  {source:<source_width$}  "), reason)
    };
    lines.extend(paragraph(
        &format!("{heading} of η, and why they are not the one to quote"),
        other_estimates.iter().flat_map(line).collect(),
    ));
    lines.extend(report.exponents.iter().flat_map(|exponents| joint::checks(exponents, full)));
    lines.extend(shells::summary(report, full));
    lines.extend(joint.into_iter().flat_map(|exponents| joint::omega(exponents, &report.shells)));
    lines
}
