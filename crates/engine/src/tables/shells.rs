//! The keys that divide the modes into slow and fast ones, where both may be lists.

use crate::input::{Checked, MOST_MODE_NUMBERS, Table, Value};

/// The table's `inner_cutoff`. A table that has none may not have any of the keys `of_shells`.
pub fn inner_cutoff<'a>(table: &'a Table, of_shells: &[&str]) -> Checked<Option<&'a Value<'a>>> {
    let inner = table.get("inner_cutoff")?;
    if inner.is_none() {
        for key in of_shells {
            if let Some(value) = table.get(key)? {
                return Err(value.error("applies only with an `inner_cutoff`"));
            }
        }
    }
    Ok(inner)
}

/// Reads the inner cutoffs from the value `inner`, and the table's `tracers` if it has any.
///
/// None of them may be below `least`, and each must suit all of the `cutoffs`, which rise.
pub fn slow_modes(
    table: &Table,
    inner: &Value,
    cutoffs: &[u32],
    least: u32,
) -> Checked<(Vec<u32>, Option<Vec<u32>>)> {
    let lowest_cutoff = cutoffs[0];
    let inner_cutoffs = inner
        .mode_numbers(least..=lowest_cutoff - 1)
        .map_err(|error| format!("{error}; it must lie below the cutoff, {lowest_cutoff}"))?;
    let tracers = table
        .read("tracers", |value| value.mode_numbers(least..=inner_cutoffs[0]))
        .map_err(|error| format!("{error}; a tracer is a slow mode, up to the inner cutoff"))?;
    if cutoffs.len() * inner_cutoffs.len() > MOST_MODE_NUMBERS {
        let cause = format!("makes more than {MOST_MODE_NUMBERS} shells with those cutoffs");
        return Err(inner.error(cause));
    }
    Ok((inner_cutoffs, tracers))
}
