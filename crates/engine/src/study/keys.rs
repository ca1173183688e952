//! Checking the keys of a table, and telling the user where a key belongs that the table lacks.

use crate::input::{Checked, Table, Value};
use crate::tables::{SAMPLING_KEYS, TableKind, Vocabulary};

/// The keys of a table that leaves its tasks to the planner.
pub const REQUEST: [&str; 3] = ["target", "max_cpu_hours", "tasks_per_round"];
/// These settings are flags of `fmcrg run`, and no keys of the input.
const FLAGS: [&str; 4] = ["threads", "walltime", "checkpoint_every", "output"];

/// The keys of all the models that an input may use.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub vocabularies: &'a [Vocabulary],
}

impl Keys<'_> {
    pub fn table_kinds(self) -> impl Iterator<Item = &'static TableKind> {
        self.vocabularies.iter().flat_map(|model| model.tables)
    }

    /// Reads a table whose keys must all be `known`.
    ///
    /// The error for any other key is the first of these that applies: the model lacks that physics,
    /// the key is a symbol for another one or belongs elsewhere, or it is simply unknown.
    pub fn table<'a>(self, whole: Value<'a>, known: &[&str]) -> Checked<Table<'a>> {
        let mut unknown = whole.entries()?;
        unknown.retain(|entry| !known.contains(&entry.key.as_str()));
        for entry in &unknown {
            self.refuse_missing_physics(&whole, entry, known)?;
        }
        for entry in &unknown {
            self.refuse_misplaced(&whole, entry, known)?;
        }
        Table::new(whole, known)
    }

    /// Refuses an `entry` that asks for physics which the models do not have.
    fn refuse_missing_physics(self, table: &Value, entry: &Value, known: &[&str]) -> Checked<()> {
        let is_typo = known.iter().any(|key| strsim::damerau_levenshtein(&entry.key, key) <= 1);
        if is_typo
            || known.contains(&self.meaning(entry, known))
            || self.place(&entry.key).is_some()
        {
            return Ok(());
        }
        for model in self.vocabularies {
            if let Some(cause) = (model.missing_physics)(&table.key, &entry.key) {
                return Err(entry.error(format!("cannot be given: {cause}")));
            }
        }
        Ok(())
    }

    /// Refuses an `entry` whose key belongs in another table, or is another name for some key.
    fn refuse_misplaced(self, table: &Value, entry: &Value, known: &[&str]) -> Checked<()> {
        let key = self.meaning(entry, known);
        let hint = if known.contains(&key) {
            format!("did you mean `{key}`?")
        } else {
            let Some(place) = self.place(key) else { return Ok(()) };
            if key != entry.key {
                format!("did you mean `{key}`, which belongs {place}?")
            } else if table.key.is_empty() {
                return Err(entry.error(format!("belongs {place}")));
            } else {
                format!("it belongs {place}")
            }
        };
        let mut cause = format!("is not a key of {}; {hint}", table.title());
        if let Some(caveat) = self.caveat(key, &entry.key) {
            cause = format!("{cause} {caveat}");
        }
        Err(entry.error(cause))
    }

    /// The key that an `entry` stands for, such as `young_modulus` for `K`. It is the entry's own key
    /// if no model has that as another name.
    fn meaning<'a>(self, entry: &'a Value, known: &[&str]) -> &'a str {
        let all = self.vocabularies.iter().flat_map(|model| model.other_names);
        // Models may give one symbol different meanings, so the keys of this table come first.
        let (mut candidates, of_other_tables): (Vec<&(&str, &[&str])>, Vec<_>) =
            all.partition(|(key, _)| known.contains(key));
        if self.place(&entry.key).is_none() {
            candidates.extend(of_other_tables);
        }
        // The letter case tells `L` from `l`, so the key is first looked up as it is written.
        for name in [&entry.written_key, &entry.key] {
            let found = candidates.iter().find(|(_, names)| names.contains(&name.as_str()));
            if let Some((key, _)) = found {
                return key;
            }
        }
        &entry.key
    }

    /// The sentence that warns if a `key` takes another number than its `other_name` may stand for.
    fn caveat(self, key: &str, other_name: &str) -> Option<&'static str> {
        let mut meanings = self.vocabularies.iter().flat_map(|model| model.other_meanings);
        let (_, _, caveat) =
            meanings.find(|(of, names, _)| *of == key && names.contains(&other_name))?;
        Some(caveat)
    }

    /// Says where a `key` belongs, such as "under [sampling]", if it belongs anywhere.
    fn place(self, key: &str) -> Option<String> {
        let homes = self.titles(|kind| kind.keys.contains(&key));
        let mut targets = self.vocabularies.iter().flat_map(|model| model.targets);
        if !homes.is_empty() {
            Some(format!("in {}", homes.join(" or ")))
        } else if REQUEST.contains(&key) {
            Some(format!("in {}", self.titles(|kind| kind.takes_target).join(" or in ")))
        } else if let Some(target) = targets.find(|target| target.key == key) {
            Some(format!("in a `target`, as in target = {{ {key} = {} }}", target.example))
        } else if key == "seed" {
            Some("at the top of the file, above every table".into())
        } else if SAMPLING_KEYS.contains(&key) {
            Some("under [sampling]".into())
        } else if FLAGS.contains(&key) {
            Some(format!("on the command line, as --{}", key.replace('_', "-")))
        } else {
            None
        }
    }

    /// The titles of the kinds of table that are `chosen`.
    fn titles(self, chosen: impl Fn(&TableKind) -> bool) -> Vec<&'static str> {
        self.table_kinds().filter(|kind| chosen(kind)).map(|kind| kind.title).collect()
    }
}
