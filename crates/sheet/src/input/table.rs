//! From a `[[sheet]]` table to the membranes that are run: one for each size, temperature and load.

use super::doubts::doubts;
use super::loads::{self, Load};
use super::{geometry, materials, missing_physics};
use crate::Parameters;
use crate::theory::Sheet;
use engine::input::{Checked, Table};
use engine::mc::Simulate;
use engine::tables::combinations;

/// Each sheet is matched to its membrane as the input is read, which takes a few milliseconds.
const MOST_SHEETS: usize = 2000;

/// Counts the sheets of a `table`. This reads none of their values, and so is quick.
pub fn count(table: &Table) -> Checked<usize> {
    missing_physics::refuse_values_for_each_axis(table)?;
    let load = table.get("strain")?.or(table.get("tension")?);
    let count = combinations([
        table.require("temperature")?.series_length()?,
        table.require("size")?.series_length()?,
        load.map_or(Ok(1), membrane::loads::count)?,
    ]);
    if count > MOST_SHEETS {
        return Err(table.error(format!("has {count} sheets; the limit is {MOST_SHEETS}")));
    }
    Ok(count)
}

/// Reads the sheets of a `table` that has been counted.
pub fn read(table: &Table, warnings: &mut Vec<String>) -> Checked<Vec<Parameters>> {
    let temperatures = loads::temperatures(table.require("temperature")?)?;
    // Other keys may have kBT as their unit. With several temperatures that has no clear meaning,
    // since the user may mean each of them, or room temperature.
    let is_single = temperatures.iter().all(|&other| other == temperatures[0]);
    let kt_at = if is_single { Some(temperatures[0]) } else { None };
    let material = materials::read(table, kt_at)?;
    let sizes = geometry::sizes(table.require("size")?, &material, kt_at)?;
    let loads = loads::read(table, kt_at)?;
    let statistics = materials::statistics(table, &material)?;

    let mut all = Vec::new();
    for &size in &sizes {
        for &temperature in &temperatures {
            for &Load { tension, strain } in &loads {
                let sheet = Sheet { material, size, temperature, tension, strain, statistics };
                all.push(matched(table, sheet)?);
            }
        }
    }
    for doubt in doubts(&all) {
        warnings.push(format!("line {}: {doubt}", table.line()));
    }
    Ok(all)
}

/// Finds the membrane for one `sheet` of a `table`.
fn matched(table: &Table, sheet: Sheet) -> Checked<Parameters> {
    geometry::check_size(table, &sheet)?;
    let patch = geometry::patch(table, &sheet)?;
    let cutoff = geometry::cutoff(table, &sheet, patch)?;
    let parameters = Parameters::new(sheet, patch, cutoff);
    if !parameters.is_possible() {
        return Err(table.error(format!(
            "has a sheet of {sheet} whose K = {:e} or tension is beyond what a membrane can have; \
             check the units",
            parameters.system.young_modulus
        )));
    }
    Ok(parameters)
}
