//! Reads the *loads* of an input, which are the keys `tension` and `strain`.
//!
//! Both take the same forms: a value or a range for both axes,
//! a pair `{ x, y }` of which one axis may be a list or a range, or a list of these. So does the
//! `size` of a sheet.

use crate::energy::{Biaxial, Tension};
use engine::input::{Checked, RANGE_KEYS, Table, Value};
use std::ops::RangeInclusive;

/// One item of a list of loads.
enum Item<'a> {
    BothAxes(Value<'a>),
    Pair { x: Value<'a>, y: Value<'a> },
}

/// Counts the loads that a value stands for. It reads none of them, and so is quick.
pub fn count(whole: &Value) -> Checked<usize> {
    let mut count = 0;
    for item in items(whole)? {
        count += match item {
            Item::BothAxes(both) => both.series_length()?,
            Item::Pair { x, y } => x.series_length()? * y.series_length()?,
        };
    }
    Ok(count)
}

/// Reads every tension that a value stands for. `read` gives one number, which must be 0 or within
/// `range`.
pub fn tensions(
    whole: &Value,
    range: RangeInclusive<f64>,
    read: impl Fn(&Value) -> Checked<f64>,
) -> Checked<Vec<Tension>> {
    let is_allowed = |sigma: f64| sigma == 0.0 || range.contains(&engine::input::rounded(sigma));
    let pull = |value: &Value| {
        let sigma = read(value)?;
        if sigma < 0.0 {
            return Err(value.must_be("0 or positive")
                + "; compression buckles a sheet, so give a [[sheet]] a negative `strain` instead, which fixes its box");
        }
        if !is_allowed(sigma) {
            return Err(value.must_be(format!(
                "0, or from {:e} to {:e}",
                range.start(),
                range.end()
            )));
        }
        Ok(sigma)
    };
    let all = pairs(whole, pull)?;
    // A range from 0 may have steps that are too small.
    if !all.iter().flat_map(|tension| tension.axes()).all(is_allowed) {
        return Err(whole.error(format!("has steps below {:e}", range.start())));
    }
    Ok(all)
}

/// Reads every load that a value stands for. `read` gives one number.
pub fn pairs(whole: &Value, read: impl Fn(&Value) -> Checked<f64> + Copy) -> Checked<Vec<Biaxial>> {
    whole.check_length(count(whole)?)?;
    whole.refuse_decimal_commas(&whole.items()?)?;
    let mut all = Vec::new();
    for item in items(whole)? {
        match item {
            Item::BothAxes(both) => all.extend(both.series(read)?.into_iter().map(Biaxial::equal)),
            Item::Pair { x, y } => {
                let ys = y.series(read)?;
                for x in x.series(read)? {
                    all.extend(ys.iter().map(|&y| Biaxial { x, y }));
                }
            }
        }
    }
    Ok(all)
}

fn items<'a>(whole: &Value<'a>) -> Checked<Vec<Item<'a>>> {
    whole.items()?.into_iter().map(item).collect()
}

fn item(value: Value) -> Checked<Item> {
    if value.is_list() && value.items()?.len() > 1 {
        return Err(value.must_be("a flat list, with each pair as { x = …, y = … }"));
    }
    // A value that is no table, or that is a range, holds for both axes.
    let Ok(entries) = value.entries() else { return Ok(Item::BothAxes(value)) };
    if entries.iter().any(|entry| RANGE_KEYS.contains(&entry.key.as_str())) {
        return Ok(Item::BothAxes(value));
    }
    if let Some(shear) = entries.iter().find(|entry| entry.key == "xy") {
        return Err(shear.within(&value).error("cannot be given: the model has no sheared box"));
    }
    let pair = Table::new(value.clone(), &["x", "y"])?;
    let (x, y) = (pair.require("x")?.within(&value), pair.require("y")?.within(&value));
    // Two lists may mean their pairs in order, or every combination.
    if x.series_length()? > 1 && y.series_length()? > 1 {
        return Err(
            value.must_be("a list of pairs, in each of which only `x` or `y` is a list or a range")
        );
    }
    Ok(Item::Pair { x, y })
}
