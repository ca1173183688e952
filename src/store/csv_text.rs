//! A text as a cell of CSV. Quotes do not keep pandas or a spreadsheet from reading `007` as 7.

/// What pandas or a spreadsheet reads as a missing value, a truth value or a number, in lower case.
const WORDS_FOR_VALUES: &str = "na n/a <na> nan null none 1.#ind 1.#qnan true false inf infinity";
const MONTHS: &str =
    "january february march april may june july august september october november december";
/// The letters that may stand between the digits of a number or a time, as in `1e5` and `5 pm`.
const MARKS_AMONG_DIGITS: [&str; 4] = ["e", "t", "am", "pm"];

/// Puts a `'` in front of a text that would be read as something else. Taking one `'` off restores
/// any text.
pub fn cell_of_text(text: &str) -> String {
    let lower = text.trim().to_lowercase();
    let is_formula_or_error = lower.starts_with(['=', '+', '-', '@', '#']);
    let is_value = WORDS_FOR_VALUES.split(' ').any(|word| word == lower);
    if is_formula_or_error || is_value || is_number_or_date(&lower) || text.starts_with('\'') {
        format!("'{text}")
    } else {
        text.into()
    }
}

/// Whether a text in lower case has digits, and no other words than those of a number or a date.
fn is_number_or_date(text: &str) -> bool {
    let is_month = |word: &str| word.len() >= 3 && MONTHS.split(' ').any(|m| m.starts_with(word));
    let is_mark =
        |word: &str| MARKS_AMONG_DIGITS.contains(&word) && !text.starts_with(char::is_alphabetic);
    let mut words = text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
    text.contains(|c: char| c.is_ascii_digit()) && words.all(|word| is_month(word) || is_mark(word))
}
