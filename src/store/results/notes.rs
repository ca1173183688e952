//! What a user has added to a results file, outside its analysis, and its successor keeps.

use super::{options, text_heaps};
use crate::models::is_task_name;
use hdf5::{Attribute, File, Group, LinkType, Location, Result, h5check};
use hdf5_sys::{h5a, h5d, h5p, h5t};
use std::collections::BTreeSet;
use std::ffi::CString;
use std::path::Path;

/// Call it once the `new` file has all of its own. No trouble with the `old` one may keep the new
/// one from being written.
pub fn carry_over(old: &Path, new: &File, give_up: impl Fn() -> bool) {
    let is_sound = std::fs::File::open(old).and_then(|file| text_heaps::are_sound(&file));
    let Some(old) = is_sound.unwrap_or(false).then(|| options().open(old).ok()).flatten() else {
        return;
    };
    copy_additions(&old, new, |name| name != "analysis");
    let (Ok(old), Ok(new)) = (old.group("tasks"), new.group("tasks")) else { return };
    copy_additions(&old, &new, |name| !is_task_name(name));
    for name in new.member_names().unwrap_or_default().iter().take_while(|_| !give_up()) {
        if let (true, Ok(old), Ok(new)) = (is_task_name(name), old.group(name), new.group(name)) {
            copy_additions(&old, &new, |_| true);
        }
    }
}

/// The attributes, and the members that `may_be_added`, which the `new` group lacks.
fn copy_additions(old: &Group, new: &Group, may_be_added: impl Fn(&str) -> bool) {
    let lacking = |names: fn(&Group) -> Result<Vec<String>>| {
        let present = BTreeSet::from_iter(names(new).ok()?);
        Some(Vec::from_iter(names(old).ok()?.into_iter().filter(|name| !present.contains(name))))
    };
    let warn = |name: &str| {
        log::warn!(
            "the new results.h5 lacks your `{name}` in {}, which cannot be copied",
            old.name()
        );
    };
    for name in lacking(|group| group.attr_names()).unwrap_or_default() {
        if old.attr(&name).and_then(|note| copy_attribute(&note, &name, new)).is_err() {
            warn(&name);
        }
    }
    for name in lacking(Group::member_names).unwrap_or_default() {
        if may_be_added(&name) && copy_member(old, &name, new).is_err() {
            warn(&name);
        }
    }
}

/// A link stays a link.
#[allow(unsafe_code)]
fn copy_member(old: &Group, name: &str, new: &Group) -> Result<()> {
    let mut is_object = false;
    old.iter_visit_default(|member, link| {
        is_object |= member == name && link.link_type == LinkType::Hard;
        Ok(())
    })?;
    let (name, default) = (c_string(name)?, h5p::H5P_DEFAULT);
    let (from, to, name) = (old.id(), new.id(), name.as_ptr());
    hdf5::sync::sync(|| {
        if is_object {
            // SAFETY: both groups are open, the name ends in a zero, and HDF5's lock is held.
            return h5check(unsafe {
                hdf5_sys::h5o::H5Ocopy(from, name, to, name, default, default)
            })
            .map(drop);
        }
        // SAFETY: the same.
        h5check(unsafe { hdf5_sys::h5l::H5Lcopy(from, name, to, name, default, default) }).map(drop)
    })
}

/// With its own type and shape, whatever they are. The crate can copy only types that Rust names.
#[allow(unsafe_code)]
fn copy_attribute(note: &Attribute, name: &str, new: &Location) -> Result<()> {
    let (kind, space, name) = (note.dtype()?, note.space()?, c_string(name)?);
    let (kind_id, space_id, default) = (kind.id(), space.id(), h5p::H5P_DEFAULT);
    // Words, so that any pointers among the values are aligned.
    let mut values = vec![0u64; 1 + (space.size() * kind.size()).div_ceil(8)];
    let buffer = values.as_mut_ptr().cast();
    // SAFETY: all handles are open and HDF5's lock is held. The buffer has room for every value
    // in this type, and what a good read has allocated behind it is freed once.
    hdf5::sync::sync(|| unsafe {
        if h5check(h5t::H5Tdetect_class(kind_id, h5t::H5T_class_t::H5T_REFERENCE))? > 0 {
            return Err("it refers to a place in the old file".into());
        }
        h5check(h5a::H5Aread(note.id(), kind_id, buffer))?;
        let copy = h5a::H5Acreate2(new.id(), name.as_ptr(), kind_id, space_id, default, default);
        let written = h5check(copy).and_then(|copy| {
            h5check(h5a::H5Awrite(copy, kind_id, buffer)).and(h5check(h5a::H5Aclose(copy)))
        });
        #[allow(deprecated)] // HDF5 1.10 has no other.
        h5d::H5Dvlen_reclaim(kind_id, space_id, default, buffer);
        written.map(drop)
    })
}

fn c_string(name: &str) -> Result<CString> {
    CString::new(name).map_err(|cause| cause.to_string().into())
}
