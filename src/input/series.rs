//! Values that stand for several numbers: one, a list, or a range in an inline table.

use super::{Checked, Table, Value};
use std::ops::RangeInclusive;

const LONGEST_RANGE: u64 = 100_000;
/// Shells are listed before their tasks are counted.
pub const MOST_MODE_NUMBERS: usize = 10_000;

impl<'a> Value<'a> {
    /// One count, a list, or `{ from, to }`.
    pub fn counts(&self, range: RangeInclusive<u32>) -> Checked<Vec<u32>> {
        if !self.is_table() {
            return self.items()?.iter().map(|item| item.count(range.clone())).collect();
        }
        let table = Table::new(self.clone(), &["from", "to"])?;
        let from = self.part(&table, "from")?.count(range.clone())?;
        Ok((from..=self.part(&table, "to")?.count(from..=*range.end())?).collect())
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

    /// One number, a list, or `{ from, to, count }` evenly spaced.
    pub fn numbers(&self, range: RangeInclusive<f64>) -> Checked<Vec<f64>> {
        self.series(|item| item.number(range.clone()))
    }

    /// The same forms, for whatever `read` makes a number of.
    pub fn series(&self, read: impl Fn(&Value) -> Checked<f64>) -> Checked<Vec<f64>> {
        if !self.is_table() {
            let items = self.items()?;
            self.refuse_decimal_commas(&items)?;
            return items.iter().map(|item| read(item).map(rounded)).collect();
        }
        let table = Table::new(self.clone(), &["from", "to", "count"])?;
        let from = read(&self.part(&table, "from")?)?;
        let to = read(&self.part(&table, "to")?)?;
        let fewest = if from == to { 1 } else { 2 };
        let count = self.part(&table, "count")?.integer(fewest..=LONGEST_RANGE)?;
        let step = (to - from) / (count - 1).max(1) as f64;
        Ok((0..count)
            .map(|i| rounded(if i + 1 == count { to } else { from + step * i as f64 }))
            .collect())
    }

    /// An entry of this value's inline table, named in messages as `key.name`.
    fn part(&self, table: &Table<'a>, name: &str) -> Checked<Self> {
        Ok(table.require(name)?.within(self))
    }
}

/// Twelve digits, so that a K names the same task whether it is typed or comes from a range.
pub(super) fn rounded(number: f64) -> f64 {
    crate::text::rounded(number, 12)
}

/// With all its digits, in a form that TOML reads.
pub(super) fn shown(number: f64) -> String {
    if number == 0.0 || (1e-4..1e15).contains(&number.abs()) {
        number.to_string()
    } else {
        format!("{number:e}")
    }
}
