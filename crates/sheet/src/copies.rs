//! Sheets that differ only in their labels, such as their names or densities. We call them copies.
//!
//! No label is in a task's name, so a stored task can take new ones. An input numbers such copies
//! in its own order, and the numbers are in the tasks' names. Here each copy finds its own stored
//! work again after the input has been edited, and keeps it when folders are merged.

use crate::{Key, Parameters, Task};
use engine::mc::{Goal, Method};
use engine::model::StoredTask;
use std::collections::{BTreeMap, BTreeSet};

impl Parameters {
    /// Its number among the copies of its sheet.
    fn copy(&self) -> u32 {
        self.matched.copy
    }

    fn as_copy(mut self, copy: u32) -> Self {
        self.matched.copy = copy;
        self
    }

    /// Whether the two are one sheet with the same labels, whatever their numbers as copies.
    /// To type the built-in density is the same as to leave it out.
    fn is_same_as(&self, other: &Self) -> bool {
        let spelt_out = |parameters: &Self| {
            let mut first = parameters.as_copy(0);
            let material = &mut first.matched.sheet.material;
            material.areal_density = material.density();
            first
        };
        spelt_out(self) == spelt_out(other)
    }
}

/// Gives each of a table's `sheets` the first number that no sheet with other labels has, in that
/// table or among the `earlier` ones.
pub fn number_in_input(
    sheets: impl Iterator<Item = Parameters>,
    earlier: &BTreeSet<Parameters>,
) -> Vec<Parameters> {
    let (mut numbered, mut of_this_table) = (Vec::new(), BTreeSet::new());
    for mut sheet in sheets {
        // A set finds sheets by their order, which ignores labels, whereas `!=` sees them.
        while earlier.get(&sheet).or(of_this_table.get(&sheet)).is_some_and(|first| *first != sheet)
        {
            sheet = sheet.as_copy(sheet.copy() + 1);
        }
        of_this_table.insert(sheet);
        numbered.push(sheet);
    }
    numbered
}

/// One copy of a system, with its labels, and how each of its walkers runs.
struct Labelled {
    parameters: Parameters,
    walkers: Vec<(Method, Goal)>,
    /// Whether the folder's earlier input had it.
    was_in_input: bool,
}

impl Labelled {
    fn has_method_of(&self, other: &Self) -> bool {
        self.walkers[0].0 == other.walkers[0].0
    }
}

/// The copies of each system in the order of their numbers, by its first copy.
fn copies_by_system(
    mut tasks: Vec<Task>,
    was_in_input: impl Fn(&Key) -> bool,
) -> BTreeMap<Parameters, Vec<Labelled>> {
    tasks.sort_by_key(|task| task.key);
    let mut systems = BTreeMap::<_, Vec<Labelled>>::new();
    for walkers in tasks.chunk_by(|a, b| a.key.parameters.cmp(&b.key.parameters).is_eq()) {
        let key = walkers[0].key;
        systems.entry(key.as_copy(0)).or_default().push(Labelled {
            parameters: key.parameters,
            walkers: walkers.iter().map(|task| (task.method, task.goal)).collect(),
            was_in_input: was_in_input(&key),
        });
    }
    systems
}

/// For each `wanted` copy, the number of the `stored` one that it goes on with, if there is one.
fn claims(wanted: &[Labelled], stored: &[Labelled]) -> Vec<Option<u32>> {
    // A copy takes the work with its own labels. Failing that it has been renamed, and takes work
    // that no other has claimed: best what it would have done itself.
    let rules: [fn(&Labelled, &Labelled) -> bool; 3] = [
        |new, old| new.parameters.is_same_as(&old.parameters),
        |new, old| new.walkers == old.walkers,
        |new, old| new.has_method_of(old) && old.was_in_input,
    ];
    let (mut claims, mut unclaimed) = (vec![None; wanted.len()], Vec::from_iter(stored));
    for rule in rules {
        for (new, claim) in wanted.iter().zip(&mut claims).filter(|(_, claim)| claim.is_none()) {
            if let Some(place) = unclaimed.iter().position(|old| rule(new, old)) {
                *claim = Some(unclaimed.remove(place).parameters.copy());
            }
        }
    }
    claims
}

/// Copies share their random numbers. So any can go on with the work of any other if they have all run
/// alike, or if the input is about to bring them all to one length.
fn are_interchangeable(wanted: &[Labelled], stored: &[Labelled]) -> bool {
    let run_alike = |all: &[Labelled]| all.iter().all(|one| one.walkers == all[0].walkers);
    let goal = wanted[0].walkers[0].1;
    let is_on_the_way = |(_, old): &(Method, Goal)| {
        old.sweeps <= goal.sweeps && old.target_error == goal.target_error
    };
    let will_catch_up = stored.len() <= wanted.len()
        && stored.iter().flat_map(|old| &old.walkers).all(is_on_the_way);
    let has_no_gap = (0..).zip(stored).all(|(number, old)| old.parameters.copy() == number);
    let has_one_method = stored.iter().all(|old| old.has_method_of(&wanted[0]));
    has_no_gap && has_one_method && run_alike(wanted) && (run_alike(stored) || will_catch_up)
}

/// The parameters of the `wanted` copies with the numbers that they are to have, followed by those of
/// any `stored` ones that have to make room.
fn numbered(wanted: &[Labelled], stored: &[Labelled], is_edited: bool) -> Vec<Parameters> {
    let claims = claims(wanted, stored);
    if is_edited && are_interchangeable(wanted, stored) {
        // The input's own numbers hold, as in a new folder.
        let unclaimed = stored.iter().filter(|old| !claims.contains(&Some(old.parameters.copy())));
        let all = (0..).zip(wanted.iter().chain(unclaimed));
        return all.map(|(number, one)| one.parameters.as_copy(number)).collect();
    }
    let mut unused =
        (0..).filter(|&number| stored.iter().all(|old| old.parameters.copy() != number));
    let mut number = |claim: Option<u32>| claim.or_else(|| unused.next()).expect("numbers abound");
    wanted.iter().zip(claims).map(|(new, claim)| new.parameters.as_copy(number(claim))).collect()
}

/// Renumbers the copies among an input's `tasks` to match the `stored` ones, and gives those its labels.
pub fn pair_up(tasks: &mut [Task], stored: &mut [StoredTask<Parameters>], is_edited: bool) {
    let earlier_input = stored.iter().filter(|one| one.was_in_input);
    let earlier_input = BTreeSet::from_iter(earlier_input.map(|one| one.task.key));
    let stored_tasks = stored.iter().map(|one| one.task).collect();
    let stored_copies = copies_by_system(stored_tasks, |key| earlier_input.contains(key));
    // In maps and sets, parameters are told apart by their copy and not by their labels.
    let (mut renumbered, mut labelled) = (BTreeMap::new(), BTreeSet::new());
    for (system, wanted) in copies_by_system(tasks.to_vec(), |_| true) {
        let Some(old) = stored_copies.get(&system) else { continue };
        let new = numbered(&wanted, old, is_edited);
        renumbered.extend(wanted.iter().map(|one| one.parameters).zip(new.iter().copied()));
        labelled.extend(new);
    }
    for task in tasks {
        if let Some(&parameters) = renumbered.get(&task.key.parameters) {
            task.key.parameters = parameters;
        }
    }
    for StoredTask { task, .. } in stored {
        if let Some(&parameters) = labelled.get(&task.key.parameters) {
            task.key.parameters = parameters;
        }
    }
}

/// Renumbers the copies among `keys` from several folders, so that two share a number just if they
/// share their labels. The order of the keys does not matter.
pub fn number_by_labels(keys: &mut [Key]) {
    let mut sorted = Vec::from_iter(keys);
    sorted.sort_by_cached_key(|key| (**key, serde_json::json!(key).to_string()));
    let mut systems = BTreeMap::<_, Vec<Parameters>>::new();
    for key in sorted {
        let copies = systems.entry(key.as_copy(0)).or_default();
        if let Some(&known) = copies.iter().find(|other| other.is_same_as(key)) {
            key.parameters = known;
            continue;
        }
        while copies.iter().any(|other| other.copy() == key.copy()) {
            key.parameters = key.as_copy(key.copy() + 1);
        }
        copies.push(key.parameters);
    }
}
