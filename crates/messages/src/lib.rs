//! Counts, numbers and warnings, as the messages and labels of the program show them.
//!
//! Every crate that speaks to the user writes these things in the same way, by the functions here. A
//! [`Warning`] is a message with a code, which scripts can rely on while its words may change.
//!
//! # Example
//!
//! ```
//! use messages::{counted_are, warning};
//!
//! let note = warning!("couplings-left-out", "{} left out", counted_are(2, "K value"));
//! let titled = note.prefixed("shell (120, 12, 5): ");
//! assert_eq!(titled.text, "shell (120, 12, 5): 2 K values are left out");
//! assert_eq!(titled.code, "couplings-left-out");
//! ```

mod warning;

pub use warning::{Warning, WarningLists};

use std::ops::Range;

/// The numbers of decimals that a label may have. A number that needs more is written in full.
const LABEL_DECIMALS: Range<usize> = 3..24;

/// Writes a count with its noun, such as `1 rank` or `2 ranks`.
pub fn counted(count: usize, noun: &str) -> String {
    let ending = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{ending}")
}

/// Writes a count with its noun and its verb, such as `1 task is` or `2 tasks are`.
pub fn counted_are(count: usize, noun: &str) -> String {
    let verb = if count == 1 { "is" } else { "are" };
    format!("{} {verb}", counted(count, noun))
}

/// Spells out the control characters in a `text` that comes from a file or from the user. It can then
/// neither break a line nor steer a terminal.
pub fn escaped(text: &str) -> String {
    let mut shown = String::new();
    for character in text.chars() {
        if steers(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// Whether a `character` is a control code, or one of Unicode's marks that end a line or turn the
/// direction of writing.
fn steers(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Writes a `number` with three decimals, or with as many more as it takes to tell it from zero and
/// from all `others`.
pub fn told_apart(number: f64, others: impl Iterator<Item = f64>) -> String {
    let rivals: Vec<f64> = others.chain([0.0]).filter(|&other| other != number).collect();
    for decimals in LABEL_DECIMALS {
        let label = format!("{number:.decimals$}");
        if rivals.iter().all(|rival| format!("{rival:.decimals$}") != label) {
            return label;
        }
    }
    number.to_string()
}

/// Rounds a `number` to so many significant `digits`. It then prints with no more than those.
pub fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// Writes a fraction in lowest terms, such as `1/10`. Unlike a rounded decimal, it cannot be mistaken
/// for another.
pub fn fraction(numerator: u32, denominator: u32) -> String {
    let divisor = greatest_common_divisor(denominator, numerator);
    format!("{}/{}", numerator / divisor, denominator / divisor)
}

fn greatest_common_divisor(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}

/// Writes a time in seconds, minutes or hours. It moves on to the next unit at 100 of the last.
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.1} s"),
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_keep_apart_what_differs() {
        let couplings = [0.15, 0.15002, 1.2, 2e-5];
        let labels = couplings.map(|u| told_apart(u, couplings.into_iter()));
        assert_eq!(labels, ["0.15000", "0.15002", "1.200", "0.00002"]);
        assert_eq!([fraction(24, 240), fraction(8, 1_000_000)], ["1/10", "1/125000"]);
    }

    #[test]
    fn only_control_characters_are_escaped() {
        assert_eq!(escaped("Tröster \"a\"\n\u{1B}[2J"), "Tröster \"a\"\\n\\u{1b}[2J");
    }
}
