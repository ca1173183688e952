//! A sheet's `tension` and `strain`, with their units.

use crate::theory::{STRAINS, TENSIONS};
use engine::input::{Checked, FORCE_PER_LENGTH, Value};
use membrane::energy::{Strain, Tension};
use membrane::loads::{pairs, tensions};

/// In N/m. kBT as a unit is that of the `temperature`.
pub fn sheet_tensions(whole: &Value, temperature: Option<f64>) -> Checked<Vec<Tension>> {
    tensions(whole, TENSIONS, |value| match value.float() {
        // Zero is zero in any unit, and no unit would make a compression a tension.
        Ok(number) if number <= 0.0 => Ok(number),
        _ => value.unrounded_quantity(&FORCE_PER_LENGTH, &TENSIONS, temperature),
    })
}

pub fn strains(whole: &Value) -> Checked<Vec<Strain>> {
    let read = |value: &Value| match value.share()? {
        share if share.abs() <= *STRAINS.end() => Ok(share),
        _ => Err(value.must_be(format!("from -{0} to {0}, where 0.01 is \"1 %\"", STRAINS.end()))),
    };
    // A script that steps through 0 misses it by its rounding.
    let snapped = |share: f64| if share.abs() < *STRAINS.start() { 0.0 } else { share };
    Ok(pairs(whole, read)?.into_iter().map(|strain| strain.map(snapped)).collect())
}
