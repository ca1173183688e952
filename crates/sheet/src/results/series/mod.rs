//! Curves through the sheets that differ in one property alone: the tension, the strain or the temperature.

mod buckling;
mod expansion;
mod hooke_exponent;
mod stress_strain;

pub use buckling::{ClampedCurve, clamped_curves};
pub use expansion::{ThermalExpansion, thermal_expansions};
pub use stress_strain::{ExponentSource, StressStrain, stress_strain_curves};

use super::SheetResult;
use crate::identity::SheetBits;
use sheet_theory::Sheet;
use std::cmp::Reverse;

/// Groups some `results` into series of two or more, each in the order of the property that varies.
///
/// `without_variable` sets that property to a constant, so it makes all sheets of one series equal.
/// If a sheet was run in several ways, we keep the largest square, and of those the largest cutoff.
fn series_of<'a>(
    results: impl Iterator<Item = &'a SheetResult>,
    without_variable: impl Fn(Sheet) -> Sheet,
) -> Vec<Vec<&'a SheetResult>> {
    let mut sorted = Vec::from_iter(results);
    sorted.sort_by_key(|result| {
        let (sheet, material) = (result.sheet, result.sheet.material);
        let labels = (material.name, material.areal_density.map(f64::to_bits), sheet.statistics);
        let best_first = Reverse((result.simulated_size_nm.to_bits(), result.cutoff));
        (SheetBits::of(&without_variable(sheet)), labels, SheetBits::of(&sheet), best_first)
    });
    sorted.dedup_by_key(|result| result.sheet);
    let groups = sorted.chunk_by(|a, b| without_variable(a.sheet) == without_variable(b.sheet));
    groups.filter(|group| group.len() > 1).map(|group| group.to_vec()).collect()
}
