//! Values that stand for several numbers: one number, a range in an inline table, or a list of both.

use super::decimals::{decimal_sum, rounded};
use super::{Checked, Table, Value};
use std::ops::RangeInclusive;

/// The keys of the inline table that is a range.
pub const RANGE_KEYS: [&str; 4] = ["from", "to", "count", "spacing"];
/// The values of `spacing`. All but the first stand for equal factors in place of equal steps.
const SPACINGS: [&str; 3] = ["linear", "log", "logarithmic"];
/// The most steps that a range may ask for with its `count`.
const LONGEST_RANGE: u64 = 100_000;
/// A short text can stand for billions of numbers, so they are counted before they are listed.
const MOST_VALUES: usize = 1_000_000;
/// A list of mode numbers has a lower limit, since shells are listed before their tasks are counted.
pub const MOST_MODE_NUMBERS: usize = 10_000;

impl<'a> Value<'a> {
    /// Reads a series of whole numbers, which must lie in the `range`.
    pub fn counts(&self, range: RangeInclusive<u32>) -> Checked<Vec<u32>> {
        let mut all = Vec::new();
        for item in self.items()? {
            if item.is_table() {
                item.add_range_of_counts(&range, &mut all)?;
            } else {
                all.push(item.count(range.clone())?);
            }
        }
        Ok(all)
    }

    /// Adds the whole numbers of a range to `all`. With no `count`, the range goes in steps of 1. A
    /// logarithmic range is rounded to the nearest whole numbers.
    fn add_range_of_counts(
        &self,
        allowed: &RangeInclusive<u32>,
        all: &mut Vec<u32>,
    ) -> Checked<()> {
        let table = Table::new(self.clone(), &RANGE_KEYS)?;
        let from = self.part(&table, "from")?.count(allowed.clone())?;
        let to = self.part(&table, "to")?.count(allowed.clone())?;
        let is_logarithmic = self.is_logarithmic(&table, from.into(), to.into())?;
        let length = if is_logarithmic || table.get("count")?.is_some() {
            self.length_of_range(&table, from == to)?
        } else {
            from.abs_diff(to) as usize + 1
        };
        self.check_length(all.len() + length)?;

        if is_logarithmic {
            let number = |index| factor_of_range(from.into(), to.into(), index, length - 1);
            let numbers = Vec::from_iter((0..length).map(|index| number(index).round() as u32));
            if from != to && numbers.windows(2).any(|pair| pair[0] == pair[1]) {
                return Err(self.error("takes whole numbers, and has one twice; lower its `count`"));
            }
            all.extend(numbers);
            return Ok(());
        }
        let span = i64::from(to) - i64::from(from);
        let steps = (length as i64 - 1).max(1);
        if span % steps != 0 {
            let step = rounded(span as f64 / steps as f64);
            return Err(self.error(format!("takes whole numbers, but has steps of {step}")));
        }
        for index in 0..length as i64 {
            all.push((i64::from(from) + index * (span / steps)) as u32);
        }
        Ok(())
    }

    /// Reads a series of whole numbers, sorts it, and drops what it repeats.
    pub fn mode_numbers(&self, range: RangeInclusive<u32>) -> Checked<Vec<u32>> {
        let mut numbers = self.counts(range)?;
        numbers.sort();
        numbers.dedup();
        let count = numbers.len();
        if count > MOST_MODE_NUMBERS {
            return Err(self.error(format!("has {count} values; the limit is {MOST_MODE_NUMBERS}")));
        }
        Ok(numbers)
    }

    /// Reads a series of real numbers, which must lie in the `range`.
    pub fn numbers(&self, range: RangeInclusive<f64>) -> Checked<Vec<f64>> {
        self.series(|item| item.number(range.clone()))
    }

    /// Reads a series of whatever `read` makes a number of. The results are rounded here, so `read`
    /// should keep all digits.
    pub fn series(&self, read: impl Fn(&Value) -> Checked<f64>) -> Checked<Vec<f64>> {
        self.check_length(self.series_length()?)?;
        let items = self.items()?;
        self.refuse_decimal_commas(&items)?;
        let mut all = Vec::new();
        for item in items {
            if item.is_table() {
                all.extend(item.range_of_numbers(&read)?);
            } else {
                all.push(rounded(read(&item)?));
            }
        }
        Ok(all)
    }

    /// The numbers of a range `{ from, to, count }`, whose ends `read` makes numbers of.
    fn range_of_numbers(&self, read: impl Fn(&Value) -> Checked<f64>) -> Checked<Vec<f64>> {
        let table = Table::new(self.clone(), &RANGE_KEYS)?;
        let from = read(&self.part(&table, "from")?)?;
        let to = read(&self.part(&table, "to")?)?;
        let length = self.length_of_range(&table, rounded(from) == rounded(to))?;
        let number =
            if self.is_logarithmic(&table, from, to)? { factor_of_range } else { step_of_range };
        Ok((0..length).map(|index| number(from, to, index, length - 1)).collect())
    }

    /// Whether a range goes by equal factors. No factor leads to 0, or from one sign to the other.
    fn is_logarithmic(&self, table: &Table<'a>, from: f64, to: f64) -> Checked<bool> {
        let spacing = table.read("spacing", |value| value.within(self).choice(&SPACINGS))?;
        let is_logarithmic = spacing.is_some_and(|choice| choice > 0);
        if is_logarithmic && (from == 0.0 || to == 0.0 || from.signum() != to.signum()) {
            return Err(self.error(
                "is a logarithmic range, so its ends must have the same sign and cannot be 0; to \
                 have 0 too, list it beside the range, as in [0, { from = …, to = …, … }]",
            ));
        }
        Ok(is_logarithmic)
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

/// The number after `index` of so many `steps` by equal factors.
fn factor_of_range(from: f64, to: f64, index: usize, steps: usize) -> f64 {
    if index == steps {
        return rounded(to);
    }
    rounded(from * (to / from).powf(index as f64 / steps as f64))
}
