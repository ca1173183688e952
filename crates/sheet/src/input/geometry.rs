//! The keys `size`, `patch` and `cutoff`: how large a sheet is, and how much of it is simulated.
//!
//! Where a function takes `kt_at`, that is the temperature in K which gives the unit kBT its value.

use engine::input::{self, Checked, LENGTH, Table, Value};
use membrane::energy::{Biaxial, CUTOFFS};
use membrane::loads;
use messages::rounded;
use sheet_theory::{Axis, CELLS, Material, Patch, SIZES, Sheet};

/// Reads the sides in nm of each box that the `whole` value of the key `size` stands for. They take
/// the forms that a load does.
pub fn sizes(whole: &Value, material: &Material, kt_at: Option<f64>) -> Checked<Vec<Biaxial>> {
    loads::pairs(whole, |item| unrounded_side(item, material, kt_at))
}

fn unrounded_side(value: &Value, material: &Material, kt_at: Option<f64>) -> Checked<f64> {
    if let Some(number) = value.number_before("a") {
        let length = rounded(number * material.lattice_constant, 12);
        return Err(value.error(format!(
            "is in `a`, which may stand for ångström or for the lattice constant; give \
             \"{number} Å\" for the first, or \"{length} nm\" for the second"
        )));
    }
    value.unrounded_quantity_in(&LENGTH, SIZES, kt_at).map_err(|error| {
        // A text such as `5 × 10^2 nm` is a length, and does not get here.
        let is_product = value.text().is_ok_and(|text| text.contains(['x', 'X', '×']));
        if is_product {
            format!("{error}; a rectangle is written {{ x = \"6 nm\", y = \"3 nm\" }}")
        } else {
            error
        }
    })
}

/// Refuses a `sheet` that has too few cells for a single wave, or too many to count.
pub fn check_size(table: &Table, sheet: &Sheet) -> Checked<()> {
    for axis in Axis::BOTH {
        if !CELLS.contains(&axis.of(sheet.cells())) {
            let (side, a) = (axis.of(sheet.sides()), axis.of(sheet.material.lattice_constants()));
            let along = match axis {
                _ if !sheet.is_anisotropic() => "",
                Axis::X => " along x",
                Axis::Y => " along y",
            };
            let most = CELLS.end();
            let cause =
                format!("is {side} nm{along}, but must be 2 to {most} lattice constants of {a} nm");
            return Err(table.require("size")?.error(cause));
        }
    }
    Ok(())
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
    if sheet.needs_scaling(side)
        && let Some(obstacle) = sheet.obstacle_to_scaling(side)
    {
        return Err(value.error(format!(
            "is too small for the sheet of {sheet}: {obstacle}; make it larger, or leave it out"
        )));
    }
    let Some(patch) = sheet.patch(side) else { return Ok(None) };
    if sheet.simulated(Some(patch)).cells().smaller() < *CELLS.start() {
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
    let obstacle = sheet.obstacle_to_scaling(sheet.side_of_scale_model());
    if let Some(value) = table.get("patch")?
        && sheet
            .usual_patch()
            .is_some_and(|usual| sheet.simulated(Some(usual)).usual_cutoff() <= most)
    {
        return Err(value.error(format!("{cause}; leave `patch` out, and the program picks one")));
    }
    // If the sheet had a scale model, the program would have taken that.
    let obstacle = obstacle.unwrap_or("no patch stands for it");
    let advice = if sheet.mounting.clamped_at.is_some() {
        "raise the tension of `clamped_at`, leave out the temperatures at which it goes slack, or take a \
         smaller size"
    } else if sheet.is_clamped() {
        "raise the `strain`, or give a `tension`"
    } else {
        "take a smaller size, or give a `tension` that flattens the long waves"
    };
    Err(table.require("size")?.error(format!("{cause}; {obstacle}, so {advice}")))
}
