//! The number before a unit.

use super::plain;

/// The longest start of a text that is a finite number, and the rest.
pub fn split(text: &str) -> Option<(f64, String)> {
    let text = plain(text);
    let read = |end: usize| Some((number(text.get(..end)?)?, text[end..].trim().to_owned()));
    (1..=text.len().min(40)).rev().find_map(read)
}

/// The number that a text is, if it has no unit.
pub fn bare_number(text: &str) -> Option<f64> {
    number(&plain(text))
}

/// Also `2 × 10^3`, `10^3` and, as a PDF leaves it, `2 × 10-3`. But `5 x 10` is no number.
fn number(text: &str) -> Option<f64> {
    let scientific = || {
        let (mantissa, power) = match text.split_once(['×', 'x', 'X', '*', '·', '⋅']) {
            Some((mantissa, power)) => (mantissa.trim(), power.trim().strip_prefix("10")?),
            None => ("1", text.trim().strip_prefix("10").filter(|rest| rest.starts_with('^'))?),
        };
        let power = power.strip_prefix('^').or(power.starts_with('-').then_some(power))?;
        let bracketed = power.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
        format!("{mantissa}e{}", bracketed.unwrap_or(power)).parse().ok()
    };
    text.trim().parse().ok().or_else(scientific).filter(|number: &f64| number.is_finite())
}
