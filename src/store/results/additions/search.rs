//! Telling a user's attributes and members from those that fmcrg wrote.
//!
//! That the new file lacks a name does not make it the user's. It may be a sheet's former name, or a
//! row that the analysis no longer has, and those must not come back.

use super::places::{IS_PLACEHOLDER, Node, is_list, is_placeholder};
use crate::models::{Report, is_task_name, read_record, with_model};
use crate::store::results::IN_INPUT;
use crate::store::results::read::commit_of_all_tasks;
use crate::store::results::tree::{is_estimate, name_of_part, parts_of};
use engine::h5;
use engine::report::filled_report;
use hdf5::{File, Group, Result};
use serde_json::Value;
use std::collections::BTreeSet;

/// The attributes that guard any dataset of fmcrg's.
const CHECKS: [&str; 2] = ["crc32", "is_nonzero"];
/// The attributes that say how a group of the analysis is to be read.
const MARKS: [&str; 3] = ["layout", "layout_crc32", "independent_rows"];

#[derive(Clone, Copy)]
pub enum Kind {
    Attribute,
    Member,
}

pub struct Addition {
    /// The path of the group or dataset that it was added to.
    pub path: Vec<String>,
    pub name: String,
    pub kind: Kind,
}

struct Search<'a> {
    found: Vec<Addition>,
    give_up: &'a dyn Fn() -> bool,
}

/// Lists the additions to the `old` file. The list is not whole if `give_up` has said so.
pub fn additions(old: &File, new: &File, give_up: &dyn Fn() -> bool) -> Result<Vec<Addition>> {
    let mut search = Search { found: Vec::new(), give_up };
    let own_attributes = new.attr_names()?;
    search.note(&[], Kind::Attribute, old.attr_names()?, |name| {
        own_attributes.iter().any(|own| own == name)
    });
    let mut waiting = Vec::new();
    for name in old.member_names()? {
        let path = [name.clone()];
        match name.as_str() {
            "input" => search.in_dataset(&path, old.dataset(&name)?.attr_names()?, &[]),
            "tasks" => search.in_tasks(&path, old, &new.group(&name)?)?,
            "analysis" => {
                search.in_analysis(&path, old.group(&name)?, &filled_report::<Report>())?
            }
            _ if is_placeholder(old, &name) => waiting.push(name),
            _ => search.note(&[], Kind::Member, vec![name], |_| false),
        }
    }
    // These come last, so that they take no name from a later addition.
    for name in waiting {
        search.in_placeholder(std::slice::from_ref(&name), &old.group(&name)?)?;
    }
    // The root's own members must be there before any placeholder is made.
    search.found.sort_by_key(|addition| !addition.path.is_empty());
    Ok(search.found)
}

fn below(path: &[String], name: &str) -> Vec<String> {
    [path, &[name.to_owned()]].concat()
}

/// Returns the names of a group's attributes and members.
fn names_in(group: &Group) -> Result<BTreeSet<String>> {
    Ok(group.attr_names()?.into_iter().chain(group.member_names()?).collect())
}

/// Returns the names that fmcrg writes for the record in a task's `group`. It finds them by
/// writing that record again, to a file in memory.
fn own_names_of_task(old: &File, group: &Group, name: &str) -> Result<BTreeSet<String>> {
    let commit = commit_of_all_tasks(old)?;
    let record = read_record(group, name, commit.as_deref()).ok_or("it is no task")??;
    let in_memory =
        File::with_options().with_fapl(|access| access.core_filebacked(false)).create(name)?;
    with_model!(&record, record => h5::write_record(&in_memory, record))?;
    names_in(&in_memory)
}

/// Returns the names that the `fields` of a part of the report may take in its group.
fn own_names_of_report<'a>(
    fields: impl Iterator<Item = (&'a String, &'a Value)>,
) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for (name, field) in fields {
        // A list of estimates has its errors beside it too.
        let single = if field.is_array() { &field[0] } else { field };
        names.extend(parts_of(single).map(|part| name_of_part(name, part)));
        names.extend([name.clone(), format!("{name}_crc32"), format!("{name}_noise")]);
    }
    names
}

impl Search<'_> {
    /// Notes those `names` that are not fmcrg's own.
    fn note(
        &mut self,
        path: &[String],
        kind: Kind,
        names: Vec<String>,
        is_own: impl Fn(&str) -> bool,
    ) {
        let added = names.into_iter().filter(|name| !is_own(name));
        self.found.extend(added.map(|name| Addition { path: path.to_vec(), name, kind }));
    }

    fn in_dataset(&mut self, path: &[String], attributes: Vec<String>, own: &[&str]) {
        self.note(path, Kind::Attribute, attributes, |name| {
            CHECKS.contains(&name) || own.contains(&name)
        });
    }

    fn in_tasks(&mut self, path: &[String], old: &File, new_tasks: &Group) -> Result<()> {
        let tasks = old.group("tasks")?;
        self.note(path, Kind::Attribute, tasks.attr_names()?, |_| false);
        self.note(path, Kind::Member, tasks.member_names()?, is_task_name);
        for name in tasks.member_names()?.into_iter().filter(|name| is_task_name(name)) {
            if (self.give_up)() {
                break;
            }
            let (task, path) = (tasks.group(&name)?, below(path, &name));
            // Mostly the task has the same names in both files, which spares reading its record.
            let mut own = new_tasks.group(&name).and_then(|new| names_in(&new)).unwrap_or_default();
            if !names_in(&task)?.is_subset(&own) {
                own.extend(own_names_of_task(old, &task, &name)?);
                own.insert(IN_INPUT.into());
            }
            self.note(&path, Kind::Attribute, task.attr_names()?, |name| own.contains(name));
            self.note(&path, Kind::Member, task.member_names()?, |name| own.contains(name));
            for member in task.member_names()?.into_iter().filter(|name| own.contains(name)) {
                let attributes = Node::open(&task, &member)?.location().attr_names()?;
                self.in_dataset(&below(&path, &member), attributes, &["description"]);
            }
        }
        Ok(())
    }

    /// Searches a group of the analysis, and those within it. `filled` is what the report has at
    /// this place when nothing is null, so it has every name that fmcrg may have written.
    fn in_analysis(&mut self, path: &[String], group: Group, filled: &Value) -> Result<()> {
        if (self.give_up)() {
            return Ok(());
        }
        // A list has its rows as numbered members, and a table has a member for each field of its
        // rows. Any other group has single values as attributes, or as members if they are null.
        let fields = if filled.is_array() { &filled[0] } else { filled };
        let has_rows = is_list(&group);
        let own_fields = || fields.as_object().into_iter().flatten().filter(|_| !has_rows);
        let is_single = |field: &Value| field.is_number() || is_estimate(field);
        let attributes = own_names_of_report(
            own_fields().filter(|(_, field)| is_single(field) && !filled.is_array()),
        );
        let members = own_names_of_report(own_fields());
        let is_row = |name: &str| has_rows && name.parse::<usize>().is_ok();
        let is_own_member = |name: &str| members.contains(name) || is_row(name);
        self.note(path, Kind::Attribute, group.attr_names()?, |name| {
            attributes.contains(name) || MARKS.contains(&name)
        });
        self.note(path, Kind::Member, group.member_names()?, is_own_member);
        for name in group.member_names()?.into_iter().filter(|name| is_own_member(name)) {
            let path = below(path, &name);
            let filled = if has_rows { fields } else { &fields[&name] };
            match Node::open(&group, &name)? {
                Node::Group(member) => self.in_analysis(&path, member, filled)?,
                Node::Dataset(dataset) => self.in_dataset(&path, dataset.attr_names()?, &[]),
            }
        }
        Ok(())
    }

    fn in_placeholder(&mut self, path: &[String], group: &Group) -> Result<()> {
        self.note(path, Kind::Attribute, group.attr_names()?, |name| name == IS_PLACEHOLDER);
        self.note(path, Kind::Member, group.member_names()?, |name| is_placeholder(group, name));
        for name in group.member_names()?.into_iter().filter(|name| is_placeholder(group, name)) {
            self.in_placeholder(&below(path, &name), &group.group(&name)?)?;
        }
        Ok(())
    }
}
