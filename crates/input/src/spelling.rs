//! How to write in TOML what was written as in another language.
//!
//! A respelling keeps the value, and [`with_advice`] quotes it only after it has seen it accepted.

use super::decimals::{rounded, shown};
use super::hints::{has_comma_between_digits, line_of};
use super::units::{TABLE_WITH_UNITS, bare_number, split};

const LONGEST_LINE: usize = 400;
/// So many other lines that are not TOML are passed over, to try a respelling.
const MOST_OTHER_SLIPS: usize = 20;

/// What to put in place of a part of a line.
struct Respelling<'a> {
    /// A slice of the line.
    old: &'a str,
    new: String,
    remark: &'static str,
}

impl<'a> Respelling<'a> {
    fn new(old: &'a str, new: String) -> Self {
        Self { old, new, remark: "" }
    }

    fn applied_to(&self, line: &str) -> String {
        let start = self.old.as_ptr().addr() - line.as_ptr().addr();
        [&line[..start], &self.new, &line[start + self.old.len()..]].concat()
    }
}

/// Improves the `error` that `check` found in `text`, if its line has a respelling.
pub fn with_advice(error: String, text: &str, check: impl Fn(&str) -> Option<String>) -> String {
    let Some(number) = line_of(&error) else { return error };
    let line = text.lines().nth(number - 1).unwrap_or_default();
    let Some(respelling) = of_line(line).filter(|_| line.len() <= LONGEST_LINE) else {
        return error;
    };
    let mut lines = Vec::from_iter(text.lines().map(String::from));
    lines[number - 1] = respelling.applied_to(line);
    let syntax_error = |lines: &[String]| line_of(&super::parse(&lines.join("\n")).err()?);
    for _ in 0..MOST_OTHER_SLIPS {
        let other = syntax_error(&lines).filter(|&other| other != number);
        let Some(slip) = other.and_then(|other| lines.get_mut(other - 1)) else { break };
        *slip = of_line(slip).map(|fix| fix.applied_to(slip)).unwrap_or_default();
    }
    let is_toml = super::parse(text).is_ok();
    // The parser's own guess at a misspelt number is that it lacks quotes.
    let fault = if is_toml {
        format!("{error};")
    } else {
        format!("{}:", super::quoted_line(text, number))
    };
    match check(&lines.join("\n")).filter(|next| line_of(next) == Some(number)) {
        None => format!("{fault} write {}{}", respelling.new, respelling.remark),
        Some(_) if is_toml || syntax_error(&lines).is_some() => error,
        Some(next) => {
            let cause = next.split_once(": ").map_or(next.as_str(), |(_, cause)| cause);
            format!("{fault} this is not TOML; and if it means {}: {cause}", respelling.new)
        }
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// `1%`, `10^4`, `2*10**4`, `1/3`, `10k`, `1d4`, `007` or `.5` in TOML. Not so `64x64`, which may
/// be a shape, or `300K`.
fn of_number(text: &str) -> Option<String> {
    let text = text.trim();
    if let Ok(integer) = text.parse::<u64>() {
        return Some(integer.to_string());
    }
    let value = match (text.strip_suffix('%'), text.strip_suffix('k'), text.split_once('/')) {
        (Some(percent), ..) => number(percent)? / 100.0,
        (_, Some(thousands), _) => number(thousands)? * 1000.0,
        (.., Some((numerator, denominator))) => number(numerator)? / number(denominator)?,
        _ => bare_number(&text.replace(['d', 'D'], "e")).or_else(|| {
            let power = text.replace("**", "^");
            let (base, exponent) = power.split_once('^')?;
            Some(number(base).filter(|&base| base > 0.0)?.powf(number(exponent)?))
        })?,
    };
    value.is_finite().then(|| shown(rounded(value)))
}

/// `2..24`, `2:24`, `2-24` or `2 to 24`. With three numbers, languages differ on which is the step.
fn of_range(text: &str) -> Option<String> {
    let (from, to) = ["...", "..", ":", " to ", "–", "-"].iter().find_map(|mark| {
        let (from, to) = text.split_once(mark)?;
        Some((number(from)?, number(to)?))
    })?;
    // `10-3` is rather what a PDF leaves of 10⁻³.
    (from < to).then(|| format!("{{ from = {}, to = {} }}", shown(from), shown(to)))
}

/// One value that is no list and no table.
fn of_item(text: &str) -> Option<String> {
    let bare = text.trim_matches(['"', '\'']);
    let truth = bare.trim_matches('.').to_lowercase();
    let is_toml = text.parse::<toml::Value>().is_ok();
    let has_unit =
        |(_, rest): (f64, String)| rest.starts_with(|c: char| c.is_alphabetic() || c == '°');
    let is_quantity = split(bare).is_some_and(has_unit);
    let new = match () {
        () if truth == "true" || truth == "false" => truth,
        () if is_toml && (bare == text || number(bare).is_some()) => return None,
        () => of_number(bare).or_else(|| of_range(bare)).or_else(|| {
            let is_text = is_quantity || bare.starts_with(char::is_alphabetic);
            (is_text && !is_toml && !bare.contains(['"', '\\'])).then(|| format!("\"{bare}\""))
        })?,
    };
    (new != text).then_some(new)
}

/// Numbers with something else than commas between them, or with no brackets.
fn of_list(value: &str) -> Option<Respelling<'_>> {
    let inner = value.trim_start_matches(['[', '(', '{']).trim_end_matches([']', ')', '}']);
    let words = Vec::from_iter(inner.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()));
    let items = words.iter().map(|word| of_number(word)).collect::<Option<Vec<_>>>()?;
    let is_group = |word: &&str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_digit());
    let may_be_one =
        inner == value && !inner.contains([',', ';']) && words.iter().skip(1).all(is_group);
    let has_leading_zero = words.iter().skip(1).any(|word| is_group(word) && word.starts_with('0'));
    let (new, remark) = match () {
        () if items.len() < 2 || has_comma_between_digits(inner) => return None,
        () if may_be_one && has_leading_zero => (words.concat(), ", with no thousands separator"),
        // `10 500` may be one number or two.
        () if may_be_one || has_leading_zero => return None,
        () => (format!("[{}]", items.join(", ")), ", with commas between the numbers"),
    };
    Some(Respelling { old: value, new, remark })
}

fn of_value(value: &str) -> Option<Respelling<'_>> {
    let is_toml = value.parse::<toml::Value>().is_ok();
    if let Some(list) = of_list(value).filter(|_| !is_toml) {
        return Some(list);
    }
    if has_comma_between_digits(value) {
        return None;
    }
    let inner = value.trim_start_matches(['[', '(']).trim_end_matches([']', ')']);
    if let Some(range) = of_range(inner) {
        return Some(Respelling::new(value, range));
    }
    let is_compound = value.starts_with(['[', '{']) || value.ends_with([']', ',']);
    let parts = value.split_inclusive(|mark| is_compound && "[]{},=".contains(mark));
    let items = parts.filter(|part| !part.ends_with('=')).map(|part| {
        if is_compound { part.trim_end_matches(['[', ']', '{', '}', ',']).trim() } else { part }
    });
    let mut all =
        Vec::from_iter(items.filter_map(|item| Some(Respelling::new(item, of_item(item)?))));
    if all.len() < 2 {
        return all.pop();
    }
    let mut new = value.to_owned();
    for Respelling { old, new: item, .. } in all.iter().rev() {
        let start = old.as_ptr().addr() - value.as_ptr().addr();
        new.replace_range(start..start + old.len(), item);
    }
    Some(Respelling::new(value, new))
}

fn code_of(line: &str) -> &str {
    line.split('#').next().unwrap_or_default().trim()
}

fn of_line(line: &str) -> Option<Respelling<'_>> {
    let code = code_of(line);
    if foreign_mark(code).is_some() {
        return None;
    }
    let is_key = |key: &str| {
        key.starts_with(char::is_alphabetic)
            && key.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
    };
    let pair = |mark: fn(char) -> bool| {
        let (key, value) = code.split_once(mark)?;
        Some((key.trim(), value.trim())).filter(|(key, value)| is_key(key) && !value.is_empty())
    };
    if let Some((_, value)) = pair(|mark| mark == '=') {
        return of_value(value);
    }
    // With no key, it may be a line of a long list.
    let Some((key, value)) = pair(|mark| mark == ':').or_else(|| pair(char::is_whitespace)) else {
        return of_value(code).filter(|fix| !fix.new.starts_with('[') && !is_key(code));
    };
    let value = of_value(value).map_or_else(|| value.into(), |fix| fix.applied_to(value));
    Some(Respelling::new(code, format!("{key} = {value}")))
}

/// The mark of another language in a line, and what TOML has in its place.
fn foreign_mark(code: &str) -> Option<&'static str> {
    let is_comment = ["//", "!", ";", "%", "--", "/*"].iter().any(|mark| code.starts_with(mark));
    let value = code.split_once('=').map(|(_, value)| value.trim());
    Some(match value {
        _ if is_fence(code) => "this is a Markdown fence; keep only what stands between the two",
        _ if is_comment || code.contains(" //") || code.contains(" !") => "a comment starts with #",
        Some(value)
            if value.ends_with([';', ',']) && !code.starts_with('{') && !value.starts_with('[') =>
        {
            "a line ends with its value, and no `;` or `,`"
        }
        _ => return None,
    })
}

/// Why a line is not TOML, if that is plainer than what the parser says. It quotes no replacement.
pub fn cause(line: &str) -> Option<&'static str> {
    let code = code_of(line);
    let value = code.split_once('=').map(|(_, value)| value.trim());
    foreign_mark(code).or(match value {
        Some("") => Some("the value is missing"),
        Some(value) if value.parse::<toml::Value>().is_ok() => None,
        None if code.starts_with('[') && code.contains(char::is_alphabetic) => {
            Some("a table that repeats takes double brackets, as in [[NAME]], and any other single ones")
        }
        _ if has_comma_between_digits(code) => Some(
            "write numbers with a decimal point, and with no decimal comma or thousands separator; a list goes in [ ], with commas",
        ),
        Some(value) if value.starts_with(|c: char| c.is_ascii_digit()) => {
            Some("this is no number in TOML; docs/input.md has the forms that each key takes")
        }
        _ => None,
    })
}

pub fn no_unit() -> String {
    format!("this key takes no unit, and only a {TABLE_WITH_UNITS} is in physical units")
}

pub fn is_fence(line: &str) -> bool {
    ["```", "~~~"].iter().any(|mark| line.trim_start().starts_with(mark))
}
