//! The keys `temperature`, `tension` and `strain`, which say what is done to a sheet.
//!
//! Where a function takes `kt_at`, that is the temperature in K which gives the unit kBT its value.

use engine::input::{Checked, FORCE_PER_LENGTH, TEMPERATURE, Table, Value};
use membrane::energy::{Strain, Tension};
use sheet_theory::{STRAINS, TEMPERATURES, TENSIONS};

/// The two fields of a [`Sheet`](crate::Sheet) that say how it is held.
#[derive(Clone, Copy)]
pub struct Load {
    pub tension: Tension,
    pub strain: Option<Strain>,
}

/// Reads the loads of a `table`. If it has neither key, its sheets are slack, or stay in the box of
/// their `clamped_at`.
pub fn read(table: &Table, kt_at: Option<f64>) -> Checked<Vec<Load>> {
    let pulled = |tension| Load { tension, strain: None };
    let clamped = |strain| Load { tension: Tension::ZERO, strain: Some(strain) };
    match (table.get("strain")?, table.get("tension")?) {
        (Some(strain), Some(_)) => {
            Err(strain.error("fixes the box, which a `tension` leaves free; keep one of the two"))
        }
        (Some(strain), None) => Ok(strains(strain)?.into_iter().map(clamped).collect()),
        (None, Some(tension)) => Ok(tensions(tension, kt_at)?.into_iter().map(pulled).collect()),
        (None, None) if table.get("clamped_at")?.is_some() => Ok(vec![clamped(Strain::ZERO)]),
        (None, None) => Ok(vec![pulled(Tension::ZERO)]),
    }
}

/// Reads a series of temperatures, in K.
pub fn temperatures(value: &Value) -> Checked<Vec<f64>> {
    value.series(|item| item.unrounded_quantity_in(&TEMPERATURE, TEMPERATURES, None))
}

/// Reads a series of tensions, in N/m.
pub fn tensions(value: &Value, kt_at: Option<f64>) -> Checked<Vec<Tension>> {
    let read_one = |item: &Value| match item.float() {
        // Zero needs no unit. A negative number is refused as a compression, which no unit would mend.
        Ok(number) if number <= 0.0 => Ok(number),
        _ => item.unrounded_quantity(&FORCE_PER_LENGTH, &TENSIONS, kt_at),
    };
    membrane::loads::tensions(value, TENSIONS, read_one)
}

/// Reads a series of strains.
pub fn strains(value: &Value) -> Checked<Vec<Strain>> {
    let (least, most) = (*STRAINS.start(), *STRAINS.end());
    let read_one = |item: &Value| {
        let share = item.share()?;
        if share.abs() <= most {
            return Ok(share);
        }
        Err(item.must_be(format!("from -{most} to {most}, where 0.01 is \"1 %\"")))
    };
    // A script that steps through 0 misses it by its rounding.
    let snap_to_zero = |share: f64| if share.abs() < least { 0.0 } else { share };
    let strains = membrane::loads::pairs(value, read_one)?;
    Ok(strains.into_iter().map(|strain| strain.map(snap_to_zero)).collect())
}
