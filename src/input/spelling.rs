//! How to write in TOML what was written as in another language.

use super::hints::has_comma_between_digits;
use super::quantity::{TABLE_WITH_UNITS, split};
use super::series::rounded;

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// Twelve digits, and in a form that TOML reads.
fn plain(number: f64) -> String {
    let number = rounded(number);
    if number == 0.0 || (1e-4..1e9).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}

/// The value of `1%`, `10^4`, `2*10**4`, `1/3`, `10k`, `1d4` or `.5`.
fn reckon(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase().replace("**", "^").replace(['×', 'x', '·'], "*");
    let factor = |text: &str| match text.split_once('^') {
        Some((base, power)) => {
            Some(number(base)?.powf(number(power.trim_matches(['(', ')', '{', '}']))?))
        }
        None => number(&text.replace('d', "e")),
    };
    let value = match (text.strip_suffix('%'), text.strip_suffix('k'), text.split_once('/')) {
        (Some(percent), ..) => number(percent)? / 100.0,
        (_, Some(thousands), _) => number(thousands)? * 1000.0,
        (.., Some((numerator, denominator))) => number(numerator)? / number(denominator)?,
        _ => text.split('*').map(factor).product::<Option<f64>>()?,
    };
    value.is_finite().then_some(value)
}

/// The right spelling of a number, list or range that was misspelt.
pub fn of_numbers(value: &str) -> Option<String> {
    if let Some(number) = reckon(value) {
        return Some(format!("write {}", plain(number)));
    }
    let inner = value.trim().trim_start_matches(['[', '(', '{']).trim_end_matches([']', ')', '}']);
    let bounds = ["...", "..", ":", " to ", "–", "-"].iter().find_map(|mark| {
        let (from, rest) = inner.split_once(mark)?;
        Some((number(from)?, number(rest.rsplit(mark).next()?)?))
    });
    if let Some((from, to)) = bounds {
        return Some(format!(
            "write a range as {{ from = {from}, to = {to} }}, and for real numbers add `count = N` to it"
        ));
    }
    let is_bracketed = inner.len() < value.trim().len();
    if has_comma_between_digits(inner) {
        return Some("write numbers with a decimal point, and with no decimal comma or thousands separator; a list goes in [ ], with commas".into());
    }
    let words: Vec<&str> =
        inner.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).collect();
    let items: Vec<String> =
        words.iter().map(|word| reckon(word).map(plain)).collect::<Option<_>>()?;
    let is_grouped =
        !is_bracketed && words.iter().skip(1).all(|word| word.len() == 3 && word.starts_with('0'));
    match items.len() {
        0 => None,
        2.. if is_grouped => Some(format!("write {}, with no thousands separator", words.concat())),
        _ => Some(format!("write [{}], with commas between the numbers", items.join(", "))),
    }
}

pub fn no_unit() -> String {
    format!(
        "give the number alone, with no unit; for a real material in physical units, use {TABLE_WITH_UNITS}"
    )
}

/// What to do about a line with an unquoted unit, if it stands after these `earlier` lines.
pub fn of_quantity<'a>(line: &str, earlier: impl Iterator<Item = &'a str>) -> Option<String> {
    let header = earlier.map(str::trim).filter(|line| line.starts_with("[[")).last()?;
    let value = line.split('#').next()?.split_once('=')?.1.trim();
    let has_unit = |part: &&str| {
        split(part)
            .is_some_and(|(_, rest)| rest.starts_with(|c: char| c.is_alphabetic() || c == '°'))
    };
    let bare = value.split(['[', ']', '{', '}', ',', '=']).map(str::trim).find(has_unit)?;
    let takes_units =
        header.to_lowercase().starts_with(TABLE_WITH_UNITS) && !has_comma_between_digits(value);
    takes_units.then(|| format!("a number and its unit go in quotes together; write \"{bare}\""))
}

/// What to do about a line that is not TOML.
pub fn of_line(line: &str) -> Option<String> {
    let code = line.split('#').next().unwrap_or_default().trim();
    if is_fence(code) {
        return Some("this is a Markdown fence; keep only what stands between the two".into());
    }
    if ["//", "!", ";", "%", "--", "/*"].iter().any(|mark| code.starts_with(mark))
        || code.contains(" //")
        || code.contains(" !")
    {
        return Some("a comment starts with #".into());
    }
    let is_word = |text: &str| {
        text.starts_with(char::is_alphabetic)
            && text.chars().all(|c| c.is_alphanumeric() || "_-".contains(c))
    };
    let Some((_, value)) = code.split_once('=') else {
        let pair = code.split_once(':').or_else(|| code.split_once(char::is_whitespace));
        return match pair {
            Some((key, value)) if is_word(key.trim()) && !value.trim().is_empty() => Some(format!("write `{} = {}`", key.trim(), value.trim())),
            _ if code.starts_with('[') && code.contains(char::is_alphabetic) => Some("a table that repeats takes double brackets, as in [[NAME]], and any other single ones".into()),
            _ => of_numbers(&format!("[{code}]")),
        };
    };
    let value = value.trim();
    if value.ends_with([';', ',']) && !value.starts_with('[') {
        return Some("a line ends with its value, and no `;` or `,`".into());
    }
    let words: Vec<&str> = value.split_whitespace().collect();
    match words[..] {
        [] => Some("the value is missing".into()),
        _ if value.parse::<toml::Value>().is_ok() => None,
        [word] if ["true", "false"].contains(&word.trim_matches('.').to_lowercase().as_str()) => {
            Some(format!("write {}", word.trim_matches('.').to_lowercase()))
        }
        [word] if is_word(word) => Some(format!("write \"{word}\", in quotes")),
        [count, unit] if number(count).is_some() && unit.starts_with(char::is_alphabetic) => {
            Some(no_unit())
        }
        _ if value.starts_with('[') && !value.contains(']') && value.ends_with(',') => None,
        _ => of_numbers(value),
    }
}

pub fn is_fence(line: &str) -> bool {
    ["```", "~~~"].iter().any(|mark| line.trim_start().starts_with(mark))
}
