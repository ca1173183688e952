//! `[[sheet]]`: from a material, sizes, temperatures and loads to the membranes that are run.

use super::{loads, materials, missing_physics};
use crate::theory;
use crate::theory::{OneLoopMatch, Patch, Sheet, ShortWaves};
use engine::input;
use engine::input::{Checked, LENGTH, TEMPERATURE, Table, Value};
use engine::tables::combinations;
use membrane::energy::{CUTOFFS, Strain, System, Tension};
use messages::rounded;

/// Each is matched as the input is read, which takes a few milliseconds.
const MOST_SHEETS: usize = 2000;
/// From this cutoff on, a sweep takes about a second.
const SLOW_CUTOFF: u32 = 500;
const TAUT_PATCH: &str =
    "at fixed strain, a patch must be taut along both axes and hold four tension lengths";

/// How many sheets a table has. It reads none of their values, and so is quick.
pub fn count(table: &Table) -> Checked<usize> {
    missing_physics::check_values(table)?;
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

/// Every size at every temperature and load, of a table that has been counted.
pub fn read(table: &Table, warnings: &mut Vec<String>) -> Checked<Vec<(OneLoopMatch, System)>> {
    let temperatures = temperatures(table.require("temperature")?)?;
    // That of kBT as a unit. Of several, the user may mean each, or room temperature.
    let at = Some(temperatures[0]).filter(|first| temperatures.iter().all(|t| t == first));
    let material = materials::read(table, at)?;
    let sizes = table.require("size")?.series(|one| side(one, material.lattice_constant, at))?;
    let (loads, statistics) = (loads(table, at)?, materials::statistics(table, &material)?);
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

/// In K.
pub fn temperatures(whole: &Value) -> Checked<Vec<f64>> {
    whole.series(|one| one.unrounded_quantity_in(&TEMPERATURE, theory::TEMPERATURES, None))
}

/// The side of a square in nm, with all its digits. kBT is that of the `temperature`.
pub fn side(value: &Value, lattice_constant: f64, temperature: Option<f64>) -> Checked<f64> {
    if let Some(number) = value.number_before("a") {
        let length = rounded(number * lattice_constant, 12);
        return Err(value.error(format!(
            "is in `a`, which may stand for ångström or for the lattice constant; give \"{number} Å\" for the first, or \"{length} nm\" for the second"
        )));
    }
    value.unrounded_quantity_in(&LENGTH, theory::SIZES, temperature)
}

fn loads(table: &Table, temperature: Option<f64>) -> Checked<Vec<(Tension, Option<Strain>)>> {
    match (table.get("strain")?, table.get("tension")?) {
        (Some(strain), Some(_)) => {
            Err(strain.error("fixes the box, which a `tension` leaves free; keep one of the two"))
        }
        (Some(strain), None) => {
            let strains = loads::strains(strain)?;
            Ok(strains.into_iter().map(|strain| (Tension::ZERO, Some(strain))).collect())
        }
        (None, Some(tension)) => {
            let tensions = loads::sheet_tensions(tension, temperature)?;
            Ok(tensions.into_iter().map(|tension| (tension, None)).collect())
        }
        (None, None) => Ok(vec![(Tension::ZERO, None)]),
    }
}

/// A `cutoff` with no `patch` is that of the whole sheet.
fn patch(table: &Table, sheet: &Sheet) -> Checked<Option<Patch>> {
    let Some(value) = table.get("patch")? else {
        return Ok(table.get("cutoff")?.map_or_else(|| sheet.usual_patch(), |_| None));
    };
    given_patch(value, sheet)
}

/// The patch that the `value` of the key `patch` asks for.
pub fn given_patch(value: &Value, sheet: &Sheet) -> Checked<Option<Patch>> {
    let side = match value.truth() {
        Ok(false) => return Ok(None),
        Ok(true) => sheet.smallest_usual_side(),
        Err(_) => {
            input::rounded(side(value, sheet.material.lattice_constant, Some(sheet.temperature))?)
        }
    };
    match sheet.patch(side) {
        Some(patch) if patch.is_scaled() && sheet.strain.is_some() => Err(value.error(format!(
            "is too small for the sheet of {sheet}: {TAUT_PATCH}; make it larger, or leave it out"
        ))),
        Some(patch) if sheet.simulated(Some(patch)).cells() < *theory::CELLS.start() => {
            Err(value.must_be("2 lattice constants or more"))
        }
        patch => Ok(patch),
    }
}

fn matched_membrane(table: &Table, sheet: Sheet) -> Checked<(OneLoopMatch, System)> {
    let size = table.require("size")?;
    if !theory::CELLS.contains(&sheet.cells()) {
        let (side, a, most) = (sheet.size, sheet.material.lattice_constant, theory::CELLS.end());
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

/// The first sheet with each kind of trouble, as far as that can be told before the run.
fn doubts(all: &[(OneLoopMatch, System)]) -> impl Iterator<Item = String> {
    let steep = all.iter().find_map(|(OneLoopMatch { sheet, .. }, system)| {
        let thermal = ShortWaves::new(sheet, system.cutoff).guessed_slope();
        // Ripples or buckles must take up all of a compression.
        let excess = sheet.strain.map_or(0.0, |strain| -strain.x.min(0.0) - strain.y.min(0.0));
        sheet.doubt_about_slope(thermal.max((2.0 * excess).sqrt()))
    });
    let strained = all.iter().find_map(|(OneLoopMatch { sheet, .. }, _)| {
        // Compression buckles a sheet, and does not strain its bonds.
        let of_box = |strain: Strain| sheet.material.stresses(strain.map(|e| e.max(0.0)).axes());
        sheet.doubt_about_stress(sheet.strain.map_or(sheet.tension, |strain| of_box(strain).into()))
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
    [useless, steep, strained]
        .map(|doubt| Some(doubt?.text))
        .into_iter()
        .chain([coarse, slow])
        .flatten()
}
