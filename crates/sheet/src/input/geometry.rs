//! The keys `size`, `patch` and `cutoff`: how large a sheet is, and how much of it is simulated.
//!
//! Where a function takes `kt_at`, that is the temperature in K which gives the unit kBT its value.

use crate::theory::{CELLS, Material, Patch, SIZES, Sheet};
use engine::input::{self, Checked, LENGTH, Table, Value};
use membrane::energy::CUTOFFS;
use messages::rounded;

const TAUT_PATCH: &str =
    "at fixed strain, a patch must be taut along both axes and hold four tension lengths";

/// Reads a series of sides, in nm.
pub fn sizes(value: &Value, material: &Material, kt_at: Option<f64>) -> Checked<Vec<f64>> {
    value.series(|item| unrounded_side(item, material, kt_at))
}

fn unrounded_side(value: &Value, material: &Material, kt_at: Option<f64>) -> Checked<f64> {
    if let Some(number) = value.number_before("a") {
        let length = rounded(number * material.lattice_constant, 12);
        return Err(value.error(format!(
            "is in `a`, which may stand for ångström or for the lattice constant; give \
             \"{number} Å\" for the first, or \"{length} nm\" for the second"
        )));
    }
    value.unrounded_quantity_in(&LENGTH, SIZES, kt_at)
}

/// Refuses a `sheet` that has too few cells for a single wave, or too many to count.
pub fn check_size(table: &Table, sheet: &Sheet) -> Checked<()> {
    if CELLS.contains(&sheet.cells()) {
        return Ok(());
    }
    let (side, a, most) = (sheet.size, sheet.material.lattice_constant, CELLS.end());
    let cause = format!("is {side} nm, but must be 2 to {most} lattice constants of {a} nm");
    Err(table.require("size")?.error(cause))
}

/// Returns the patch of a `sheet`, or nothing if it is simulated whole.
pub fn patch(table: &Table, sheet: &Sheet) -> Checked<Option<Patch>> {
    if let Some(value) = table.get("patch")? {
        given_patch(value, sheet)
    } else if table.get("cutoff")?.is_some() {
        // A `cutoff` with no `patch` is that of the whole sheet.
        Ok(None)
    } else {
        Ok(sheet.usual_patch())
    }
}

/// Reads the `value` of the key `patch`, which is `true`, `false` or a side.
pub fn given_patch(value: &Value, sheet: &Sheet) -> Checked<Option<Patch>> {
    let side = match value.truth() {
        Ok(false) => return Ok(None),
        Ok(true) => sheet.smallest_usual_side(),
        Err(_) => input::rounded(unrounded_side(value, &sheet.material, Some(sheet.temperature))?),
    };
    let Some(patch) = sheet.patch(side) else { return Ok(None) };
    if patch.is_scaled() && sheet.is_clamped() {
        return Err(value.error(format!(
            "is too small for the sheet of {sheet}: {TAUT_PATCH}; make it larger, or leave it out"
        )));
    }
    if sheet.simulated(Some(patch)).cells() < *CELLS.start() {
        return Err(value.must_be("2 lattice constants or more"));
    }
    Ok(Some(patch))
}

/// Returns the cutoff at which the `sheet`, or its `patch`, is simulated.
pub fn cutoff(table: &Table, sheet: &Sheet, patch: Option<Patch>) -> Checked<u32> {
    let square = sheet.simulated(patch);
    if let Some(given) = table.read("cutoff", |value| value.count(CUTOFFS))? {
        // The lattice has no shorter waves, so a higher cutoff stands for its own.
        return Ok(given.min(square.lattice_cutoff()));
    }
    let (cutoff, most) = (square.usual_cutoff(), *CUTOFFS.end());
    if cutoff <= most {
        return Ok(cutoff);
    }
    let largest = sheet.largest_side(most);
    let cause = format!(
        "asks for too much: the sheet of {sheet} needs the cutoff {cutoff}, and the limit is \
         {most}, which holds about {largest} nm"
    );
    if let Some(value) = table.get("patch")? {
        return Err(value.error(format!("{cause}; leave `patch` out, and the program picks one")));
    }
    // At fixed tension, the program would have taken a scale model. So this sheet is clamped.
    let advice = format!("{TAUT_PATCH}, so raise the `strain`, or give a `tension`");
    Err(table.require("size")?.error(format!("{cause}; {advice}")))
}
