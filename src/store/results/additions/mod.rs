//! What a user has added to a results file, and its successor keeps.
//!
//! An addition goes to the same place in the new file. If that place is gone, as a row of the analysis
//! or the whole of it may be, the addition waits under `/notes` until the place comes back.

mod copying;
mod places;
mod search;

use super::{options, text_heaps};
use copying::{copy_attribute, copy_member};
use engine::h5::has_attribute;
use hdf5::{File, Result};
use places::{Node, Places};
use search::{Addition, Kind};
use std::path::Path;

/// What has become of a user's additions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Additions {
    AllKept,
    /// Some could not be copied. A reference to an object, for one, makes sense only in its file.
    SomeLeftBehind,
}

/// Copies the additions of the `old` file into the `new` one, which must be complete otherwise.
/// This cannot fail, since no trouble with the old file may keep the new one from being written.
pub fn carry_over(old: &Path, new: &File, give_up: &dyn Fn() -> bool) -> Additions {
    let Some(old) = open_if_sound(old) else { return Additions::AllKept };
    let Ok(additions) = search::additions(&old, new, give_up) else {
        return Additions::SomeLeftBehind;
    };
    let (mut old_places, mut new_places) = (Places::new(&old), Places::new(new));
    let mut outcome = Additions::AllKept;
    for addition in additions {
        if let Err(cause) = keep(&addition, &mut old_places, &mut new_places) {
            let place = addition.path.join("/");
            log::warn!("your `{}` in /{place} cannot be copied: {cause}", addition.name);
            outcome = Additions::SomeLeftBehind;
        }
    }
    outcome
}

fn open_if_sound(path: &Path) -> Option<File> {
    let is_sound = text_heaps::are_sound(&std::fs::File::open(path).ok()?).ok()?;
    if is_sound { options().open(path).ok() } else { None }
}

/// Copies one addition to its place in the new file, or to a placeholder if that place is gone or
/// has something of the same name.
fn keep(addition: &Addition, old: &mut Places, new: &mut Places) -> Result<()> {
    let Addition { path, name, kind } = addition;
    let (source, address) = old.address_of(path)?;
    let is_taken = |place: &Node| match kind {
        Kind::Attribute => has_attribute(place.location(), name).unwrap_or(true),
        Kind::Member => place.group().map_or(true, |group| group.link_exists(name)),
    };
    let destination = match new.find(&address)? {
        Some(place) if !is_taken(&place) => place,
        _ => new.waiting_place(&address)?,
    };
    match kind {
        Kind::Attribute => {
            copy_attribute(&source.location().attr(name)?, name, destination.location())
        }
        Kind::Member => copy_member(source.group()?, name, destination.group()?),
    }
}
