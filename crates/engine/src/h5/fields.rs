//! Reading and writing a group by one description, so that the two cannot drift apart.

use super::{get, get_text, has_attribute, has_member, read, set, set_text, unicode, write_array};
use fourier::Mode;
use hdf5::{Group, H5Type, Result};
use stats::{BlockTable, Estimate};
use strum::VariantArray;

/// Each method writes the value that it is given, or replaces it by what the file has.
pub struct Fields<'a> {
    pub group: &'a Group,
    pub is_reading: bool,
}

/// The name of a dataset, and the description that is stored with it.
type Label<'a> = [&'a str; 2];

impl Fields<'_> {
    /// An attribute.
    pub fn number<T: H5Type + Copy>(&self, name: &str, value: &mut T) -> Result<()> {
        if self.is_reading {
            get(self.group, name).map(|x| *value = x)
        } else {
            set(self.group, name, *value)
        }
    }

    /// An attribute that names a variant.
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

    /// For an attribute that older files lack.
    pub fn has(&self, name: &str) -> Result<bool> {
        Ok(!self.is_reading || has_attribute(self.group, name)?)
    }

    /// For an attribute that is written only if it `is_present`.
    pub fn has_optional(&self, name: &str, is_present: bool) -> Result<bool> {
        if self.is_reading { has_attribute(self.group, name) } else { Ok(is_present) }
    }

    /// For a dataset that is written only if it `is_present`.
    pub fn has_dataset(&self, name: &str, is_present: bool) -> Result<bool> {
        if self.is_reading { has_member(self.group, name) } else { Ok(is_present) }
    }

    /// For what follows from the other fields, and is there for the user alone.
    pub fn derived(&self, write: impl FnOnce() -> Result<()>) -> Result<()> {
        if self.is_reading { Ok(()) } else { write() }
    }

    /// A vector if `columns` is 1, or else rows of that width. It is never read.
    pub fn derived_array<T: H5Type + Default + PartialEq>(
        &self,
        [name, about]: Label,
        columns: usize,
        values: &[T],
    ) -> Result<()> {
        let shape = [values.len() / columns, columns];
        self.derived(|| {
            set(
                &*write_array(self.group, name, &shape[..columns.min(2)], values)?,
                "description",
                unicode(about)?,
            )
        })
    }

    /// A row (m_x, m_y) for each. It is never read.
    pub fn modes(&self, label: Label, modes: impl Iterator<Item = Mode>) -> Result<()> {
        self.derived(|| {
            self.derived_array(label, 2, &Vec::from_iter(modes.flat_map(|m| [m.x, m.y])))
        })
    }

    /// A vector of any length.
    pub fn counts(&self, label: Label, counts: &mut Vec<u64>) -> Result<()> {
        if self.is_reading {
            *counts = read(self.group, label[0], None)?;
        }
        self.derived_array(label, 1, counts)
    }

    /// Finite numbers, in so many rows and columns.
    pub fn array(
        &self,
        label: Label,
        [rows, columns]: [usize; 2],
        values: &mut Vec<f64>,
    ) -> Result<()> {
        if !self.is_reading {
            return self.derived_array(label, columns, values);
        }
        *values = read(self.group, label[0], Some(rows * columns))?;
        let cause = || {
            format!("{}/{} holds a number that is not finite", self.group.name(), label[0]).into()
        };
        values.iter().all(|value| value.is_finite()).then_some(()).ok_or_else(cause)
    }

    /// `name` and `name_error`, unless there are none.
    pub fn estimates(
        &self,
        label: Label,
        length: usize,
        estimates: &mut Vec<Estimate>,
    ) -> Result<()> {
        if self.has_dataset(label[0], !estimates.is_empty())? {
            let (mut values, mut errors) = estimates.iter().map(|e| (e.value, e.error)).unzip();
            self.array(label, [length, 1], &mut values)?;
            self.array(
                [&format!("{}_error", label[0]), "one standard error"],
                [length, 1],
                &mut errors,
            )?;
            *estimates = values.into_iter().zip(errors).map(|(x, e)| Estimate::new(x, e)).collect();
        }
        Ok(())
    }

    /// Sums over blocks of so many `sweeps`.
    pub fn blocks(
        &self,
        label: Label,
        sweeps: &[u64],
        columns: usize,
        table: &mut BlockTable,
    ) -> Result<()> {
        let mut sums = table.sums.concat();
        self.array(label, [sweeps.len(), columns], &mut sums)?;
        (table.sweeps, table.sums) =
            (sweeps.to_vec(), sums.chunks(columns).map(<[f64]>::to_vec).collect());
        Ok(())
    }
}
