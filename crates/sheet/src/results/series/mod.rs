//! Curves through the sheets that differ in one property alone: the tension, the strain or the temperature.

mod buckling;
mod expansion;
mod hooke_exponent;
mod stress_strain;
mod stress_temperature;

pub use buckling::{ClampedCurve, clamped_curves};
pub use expansion::{Step, ThermalExpansion, thermal_expansions};
pub use stress_strain::{ExponentSource, StressStrain, stress_strain_curves};
pub use stress_temperature::{StressTemperature, stress_temperature_curves};

use super::SheetResult;
use crate::identity::SheetBits;
use arrayvec::ArrayString;
use sheet_theory::{LONGEST_NAME_BYTES, Sheet, Statistics};
use std::cmp::Reverse;

/// All properties of a sheet, with its labels, in a form that can be sorted.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct SortKey {
    sheet: SheetBits,
    name: Option<ArrayString<LONGEST_NAME_BYTES>>,
    density: Option<u64>,
    statistics: Statistics,
    mounting: [Option<[u64; 3]>; 5],
}

pub fn sort_key(sheet: &Sheet) -> SortKey {
    SortKey {
        sheet: SheetBits::of(sheet),
        name: sheet.material.name,
        density: sheet.material.areal_density.map(f64::to_bits),
        statistics: sheet.statistics,
        mounting: sheet.mounting.bits(),
    }
}

/// Groups some `results` into series of two or more, each in the order of the property that varies.
///
/// `without_variable` sets that property to a constant, so it makes all sheets of one series equal.
/// If a sheet was run in several ways, we keep the largest square, and of those the largest cutoff.
fn series_of<'a>(
    results: impl Iterator<Item = &'a SheetResult>,
    without_variable: impl Fn(Sheet) -> Sheet,
) -> Vec<Vec<&'a SheetResult>> {
    let mut sorted = Vec::from_iter(results);
    sorted.sort_by_cached_key(|result| {
        let best_first = Reverse((result.simulated_size_nm.to_bits(), result.cutoff));
        (sort_key(&without_variable(result.sheet)), SheetBits::of(&result.sheet), best_first)
    });
    sorted.dedup_by_key(|result| result.sheet);
    let groups = sorted.chunk_by(|a, b| without_variable(a.sheet) == without_variable(b.sheet));
    groups.filter(|group| group.len() > 1).map(|group| group.to_vec()).collect()
}
