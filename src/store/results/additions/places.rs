//! Finding the same place in two results files.
//!
//! The number of a row in one of the analysis's lists changes as the study gains or loses systems. So
//! a place has an *address*: its path, with each such number replaced by what the row is about, as in
//! `analysis/shells/size=120,cutoff=12,inner_cutoff=5`.

use crate::models::each_model;
use engine::Model;
use engine::h5::{get, get_text, has_attribute, set};
use hdf5::{Dataset, File, Group, Location, LocationType, Result};
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

/// The group in which additions wait, each under its address.
const NOTES: &str = "notes";
/// The attribute of those groups within it that only stand for a place.
pub const IS_PLACEHOLDER: &str = "is_placeholder";

pub enum Node {
    Group(Group),
    Dataset(Dataset),
}

impl Node {
    pub fn open(parent: &Group, name: &str) -> Result<Self> {
        if parent.loc_type_by_name(name)? == LocationType::Group {
            parent.group(name).map(Self::Group)
        } else {
            parent.dataset(name).map(Self::Dataset)
        }
    }

    pub fn location(&self) -> &Location {
        match self {
            Self::Group(group) => group,
            Self::Dataset(dataset) => dataset,
        }
    }

    pub fn group(&self) -> Result<&Group> {
        match self {
            Self::Group(group) => Ok(group),
            Self::Dataset(dataset) => Err(format!("{} is no group", dataset.name()).into()),
        }
    }
}

pub fn is_placeholder(parent: &Group, name: &str) -> bool {
    parent.group(name).is_ok_and(|group| has_attribute(&group, IS_PLACEHOLDER).unwrap_or(false))
}

pub fn is_list(group: &Group) -> bool {
    get_text(group, "layout").is_ok_and(|layout| layout == "list")
}

/// Returns the value of a row's field, unless it has an error: what is measured changes from one
/// file to the next. A field such as `tension_x` may be the `x` of the row's member `tension`.
fn given_value(row: &Group, attributes: &[String], field: &str) -> Option<String> {
    let has = |name: &str| attributes.iter().any(|attribute| attribute == name);
    if !has(field) {
        let (member, axis) =
            field.rsplit_once('_').filter(|(member, _)| row.link_exists(member))?;
        return get::<f64>(&*row.group(member).ok()?, axis).ok().map(|x| x.to_string());
    }
    if has(&format!("{field}_error")) {
        return None;
    }
    get::<f64>(row, field).map(|x| x.to_string()).or_else(|_| get_text(row, field)).ok()
}

/// Says what a row is about, in a form that can name a group.
fn title(row: &Group) -> Result<String> {
    let (attributes, mut parts) = (row.attr_names()?, Vec::new());
    // Of a sheet, only the name of its `task` tells all that was simulated.
    for field in each_model!(M => M::IDENTITY_COLUMNS).concat().into_iter().chain(["task"]) {
        let Some(value) = given_value(row, &attributes, field) else { continue };
        let part = format!("{field}={}", value.replace('/', " per "));
        if !parts.contains(&part) {
            parts.push(part);
        }
    }
    Ok(if parts.is_empty() { "row".into() } else { parts.join(",") })
}

/// Lists the titles of a list's rows. A title that repeats gets a number, as in `row (2)`.
fn titles_of_rows(list: &Group) -> Result<Vec<String>> {
    let (mut titles, mut counts) = (Vec::new(), BTreeMap::<String, usize>::new());
    for number in (0..).map(|row: usize| row.to_string()).take_while(|row| list.link_exists(row)) {
        let title = title(&list.group(&number)?)?;
        let count = counts.entry(title.clone()).or_default();
        *count += 1;
        titles.push(if *count == 1 { title } else { format!("{title} ({count})") });
    }
    Ok(titles)
}

/// The places of one file.
pub struct Places {
    root: Group,
    /// The titles of the rows of each list that has been looked at, by its path.
    titles: BTreeMap<String, Vec<String>>,
}

impl Places {
    pub fn new(file: &File) -> Self {
        Self { root: Group::clone(file), titles: BTreeMap::new() }
    }

    fn titles(&mut self, list: &Group) -> Result<&[String]> {
        match self.titles.entry(list.name()) {
            Entry::Occupied(known) => Ok(known.into_mut()),
            Entry::Vacant(unknown) => Ok(unknown.insert(titles_of_rows(list)?)),
        }
    }

    /// Returns what lies at a `path`, and its address. A placeholder has the address of the place
    /// that it stands for.
    pub fn address_of(&mut self, path: &[String]) -> Result<(Node, Vec<String>)> {
        let (mut node, mut address) = (Node::Group(self.root.clone()), Vec::new());
        for name in path {
            let parent = node.group()?;
            match name.parse::<usize>() {
                Ok(row) if is_list(parent) => {
                    address.push(self.titles(parent)?.get(row).unwrap_or(name).clone());
                }
                _ => address.push(name.clone()),
            }
            node = Node::open(parent, name)?;
        }
        if path.first().is_some_and(|name| is_placeholder(&self.root, name)) {
            address.remove(0);
        }
        Ok((node, address))
    }

    /// Returns the place with this `address`, if the file has it.
    pub fn find(&mut self, address: &[String]) -> Result<Option<Node>> {
        let mut node = Node::Group(self.root.clone());
        for step in address {
            let Node::Group(parent) = &node else { return Ok(None) };
            let name = if is_list(parent) {
                let row = self.titles(parent)?.iter().position(|title| title == step);
                row.map(|row| row.to_string())
            } else {
                Some(step.clone()).filter(|name| parent.link_exists(name))
            };
            let Some(name) = name else { return Ok(None) };
            node = Node::open(parent, &name)?;
        }
        Ok(Some(node))
    }

    /// Returns the placeholder for this `address`, which is made if need be.
    pub fn waiting_place(&self, address: &[String]) -> Result<Node> {
        // The user may have a member of that name too.
        let mut notes = NOTES.to_owned();
        while self.root.link_exists(&notes) && !is_placeholder(&self.root, &notes) {
            notes.push('_');
        }
        let mut group = self.root.clone();
        for name in [&notes].into_iter().chain(address) {
            if !group.link_exists(name) {
                set(&*group.create_group(name)?, IS_PLACEHOLDER, true)?;
            }
            group = group.group(name)?;
        }
        Ok(Node::Group(group))
    }
}
