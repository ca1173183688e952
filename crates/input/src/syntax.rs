//! Parsing the TOML of an input, and saying why a line is not TOML.

use super::Checked;
use super::hints::{has_comma_between_digits, line_number};
use super::text::is_fence;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Error};

/// A message quotes at most so many characters of a line.
const LONGEST_QUOTED_LINE: usize = 100;

const FENCE: &str = "this is a Markdown fence; keep only what stands between the two";
const REPEATED_TABLE: &str =
    "a table that repeats takes double brackets, as in [[NAME]], and any other single ones";
const DECIMAL_COMMA: &str = "write numbers with a decimal point, and with no decimal comma or \
    thousands separator; a list goes in [ ], with commas";
/// The parser takes any value that it cannot read for a text without quotes, which misleads whoever
/// has written `10^4` or `4, 8`. So the message lists the forms that a value can have.
const FORMS_OF_A_VALUE: &str = "this value is not TOML; write a number as 0.5 or 1e4, a list as \
    [4, 8], a range as { from = 2, to = 8, count = 4 }, a truth value as true or false, a word or \
    a quantity in quotes as \"50 nm\", and a comment after #";

/// Parses a whole file, or says on which line it is not TOML, and why.
pub fn parse(text: &str) -> Checked<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(text).map_err(|error| explain(text, &error))?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

fn explain(text: &str, error: &Error) -> String {
    // The prose around a fence fails first, but it is the fence that explains the failure.
    if let Some(index) = text.lines().position(is_fence) {
        return message(text, index + 1, FENCE);
    }
    let offset = error.span().map_or(0, |span| span.start);
    let before = text.get(..offset).unwrap_or(text);
    let line_start = before.rfind('\n').map_or(0, |end| end + 1);
    let line = text[line_start..].lines().next().unwrap_or_default();
    let code = line.split('#').next().unwrap_or_default().trim();
    let is_in_value = before[line_start..].contains('=');

    let cause = if error.message().contains("duplicate") {
        if code.starts_with('[') { REPEATED_TABLE } else { error.message() }
    } else if has_comma_between_digits(code) {
        DECIMAL_COMMA
    } else if code.ends_with('=') {
        "the value is missing"
    } else if is_in_value {
        FORMS_OF_A_VALUE
    } else {
        error.message()
    };
    message(text, line_number(text, offset), cause)
}

/// Quotes the line with this `number`, and gives the `cause`.
fn message(text: &str, number: usize, cause: &str) -> String {
    let line = text.lines().nth(number - 1).unwrap_or_default().trim();
    let quoted: String = line.chars().take(LONGEST_QUOTED_LINE).collect();
    format!("line {number}: `{quoted}`: {cause}")
}
