//! The number before a unit.

use super::plain;

/// No number that people write has more bytes than this.
const LONGEST_NUMBER: usize = 40;
const TIMES: [char; 6] = ['×', 'x', 'X', '*', '·', '⋅'];

/// Splits a text into the longest start that is a finite number, and the rest.
pub fn split(text: &str) -> Option<(f64, String)> {
    let text = plain(text);
    for end in (1..=text.len().min(LONGEST_NUMBER)).rev() {
        if let Some((start, rest)) = text.split_at_checked(end)
            && let Some(number) = number(start)
        {
            return Some((number, rest.trim().to_owned()));
        }
    }
    None
}

/// The number that a text is, if it has no unit.
pub fn bare_number(text: &str) -> Option<f64> {
    number(&plain(text))
}

fn number(text: &str) -> Option<f64> {
    let number: f64 = text.trim().parse().ok().or_else(|| with_power_of_ten(text))?;
    number.is_finite().then_some(number)
}

/// Reads `2 × 10^3`, `2 × 10^(-3)` and `10^3`. It also reads `2 × 10-3`, which is what copying from
/// a PDF leaves of a superscript. But `5 x 10` and `10-3` are no numbers.
fn with_power_of_ten(text: &str) -> Option<f64> {
    let (mantissa, exponent) = match text.split_once(TIMES) {
        Some((mantissa, power)) => {
            let raised = power.trim().strip_prefix("10")?;
            let exponent =
                if raised.starts_with('-') { raised } else { raised.strip_prefix('^')? };
            (mantissa.trim(), exponent)
        }
        None => ("1", text.trim().strip_prefix("10^")?),
    };
    let in_brackets = exponent.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    format!("{mantissa}e{}", in_brackets.unwrap_or(exponent)).parse().ok()
}
