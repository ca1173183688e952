//! One value of the input, read as a number, a list or a choice. Errors name its key and line.

use super::hints::{has_comma_between_digits, line_number, suggestion};
use super::{Checked, units};
use std::fmt::Display;
use std::ops::{Range, RangeInclusive};
use toml::Spanned;
use toml::de::DeValue;

/// A message quotes at most so many characters of a value.
const LONGEST_QUOTED_VALUE: usize = 60;
/// A key of at most so many characters is a symbol, such as `L`, whose letter case matters.
const LONGEST_SYMBOL: usize = 2;
/// An `f64` holds every whole number up to 2⁵³, which is a little more than this.
const LARGEST_EXACT_FLOAT: f64 = 9e15;

/// A node of the TOML, with its key and its place in the text.
#[derive(Clone)]
pub struct Value<'a> {
    /// The key in lower case, and with `_` for `-`. It is empty for the whole file.
    pub key: String,
    /// The key as the file has it.
    pub written_key: String,
    /// Where the key stands in the text.
    key_span: Range<usize>,
    node: &'a Spanned<DeValue<'a>>,
    /// The text of the whole file.
    text: &'a str,
}

impl<'a> Value<'a> {
    /// The whole file, from the `node` that [`parse`](crate::parse) has made of its `text`.
    pub fn root(node: &'a Spanned<DeValue<'a>>, text: &'a str) -> Self {
        Self { key: String::new(), written_key: String::new(), key_span: 0..0, node, text }
    }

    pub fn line(&self) -> usize {
        line_number(self.text, self.offset())
    }

    pub(super) fn offset(&self) -> usize {
        self.node.span().start
    }

    /// The name that messages give to the value.
    pub fn title(&self) -> String {
        if self.key.is_empty() {
            return "the top level".into();
        }
        let is_symbol = self.key.chars().count() <= LONGEST_SYMBOL;
        format!("`{}`", if is_symbol { &self.written_key } else { &self.key })
    }

    /// A message that puts the value's line and key before the `cause`.
    pub fn error(&self, cause: impl Display) -> String {
        format!("line {}: {} {cause}", self.line(), self.title())
    }

    /// A message that says what is `wanted`, and quotes what the file has instead.
    pub fn must_be(&self, wanted: impl Display) -> String {
        let written: String = self.written().chars().take(LONGEST_QUOTED_VALUE).collect();
        self.error(format!("must be {wanted}, not {written}"))
    }

    fn written(&self) -> &str {
        self.text.get(self.node.span()).unwrap_or_default()
    }

    /// What stands between its quotes, or all of it if it has none.
    pub fn text_or_written(&self) -> &str {
        self.node.get_ref().as_str().unwrap_or(self.written()).trim()
    }

    /// The entries of a value that must be a table.
    pub fn entries(&self) -> Checked<Vec<Self>> {
        let table = self.node.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        let mut entries = Vec::new();
        for (key, node) in table {
            let (written_key, key_span) = (key.get_ref().to_string(), key.span());
            let key = written_key.trim().to_lowercase().replace('-', "_");
            entries.push(Self { key, written_key, key_span, node, text: self.text });
        }
        Ok(entries)
    }

    /// Whether it is a table that has this `key`.
    pub fn has_entry(&self, key: &str) -> bool {
        self.entries().is_ok_and(|entries| entries.iter().any(|entry| entry.key == key))
    }

    /// Hands the key of this entry to `read`, as if it were a text that stood in place of its value.
    pub fn read_key<T>(&self, read: impl FnOnce(&Value) -> Checked<T>) -> Checked<T> {
        let node = Spanned::new(self.key_span.clone(), DeValue::String((&self.written_key).into()));
        read(&Value { node: &node, ..self.clone() })
    }

    pub fn is_table(&self) -> bool {
        self.node.get_ref().is_table()
    }

    pub(super) fn is_integer(&self) -> bool {
        self.node.get_ref().is_integer()
    }

    /// What the file has between this value and a later one.
    pub(super) fn text_up_to(&self, later: &Self) -> &'a str {
        self.text.get(self.node.span().end..later.node.span().start).unwrap_or_default()
    }

    /// Whether it is a text that starts with a letter, and so is no quoted number.
    pub fn is_word(&self) -> bool {
        let Some(text) = self.node.get_ref().as_str() else { return false };
        text.trim().starts_with(char::is_alphabetic)
    }

    pub fn is_list(&self) -> bool {
        self.node.get_ref().is_array()
    }

    /// The same value, named in messages as a part of `whole`.
    pub fn within(&self, whole: &Self) -> Self {
        Self { key: format!("{}.{}", whole.key, self.key), ..self.clone() }
    }

    /// The items of a list, or else the value alone.
    pub fn items(&self) -> Checked<Vec<Self>> {
        let Some(list) = self.node.get_ref().as_array() else { return Ok(vec![self.clone()]) };
        if list.is_empty() {
            return Err(self.error("is an empty list"));
        }
        Ok(list.iter().map(|node| Self { node, ..self.clone() }).collect())
    }

    /// Reads an integer with all its digits, some of which a large seed would lose in an `f64`.
    fn exact_integer(&self) -> Option<u64> {
        match self.node.get_ref() {
            DeValue::Integer(integer) => {
                u64::from_str_radix(integer.as_str(), integer.radix()).ok()
            }
            DeValue::String(text) => text.trim().parse().ok(),
            _ => None,
        }
    }

    /// Reads any number, which may also stand in quotes.
    pub fn float(&self) -> Checked<f64> {
        let parsed = match self.node.get_ref() {
            DeValue::Integer(integer) if integer.radix() != 10 => {
                self.exact_integer().map(|n| n as f64)
            }
            DeValue::Integer(integer) => integer.as_str().parse().ok(),
            DeValue::Float(float) => float.as_str().parse().ok(),
            DeValue::String(text) if has_comma_between_digits(text) => {
                return Err(self.must_be("a number with a decimal point and no decimal comma"));
            }
            DeValue::String(text) => units::bare_number(text),
            _ => None,
        };
        parsed.ok_or_else(|| self.not_a_number())
    }

    /// The message for a value that should be a plain number.
    fn not_a_number(&self) -> String {
        let error = self.must_be("a number");
        match self.node.get_ref().as_str().and_then(units::split) {
            Some((_, unit)) if unit.starts_with(char::is_alphabetic) => {
                format!(
                    "{error}; this key takes no unit, and only a [[sheet]] is in physical units"
                )
            }
            _ => error,
        }
    }

    /// Reads a number that must lie in the `range`.
    pub fn number(&self, range: RangeInclusive<f64>) -> Checked<f64> {
        let number = self.float()?;
        if range.contains(&number) {
            return Ok(number);
        }
        let kind = if *range.start() > 0.0 { "a positive number" } else { "a number" };
        Err(self.must_be(format!("{kind} from {:e} to {:e}", range.start(), range.end())))
    }

    /// Reads a whole number that must lie in the `range`. It may be written as `240.0` or `1e4`.
    pub fn integer(&self, range: RangeInclusive<u64>) -> Checked<u64> {
        if self.text_or_written().ends_with(".000") {
            return Err(self.must_be("written without a point, which may be a thousands separator"));
        }
        let float = self.float()?;
        let is_whole = float.fract() == 0.0 && (0.0..LARGEST_EXACT_FLOAT).contains(&float);
        match self.exact_integer().or(is_whole.then_some(float as u64)) {
            Some(integer) if range.contains(&integer) => Ok(integer),
            _ => {
                let (lowest, highest) = range.into_inner();
                Err(self.must_be(format!("a whole number from {lowest} to {highest}")))
            }
        }
    }

    /// Reads a whole number as [`Self::integer`] does, for a `range` that fits into 32 bits.
    pub fn count(&self, range: RangeInclusive<u32>) -> Checked<u32> {
        let (lowest, highest) = range.into_inner();
        Ok(self.integer(lowest.into()..=highest.into())? as u32)
    }

    /// Reads a text, which must stand in quotes.
    pub fn text(&self) -> Checked<&str> {
        self.node.get_ref().as_str().map(str::trim).ok_or_else(|| self.must_be("a text in quotes"))
    }

    /// Reads `true` or `false`.
    pub fn truth(&self) -> Checked<bool> {
        self.node.get_ref().as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    /// The index of the choice that the value names. The letter case does not matter, and a `_` or a
    /// space may stand for a `-`.
    pub fn choice(&self, choices: &[&str]) -> Checked<usize> {
        let Some(text) = self.node.get_ref().as_str() else {
            return Err(self.must_be(format!("one of {}, in quotes", choices.join(", "))));
        };
        let word = units::plain(text)
            .trim()
            .to_lowercase()
            .replace(|c: char| c == '_' || c.is_whitespace(), "-");
        let position = choices.iter().position(|&choice| choice == word);
        position.ok_or_else(|| {
            self.error(format!("cannot be \"{text}\"; {}", suggestion(&word, choices)))
        })
    }
}
