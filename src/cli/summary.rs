//! The report for people: a summary that leads with the answer, and on request the tables.

use crate::models::Report;
use engine::report::wrapped;

/// Warnings that would make the summary longer than this are left to the full report.
const SCREEN_LINES: usize = 40;
const FEWEST_WARNINGS_SHOWN: usize = 2;

pub fn render(report: &Report, full: bool) -> String {
    let closing = provenance(report);
    // One more line points to `--full`.
    let most_lines = SCREEN_LINES.saturating_sub(closing.len() + 1);
    let mut lines = body(report, full, most_lines);
    lines.extend(closing);
    lines.join("\n")
}

/// Says where the data and the built-in numbers come from, and what to cite.
fn provenance(report: &Report) -> Vec<String> {
    let mut sentences = Vec::new();
    for source in &report.sources {
        sentences.push(format!("Built in: {}, from {}.", source.numbers, source.source));
    }
    let commits = Vec::from_iter(report.origin.commits.iter().map(|commit| abbreviated(commit)));
    match &commits[..] {
        [] => {}
        [commit] => sentences.push(format!("The data are from commit {commit}.")),
        _ => sentences.push(format!("The data are from the commits {}.", commits.join(", "))),
    }
    sentences.push(format!("Please cite {}.", report.citation));
    sentences.iter().flat_map(|sentence| wrapped("", sentence)).collect()
}

/// Shortens the hash with which a commit's name begins, and keeps whatever follows it.
fn abbreviated(commit: &str) -> String {
    const DIGITS_OF_HASH: usize = 40;
    const DIGITS_SHOWN: usize = 7;
    let digits = commit.find(|c: char| !c.is_ascii_hexdigit()).unwrap_or(commit.len());
    if digits < DIGITS_OF_HASH {
        return commit.into();
    }
    format!("{}{}", &commit[..DIGITS_SHOWN], &commit[digits..])
}

/// Returns the results and the warnings. The `full` report adds the tables, and the short one
/// leaves out the warnings beyond `most_lines`.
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
        if !report.warnings.texts.is_empty() {
            lines.push(String::new());
        }
        lines.extend(sections.iter().flat_map(|section| section.tables()));
    } else {
        lines.push("Add --full for the tables.".into());
    }
    lines
}
