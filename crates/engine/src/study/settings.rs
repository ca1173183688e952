//! The keys that say how far the tasks of a table run: `target`, and those of `[sampling]`.

use super::keys::Keys;
use crate::input::{Checked, Table, Value};
use crate::mc::{Simulate, Update};
use crate::planner::{Errors, MOST_TARGETS};
use crate::tables::{SAMPLING_KEYS, Sampling, TargetKey};
use std::ops::RangeInclusive;

/// A `target` may ask for any error in this range.
const WANTED_ERRORS: RangeInclusive<f64> = 1e-9..=10.0;
/// A relative error lies in this range. It leaves out 1, which is more likely meant in per cent.
const WANTED_SHARES: RangeInclusive<f64> = 1e-9..=0.5;

/// Reads a `target`, which sets the errors `of` some of these results.
pub fn read_target(keys: Keys, target: &Value, of: &'static [TargetKey]) -> Checked<Errors> {
    let has_entries = target.entries().is_ok_and(|entries| !entries.is_empty());
    if !has_entries {
        let TargetKey { key, example, .. } = of[0];
        let wanted = format!("a table of the errors to reach, such as {{ {key} = {example} }}");
        return Err(target.must_be(wanted));
    }
    let known: Vec<&str> = of.iter().map(|result| result.key).collect();
    let errors = keys.table(target.clone(), &known)?;
    let mut wanted = Errors::new(of, [None; MOST_TARGETS]);
    for (index, result) in of.iter().enumerate() {
        let Some(error) = errors.get(result.key)?.map(|error| error.within(target)) else {
            continue;
        };
        let is_share = error.share().is_ok();
        wanted.values[index] = Some(match result.dimension {
            Some(dimension) if !is_share => {
                wanted.units[index] = Some(dimension.unit());
                error.quantity_in(dimension, WANTED_ERRORS, None)?
            }
            _ if result.is_relative => error.share_in(WANTED_SHARES).map_err(|cause| {
                format!("{cause}; it is a share of the result, such as \"1 %\"")
            })?,
            _ => error.number(WANTED_ERRORS)?,
        });
    }
    Ok(wanted)
}

/// Reads how the tasks of a `table` are run. Its own keys override the `defaults` of the whole
/// input, and a `sampling` table within it overrides both.
pub fn read_sampling<P: Simulate>(
    keys: Keys,
    table: &Table,
    defaults: Sampling,
    has_target: bool,
) -> Checked<Sampling> {
    let key_of_target = table.get("max_cpu_hours")?.or(table.get("tasks_per_round")?);
    if !has_target && let Some(value) = key_of_target {
        return Err(value.error("applies only to a `target`"));
    }
    let inherited = if has_target { defaults.for_target() } else { defaults };
    let sampling = with_sampling_table(keys, inherited.overridden_by(table)?, table)?;
    check_update(table, sampling, P::UPDATES)?;
    if has_target && sampling.has_target_error() {
        let cause =
            "has both `target`, for the results, and `target_error`, for each task; keep one";
        return Err(table.error(cause.into()));
    }
    Ok(sampling)
}

/// Refuses a `table` whose `sampling` names an update that is not `allowed`.
pub fn check_update(table: &Table, sampling: Sampling, allowed: &[Update]) -> Checked<()> {
    let Some(update) = sampling.refused_update(allowed) else { return Ok(()) };
    Err(table.error(format!("cannot take `update` = \"{update}\"; give it update = \"auto\"")))
}

/// Overrides the `inherited` settings by the `sampling` table within a `parent`, if it has one.
pub fn with_sampling_table(keys: Keys, inherited: Sampling, parent: &Table) -> Checked<Sampling> {
    let Some(value) = parent.get("sampling")? else { return Ok(inherited) };
    inherited.overridden_by(&keys.table(value.clone(), &SAMPLING_KEYS)?)
}
