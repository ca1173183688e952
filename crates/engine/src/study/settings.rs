//! The keys that say how far the tasks of a table run: `target`, and those of `[sampling]`.

use super::keys::Keys;
use crate::input::{Checked, Table, Value};
use crate::mc::{Simulate, Update};
use crate::planner::Errors;
use crate::tables::{SAMPLING_KEYS, Sampling, TargetKey};

pub fn read_target(keys: Keys, value: &Value, of: &'static [TargetKey]) -> Checked<Errors> {
    if !value.entries().is_ok_and(|entries| !entries.is_empty()) {
        let TargetKey { key, example, .. } = of[0];
        return Err(value
            .must_be(format!("a table of the errors to reach, such as {{ {key} = {example} }}")));
    }
    let errors = keys.table(value.clone(), &Vec::from_iter(of.iter().map(|result| result.key)))?;
    let mut values = [None; 2];
    for (wanted, result) in values.iter_mut().zip(of) {
        *wanted = errors.read(result.key, |error| error.within(value).number(1e-9..=10.0))?;
    }
    Ok(Errors { of, values })
}

pub fn read_sampling<P: Simulate>(
    keys: Keys,
    table: &Table,
    defaults: Sampling,
    has_target: bool,
) -> Checked<Sampling> {
    if let (false, Some(value)) =
        (has_target, table.get("max_cpu_hours")?.or(table.get("tasks_per_round")?))
    {
        return Err(value.error("applies only to a `target`"));
    }
    let inherited = if has_target { defaults.for_target() } else { defaults };
    let sampling = with_sampling_table(keys, inherited.overridden_by(table)?, table)?;
    check_update(table, sampling, P::UPDATES)?;
    if has_target && sampling.has_target_error() {
        let cause =
            "has both `target`, for the exponents, and `target_error`, for each task; keep one";
        return Err(table.error(cause.into()));
    }
    Ok(sampling)
}

pub fn check_update(table: &Table, sampling: Sampling, allowed: &[Update]) -> Checked<()> {
    sampling.refused_update(allowed).map_or(Ok(()), |update| {
        Err(table.error(format!("cannot take `update` = \"{update}\"; give it update = \"auto\"")))
    })
}

pub fn with_sampling_table(keys: Keys, inherited: Sampling, parent: &Table) -> Checked<Sampling> {
    let overridden =
        |value: &Value| inherited.overridden_by(&keys.table(value.clone(), &SAMPLING_KEYS)?);
    Ok(parent.read("sampling", overridden)?.unwrap_or(inherited))
}
