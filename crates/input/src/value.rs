//! One value of the input, read as a number, a list or a choice. Errors name its key and line.

use super::hints::{has_comma_between_digits, line_number, suggestion};
use super::{Checked, spelling, units};
use std::fmt::Display;
use std::ops::RangeInclusive;
use toml::Spanned;
use toml::de::DeValue;

/// A node of the TOML, with its key and its place in the text.
#[derive(Clone)]
pub struct Value<'a> {
    /// In lower case, with `_` for `-`. Empty for the whole file.
    pub key: String,
    pub written_key: String,
    node: &'a Spanned<DeValue<'a>>,
    text: &'a str,
}

impl<'a> Value<'a> {
    pub fn root(node: &'a Spanned<DeValue<'a>>, text: &'a str) -> Self {
        Self { key: String::new(), written_key: String::new(), node, text }
    }

    pub fn line(&self) -> usize {
        line_number(self.text, self.offset())
    }

    pub(super) fn offset(&self) -> usize {
        self.node.span().start
    }

    /// How messages name it.
    pub fn title(&self) -> String {
        if self.key.is_empty() { "the top level".into() } else { format!("`{}`", self.name()) }
    }

    /// In a symbol such as `L`, the letter case matters to the reader.
    fn name(&self) -> &str {
        if self.key.chars().count() <= 2 { &self.written_key } else { &self.key }
    }

    /// A message with its line and its key.
    pub fn error(&self, cause: impl Display) -> String {
        format!("line {}: {} {cause}", self.line(), self.title())
    }

    /// "`key` must be …, not" what the file says.
    pub fn must_be(&self, wanted: impl Display) -> String {
        let written: String = self.written().chars().take(60).collect();
        self.error(format!("must be {wanted}, not {written}"))
    }

    fn written(&self) -> &str {
        self.text.get(self.node.span()).unwrap_or_default()
    }

    /// What stands between its quotes, or all of it if it has none.
    pub fn text_or_written(&self) -> &str {
        self.node.get_ref().as_str().unwrap_or(self.written()).trim()
    }

    pub fn entries(&self) -> Checked<Vec<Self>> {
        let table = self.node.get_ref().as_table().ok_or_else(|| self.must_be("a table"))?;
        let entry = |(key, node): (&Spanned<std::borrow::Cow<str>>, _)| Self {
            key: key.get_ref().trim().to_lowercase().replace('-', "_"),
            written_key: key.get_ref().to_string(),
            node,
            text: self.text,
        };
        Ok(table.iter().map(entry).collect())
    }

    pub(super) fn is_table(&self) -> bool {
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
        self.node
            .get_ref()
            .as_str()
            .is_some_and(|text| text.trim().starts_with(char::is_alphabetic))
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

    /// An integer as written, since a large seed would lose digits in an `f64`.
    fn exact_integer(&self) -> Option<u64> {
        match self.node.get_ref() {
            DeValue::Integer(integer) => {
                u64::from_str_radix(integer.as_str(), integer.radix()).ok()
            }
            DeValue::String(text) => text.trim().parse().ok(),
            _ => None,
        }
    }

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
        parsed.ok_or_else(|| {
            let quantity = self.node.get_ref().as_str().and_then(units::split);
            let has_unit = quantity
                .is_some_and(|(_, rest)| rest.starts_with(char::is_alphabetic) && rest != "k");
            let hint = if has_unit { format!("; {}", spelling::no_unit()) } else { String::new() };
            self.must_be("a number") + &hint
        })
    }

    pub fn number(&self, range: RangeInclusive<f64>) -> Checked<f64> {
        let number = self.float()?;
        if range.contains(&number) {
            return Ok(number);
        }
        let kind = if *range.start() > 0.0 { "a positive number" } else { "a number" };
        Err(self.must_be(format!("{kind} from {:e} to {:e}", range.start(), range.end())))
    }

    pub fn integer(&self, range: RangeInclusive<u64>) -> Checked<u64> {
        if self.text_or_written().ends_with(".000") {
            return Err(self.must_be("written without a point, which may be a thousands separator"));
        }
        let float = self.float()?;
        let whole = (float.fract() == 0.0 && (0.0..9e15).contains(&float)).then_some(float as u64);
        let integer = self.exact_integer().or(whole).filter(|integer| range.contains(integer));
        integer.ok_or_else(|| {
            self.must_be(format!("a whole number from {} to {}", range.start(), range.end()))
        })
    }

    /// A whole number in the range.
    pub fn count(&self, range: RangeInclusive<u32>) -> Checked<u32> {
        Ok(self.integer((*range.start()).into()..=(*range.end()).into())? as u32)
    }

    /// What stands between its quotes.
    pub fn text(&self) -> Checked<&str> {
        self.node.get_ref().as_str().map(str::trim).ok_or_else(|| self.must_be("a text in quotes"))
    }

    pub fn truth(&self) -> Checked<bool> {
        self.node.get_ref().as_bool().ok_or_else(|| self.must_be("true or false, without quotes"))
    }

    /// Which of `choices` the value names.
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
