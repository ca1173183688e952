//! What error messages add to help: line numbers, likely causes and near misses.

pub fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

/// The line that an error names.
pub fn line_of(error: &str) -> Option<usize> {
    error.strip_prefix("line ")?.split_once(':')?.0.parse().ok()
}

pub fn has_comma_between_digits(text: &str) -> bool {
    text.as_bytes()
        .windows(3)
        .any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit())
}

/// "did you mean …?" if one of `known` is close to `word`, or else a list of them all.
pub fn suggestion(word: &str, known: &[&str]) -> String {
    let scored = known.iter().map(|name| (strsim::jaro_winkler(word, name), name));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((scaled_down, name)) if scaled_down > 0.8 => format!("did you mean `{name}`?"),
        _ => format!("expected one of {}", known.join(", ")),
    }
}
