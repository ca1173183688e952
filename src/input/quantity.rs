//! Numbers with their units, such as "50 nm" or "27°C".

use super::hints::has_comma_between_digits;
use super::series::rounded;
use super::{Checked, Value};
use std::ops::RangeInclusive;

/// The one kind of table whose numbers have units.
pub(super) const TABLE_WITH_UNITS: &str = "[[sheet]]";

/// A kind of quantity. Values come out in the first of its `units`.
pub struct Dimension {
    pub name: &'static str,
    pub units: &'static [Unit],
}

/// A number x in this unit stands for `factor` x + `zero`.
pub struct Unit {
    /// Messages show the first.
    pub spellings: &'static [&'static str],
    pub factor: f64,
    pub zero: f64,
}

impl Unit {
    pub const fn new(spellings: &'static [&'static str], factor: f64) -> Self {
        Self { spellings, factor, zero: 0.0 }
    }

    /// In any letter case, but for the m of milli, which would then be mega.
    fn is_written(&self, text: &str) -> bool {
        let is_mega = |spelling: &str| spelling.starts_with('m') && text.starts_with('M');
        self.spellings.iter().any(|own| normal(own) == normal(text) && !is_mega(own))
    }
}

/// Lower case also merges the signs for ångström and kelvin with their letters.
fn normal(unit: &str) -> String {
    let plain = |c: char| match c {
        'å' => 'a',
        'µ' | 'μ' => 'u',
        '²' => '2',
        'º' | '˚' => '°',
        other => other,
    };
    let is_silent = |c: &char| c.is_whitespace() || matches!(c, '^' | '*' | '·' | '\u{30A}');
    unit.to_lowercase().chars().filter(|c| !is_silent(c)).map(plain).collect()
}

/// The longest start of a text that is a finite number, and the rest.
pub(super) fn split(text: &str) -> Option<(f64, &str)> {
    let number = |end: usize| text.get(..end)?.trim().replace('−', "-").parse().ok();
    let read = |end| Some((number(end).filter(|x: &f64| x.is_finite())?, text[end..].trim()));
    (1..=text.len().min(40)).rev().find_map(read)
}

impl Value<'_> {
    /// Its value in the first unit of the `dimension`, to twelve digits.
    pub fn quantity(&self, dimension: &Dimension) -> Checked<f64> {
        let names = Vec::from_iter(dimension.units.iter().map(|unit| unit.spellings[0]));
        let wanted = |example: &str| {
            let (name, all) = (dimension.name, names.join(", "));
            self.must_be(format!("{name} with its unit, such as \"{example} {}\"", names[0]))
                + &format!("; the units are {all}")
        };
        let text = self.text_or_written();
        if has_comma_between_digits(text) && !self.is_list() {
            return Err(self.must_be("written with a decimal point, and no decimal comma"));
        }
        let (number, rest) = split(text).ok_or_else(|| wanted("1"))?;
        let unit = dimension.units.iter().find(|unit| unit.is_written(rest));
        let Unit { factor, zero, .. } = unit.ok_or_else(|| wanted(&number.to_string()))?;
        Ok(rounded(factor * number + zero))
    }

    pub fn quantity_in(&self, dimension: &Dimension, range: RangeInclusive<f64>) -> Checked<f64> {
        let (value, unit) = (self.quantity(dimension)?, dimension.units[0].spellings[0]);
        let wanted =
            || self.must_be(format!("from {:e} to {:e} {unit}", range.start(), range.end()));
        range.contains(&value).then_some(value).ok_or_else(wanted)
    }
}
