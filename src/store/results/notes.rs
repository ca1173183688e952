//! The attributes that a user has put on the root of a results file, which its successor keeps.

use super::{options, text_heaps};
use hdf5::types::{TypeDescriptor, VarLenAscii, VarLenUnicode};
use hdf5::{Attribute, File, H5Type, Result};
use std::path::Path;

/// No trouble with the `old` file may keep the new one from being written.
pub fn carry_over(old: &Path, new: &File) {
    let Ok(file) = options().open(old) else { return };
    let (mut names, own) = (file.attr_names().unwrap_or_default(), new.attr_names());
    names.retain(|name| own.as_ref().is_ok_and(|own| !own.contains(name)));
    let is_sound = || std::fs::File::open(old).and_then(|file| text_heaps::are_sound(&file));
    if names.is_empty() || !is_sound().unwrap_or(false) {
        return;
    }
    for name in names {
        if file.attr(&name).and_then(|note| copy(&note, &name, new)).is_err() {
            log::warn!(
                "the new results.h5 lacks your attribute `{name}`: only numbers and texts are kept"
            );
        }
    }
}

fn copy(note: &Attribute, name: &str, new: &File) -> Result<()> {
    match note.dtype()?.to_descriptor()? {
        TypeDescriptor::Integer(_) => copy_as::<i64>(note, name, new),
        TypeDescriptor::Unsigned(_) => copy_as::<u64>(note, name, new),
        TypeDescriptor::Float(_) => copy_as::<f64>(note, name, new),
        TypeDescriptor::Boolean => copy_as::<bool>(note, name, new),
        TypeDescriptor::VarLenAscii => copy_as::<VarLenAscii>(note, name, new),
        _ => copy_as::<VarLenUnicode>(note, name, new),
    }
}

fn copy_as<T: H5Type>(note: &Attribute, name: &str, new: &File) -> Result<()> {
    let values: Vec<T> = note.read_raw()?;
    new.new_attr::<T>().shape(note.space()?.extents()?).create(name)?.write_raw(&values)
}
