//! Short forms for HDF5 attributes and datasets.

use hdf5::types::VarLenUnicode;
use hdf5::{Group, H5Type, Location, Result};

pub fn unicode(text: &str) -> Result<VarLenUnicode> {
    text.parse().map_err(|cause| format!("{cause}").into())
}

pub fn set<T: H5Type>(place: &Location, name: &str, value: T) -> Result<()> {
    place.new_attr::<T>().create(name)?.write_scalar(&value)
}

pub fn set_text(place: &Location, name: &str, text: &str) -> Result<()> {
    set(place, name, unicode(text)?)
}

pub fn get<T: H5Type>(place: &Location, name: &str) -> Result<T> {
    place.attr(name)?.read_scalar()
}

pub fn get_text(place: &Location, name: &str) -> Result<String> {
    Ok(get::<VarLenUnicode>(place, name)?.as_str().into())
}

/// The one of `choices` that an attribute names, or `None` if there is no such attribute.
pub fn get_choice<T: Copy>(
    place: &Location,
    name: &str,
    choices: &[T],
    name_of: fn(T) -> &'static str,
) -> Result<Option<T>> {
    if !place.attr_names()?.iter().any(|present| present == name) {
        return Ok(None);
    }
    let text = get_text(place, name)?;
    let choice = choices.iter().copied().find(|&choice| name_of(choice) == text);
    Ok(Some(choice.ok_or_else(|| format!("{} has the unknown {name} \"{text}\"", place.name()))?))
}

pub fn write_array<T: H5Type>(
    group: &Group,
    name: &str,
    shape: &[usize],
    values: &[T],
) -> Result<hdf5::Dataset> {
    let dataset = group.new_dataset::<T>().shape(shape).create(name)?;
    dataset.write_raw(values)?;
    Ok(dataset)
}

/// Writes a dataset that says what it is: a vector if `columns` is 1, or else rows of that width.
pub fn write_described<T: H5Type>(
    group: &Group,
    name: &str,
    columns: usize,
    values: &[T],
    description: &str,
) -> Result<()> {
    let shape = [values.len() / columns, columns];
    let dataset = write_array(group, name, &shape[..columns.min(2)], values)?;
    set_text(&dataset, "description", description)
}

/// Reads a dataset of any shape, which must hold `length` values if that is given.
pub fn read<T: H5Type>(group: &Group, name: &str, length: Option<usize>) -> Result<Vec<T>> {
    let dataset = group.dataset(name)?;
    match length {
        Some(length) if length != dataset.size() => {
            Err(format!("{} has {} values, not {length}", dataset.name(), dataset.size()).into())
        }
        _ => dataset.read_raw(),
    }
}
