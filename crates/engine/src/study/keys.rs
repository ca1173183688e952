//! Which keys belong where, and what people write in their place.

use crate::input::{Checked, Table, Value};
use crate::tables::{SAMPLING_KEYS, TableKind, TargetKey, Vocabulary};

/// Of the studies whose tasks the program chooses.
pub const REQUEST: [&str; 3] = ["target", "max_cpu_hours", "tasks_per_round"];

/// Other programs' names for the keys that all models share, in lower case.
const OTHER_NAMES: [(&str, &[&str]); 5] = [
    ("sweeps", &["steps", "n_steps", "nsteps", "mcs", "samples", "iterations", "trajectories"]),
    ("warmup", &["thermalization", "thermalisation", "equilibration", "burn_in", "burnin"]),
    ("target", &["targets", "error", "precision", "accuracy", "tolerance"]),
    ("max_cpu_hours", &["cpu_hours", "core_hours", "budget", "ceiling"]),
    ("update", &["method", "algorithm", "sampler"]),
];
const OTHER_TARGETS: [&str; 4] = ["error", "precision", "accuracy", "tolerance"];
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

    /// A table whose keys are all `known`. Of another key, the error says what or where it should be.
    pub fn table<'a>(self, whole: Value<'a>, known: &[&str]) -> Checked<Table<'a>> {
        let mut unknown = whole.entries()?;
        unknown.retain(|entry| !known.contains(&entry.key.as_str()));
        let is_typo =
            |key: &str| known.iter().any(|name| strsim::damerau_levenshtein(key, name) <= 1);
        for entry in
            unknown.iter().filter(|entry| self.place(&entry.key).is_none() && !is_typo(&entry.key))
        {
            let cause_of = |model: &Vocabulary| (model.missing_physics)(&whole.key, &entry.key);
            if let Some(cause) = self.vocabularies.iter().find_map(cause_of) {
                return Err(entry.error(format!("cannot be given: {cause}")));
            }
        }
        for entry in &unknown {
            let key = self.meaning(entry, known);
            let hint = match (key == entry.key, known.contains(&key), self.place(key)) {
                (false, true, _) => format!("did you mean `{key}`?"),
                (false, _, Some(place)) => format!("did you mean `{key}`, which belongs {place}?"),
                (true, _, Some(place)) if whole.key.is_empty() => {
                    return Err(entry.error(format!("belongs {place}")));
                }
                (true, _, Some(place)) => format!("it belongs {place}"),
                (.., None) => continue,
            };
            let meanings = self.vocabularies.iter().flat_map(|model| model.other_meanings).copied();
            let mut meanings = meanings.chain([(
                "target",
                &OTHER_TARGETS[..],
                "That is a table of the errors to reach",
            )]);
            let other = meanings.find(|(of, names, _)| *of == key && names.contains(&&*entry.key));
            let caveat = other.map_or(String::new(), |(.., caveat)| format!(" {caveat}"));
            return Err(entry.error(format!("is not a key of {}; {hint}{caveat}", whole.title())));
        }
        Table::new(whole, known)
    }

    /// The key that an entry stands for. Models may give one symbol different meanings.
    fn meaning<'a>(self, entry: &'a Value, known: &[&str]) -> &'a str {
        let of_models = self.vocabularies.iter().flat_map(|model| model.other_names);
        let mut all = Vec::from_iter(of_models.copied().chain(OTHER_NAMES));
        all.sort_by_key(|(key, _)| !known.contains(key));
        all.retain(|(key, _)| known.contains(key) || self.place(&entry.key).is_none());
        let with_name = |name: &str| all.iter().find(|(_, names)| names.contains(&name));
        with_name(&entry.written_key).or(with_name(&entry.key)).map_or(&entry.key, |(key, _)| key)
    }

    fn place(self, key: &str) -> Option<String> {
        let titles = |has_it: &dyn Fn(&TableKind) -> bool| {
            Vec::from_iter(self.table_kinds().filter(|kind| has_it(kind)).map(|kind| kind.title))
        };
        let homes = titles(&|kind| kind.keys.contains(&key));
        let mut targets = self.vocabularies.iter().flat_map(|model| model.targets);
        Some(match targets.find(|target| target.key == key) {
            _ if !homes.is_empty() => format!("in {}", homes.join(" or ")),
            _ if REQUEST.contains(&key) => {
                format!("in {}", titles(&|kind| kind.takes_target).join(" or in "))
            }
            Some(TargetKey { example, .. }) => {
                format!("in a `target`, as in target = {{ {key} = {example} }}")
            }
            _ if key == "seed" => "at the top of the file, above every table".into(),
            _ if SAMPLING_KEYS.contains(&key) => "under [sampling]".into(),
            _ if FLAGS.contains(&key) => {
                format!("on the command line, as --{}", key.replace('_', "-"))
            }
            _ => return None,
        })
    }
}
