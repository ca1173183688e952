//! HDF5 attributes and datasets, all of them under some checksum, and the group of a task.
//!
//! HDF5 checks its metadata, which includes attributes and compact datasets, and it can check
//! chunks. Texts lie elsewhere, so each has its CRC-32 in an attribute beside it.

mod fields;
mod task_group;
mod tracer;

pub use fields::Fields;
pub use task_group::{Store, read_record, write_record};

use hdf5::dataset::Layout;
use hdf5::types::VarLenUnicode;
use hdf5::{Dataset, DatasetBuilderEmpty, Group, H5Type, Location, Result};

/// With its header, a compact dataset must fit into 64 KiB.
const LARGEST_COMPACT_BYTES: usize = 60_000;
/// A larger dataset is compressed if more than this share of it is zeros. That is so in the noise of
/// a long curve.
const SPARSE_SHARE: f64 = 0.9;
/// This level of compression is zlib's default.
const DEFLATE_LEVEL: u8 = 6;
/// A dataset of texts holds a reference of this size for each of them.
const TEXT_BYTES: usize = 16;

fn unicode(text: &str) -> Result<VarLenUnicode> {
    text.parse().map_err(|cause| format!("{cause}").into())
}

/// Writes an attribute.
pub fn set<T: H5Type>(location: &Location, name: &str, value: T) -> Result<()> {
    location.new_attr::<T>().create(name)?.write_scalar(&value)
}

/// Writes a text attribute, and its checksum beside it.
pub fn set_text(location: &Location, name: &str, text: impl ToString) -> Result<()> {
    let text = &text.to_string();
    set(location, &format!("{name}_crc32"), crc32fast::hash(text.as_bytes()))?;
    set(location, name, unicode(text)?)
}

/// Whether there is an attribute of this `name`. Unlike the library's own test, this does not take
/// an error for a no.
pub fn has_attribute(location: &Location, name: &str) -> Result<bool> {
    Ok(location.attr_names()?.iter().any(|present| present == name))
}

/// Whether there is a group or a dataset of this `name`. An error is not taken for a no.
pub fn has_member(group: &Group, name: &str) -> Result<bool> {
    Ok(group.member_names()?.iter().any(|present| present == name))
}

/// Turns `bytes` into a text, if they match the attribute that is named `checksum`. Older files have
/// no such attribute, and their texts need only be UTF-8.
fn checked(bytes: &[u8], location: &Location, checksum: &str) -> Result<String> {
    let is_sound = !has_attribute(location, checksum)?
        || get::<u32>(location, checksum)? == crc32fast::hash(bytes);
    match str::from_utf8(bytes) {
        Ok(text) if is_sound => Ok(text.into()),
        _ => Err(format!("a text of {} is garbled", location.name()).into()),
    }
}

/// Writes a dataset of texts, which may have any shape, with one checksum for all of them.
pub fn write_texts(group: &Group, name: &str, shape: &[usize], texts: &[&str]) -> Result<()> {
    let values: Vec<VarLenUnicode> = texts.iter().copied().map(unicode).collect::<Result<_>>()?;
    let dataset = write_array(group, name, shape, &values)?;
    set(&dataset, "crc32", crc32fast::hash(texts.concat().as_bytes()))
}

/// Reads a dataset that is one text.
pub fn read_text(group: &Group, name: &str) -> Result<String> {
    let dataset = group.dataset(name)?;
    checked(dataset.read_scalar::<VarLenUnicode>()?.as_bytes(), &dataset, "crc32")
}

/// Reads a dataset that is a vector of texts.
pub fn read_texts(group: &Group, name: &str) -> Result<Vec<String>> {
    let dataset = group.dataset(name)?;
    let texts = dataset.read_raw::<VarLenUnicode>()?;
    let all_bytes: Vec<u8> = texts.iter().flat_map(|text| text.as_bytes()).copied().collect();
    checked(&all_bytes, &dataset, "crc32")?;
    Ok(texts.iter().map(|text| String::from_utf8_lossy(text.as_bytes()).into_owned()).collect())
}

/// Reads an attribute.
pub fn get<T: H5Type>(location: &Location, name: &str) -> Result<T> {
    location.attr(name)?.read_scalar()
}

/// Reads a text attribute, and tests it against its checksum.
pub fn get_text(location: &Location, name: &str) -> Result<String> {
    checked(get::<VarLenUnicode>(location, name)?.as_bytes(), location, &format!("{name}_crc32"))
}

/// Writes a dataset, in a layout that gives it a checksum.
pub fn write_array<T: H5Type + Default + PartialEq>(
    group: &Group,
    name: &str,
    shape: &[usize],
    values: &[T],
) -> Result<Dataset> {
    let dataset = builder_for(group, shape, values).shape(shape).create(name)?;
    dataset.write_raw(values)?;
    if dataset.is_chunked() {
        set(&dataset, "is_nonzero", true)?;
    }
    Ok(dataset)
}

/// Chooses the layout of a dataset. A small one is compact, and so lies within the checked metadata.
/// A larger one is a single chunk with a checksum of its own.
fn builder_for<T: H5Type + Default + PartialEq>(
    group: &Group,
    shape: &[usize],
    values: &[T],
) -> DatasetBuilderEmpty {
    let plain = group.new_dataset::<T>();
    if values.is_empty() {
        return plain;
    }
    if T::type_descriptor() == VarLenUnicode::type_descriptor() {
        let fits = TEXT_BYTES * values.len() <= LARGEST_COMPACT_BYTES;
        return plain.layout(if fits { Layout::Compact } else { Layout::Contiguous });
    }
    if size_of_val(values) <= LARGEST_COMPACT_BYTES {
        return plain.layout(Layout::Compact);
    }
    let zeros = values.iter().filter(|value| **value == T::default()).count();
    if zeros == values.len() {
        // In a chunk, nothing but zeros could not be told from wiped data.
        plain
    } else if zeros as f64 > SPARSE_SHARE * values.len() as f64 {
        plain.chunk(shape).deflate(DEFLATE_LEVEL).fletcher32()
    } else {
        plain.chunk(shape).fletcher32()
    }
}

/// Reads a dataset of any shape, which must hold `length` values if that is given.
fn read<T: H5Type + Default + PartialEq>(
    group: &Group,
    name: &str,
    length: Option<usize>,
) -> Result<Vec<T>> {
    let dataset = group.dataset(name)?;
    if let Some(length) = length.filter(|&length| length != dataset.size()) {
        let cause = format!("{} has {} values, not {length}", dataset.name(), dataset.size());
        return Err(cause.into());
    }
    let values = dataset.read_raw()?;
    // A chunk that is lost reads as zeros, and one that is wiped passes its checksum.
    if values.iter().all(|value| *value == T::default()) && dataset.is_chunked() {
        return Err(format!("{} is wiped", dataset.name()).into());
    }
    Ok(values)
}
