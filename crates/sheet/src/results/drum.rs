//! The lowest frequency of a taut, circular drum that is made of a sheet.
//!
//! With the diameter D, the stress σ and the density ρ, it is f = (j/πD) √(σ/ρ), where j is the first
//! zero of the Bessel function J₀. Under unequal stresses, σ is their mean.

use super::estimate::SheetEstimate;
use sheet_theory::{Crossover, KG_PER_MG, METRES_PER_NM, PerAxis, Sheet};
use std::f64::consts::{PI, TAU};

const FIRST_ZERO_OF_BESSEL: f64 = 2.404_825_557_695_773;
const HERTZ_PER_MEGAHERTZ: f64 = 1e6;
/// If a clamped rim would raise the frequency by more than this share, the drum is a plate.
const LARGEST_SHARE_OF_RIM: f64 = 0.25;
/// A drum that is pulled along one axis alone vibrates as its longest chord does. That is slower, by
/// this share, than the mean stress says.
const ERROR_OF_ONE_SIDED_PULL: f64 = 0.076;

/// Returns the frequency in MHz, if the `sheet` is free and its `stress` in N/m makes it taut.
pub fn frequency(sheet: &Sheet, stress: PerAxis<SheetEstimate>) -> Option<SheetEstimate> {
    let (diameter, density) = (sheet.diameter()?, sheet.material.density()?);
    if sheet.is_supported() || !stress.x.is_well_above_zero() || !stress.y.is_well_above_zero() {
        return None;
    }
    let mean = stress.x.mean_with_correlated(stress.y);
    // Bending keeps a rim of the width √(κ(q)/σ) flat, and so narrows the drum. How much it does depends
    // on how the sheet is held there, so we count all of that as an error.
    let rim = Crossover::new(sheet).tension_length(mean.value) / TAU;
    let share_of_rim = 2.0 * rim / diameter;
    if share_of_rim > LARGEST_SHARE_OF_RIM {
        return None;
    }
    let inequality = (stress.x.value - stress.y.value) / (2.0 * mean.value);
    let relative_error = share_of_rim.hypot(ERROR_OF_ONE_SIDED_PULL * inequality.powi(2));

    let speed = mean.scaled((KG_PER_MG * density).recip()).sqrt();
    let in_hertz = speed.scaled(FIRST_ZERO_OF_BESSEL / (PI * METRES_PER_NM * diameter));
    let frequency = in_hertz.scaled(HERTZ_PER_MEGAHERTZ.recip());
    Some(frequency.widened(relative_error * frequency.value))
}
