//! Sheets that differ only in their labels, such as their names or densities. We call them *copies*.
//!
//! No label is in a task's name, so a stored task can take new ones. But two copies in one input
//! need two names, so the input numbers them in its own order, and that number is in the name.
//!
//! Editing the input may change that order, and another folder may have another one. Here each copy
//! finds its own stored work again after an edit, and keeps it when folders are merged.
//!
//! In this file it matters that [`Parameters`] are compared in two ways. Their order, by which sets
//! and maps find them, sees the number of a copy but not its labels. `==` sees both.
//! All realisations of a disordered sheet are one copy, so we look each up without its realisation.

use crate::{Key, Parameters, Task};
use engine::mc::{Goal, Method};
use engine::model::StoredTask;
use membrane::OnMembrane;
use std::collections::{BTreeMap, BTreeSet};

impl Parameters {
    fn as_copy(self, copy: u32) -> Self {
        Self { copy, ..self }
    }

    /// Returns this copy in the realisation that some `other` parameters have.
    fn in_realisation_of(self, other: &Self) -> Self {
        Self { realisation: other.realisation, ..self }
    }

    /// Says whether the two are one sheet with the same labels, whatever their numbers as copies.
    /// To type the built-in density is the same as to leave it out.
    pub(crate) fn is_same_as(&self, other: &Self) -> bool {
        let spelt_out = |parameters: &Self| {
            let mut first = parameters.as_copy(0);
            first.sheet.material.areal_density = first.sheet.material.density();
            first
        };
        spelt_out(self) == spelt_out(other)
    }
}

/// Gives each of a table's `sheets` the first number that no copy with other labels has, either in
/// that table or in the `earlier` ones. A disordered sheet must be in its first realisation.
pub fn number_in_input(
    mut sheets: Vec<Parameters>,
    earlier: &BTreeSet<Parameters>,
) -> Vec<Parameters> {
    let mut of_this_table = BTreeSet::new();
    for sheet in &mut sheets {
        while let Some(owner_of_number) = earlier.get(sheet).or(of_this_table.get(sheet))
            && owner_of_number != sheet
        {
            sheet.copy += 1;
        }
        of_this_table.insert(*sheet);
    }
    sheets
}

/// One copy of a sheet, with its labels, and how each of its walkers runs.
struct SheetCopy {
    parameters: Parameters,
    walkers: Vec<Walker>,
}

#[derive(PartialEq)]
struct Walker {
    method: Method,
    goal: Goal,
}

impl SheetCopy {
    fn number(&self) -> u32 {
        self.parameters.copy
    }

    fn has_method_of(&self, other: &Self) -> bool {
        self.walkers[0].method == other.walkers[0].method
    }
}

/// Groups some `tasks` by their sheet. Each entry has the copies in the order of their numbers,
/// and its key is the copy with the number 0.
fn copies_by_sheet(mut tasks: Vec<Task>) -> BTreeMap<Parameters, Vec<SheetCopy>> {
    tasks.sort_by_key(|task| task.key);
    let mut sheets = BTreeMap::<_, Vec<SheetCopy>>::new();
    for tasks in tasks.chunk_by(|a, b| a.key.ensemble() == b.key.ensemble()) {
        let parameters = tasks[0].key.without_realisation();
        let walkers = tasks.iter().map(|task| Walker { method: task.method, goal: task.goal });
        let copy = SheetCopy { parameters, walkers: walkers.collect() };
        sheets.entry(parameters.as_copy(0)).or_default().push(copy);
    }
    sheets
}

/// The copies of one sheet that an input wants, and those that its folder has stored.
struct Pairing<'a> {
    wanted: &'a [SheetCopy],
    stored: &'a [SheetCopy],
    /// The stored copies that the folder's earlier input had.
    earlier_input: &'a BTreeSet<Parameters>,
}

impl Pairing<'_> {
    /// Returns the wanted copies with the numbers that they are to have. After them come any stored
    /// ones that must take another number to make room.
    fn numbered(&self, is_input_edited: bool) -> Vec<Parameters> {
        let claims = self.claims();
        if is_input_edited && self.are_interchangeable() {
            // The input's own numbers hold, as they would in a new folder.
            let unclaimed = self.stored.iter().filter(|old| !claims.contains(&Some(old.number())));
            let all = (0..).zip(self.wanted.iter().chain(unclaimed));
            return all.map(|(number, copy)| copy.parameters.as_copy(number)).collect();
        }
        let is_unused = |number: &u32| self.stored.iter().all(|old| old.number() != *number);
        let mut unused_numbers = (0..).filter(is_unused);
        let mut numbered = Vec::new();
        for (new, claim) in self.wanted.iter().zip(claims) {
            let number = claim.or_else(|| unused_numbers.next()).expect("numbers never run out");
            numbered.push(new.parameters.as_copy(number));
        }
        numbered
    }

    /// Returns, for each wanted copy, the number of the stored one that it goes on with, if any.
    fn claims(&self) -> Vec<Option<u32>> {
        let mut claims = vec![None; self.wanted.len()];
        // A copy takes the work that has its own labels.
        self.claim(&mut claims, |new, old| new.parameters.is_same_as(&old.parameters));
        // Failing that, it has been renamed. It takes work that it would have done itself.
        self.claim(&mut claims, |new, old| new.walkers == old.walkers);
        // Its sweeps or walkers may have been changed in the same edit.
        self.claim(&mut claims, |new, old| {
            new.has_method_of(old) && self.earlier_input.contains(&old.parameters)
        });
        claims
    }

    /// Lets each wanted copy that has no claim yet take the first unclaimed one that `suits` it.
    fn claim(&self, claims: &mut [Option<u32>], suits: impl Fn(&SheetCopy, &SheetCopy) -> bool) {
        for (index, new) in self.wanted.iter().enumerate() {
            if claims[index].is_none() {
                let is_free = |old: &SheetCopy| !claims.contains(&Some(old.number()));
                let found = self.stored.iter().find(|old| suits(new, old) && is_free(old));
                claims[index] = found.map(SheetCopy::number);
            }
        }
    }

    /// Says whether any copy can go on with the work of any other. Copies share their random numbers,
    /// so that holds if they have all run alike, or if the input will bring them all to one length.
    fn are_interchangeable(&self) -> bool {
        let (wanted, stored) = (self.wanted, self.stored);
        let run_alike = |all: &[SheetCopy]| all.iter().all(|copy| copy.walkers == all[0].walkers);
        let goal = wanted[0].walkers[0].goal;
        let is_on_the_way = |old: &Walker| {
            old.goal.sweeps <= goal.sweeps && old.goal.target_error == goal.target_error
        };
        let will_catch_up = stored.len() <= wanted.len()
            && stored.iter().flat_map(|old| &old.walkers).all(is_on_the_way);
        let has_no_gap = (0..).zip(stored).all(|(number, old)| old.number() == number);
        let has_one_method = stored.iter().all(|old| old.has_method_of(&wanted[0]));
        has_no_gap && has_one_method && run_alike(wanted) && (run_alike(stored) || will_catch_up)
    }
}

/// Renumbers the copies among an input's `tasks` to match the `stored` ones, and gives those stored
/// tasks the labels that the input has for them.
pub fn pair_up(tasks: &mut [Task], stored: &mut [StoredTask<Parameters>], is_input_edited: bool) {
    let stored_copies = copies_by_sheet(stored.iter().map(|one| one.task).collect());
    let earlier_input = copies_of_earlier_input(stored);

    // The first leads from a wanted copy to that copy with its new number. The second finds the new
    // labels that go with a number.
    let (mut renumbered, mut relabelled) = (BTreeMap::new(), BTreeSet::new());
    for (sheet, wanted) in copies_by_sheet(tasks.to_vec()) {
        let Some(stored) = stored_copies.get(&sheet) else { continue };
        let pairing = Pairing { wanted: &wanted, stored, earlier_input: &earlier_input };
        let numbered = pairing.numbered(is_input_edited);
        for (copy, &with_new_number) in wanted.iter().zip(&numbered) {
            renumbered.insert(copy.parameters, with_new_number);
        }
        relabelled.extend(numbered);
    }
    for task in tasks {
        if let Some(parameters) = renumbered.get(&task.key.without_realisation()) {
            task.key.parameters = parameters.in_realisation_of(&task.key);
        }
    }
    for StoredTask { task, .. } in stored {
        if let Some(parameters) = relabelled.get(&task.key.without_realisation()) {
            task.key.parameters = parameters.in_realisation_of(&task.key);
        }
    }
}

/// Returns the `stored` copies that the folder's earlier input had. Each goes by its first walker.
fn copies_of_earlier_input(stored: &[StoredTask<Parameters>]) -> BTreeSet<Parameters> {
    let mut sorted = Vec::from_iter(stored);
    sorted.sort_by_key(|one| one.task.key);
    sorted.dedup_by_key(|one| one.task.key.ensemble());
    sorted
        .iter()
        .filter(|one| one.was_in_input)
        .map(|one| one.task.key.without_realisation())
        .collect()
}

/// Renumbers the copies among `keys` from several folders, so that two share a number just if they
/// share their labels.
pub fn number_by_labels(keys: &mut [Key]) {
    // The JSON has the labels too. So the outcome does not depend on the order of the folders.
    let mut sorted = Vec::from_iter(keys);
    sorted.sort_by_cached_key(|key| (**key, serde_json::json!(key).to_string()));
    let mut copies_by_sheet = BTreeMap::<_, Vec<Parameters>>::new();
    for key in sorted {
        let mut own = key.without_realisation();
        let copies = copies_by_sheet.entry(own.as_copy(0)).or_default();
        if let Some(&known) = copies.iter().find(|other| other.is_same_as(&own)) {
            own = known;
        } else {
            while copies.iter().any(|other| other.copy == own.copy) {
                own.copy += 1;
            }
            copies.push(own);
        }
        key.parameters = own.in_realisation_of(key);
    }
}
