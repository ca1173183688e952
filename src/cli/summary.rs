//! The report for people: a summary that leads with the answer, and on request the tables.

use crate::models::Report;
use engine::report::wrapped;

/// Warnings that would make the summary longer than this are left to the full report.
const SCREEN_LINES: usize = 40;
const FEWEST_WARNINGS_SHOWN: usize = 2;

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
    let mut sections = Vec::from_iter(report.sections.all());
    if sections.iter().any(|section| !section.is_empty()) {
        sections.retain(|section| !section.is_empty());
    } else {
        sections = vec![sections[report.first_model]];
    }
    let mut lines = Vec::from_iter(sections.iter().flat_map(|section| section.summary(full)));
    if lines.is_empty() {
        lines = vec!["There are no results to show.".into(), String::new()];
    }
    let warnings = report.warnings.texts.iter().map(|warning| wrapped("warning: ", warning));
    for (shown, warning) in warnings.enumerate() {
        let is_too_long = lines.len() + warning.len() > most_lines;
        if !full && shown >= FEWEST_WARNINGS_SHOWN && is_too_long {
            let left = report.warnings.texts.len() - shown;
            let verb = if left == 1 { "is" } else { "are" };
            lines.push(format!(
                "warning: {left} more {verb} not shown; add --full for them and the tables."
            ));
            return lines;
        }
        lines.extend(warning);
    }
    if full {
        lines.extend((!report.warnings.texts.is_empty()).then(String::new));
        lines.extend(sections.iter().flat_map(|section| section.tables()));
    } else {
        lines.push("Add --full for the tables.".into());
    }
    lines
}
