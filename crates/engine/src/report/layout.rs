//! Text laid out for a terminal: columns aligned to the right, and wrapped lines.

use super::headline::USELESS_EXPONENT_ERROR;
use messages::escaped;
use stats::{Estimate, Goodness};

const SCREEN_COLUMNS: usize = 80;
const NO_BREAK_SPACE: &str = "\u{A0}";

/// `columns!(rows, row => "heading": cell, …)` is a [`table`] of anything that displays.
#[macro_export]
macro_rules! columns {
    ($rows:expr, $row:pat => $($heading:tt: $cell:expr),+ $(,)?) => {
        $crate::report::table([$($heading),+], $rows.into_iter().map(|$row| [$($cell.to_string()),+]))
    };
}

/// Lays out a table, indented by two spaces and followed by an empty line. A table with no rows has
/// no lines.
pub fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Vec<String> {
    let rows: Vec<[String; N]> = std::iter::once(header.map(String::from)).chain(rows).collect();
    if rows.len() == 1 {
        return Vec::new();
    }
    let mut widths = [0; N];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.chars().count().max(*width);
        }
    }
    let mut lines = Vec::new();
    for row in &rows {
        let mut line = String::new();
        for (cell, width) in row.iter().zip(widths) {
            line += &format!("  {cell:>width$}");
        }
        lines.push(line.trim_end().to_owned());
    }
    lines.push(String::new());
    lines
}

/// A cell for a value that may be missing.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map_or("–".into(), |value| value.to_string())
}

/// A cell for a quantity that must be positive. It says "too noisy" if the error hides the value.
pub fn positive(estimate: impl Into<Option<Estimate>>) -> String {
    unless_noisy(estimate.into(), Estimate::is_above_noise)
}

/// A cell for an exponent. It says "too noisy" if the error is 1 or more.
pub fn exponent(estimate: impl Into<Option<Estimate>>) -> String {
    unless_noisy(estimate.into(), |value| value.error < USELESS_EXPONENT_ERROR)
}

fn unless_noisy(estimate: Option<Estimate>, says_anything: fn(Estimate) -> bool) -> String {
    match estimate {
        Some(value) if !says_anything(value) => "too noisy".into(),
        _ => cell(estimate),
    }
}

/// Puts a `text` after a `label`. It is broken between words to fit the screen, and its further lines
/// are indented to where it began.
pub fn wrapped(label: &str, text: &str) -> Vec<String> {
    let indent = " ".repeat(label.chars().count());
    let options = textwrap::Options::new(SCREEN_COLUMNS)
        .initial_indent(label)
        .subsequent_indent(&indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    // An equation stays on one line.
    let mut glued = escaped(text);
    for sign in [" = ", " ± "] {
        glued = glued.replace(sign, &sign.replace(' ', NO_BREAK_SPACE));
    }
    textwrap::wrap(&glued, options).iter().map(|line| line.replace(NO_BREAK_SPACE, " ")).collect()
}

/// Puts a `title` above the lines of a `body`, and an empty line below them. An empty body gets neither.
pub fn paragraph(title: &str, mut body: Vec<String>) -> Vec<String> {
    if !body.is_empty() {
        body.push(String::new());
    }
    titled(title, body)
}

/// Writes an error with its parts, as in `0.7951 ± 0.0012 (statistical 0.0008, systematic 0.0009)`.
pub fn with_total_error(estimate: Estimate, statistical: f64, systematic: f64) -> String {
    let Estimate { value, error } = estimate;
    let digits = estimate.decimals();
    let parts = format!("statistical {statistical:.digits$}, systematic {systematic:.digits$}");
    format!("{value:.digits$} ± {error:.digits$} ({parts})")
}

/// Puts a `title` above the lines of a `body`. An empty body gets none.
pub fn titled(title: impl AsRef<str>, body: Vec<String>) -> Vec<String> {
    if body.is_empty() { body } else { [wrapped("", title.as_ref()), body].concat() }
}

/// A cell with χ² and the degrees of freedom of a `fit`, such as `12.3/11`.
pub fn chi_squared(fit: Option<Goodness>) -> String {
    cell(fit.map(|fit| format!("{:.1}/{}", fit.chi_squared, fit.degrees_of_freedom)))
}
