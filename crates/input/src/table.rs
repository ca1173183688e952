//! TOML tables whose keys are checked, and matched whatever their letter case.

use super::Checked;
use super::hints::suggestion;
use super::value::Value;
use strum::VariantArray;

/// A table of the input, all of whose keys are known.
pub struct Table<'a> {
    /// The table as a value, which messages name.
    whole: Value<'a>,
    entries: Vec<Value<'a>>,
}

impl<'a> Table<'a> {
    /// Refuses anything but a table whose keys are all `known`.
    pub fn new(whole: Value<'a>, known: &[&str]) -> Checked<Self> {
        let entries = whole.entries()?;
        if let Some(unknown) = entries.iter().find(|entry| !known.contains(&entry.key.as_str())) {
            let hint = suggestion(&unknown.key, known);
            return Err(unknown.error(format!("is not a key of {}; {hint}", whole.title())));
        }
        Ok(Self { whole, entries })
    }

    /// Every entry under `key`. There can be several, since TOML takes `size` and `Size` for two keys.
    pub fn all(&self, key: &str) -> impl Iterator<Item = &Value<'a>> {
        self.entries.iter().filter(move |entry| entry.key == key)
    }

    /// The entry under `key`, if there is one. It is an error if there are several.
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

    /// The variant that is named under `key`, or else the default.
    pub fn choice<T: Copy + Default + VariantArray + Into<&'static str>>(
        &self,
        key: &str,
    ) -> Checked<T> {
        let Some(value) = self.get(key)? else { return Ok(T::default()) };
        let names: Vec<&str> = T::VARIANTS.iter().map(|&variant| variant.into()).collect();
        Ok(T::VARIANTS[value.choice(&names)?])
    }

    /// The entry under a `key` that the table must have.
    pub fn require(&self, key: &str) -> Checked<&Value<'a>> {
        self.get(key)?.ok_or_else(|| self.error(format!("lacks the key `{key}`")))
    }

    /// A message that puts the table's line and name before the `cause`.
    pub fn error(&self, cause: String) -> String {
        self.whole.error(cause)
    }

    pub fn line(&self) -> usize {
        self.whole.line()
    }

    /// The byte at which the table begins. Unlike its line, that is known without a pass over the text.
    pub fn offset(&self) -> usize {
        self.whole.offset()
    }
}
