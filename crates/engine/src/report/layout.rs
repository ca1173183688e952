//! Text laid out for a terminal: columns aligned to the right, and wrapped lines.

use messages::escaped;
use stats::{Estimate, Goodness};

const SCREEN_COLUMNS: usize = 80;

/// `columns!(rows, row => "heading": cell, …)` is a [`table`] of anything that displays.
#[macro_export]
macro_rules! columns {
    ($rows:expr, $row:pat => $($heading:tt: $cell:expr),+ $(,)?) => {
        $crate::report::table([$($heading),+], $rows.into_iter().map(|$row| [$($cell.to_string()),+]))
    };
}

/// Lines of the table, indented by two spaces. Nothing for no rows.
pub fn table<const N: usize>(
    header: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> Vec<String> {
    let rows: Vec<[String; N]> = std::iter::once(header.map(String::from)).chain(rows).collect();
    if rows.len() == 1 {
        return Vec::new();
    }
    let widths: [usize; N] =
        std::array::from_fn(|i| rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells: Vec<String> =
            row.iter().zip(widths).map(|(cell, width)| format!("  {cell:>width$}")).collect();
        cells.concat().trim_end().to_owned()
    };
    rows.iter().map(line).chain([String::new()]).collect()
}

/// A cell for a value that may be missing.
pub fn cell(value: Option<impl ToString>) -> String {
    value.map_or("–".into(), |value| value.to_string())
}

/// For a quantity that must be positive.
pub fn positive(estimate: impl Into<Option<Estimate>>) -> String {
    unless_noisy(estimate.into(), Estimate::is_above_noise)
}

/// For an exponent, of which anyone knows more than an error of 1 says.
pub fn exponent(estimate: impl Into<Option<Estimate>>) -> String {
    unless_noisy(estimate.into(), |value| value.error < 1.0)
}

pub fn unless_noisy(estimate: Option<Estimate>, says_anything: fn(Estimate) -> bool) -> String {
    cell(
        estimate
            .map(|value| if says_anything(value) { value.to_string() } else { "too noisy".into() }),
    )
}

/// `text` after `label`, broken between words to fit the screen and indented under itself.
pub fn wrapped(label: &str, text: &str) -> Vec<String> {
    let indent = " ".repeat(label.chars().count());
    let options = textwrap::Options::new(SCREEN_COLUMNS)
        .initial_indent(label)
        .subsequent_indent(&indent)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    // An equation stays on one line.
    let glued = escaped(text).replace(" = ", "\u{A0}=\u{A0}").replace(" ± ", "\u{A0}±\u{A0}");
    textwrap::wrap(&glued, options).iter().map(|line| line.replace('\u{A0}', " ")).collect()
}

/// Lines under a title and above an empty line. Nothing for no lines.
pub fn paragraph(title: &str, mut body: Vec<String>) -> Vec<String> {
    body.extend((!body.is_empty()).then(String::new));
    titled(title, body)
}

/// Such as `0.7951 ± 0.0012 (statistical 0.0008, systematic 0.0009)`.
pub fn with_total_error(estimate: Estimate, statistical: f64, systematic: f64) -> String {
    let (Estimate { value, error }, digits) = (estimate, estimate.decimals());
    format!(
        "{value:.digits$} ± {error:.digits$} (statistical {statistical:.digits$}, systematic {systematic:.digits$})"
    )
}

/// Lines under a title. Nothing for no lines.
pub fn titled(title: impl AsRef<str>, body: Vec<String>) -> Vec<String> {
    if body.is_empty() { body } else { [wrapped("", title.as_ref()), body].concat() }
}

pub fn chi_squared(fit: Option<Goodness>) -> String {
    cell(fit.map(|fit| format!("{:.1}/{}", fit.chi_squared, fit.degrees_of_freedom)))
}
