//! Systems that differ only in their labels, as two sheets do in their names or densities.
//!
//! No label is in a task's name, so a stored task can take new ones. An input numbers such copies
//! in its own order, and the numbers are in the tasks' names. Here each copy finds its own stored
//! work again after the input has been edited, and keeps it when folders are merged.

use super::StoredTasks;
use crate::mc::{Goal, Method};
use crate::models::{Key, Parameters, Record, Task};
use std::collections::BTreeMap;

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
pub fn pair_up(stored: &mut StoredTasks, tasks: &mut [Task], is_edited: bool) {
    let stored_tasks = stored.tasks.values().map(|one| one.task).collect();
    let stored_copies = copies_by_system(stored_tasks, |key| !stored.was_outside_input(key));
    // As keys, parameters are told apart by their copy and not by their labels.
    let (mut renumbered, mut labels) = (BTreeMap::new(), BTreeMap::new());
    for (system, wanted) in copies_by_system(tasks.to_vec(), |_| true) {
        let Some(old) = stored_copies.get(&system) else { continue };
        let new = numbered(&wanted, old, is_edited);
        renumbered.extend(wanted.iter().map(|one| one.parameters).zip(new.iter().copied()));
        labels.extend(new.into_iter().map(|parameters| (parameters, parameters)));
    }
    for task in tasks.iter_mut() {
        task.key.parameters = *renumbered.get(&task.key.parameters).unwrap_or(&task.key.parameters);
    }
    tasks.sort_by_key(|task| task.key);
    for one in stored.tasks.values_mut() {
        let Some(&parameters) = labels.get(&one.task.key.parameters) else { continue };
        if one.task.key.parameters != parameters {
            one.task.key.parameters = parameters;
            stored.relabelled.push(one.task.key);
        }
        one.record.iter_mut().for_each(|record| record.relabel(parameters));
    }
}

/// Renumbers the copies among `records` from several folders, so that two share a number just if they
/// share their labels. The order of the records does not matter.
pub fn number_by_labels(records: &mut [Record]) {
    records.sort_by_cached_key(|record| {
        let key = record.task().key;
        (key, serde_json::json!(key).to_string())
    });
    let mut systems = BTreeMap::<_, Vec<Parameters>>::new();
    for record in records {
        let own = record.task().key.parameters;
        let copies = systems.entry(own.as_copy(0)).or_default();
        let known = copies.iter().find(|other| other.is_same_as(&own)).copied();
        let parameters = known.unwrap_or_else(|| {
            let is_free = |&number: &u32| copies.iter().all(|other| other.copy() != number);
            let new = own.as_copy((own.copy()..).find(is_free).expect("numbers abound"));
            copies.push(new);
            new
        });
        record.relabel(parameters);
    }
}
