//! `[[sheet]]`: from a material, sizes, temperatures and loads to the membranes that are run.

use super::loads::{strains, tensions};
use super::{materials, missing_physics};
use crate::input::{Checked, FORCE_PER_LENGTH, LENGTH, TEMPERATURE, Table, Value};
use crate::models::crystalline::energy::{CUTOFFS, Strain, System, Tension};
use crate::models::crystalline::sheet::{self, OneLoopMatch, Patch, Sheet, ShortWaves};
use crate::text::rounded;

/// Each is matched as the input is read, which takes a few milliseconds.
const MOST_SHEETS: usize = 2000;
/// Beyond about this strain, real bonds are no longer springs.
const LARGEST_STRAIN: f64 = 0.05;
/// From this cutoff on, a sweep takes about a second.
const SLOW_CUTOFF: u32 = 500;
const TAUT_PATCH: &str =
    "at fixed strain, a patch must be taut along both axes and hold four tension lengths";

/// Every size at every temperature and load.
pub fn read(table: &Table, warnings: &mut Vec<String>) -> Checked<Vec<(OneLoopMatch, System)>> {
    missing_physics::check_values(table)?;
    let temperatures = table
        .require("temperature")?
        .series(|one| one.quantity_in(&TEMPERATURE, sheet::TEMPERATURES, None))?;
    // That of kBT as a unit. Of several, the user may mean each, or room temperature.
    let at = Some(temperatures[0]).filter(|first| temperatures.iter().all(|t| t == first));
    let material = materials::read(table, at)?;
    let sizes = table.require("size")?.series(|one| one.quantity_in(&LENGTH, sheet::SIZES, at))?;
    let size = table.require("size")?;
    let is_in_a = |one: &Value| {
        let before = one.text_or_written().strip_suffix('a');
        before.is_some_and(|number| !number.ends_with(char::is_alphabetic))
    };
    if size.entries().or_else(|_| size.items())?.iter().any(is_in_a) {
        warnings.push(size.error("is in `a`, which is read as Å, and not as the lattice constant"));
    }
    let (loads, statistics) = (loads(table, at)?, materials::statistics(table, &material)?);
    let count = sizes.len().saturating_mul(temperatures.len()).saturating_mul(loads.len());
    if count > MOST_SHEETS {
        return Err(table.error(format!("has {count} sheets; the limit is {MOST_SHEETS}")));
    }
    let mut all = Vec::new();
    for &size in &sizes {
        for &temperature in &temperatures {
            for &(tension, strain) in &loads {
                let sheet = Sheet { material, size, temperature, tension, strain, statistics };
                all.push(matched_membrane(table, sheet)?);
            }
        }
    }
    warnings.extend(doubts(&all).map(|doubt| format!("line {}: {doubt}", table.line())));
    Ok(all)
}

fn loads(table: &Table, temperature: Option<f64>) -> Checked<Vec<(Tension, Option<Strain>)>> {
    // Zero is zero in any unit.
    let pull = |one: &Value| match one.float() {
        Ok(0.0) => Ok(0.0),
        _ => one.quantity(&FORCE_PER_LENGTH, &sheet::TENSIONS, temperature),
    };
    match (table.get("strain")?, table.get("tension")?) {
        (Some(strain), Some(_)) => {
            Err(strain.error("fixes the box, which a `tension` leaves free; keep one of the two"))
        }
        (Some(strain), None) => {
            Ok(strains(strain)?.into_iter().map(|strain| (Tension::ZERO, Some(strain))).collect())
        }
        (None, _) => Ok(tensions(table, sheet::TENSIONS, pull)?
            .into_iter()
            .map(|pull| (pull, None))
            .collect()),
    }
}

/// A `cutoff` with no `patch` is that of the whole sheet.
fn patch(table: &Table, sheet: &Sheet) -> Checked<Option<Patch>> {
    let Some(value) = table.get("patch")? else {
        return Ok(table.get("cutoff")?.map_or_else(|| sheet.usual_patch(), |_| None));
    };
    let side = match value.truth() {
        Ok(false) => return Ok(None),
        Ok(true) => sheet.smallest_usual_side(),
        Err(_) => value.quantity_in(&LENGTH, sheet::SIZES, Some(sheet.temperature))?,
    };
    match sheet.patch(side) {
        Some(patch) if patch.is_scaled() && sheet.strain.is_some() => Err(value.error(format!(
            "is too small for the sheet of {sheet}: {TAUT_PATCH}; make it larger, or leave it out"
        ))),
        Some(patch) if sheet.simulated(Some(patch)).cells() < *sheet::CELLS.start() => {
            Err(value.must_be("2 lattice constants or more"))
        }
        patch => Ok(patch),
    }
}

fn matched_membrane(table: &Table, sheet: Sheet) -> Checked<(OneLoopMatch, System)> {
    let size = table.require("size")?;
    if !sheet::CELLS.contains(&sheet.cells()) {
        let (side, a, most) = (sheet.size, sheet.material.lattice_constant, sheet::CELLS.end());
        return Err(size
            .error(format!("is {side} nm, but must be 2 to {most} lattice constants of {a} nm")));
    }
    let patch = patch(table, &sheet)?;
    let square = sheet.simulated(patch);
    // No cutoff can go beyond the lattice's.
    let given =
        table.read("cutoff", |value| Ok(value.count(CUTOFFS)?.min(square.lattice_cutoff())))?;
    let (cutoff, most) = (given.unwrap_or(square.usual_cutoff()), *CUTOFFS.end());
    if cutoff > most {
        let (culprit, advice) = match table.get("patch")? {
            Some(patch) => (patch, "leave `patch` out, and the program picks one".into()),
            None => (size, format!("{TAUT_PATCH}, so raise the `strain`, or give a `tension`")),
        };
        return Err(culprit.error(format!(
            "asks for too much: the sheet of {sheet} needs the cutoff {cutoff}, and the limit is {most}, which holds about {} nm; {advice}",
            sheet.largest_side(most)
        )));
    }
    let (matched, system) = sheet.matched(patch, cutoff);
    if !(system.is_possible() && matched.has_shape_of(system)) {
        return Err(table.error(format!(
            "has a sheet of {sheet} whose K = {:e} or tension is beyond what a membrane can have; check the units",
            system.young_modulus
        )));
    }
    Ok((matched, system))
}

/// The first sheet with each kind of trouble.
fn doubts(all: &[(OneLoopMatch, System)]) -> impl Iterator<Item = String> {
    let steep = all.iter().find_map(|(OneLoopMatch { sheet, .. }, system)| {
        let thermal = ShortWaves::new(sheet, system.cutoff).guessed_slope();
        // Ripples or buckles must take up all of a compression.
        let excess = sheet.strain.map_or(0.0, |strain| -strain.x.min(0.0) - strain.y.min(0.0));
        sheet.doubt_about_slope(thermal.max((2.0 * excess).sqrt()))
    });
    let strained = all.iter().find_map(|(OneLoopMatch { sheet, .. }, _)| {
        let strain = (sheet.strain)
            .map_or(sheet.tension.larger() / sheet.material.young_modulus, Strain::larger);
        (strain > LARGEST_STRAIN).then(|| {
            format!(
                "the sheet of {sheet} is strained by about {} %, but the model assumes Hooke's law",
                rounded(100.0 * strain, 2)
            )
        })
    });
    let coarse = all
        .iter()
        .filter(|(matched, system)| matched.objection(*system).is_none())
        .find(|(matched, system)| system.cutoff < matched.simulated().usual_cutoff())
        .map(|(matched, _)| {
            format!(
                "the sheet of {} has a `cutoff` below the usual {}, which widens its errors",
                matched.sheet,
                matched.simulated().usual_cutoff()
            )
        });
    let slow = all
        .iter()
        .find(|(matched, system)| system.cutoff > SLOW_CUTOFF && matched.clamping.is_none());
    let slow = slow.map(|(OneLoopMatch { sheet, .. }, system)| {
        format!(
            "the sheet of {sheet} takes hours at its cutoff {}; `patch = true` takes about a minute, with a wider error",
            system.cutoff
        )
    });
    let useless = all.iter().find_map(|(matched, system)| matched.objection(*system));
    [useless, steep]
        .map(|doubt| Some(doubt?.text))
        .into_iter()
        .chain([strained, coarse, slow])
        .flatten()
}
