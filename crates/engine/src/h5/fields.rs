//! Reading and writing a group by one description, so that the two cannot drift apart.

use super::{get, get_text, has_attribute, has_member, read, set, set_text, unicode, write_array};
use fourier::Mode;
use hdf5::{Group, H5Type, Result};
use stats::{BlockTable, Estimate};
use strum::VariantArray;

/// A group that is being read or written. When writing, each method stores the value that it is
/// given. When reading, it replaces that value by what the file has.
pub struct Fields<'a> {
    pub group: &'a Group,
    pub is_reading: bool,
}

/// The name of a dataset, and the description that is stored with it.
type Label<'a> = [&'a str; 2];

impl Fields<'_> {
    /// Reads or writes an attribute.
    pub fn number<T: H5Type + Copy>(&self, name: &str, value: &mut T) -> Result<()> {
        if !self.is_reading {
            return set(self.group, name, *value);
        }
        *value = get(self.group, name)?;
        Ok(())
    }

    /// Reads or writes an attribute that names a variant of an enum.
    pub fn choice<T: VariantArray + Copy + ToString>(
        &self,
        name: &str,
        value: &mut T,
    ) -> Result<()> {
        if !self.is_reading {
            return set_text(self.group, name, *value);
        }
        let text = get_text(self.group, name)?;
        let found = T::VARIANTS.iter().find(|variant| variant.to_string() == text);
        *value = *found
            .ok_or_else(|| format!("{} has the unknown {name} \"{text}\"", self.group.name()))?;
        Ok(())
    }

    /// Whether there is an attribute that we always write, but that older files lack.
    pub fn has(&self, name: &str) -> Result<bool> {
        Ok(!self.is_reading || has_attribute(self.group, name)?)
    }

    /// Whether there is an attribute that is written only if it `is_present`.
    pub fn has_optional(&self, name: &str, is_present: bool) -> Result<bool> {
        if self.is_reading { has_attribute(self.group, name) } else { Ok(is_present) }
    }

    /// Whether there is a dataset that is written only if it `is_present`.
    pub fn has_dataset(&self, name: &str, is_present: bool) -> Result<bool> {
        if self.is_reading { has_member(self.group, name) } else { Ok(is_present) }
    }

    /// Has `write` store what follows from the other fields. That is there for the user alone, and is
    /// never read.
    pub fn derived(&self, write: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.is_reading { Ok(()) } else { write() }
    }

    /// Writes a dataset that is never read. It is a vector if `columns` is 1, and else a matrix.
    pub fn derived_array<T: H5Type + Default + PartialEq>(
        &self,
        [name, about]: Label,
        columns: usize,
        values: &[T],
    ) -> Result<()> {
        self.derived(|| {
            let rows = values.len() / columns;
            let shape: &[usize] = if columns == 1 { &[rows] } else { &[rows, columns] };
            let dataset = write_array(self.group, name, shape, values)?;
            set(&dataset, "description", unicode(about)?)
        })
    }

    /// Writes a row (m_x, m_y) for each of the `modes`. They are never read.
    pub fn modes(&self, label: Label, modes: impl Iterator<Item = Mode>) -> Result<()> {
        self.derived(|| {
            self.derived_array(label, 2, &Vec::from_iter(modes.flat_map(|m| [m.x, m.y])))
        })
    }

    /// Reads or writes a vector of any length.
    pub fn counts(&self, label: Label, counts: &mut Vec<u64>) -> Result<()> {
        if self.is_reading {
            *counts = read(self.group, label[0], None)?;
        }
        self.derived_array(label, 1, counts)
    }

    /// Reads or writes finite numbers, in so many rows and columns.
    pub fn array(
        &self,
        label: Label,
        [rows, columns]: [usize; 2],
        values: &mut Vec<f64>,
    ) -> Result<()> {
        if !self.is_reading {
            return self.derived_array(label, columns, values);
        }
        let [name, _] = label;
        *values = read(self.group, name, Some(rows * columns))?;
        if !values.iter().all(|value| value.is_finite()) {
            let cause = format!("{}/{name} holds a number that is not finite", self.group.name());
            return Err(cause.into());
        }
        Ok(())
    }

    /// Reads or writes the datasets `NAME` and `NAME_error`. Empty `estimates` have neither.
    pub fn estimates(
        &self,
        label: Label,
        length: usize,
        estimates: &mut Vec<Estimate>,
    ) -> Result<()> {
        let [name, _] = label;
        if !self.has_dataset(name, !estimates.is_empty())? {
            return Ok(());
        }
        let (mut values, mut errors) = estimates.iter().map(|e| (e.value, e.error)).unzip();
        self.array(label, [length, 1], &mut values)?;
        self.array([&format!("{name}_error"), "one standard error"], [length, 1], &mut errors)?;
        *estimates = values.into_iter().zip(errors).map(|(x, e)| Estimate::new(x, e)).collect();
        Ok(())
    }

    /// Reads or writes a `table` of sums, with one row for each block. The blocks have these `sweeps`.
    pub fn blocks(
        &self,
        label: Label,
        sweeps: &[u64],
        columns: usize,
        table: &mut BlockTable,
    ) -> Result<()> {
        let mut sums = table.sums.concat();
        self.array(label, [sweeps.len(), columns], &mut sums)?;
        table.sweeps = sweeps.to_vec();
        table.sums = sums.chunks(columns).map(<[f64]>::to_vec).collect();
        Ok(())
    }
}
