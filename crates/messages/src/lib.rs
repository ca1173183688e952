//! Counts, numbers and other people's text, as messages and labels show them.

mod warning;

pub use warning::{Warning, WarningLists};

/// Such as `1 rank` and `2 ranks`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as `1 task is` and `2 tasks are`.
pub fn counted_are(count: usize, noun: &str) -> String {
    format!("{} {}", counted(count, noun), if count == 1 { "is" } else { "are" })
}

/// With control characters spelt out, so that a text can neither break a line nor steer a terminal.
pub fn escaped(text: &str) -> String {
    let steers =
        |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let show = |c: char| if steers(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(show).collect()
}

/// `number` to three decimals, or to as many more as tell it from zero and from all `others`.
pub fn told_apart(number: f64, others: impl Iterator<Item = f64> + Clone) -> String {
    let is_distinct = |decimals: &usize| {
        let show = |x: f64| format!("{x:.decimals$}");
        others.clone().chain([0.0]).all(|other| other == number || show(other) != show(number))
    };
    (3..24).find(is_distinct).map_or(number.to_string(), |decimals| format!("{number:.decimals$}"))
}

/// To so many significant `digits`, which is then how it prints.
pub fn rounded(number: f64, digits: usize) -> f64 {
    format!("{number:.*e}", digits - 1).parse().unwrap_or(number)
}

/// In lowest terms, such as `1/10`. Unlike a rounded decimal, it is never taken for another.
pub fn fraction(numerator: u32, denominator: u32) -> String {
    let (mut divisor, mut rest) = (denominator, numerator);
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    format!("{}/{}", numerator / divisor, denominator / divisor)
}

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
