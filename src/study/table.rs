//! TOML tables whose keys are checked, and matched whatever their letter case.

use super::Checked;
use super::value::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub struct Table<'a> {
    /// The table itself, for messages.
    whole: Value<'a>,
    entries: Vec<Value<'a>>,
}

/// Parses a whole file, or says on which line it is not TOML.
pub fn parse(text: &str) -> Checked<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(text).map_err(|error| {
        let number = line_number(text, error.span().map_or(0, |span| span.start));
        let line = text.lines().nth(number - 1).unwrap_or_default().trim();
        let code = line.split('#').next().unwrap_or_default();
        let hint = if has_comma_between_digits(code) {
            "; write numbers with a decimal point, and with no decimal comma or thousands separator"
        } else {
            ""
        };
        let shown: String = line.chars().take(100).collect();
        format!("line {number}: `{shown}`: {}{hint}", error.message())
    })?;
    Ok(Spanned::new(table.span(), DeValue::Table(table.into_inner())))
}

pub fn line_number(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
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
        Some((likeness, name)) if likeness > 0.8 => format!("did you mean `{name}`?"),
        _ => format!("expected one of {}", known.join(", ")),
    }
}

impl<'a> Table<'a> {
    /// Refuses anything but a table whose keys are all `known`.
    pub fn new(whole: Value<'a>, known: &[&str]) -> Checked<Self> {
        let entries = whole.entries()?;
        match entries.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            Some(unknown) => Err(unknown.error(format!(
                "is not a key of {}; {}",
                whole.title(),
                suggestion(&unknown.key, known)
            ))),
            None => Ok(Self { whole, entries }),
        }
    }

    /// Every entry under `key`. Other letter case can make several.
    pub fn all(&self, key: &str) -> impl Iterator<Item = &Value<'a>> {
        self.entries.iter().filter(move |entry| entry.key == key)
    }

    pub fn get(&self, key: &str) -> Checked<Option<&Value<'a>>> {
        let mut found = self.all(key);
        match (found.next(), found.next()) {
            (Some(first), Some(second)) => {
                Err(second.error(format!("is also given on line {}", first.line())))
            }
            (first, _) => Ok(first),
        }
    }

    /// What `read` makes of the entry under `key`, if there is one.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(&Value) -> Checked<T>,
    ) -> Checked<Option<T>> {
        self.get(key)?.map(read).transpose()
    }

    pub fn require(&self, key: &str) -> Checked<&Value<'a>> {
        self.get(key)?.ok_or_else(|| self.error(format!("lacks the key `{key}`")))
    }

    pub fn error(&self, cause: String) -> String {
        self.whole.error(cause)
    }

    pub fn line(&self) -> usize {
        self.whole.line()
    }
}
