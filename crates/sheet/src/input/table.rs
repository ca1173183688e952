//! From a `[[sheet]]` table to the membranes that are run: one for each combination of its size,
//! temperature, load, substrate and disorder, and then one for each realisation of that disorder.

use super::doubts::doubts;
use super::imperfections::{self, Imperfections};
use super::loads::{self, Load};
use super::{geometry, materials};
use crate::Parameters;
use engine::input::{Checked, Table};
use engine::mc::Simulate;
use engine::tables::combinations;
use membrane::Realisation;
use sheet_theory::Sheet;

/// Each sheet is matched to its membrane as the input is read, which takes a few milliseconds.
const MOST_SHEETS: usize = 2000;

/// Counts the systems of a `table`. This reads none of their values, and so is quick.
pub fn count(table: &Table) -> Checked<usize> {
    let load = table.get("strain")?.or(table.get("tension")?);
    let count = combinations([
        table.require("temperature")?.series_length()?,
        membrane::loads::count(table.require("size")?)?,
        load.map_or(Ok(1), membrane::loads::count)?,
        imperfections::count(table)?,
    ]);
    if count > MOST_SHEETS {
        return Err(table.error(format!("has {count} sheets; the limit is {MOST_SHEETS}")));
    }
    Ok(count.saturating_mul(imperfections::realisations(table)? as usize))
}

/// Reads the sheets of a `table` that has been counted. A disordered one is in the first realisation
/// of the `seed`.
pub fn read(table: &Table, seed: u64, warnings: &mut Vec<String>) -> Checked<Vec<Parameters>> {
    let temperatures = loads::temperatures(table.require("temperature")?)?;
    // Other keys may have kBT as their unit. With several temperatures that has no clear meaning,
    // since the user may mean each of them, or room temperature.
    let is_single = temperatures.iter().all(|&other| other == temperatures[0]);
    let kt_at = if is_single { Some(temperatures[0]) } else { None };
    let material = materials::read(table, kt_at)?;
    let sizes = geometry::sizes(table.require("size")?, &material, kt_at)?;
    let loads = loads::read(table, kt_at)?;
    let statistics = materials::statistics(table, &material)?;
    let imperfections = imperfections::read(table, kt_at)?;

    let mut all = Vec::new();
    for &sides in &sizes {
        for &temperature in &temperatures {
            for &Load { tension, strain } in &loads {
                let perfect = Sheet {
                    material,
                    temperature,
                    tension,
                    strain,
                    statistics,
                    ..Sheet::default()
                };
                for &Imperfections { substrate_stiffness, disorder } in &imperfections {
                    let sheet =
                        Sheet { substrate_stiffness, disorder, ..perfect }.with_sides(sides);
                    let mut parameters = matched(table, sheet)?;
                    if let Some(realisation) = &mut parameters.realisation {
                        realisation.seed = seed;
                    }
                    all.push(parameters);
                }
            }
        }
    }
    for doubt in doubts(&all) {
        warnings.push(format!("line {}: {doubt}", table.line()));
    }
    Ok(all)
}

/// Follows the first realisation of each disordered one of a `table`'s `sheets` by the others.
pub fn with_realisations(table: &Table, sheets: Vec<Parameters>) -> Checked<Vec<Parameters>> {
    let (count, mut all) = (imperfections::realisations(table)?, Vec::new());
    for sheet in sheets {
        match sheet.realisation {
            Some(first) => all.extend(
                Realisation::first(count, first.seed)
                    .map(|realisation| Parameters { realisation: Some(realisation), ..sheet }),
            ),
            None => all.push(sheet),
        }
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
