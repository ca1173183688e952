//! The keys that divide the modes into slow and fast ones, where both may be lists.

use crate::input::{Checked, MOST_MODE_NUMBERS, Table, Value};

/// Without one, the table may have none of the keys `of_shells`.
pub fn inner_cutoff<'a>(table: &'a Table, of_shells: &[&str]) -> Checked<Option<&'a Value<'a>>> {
    let inner = table.get("inner_cutoff")?;
    for key in of_shells.iter().filter(|_| inner.is_none()) {
        table
            .read(key, |value| Err::<(), _>(value.error("applies only with an `inner_cutoff`")))?;
    }
    Ok(inner)
}

/// The inner cutoffs, and any `tracers`, from `least` on. Each suits all the rising `cutoffs`.
pub fn slow_modes(
    table: &Table,
    inner: &Value,
    cutoffs: &[u32],
    least: u32,
) -> Checked<(Vec<u32>, Option<Vec<u32>>)> {
    let with = |cause: String| move |error: String| format!("{error}; {cause}");
    let inner_cutoffs = (inner.mode_numbers(least..=cutoffs[0] - 1))
        .map_err(with(format!("it must lie below the cutoff, {}", cutoffs[0])))?;
    let tracers = (table.read("tracers", |value| value.mode_numbers(least..=inner_cutoffs[0])))
        .map_err(with("a tracer is a slow mode, up to the inner cutoff".into()))?;
    if cutoffs.len() * inner_cutoffs.len() > MOST_MODE_NUMBERS {
        let cause = format!("makes more than {MOST_MODE_NUMBERS} shells with those cutoffs");
        return Err(inner.error(cause));
    }
    Ok((inner_cutoffs, tracers))
}
