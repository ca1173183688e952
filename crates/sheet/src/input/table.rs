//! From a `[[sheet]]` table to the membranes that are run: one for each combination of its size,
//! temperature, load, substrate and disorder, and then one for each realisation of that disorder.
//!
//! A table with `clamped_at` also needs each of its sheets in the clamped state, since that tells the
//! size of the box. If the table does not list that state, we add it as an auxiliary sheet.

use super::doubts::doubts;
use super::imperfections::{self, Imperfections};
use super::loads::{self, Load};
use super::mounting::Mountings;
use super::{geometry, materials};
use crate::Parameters;
use engine::input::{Checked, Table};
use engine::mc::Simulate;
use engine::tables::combinations;
use membrane::Realisation;
use membrane::energy::Strain;
use sheet_theory::{STRAINS, Sheet, in_per_cent};

/// Each sheet is matched to its membrane as the input is read, which takes a few milliseconds.
const MOST_SHEETS: usize = 2000;

/// Counts the systems of a `table`. This reads none of their values, and so is quick.
pub fn count(table: &Table) -> Checked<usize> {
    let load = table.get("strain")?.or(table.get("tension")?);
    let samples = combinations([
        membrane::loads::count(table.require("size")?)?,
        imperfections::count(table)?,
    ]);
    let count = combinations([
        samples,
        table.require("temperature")?.series_length()?,
        load.map_or(Ok(1), membrane::loads::count)?,
    ]);
    if count > MOST_SHEETS {
        return Err(table.error(format!("has {count} sheets; the limit is {MOST_SHEETS}")));
    }
    let auxiliary = if table.get("clamped_at")?.is_some() { samples } else { 0 };
    Ok((count + auxiliary).saturating_mul(imperfections::realisations(table)? as usize))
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
    let mountings = Mountings::read(table, &material, kt_at)?;

    let mut all = Vec::new();
    for &sides in &sizes {
        for &Imperfections { substrate_stiffness, disorder } in &imperfections {
            let sample =
                Sheet { material, statistics, substrate_stiffness, disorder, ..Sheet::default() };
            let sample = sample.with_sides(sides);
            geometry::check_size(table, &sample)?;
            let mut of_sample = Vec::new();
            for &temperature in &temperatures {
                let mounting = mountings.at(temperature)?;
                for &Load { tension, strain } in &loads {
                    let sheet = Sheet { temperature, tension, mounting, ..sample };
                    of_sample.push(matched(table, strain.map_or(sheet, |own| sheet.in_box(own)))?);
                }
            }
            of_sample.extend(auxiliary_sheet(table, &of_sample)?);
            all.extend(of_sample);
        }
    }
    for realisation in all.iter_mut().filter_map(|parameters| parameters.realisation.as_mut()) {
        realisation.seed = seed;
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

/// Returns the clamped state of some `sheets` that share it, if they need that and lack it.
///
/// In a fixed box, a small sheet has a slightly other mean stress than at the fixed tension which gives
/// it that mean size. So we take the fixed box, unless the sheet is too large for it.
fn auxiliary_sheet(table: &Table, sheets: &[Parameters]) -> Checked<Option<Parameters>> {
    let Some(free) = sheets[0].sheet.before_clamping() else { return Ok(None) };
    if sheets.iter().any(|own| own.sheet.is_in_clamped_state()) {
        return Ok(None);
    }
    let state = match (matched(table, free.in_box(Strain::ZERO)), matched(table, free)) {
        (Ok(clamped), Ok(free)) if clamped.patch.is_none() && free.patch.is_some() => free,
        (Ok(clamped), _) => clamped,
        (Err(_), free) => free?,
    };
    Ok(Some(Parameters { auxiliary_to: Some(sheets[0].checksum()), ..state }))
}

/// Finds the membrane for one `sheet` of a `table`.
fn matched(table: &Table, sheet: Sheet) -> Checked<Parameters> {
    if let Some(strain) = sheet.strain.filter(|own| own.map(f64::abs).larger() > *STRAINS.end()) {
        return Err(table.error(format!(
            "has a sheet of {sheet} whose lattice is strained by {} %, which no crystal survives; \
             check the expansions and the tension",
            in_per_cent(strain.map(|share| messages::rounded(share, 2)))
        )));
    }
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
