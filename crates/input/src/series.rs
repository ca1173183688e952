//! Values that stand for several numbers: one number, a range in an inline table, or a list of both.

use super::decimals::{decimal_sum, rounded};
use super::{Checked, Table, Value};
use std::ops::RangeInclusive;

pub const RANGE_KEYS: [&str; 3] = ["from", "to", "count"];
/// The most steps that a range may ask for with its `count`.
const LONGEST_RANGE: u64 = 100_000;
/// A short text can stand for billions of numbers, so they are counted before they are listed.
const MOST_VALUES: usize = 1_000_000;
/// Shells are listed before their tasks are counted.
pub const MOST_MODE_NUMBERS: usize = 10_000;

impl<'a> Value<'a> {
    /// Whole numbers. A range with no `count` has every one from its first to its last.
    pub fn counts(&self, range: RangeInclusive<u32>) -> Checked<Vec<u32>> {
        let mut all = Vec::new();
        for item in self.items()? {
            if !item.is_table() {
                all.push(item.count(range.clone())?);
                continue;
            }
            let table = Table::new(item.clone(), &RANGE_KEYS)?;
            let from = item.part(&table, "from")?.count(range.clone())?;
            let to = item.part(&table, "to")?.count(range.clone())?;
            let length = match table.get("count")? {
                Some(_) => item.length_of_range(&table, from == to)?,
                None => from.abs_diff(to) as usize + 1,
            };
            self.check_length(all.len() + length)?;
            let (span, steps) = (i64::from(to) - i64::from(from), (length as i64 - 1).max(1));
            if span % steps != 0 {
                let step = rounded(span as f64 / steps as f64);
                return Err(item.error(format!("takes whole numbers, but has steps of {step}")));
            }
            let number = |index: i64| (i64::from(from) + index * (span / steps)) as u32;
            all.extend((0..length as i64).map(number));
        }
        Ok(all)
    }

    /// The same, rising and distinct.
    pub fn mode_numbers(&self, range: RangeInclusive<u32>) -> Checked<Vec<u32>> {
        let mut numbers = self.counts(range)?;
        numbers.sort();
        numbers.dedup();
        match numbers.len() {
            ..=MOST_MODE_NUMBERS => Ok(numbers),
            count => {
                Err(self.error(format!("has {count} values; the limit is {MOST_MODE_NUMBERS}")))
            }
        }
    }

    /// Real numbers. A range is `{ from, to, count }`, and is evenly spaced.
    pub fn numbers(&self, range: RangeInclusive<f64>) -> Checked<Vec<f64>> {
        self.series(|item| item.number(range.clone()))
    }

    /// The same forms, for whatever `read` makes a number of. The results are rounded here, so
    /// `read` should keep all digits.
    pub fn series(&self, read: impl Fn(&Value) -> Checked<f64>) -> Checked<Vec<f64>> {
        self.check_length(self.series_length()?)?;
        let items = self.items()?;
        self.refuse_decimal_commas(&items)?;
        let mut all = Vec::new();
        for item in items {
            if !item.is_table() {
                all.push(rounded(read(&item)?));
                continue;
            }
            let table = Table::new(item.clone(), &RANGE_KEYS)?;
            let from = read(&item.part(&table, "from")?)?;
            let to = read(&item.part(&table, "to")?)?;
            let length = item.length_of_range(&table, rounded(from) == rounded(to))?;
            all.extend((0..length).map(|index| step_of_range(from, to, index, length - 1)));
        }
        Ok(all)
    }

    /// How many numbers [`Self::series`] would give. It reads none of them, and so is quick.
    pub fn series_length(&self) -> Checked<usize> {
        let mut length = 0;
        for item in self.items()? {
            length += if item.is_table() {
                item.length_of_range(&Table::new(item.clone(), &RANGE_KEYS)?, true)?
            } else {
                1
            };
        }
        Ok(length)
    }

    /// The `count` of a range. A single number cannot reach two different ends.
    fn length_of_range(&self, table: &Table<'a>, may_be_single: bool) -> Checked<usize> {
        let fewest = if may_be_single { 1 } else { 2 };
        Ok(self.part(table, "count")?.integer(fewest..=LONGEST_RANGE)? as usize)
    }

    /// Refuses a value that stands for more numbers than any study could use.
    pub fn check_length(&self, length: usize) -> Checked<()> {
        if length > MOST_VALUES {
            return Err(self.error(format!("has {length} values; the limit is {MOST_VALUES}")));
        }
        Ok(())
    }

    /// An entry of this value's inline table, named in messages as `key.name`.
    fn part(&self, table: &Table<'a>, name: &str) -> Checked<Self> {
        Ok(table.require(name)?.within(self))
    }
}

/// The number after `index` of so many equal `steps`, as one would type it.
fn step_of_range(from: f64, to: f64, index: usize, steps: usize) -> f64 {
    if index == 0 {
        return rounded(from);
    }
    if index == steps {
        return rounded(to);
    }
    let weighted = decimal_sum(from * (steps - index) as f64, to * index as f64);
    rounded(weighted / steps as f64)
}
