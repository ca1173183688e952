//! `[[sheet]]`: from a material, sizes, temperatures and tensions to the membranes that are run.

use super::tensions::tensions;
use crate::input::{Checked, ENERGY, FORCE_PER_LENGTH, LENGTH, TEMPERATURE, Table, Value};
use crate::models::crystalline::energy::{self, CUTOFFS, System};
use crate::models::crystalline::sheet::{
    self, Material, NAMED_MATERIALS, OneLoopMatch, Sheet, ShortWaves, Substance,
};
use crate::text::rounded;

/// Each is matched as the input is read, which takes about a millisecond.
const MOST_SHEETS: usize = 2000;
/// Beyond about this strain, real bonds are no longer springs.
const LARGEST_STRAIN: f64 = 0.05;

/// Every size at every temperature and tension.
pub fn read(table: &Table, warnings: &mut Vec<String>) -> Checked<Vec<(OneLoopMatch, System)>> {
    let temperatures = table
        .require("temperature")?
        .series(|one| one.quantity_in(&TEMPERATURE, sheet::TEMPERATURES, None))?;
    // That of kBT as a unit. Of several, the user may mean each, or room temperature.
    let at = Some(temperatures[0]).filter(|first| temperatures.iter().all(|t| t == first));
    let material = material(table, at)?;
    let sizes = table.require("size")?.series(|one| one.quantity_in(&LENGTH, sheet::SIZES, at))?;
    let size = table.require("size")?;
    let is_in_a = |one: &Value| {
        let before = one.text_or_written().strip_suffix('a');
        before.is_some_and(|number| !number.ends_with(char::is_alphabetic))
    };
    if size.entries().or_else(|_| size.items())?.iter().any(is_in_a) {
        warnings.push(size.error("is in `a`, which is read as Å, and not as the lattice constant"));
    }
    // Zero is zero in any unit.
    let pull = |one: &Value| match one.float() {
        Ok(0.0) => Ok(0.0),
        _ => one.quantity(&FORCE_PER_LENGTH, &sheet::TENSIONS, at),
    };
    let tensions = tensions(table, sheet::TENSIONS, pull)?;
    let count = sizes.len().saturating_mul(temperatures.len()).saturating_mul(tensions.len());
    if count > MOST_SHEETS {
        return Err(table.error(format!("has {count} sheets; the limit is {MOST_SHEETS}")));
    }
    let mut all = Vec::new();
    for &size in &sizes {
        for &temperature in &temperatures {
            for &tension in &tensions {
                all.push(matched_membrane(table, Sheet { material, size, temperature, tension })?);
            }
        }
    }
    warnings.extend(doubts(&all).map(|doubt| format!("line {}: {doubt}", table.line())));
    Ok(all)
}

fn material(table: &Table, temperature: Option<f64>) -> Checked<Material> {
    let names: [&str; _] = NAMED_MATERIALS.map(|material| material.substance.into());
    let named = table.read("material", |value| {
        let advice = " (for another material, leave this key out and give its constants)";
        Ok(NAMED_MATERIALS[value.choice(&names).map_err(|cause| cause + advice)?])
    })?;
    let constant =
        |key: &str, usual: fn(Material) -> f64, read: &dyn Fn(&Value) -> Checked<f64>| {
            let lack = || {
                table.error(format!(
                    "lacks the key `{key}`; give it, or a `material` such as \"{}\"",
                    names[0]
                ))
            };
            table.read(key, read)?.or(named.map(usual)).ok_or_else(lack)
        };
    let ratio = |value: &Value| match rounded(value.float()?, 12) + 0.0 {
        ratio if sheet::POISSON_RATIOS.contains(&ratio) => Ok(ratio),
        _ => Err(value.must_be("a number from -0.999 to 0.999")),
    };
    Ok(Material {
        substance: named.map_or(Substance::Custom, |named| named.substance),
        bending_rigidity: constant(
            "bending_rigidity",
            |material| material.bending_rigidity,
            &|value| value.quantity_in(&ENERGY, sheet::RIGIDITIES, temperature),
        )?,
        young_modulus: constant("young_modulus", |material| material.young_modulus, &|value| {
            value.quantity_in(&FORCE_PER_LENGTH, sheet::YOUNG_MODULI, temperature)
        })?,
        poisson_ratio: constant("poisson_ratio", |material| material.poisson_ratio, &ratio)?,
        lattice_constant: constant(
            "lattice_constant",
            |material| material.lattice_constant,
            &|value| value.quantity_in(&LENGTH, sheet::LATTICE_CONSTANTS, temperature),
        )?,
    })
}

fn matched_membrane(table: &Table, sheet: Sheet) -> Checked<(OneLoopMatch, System)> {
    let (size, most_cells) = (table.require("size")?, *energy::SIZES.end());
    if !(2.0..=most_cells.into()).contains(&sheet.cells()) {
        let (side, a) = (sheet.size, sheet.material.lattice_constant);
        return Err(size.error(format!(
            "is {side} nm, but must be 2 to {most_cells} lattice constants of {a} nm"
        )));
    }
    // No cutoff can go beyond the lattice's.
    let given =
        table.read("cutoff", |value| Ok(value.count(CUTOFFS)?.min(sheet.lattice_cutoff())))?;
    let (cutoff, most) = (given.unwrap_or(sheet.usual_cutoff()), *CUTOFFS.end());
    if cutoff > most {
        let mut largest = sheet;
        while largest.usual_cutoff() > most {
            largest.size = rounded(0.94 * largest.size, 2);
        }
        return Err(size.error(format!(
            "is too large: the sheet of {sheet} needs the cutoff {cutoff}, and the limit is {most}, which holds about {} nm",
            largest.size
        )));
    }
    let (matched, system) = sheet.matched(cutoff);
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
        sheet.doubt_about_slope(ShortWaves::new(sheet, system.cutoff).guessed_slope())
    });
    let strained = all.iter().find_map(|(OneLoopMatch { sheet, .. }, _)| {
        let strain = sheet.tension.x.max(sheet.tension.y) / sheet.material.young_modulus;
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
        .find(|(matched, system)| system.cutoff < matched.sheet.usual_cutoff())
        .map(|(OneLoopMatch { sheet, .. }, _)| {
            format!(
                "the sheet of {sheet} has a `cutoff` below the usual {}, which widens its errors",
                sheet.usual_cutoff()
            )
        });
    let useless = all.iter().find_map(|(matched, system)| matched.objection(*system));
    [useless, steep].map(|doubt| Some(doubt?.text)).into_iter().chain([strained, coarse]).flatten()
}
