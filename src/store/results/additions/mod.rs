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

/// What has become of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Additions {
    AllKept,
    /// They make sense only in the old file, as references to its objects do.
    SomeLeftBehind,
}

/// Call it once the `new` file has all of its own. No trouble with the `old` one may keep the new
/// one from being written.
pub fn carry_over(old: &Path, new: &File, give_up: &dyn Fn() -> bool) -> Additions {
    let is_sound = std::fs::File::open(old).and_then(|file| text_heaps::are_sound(&file));
    let Some(old) = is_sound.unwrap_or(false).then(|| options().open(old).ok()).flatten() else {
        return Additions::AllKept;
    };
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
