//! TOML tables whose keys are checked, and matched whatever their letter case.

use super::Checked;
use super::hints::suggestion;
use super::value::Value;
use strum::VariantArray;

pub struct Table<'a> {
    /// The table itself, for messages.
    whole: Value<'a>,
    entries: Vec<Value<'a>>,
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

    /// The variant that is named under `key`, or else the default.
    pub fn choice<T: Copy + Default + VariantArray + Into<&'static str>>(
        &self,
        key: &str,
    ) -> Checked<T> {
        let names = Vec::from_iter(T::VARIANTS.iter().map(|&variant| variant.into()));
        Ok(self
            .read(key, |value| value.choice(&names))?
            .map_or_else(T::default, |i| T::VARIANTS[i]))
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

    /// Where it begins, in bytes. Unlike its line, that takes no pass over the text.
    pub fn offset(&self) -> usize {
        self.whole.offset()
    }
}
