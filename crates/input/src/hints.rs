//! What error messages add in order to help: line numbers, and the word that was probably meant.

/// A known word is suggested if its Jaro-Winkler similarity to the written one is above this.
const LEAST_SIMILARITY: f64 = 0.8;

/// The number, counted from 1, of the line in which the byte at this `offset` lies.
pub fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// Whether a text such as `9,8` may hold a decimal comma or a thousands separator.
pub fn has_comma_between_digits(text: &str) -> bool {
    text.as_bytes().windows(3).any(|bytes| matches!(bytes, [b'0'..=b'9', b',', b'0'..=b'9']))
}

/// Asks "did you mean …?" if one of the `known` words is close to `word`, or else lists them all.
pub fn suggestion(word: &str, known: &[&str]) -> String {
    let similarity = |name: &str| strsim::jaro_winkler(word, name);
    match known.iter().max_by(|a, b| similarity(a).total_cmp(&similarity(b))) {
        Some(name) if similarity(name) > LEAST_SIMILARITY => format!("did you mean `{name}`?"),
        _ => format!("expected one of {}", known.join(", ")),
    }
}
