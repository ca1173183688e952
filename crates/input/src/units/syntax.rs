//! From the text of a unit to its words and their powers.

use super::plain;

/// No unit that people write has more bytes than this.
const LONGEST_TEXT: usize = 80;
/// No unit needs a higher power than this.
const HIGHEST_POWER: i32 = 9;
/// These marks multiply, as a space does. But a hyphen before a digit is a minus sign.
const TIMES: [char; 8] = ['*', '·', '⋅', '∙', '•', '×', '.', '-'];

/// A run of letters, such as the `nm` of `eV/nm^2`.
#[derive(Clone, Debug, PartialEq)]
pub struct Word {
    pub letters: String,
    /// The exponent that stands right after the letters.
    pub exponent: i32,
    /// The product of the exponents of any brackets around the word, times −1 in a denominator.
    pub outer_power: i32,
}

impl Word {
    pub fn power(&self) -> i32 {
        self.exponent * self.outer_power
    }

    /// Joins this word and the `next` into one, if nothing but a gap parts them.
    pub fn joined(&self, next: &Self) -> Option<Self> {
        if self.exponent != 1 || self.outer_power != next.outer_power {
            return None;
        }
        Some(Self { letters: format!("{}{}", self.letters, next.letters), ..*next })
    }
}

/// Cuts the text of a unit into its words, or fails if it is no product.
///
/// All that follows a `/` or a `per` within the same brackets is in the denominator, so that
/// `kJ/mol nm^2` is an energy per area. The `_` of a subscript, as in `k_B`, is dropped.
pub fn words(text: &str) -> Option<Vec<Word>> {
    let text = plain(text).replace('_', "");
    if text.len() > LONGEST_TEXT {
        return None;
    }
    let mut rest = text.as_str();
    let words = product(&mut rest)?;
    rest.is_empty().then_some(words)
}

/// Reads words up to a closing bracket or the end. Like the functions below, it takes what it has
/// read off the front of `rest`.
fn product(rest: &mut &str) -> Option<Vec<Word>> {
    let mut words = Vec::new();
    let mut sign = 1;
    // A product can be neither empty nor end in a `/`.
    let mut needs_factor = true;
    // The 1 of `1/nm` is no word.
    if let Some(after) = rest.trim_start().strip_prefix('1')
        && after.trim_start().starts_with('/')
    {
        *rest = after;
    }
    loop {
        *rest = rest.trim_start();
        let letters = take(rest, |c| c.is_alphabetic() || c == '°');
        if letters.eq_ignore_ascii_case("per") || (letters.is_empty() && skip(rest, &['/'])) {
            sign = -1;
            needs_factor = true;
        } else if !letters.is_empty() {
            let letters = with_degree_sign(letters);
            words.push(Word { letters, exponent: exponent(rest)?, outer_power: sign });
            needs_factor = false;
        } else if skip(rest, &['(', '[']) {
            words.extend(in_brackets(rest, sign)?);
            needs_factor = false;
        } else if !skip(rest, &TIMES) {
            return if needs_factor { None } else { Some(words) };
        }
    }
}

/// Reads what follows an opening bracket: a product, the closing bracket, and any exponent.
fn in_brackets(rest: &mut &str, sign: i32) -> Option<Vec<Word>> {
    let mut words = product(rest)?;
    if !skip(rest, &[')', ']']) {
        return None;
    }
    let power = sign * exponent(rest)?;
    for word in &mut words {
        word.outer_power *= power;
        if word.outer_power.abs() > HIGHEST_POWER {
            return None;
        }
    }
    Some(words)
}

/// Replaces a leading `deg`, `degree` or `degrees` by `°`.
fn with_degree_sign(letters: &str) -> String {
    for name in ["degrees", "degree", "deg"] {
        if let Some((start, rest)) = letters.split_at_checked(name.len())
            && start.eq_ignore_ascii_case(name)
        {
            return format!("°{rest}");
        }
    }
    letters.into()
}

/// Reads an exponent such as `^-2`, `^(-2)`, `-2` or `2`. If none comes next, the exponent is 1.
fn exponent(rest: &mut &str) -> Option<i32> {
    let mut after = *rest;
    let has_caret = skip(&mut after, &['^']);
    // `m*2` is rather a slip for `m**2` than twice the unit.
    if !has_caret && after.strip_prefix('*').is_some_and(|tail| tail.starts_with(['2', '-'])) {
        after = &after[1..];
    }
    let has_bracket = has_caret && skip(&mut after, &['(']);
    let sign = if skip(&mut after, &['-']) { -1 } else { 1 };
    after = after.trim_start();
    let digits = take(&mut after, |c| c.is_ascii_digit());
    if digits.is_empty() && !has_caret {
        return Some(1);
    }
    let size = digits.parse::<i32>().ok().filter(|size| (1..=HIGHEST_POWER).contains(size))?;
    *rest = after;
    if has_bracket && !skip(rest, &[')']) {
        return None;
    }
    Some(sign * size)
}

/// Reads characters for as long as they are wanted.
fn take<'a>(rest: &mut &'a str, is_wanted: impl Fn(char) -> bool) -> &'a str {
    let end = rest.find(|c| !is_wanted(c)).unwrap_or(rest.len());
    let (taken, after) = rest.split_at(end);
    *rest = after;
    taken
}

/// Passes over spaces and one of the `marks`, if that comes next. Returns whether it did.
fn skip(rest: &mut &str, marks: &[char]) -> bool {
    let Some(after) = rest.trim_start().strip_prefix(marks) else { return false };
    *rest = after;
    true
}
