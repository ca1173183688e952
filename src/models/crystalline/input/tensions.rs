//! The key `tension`: one pull for both axes, `{ x, y }`, a list of either, or a range.

use crate::input::{Checked, Table, Value};
use crate::models::crystalline::energy::Tension;
use std::ops::RangeInclusive;

/// `read` gives one number, which must be 0 or within `range`. The default is no tension.
pub fn tensions(
    table: &Table,
    range: RangeInclusive<f64>,
    read: impl Fn(&Value) -> Checked<f64>,
) -> Checked<Vec<Tension>> {
    let Some(whole) = table.get("tension")? else { return Ok(vec![Tension::ZERO]) };
    let pull = |value: &Value| match read(value)? {
        0.0 => Ok(0.0),
        sigma if range.contains(&sigma) => Ok(sigma),
        ..0.0 => Err(value.must_be("0 or positive")
            + "; compression buckles a sheet, which this model does not describe"),
        _ => Err(value.must_be(format!("0, or from {:e} to {:e}", range.start(), range.end()))),
    };
    let is_pair = |value: &Value| {
        let is_of_range = |entry: &Value| ["from", "to", "count"].contains(&entry.key.as_str());
        value.entries().is_ok_and(|entries| !entries.iter().any(is_of_range))
    };
    let one = |item: &Value| {
        if item.is_list() && item.items()?.len() > 1 {
            return Err(item.must_be("a flat list, with each pair as { x = …, y = … }"));
        }
        if !is_pair(item) {
            return Ok(Vec::from_iter(item.series(pull)?.into_iter().map(Tension::equal)));
        }
        let pair = Table::new(item.clone(), &["x", "y"])?;
        let along = |axis| pair.require(axis)?.within(item).series(pull);
        match (&along("x")?[..], &along("y")?[..]) {
            (&[x], &[y]) => Ok(vec![Tension { x, y }]),
            _ => Err(item.must_be("a list of pairs, each with one `x` and one `y`")),
        }
    };
    let items = whole.items()?;
    whole.refuse_decimal_commas(&items)?;
    let all = items.iter().map(one).collect::<Checked<Vec<_>>>()?.concat();
    // A range from 0 may have steps that are too small.
    match all.iter().find(|tension| tension.x != 0.0 && !range.contains(&tension.x)) {
        Some(_) => Err(whole.error(format!("has steps below {:e}", range.start()))),
        None => Ok(all),
    }
}
