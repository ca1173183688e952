//! A result of a sheet, with its error in parts.
//!
//! We keep three parts apart, because each behaves differently when results are combined:
//!
//! - The *statistical error* is the noise of the run. More sweeps lower it.
//! - The *error of the method* is that of our approximations, such as one-loop matching.
//! - The *shifts* say how far the result would move if the model itself were a little different.
//!   They have signs, and largely cancel in a difference between two sheets. The errors of a box that
//!   several sheets share are shifts too.

use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Sources};
use std::fmt;

/// A positive result counts as well measured if it lies more than this many errors above 0.
const FEWEST_ERRORS_ABOVE_ZERO: f64 = 3.0;
/// The correction for the box is linear, and mostly from the mean field. This share of it is in doubt.
const DOUBT_ABOUT_CORRECTION: f64 = 0.3;

/// One value for each of the changes to the model that a sheet's errors allow for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variations<T> {
    /// The shortest wave has √2 times the wave number π/a.
    pub finer: T,
    /// The shortest wave has 1/√2 times that wave number.
    pub coarser: T,
    /// Zero-point motion stiffens the sheet, which our harmonic oscillators leave out.
    pub stiffer: T,
    /// The bonds expand as typical ones do, where the input does not say how they do.
    pub expanded: T,
    /// The box has the size that was measured in the clamped state, and not the guessed one that was
    /// simulated. A result includes this shift.
    pub corrected_box: T,
    /// The box is larger by the statistical error of that measurement.
    pub noisy_box: T,
    /// The box is larger by the error of that measurement's method.
    pub doubtful_box: T,
}

/// How far each variation would move a result.
pub type Shifts = Variations<f64>;

impl<T> Variations<T> {
    pub fn map<'a, U>(&'a self, function: impl Fn(&'a T) -> U) -> Variations<U> {
        Variations {
            finer: function(&self.finer),
            coarser: function(&self.coarser),
            stiffer: function(&self.stiffer),
            expanded: function(&self.expanded),
            corrected_box: function(&self.corrected_box),
            noisy_box: function(&self.noisy_box),
            doubtful_box: function(&self.doubtful_box),
        }
    }
}

impl Shifts {
    /// Returns the larger of the two shifts by the cutoff. It is positive if the result grows as
    /// shorter waves are added.
    fn by_cutoff(self) -> f64 {
        self.finer.abs().max(self.coarser.abs()).copysign(self.finer - self.coarser)
    }

    fn plus(self, other: Self) -> Self {
        Self {
            finer: self.finer + other.finer,
            coarser: self.coarser + other.coarser,
            stiffer: self.stiffer + other.stiffer,
            expanded: self.expanded + other.expanded,
            corrected_box: self.corrected_box + other.corrected_box,
            noisy_box: self.noisy_box + other.noisy_box,
            doubtful_box: self.doubtful_box + other.doubtful_box,
        }
    }

    /// Lists those errors that are systematic, with their names and their signs.
    fn systematic(self) -> [(&'static str, f64); 5] {
        [
            ("cutoff", self.by_cutoff()),
            ("zero point", self.stiffer),
            ("bonds", self.expanded),
            ("correction of the box", DOUBT_ABOUT_CORRECTION * self.corrected_box),
            ("method of the box", self.doubtful_box),
        ]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
pub struct SheetEstimate {
    pub value: f64,
    /// The total error is the statistical and the systematic one, added in quadrature.
    pub error: f64,
    /// This has the noise of the run, and that of the run which measured its box.
    pub statistical_error: f64,
    /// This has the error of the method, and all other shifts. So it includes the `cutoff_error`.
    pub systematic_error: f64,
    /// How far the value moves if the shortest wave is not π/a, but √2 times longer or shorter.
    pub cutoff_error: f64,
    /// The noise of its own run.
    #[serde(skip)]
    run_error: f64,
    /// The error of our approximations: one-loop matching, and going from a patch to its sheet.
    #[serde(skip)]
    pub(super) method_error: f64,
    #[serde(skip)]
    pub(super) shifts: Shifts,
}

impl SheetEstimate {
    fn from_parts(value: f64, run_error: f64, method_error: f64, shifts: Shifts) -> Self {
        let statistical_error = run_error.hypot(shifts.noisy_box);
        let mut systematic_error = method_error;
        for (_, shift) in shifts.systematic() {
            systematic_error = systematic_error.hypot(shift);
        }
        Self {
            value,
            error: statistical_error.hypot(systematic_error),
            statistical_error,
            systematic_error,
            cutoff_error: shifts.by_cutoff().abs(),
            run_error,
            method_error,
            shifts,
        }
    }

    /// Makes a result that has only a statistical error.
    pub(super) fn sampled(Estimate { value, error }: Estimate) -> Self {
        Self::from_parts(value, error, 0.0, Shifts::default())
    }

    pub(super) fn exact(value: f64) -> Self {
        Self::sampled(Estimate::new(value, 0.0))
    }

    /// Returns the value with its total error.
    pub fn total(self) -> Estimate {
        Estimate::new(self.value, self.error)
    }

    /// Returns the value with the error that it has if the model is taken as given, and so without
    /// the shifts. That error says whether the run has measured it, and decides whether it is kept.
    pub fn within_model(self) -> Estimate {
        Estimate::new(self.value, self.run_error.hypot(self.method_error))
    }

    /// Says whether a positive result is known well enough to divide by it, or to take its logarithm.
    pub(super) fn is_well_above_zero(self) -> bool {
        self.value > FEWEST_ERRORS_ABOVE_ZERO * self.within_model().error
    }

    /// Adds a further `error` of the method, in quadrature.
    pub(super) fn widened(self, error: f64) -> Self {
        let method_error = self.method_error.hypot(error);
        Self::from_parts(self.value, self.run_error, method_error, self.shifts)
    }

    /// Replaces its shifts, and with them the correction of its value for the box.
    pub(super) fn with_shifts(self, shifts: Shifts) -> Self {
        let value = self.value + (shifts.corrected_box - self.shifts.corrected_box);
        Self::from_parts(value, self.run_error, self.method_error, shifts)
    }

    /// Adds an exact `amount`.
    pub(super) fn plus(self, amount: f64) -> Self {
        Self { value: self.value + amount, ..self }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self::weighted_sum([(factor, self)])
    }

    /// Returns Σ weight · part. The errors of the parts are independent, and add in quadrature. But
    /// the same variations move all parts, so their shifts add with their signs.
    pub(super) fn weighted_sum(parts: impl IntoIterator<Item = (f64, Self)>) -> Self {
        let mut sum = Self::exact(0.0);
        for (weight, part) in parts {
            sum = Self::from_parts(
                sum.value + weight * part.value,
                sum.run_error.hypot(weight * part.run_error),
                sum.method_error.hypot(weight * part.method_error),
                sum.shifts.plus(part.shifts.map(|shift| weight * shift)),
            );
        }
        sum
    }

    /// Returns the mean of two results that may well err together, so that their errors add up in full.
    pub(super) fn mean_with_correlated(self, other: Self) -> Self {
        Self::from_parts(
            0.5 * (self.value + other.value),
            0.5 * (self.run_error + other.run_error),
            0.5 * (self.method_error + other.method_error),
            self.shifts.plus(other.shifts).map(|sum| 0.5 * sum),
        )
    }

    pub(super) fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        let slope = 0.5 / root;
        // A shift may be as large as the value, so we take the root of the shifted value itself.
        let shifts = self.shifts.map(|shift| (self.value + shift).max(0.0).sqrt() - root);
        Self::from_parts(root, slope * self.run_error, slope * self.method_error, shifts)
    }

    /// Returns the root of a result that may be lost in its noise, and so be negative. Its errors are
    /// then those of the root of a value one error above 0.
    pub(super) fn sqrt_of_faint(self) -> Self {
        let least = self.within_model().error;
        if self.value > least {
            return self.sqrt();
        }
        let value = self.value.max(0.0).sqrt();
        let slope = if least > 0.0 { least.sqrt().recip() } else { 0.0 };
        Self { value, ..self.scaled(slope) }
    }

    pub(super) fn ln(self) -> Self {
        let slope = self.value.recip();
        Self::from_parts(
            self.value.ln(),
            slope * self.run_error,
            slope * self.method_error,
            self.shifts.map(|shift| slope * shift),
        )
    }

    /// Lists its shifts as sources of noise, by their names. All results share these sources.
    pub(super) fn shifts_as_sources(self) -> Sources<&'static str> {
        let mut sources = self.shifts.systematic().to_vec();
        sources.push(("noise of the box", self.shifts.noisy_box));
        sources.retain(|(_, amount)| *amount != 0.0);
        sources
    }
}

/// As a plain number, a result is its value.
impl From<SheetEstimate> for f64 {
    fn from(result: SheetEstimate) -> Self {
        result.value
    }
}

/// The value is rounded to its total error, which follows in brackets.
impl fmt::Display for SheetEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.total().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shift_that_two_sheets_share_cancels_in_their_difference() {
        let of_sheet = |value: f64, finer: f64| {
            let shifts = Shifts { finer, coarser: -0.5 * finer, ..Shifts::default() };
            SheetEstimate::sampled(Estimate::new(value, 0.03)).widened(0.04).with_shifts(shifts)
        };
        let (first, second) = (of_sheet(5.0, 1.2), of_sheet(4.0, 1.1));
        assert!((first.error - 0.05f64.hypot(1.2)).abs() < 1e-15 && first.cutoff_error == 1.2);
        let difference = SheetEstimate::weighted_sum([(1.0, first), (-1.0, second)]);
        assert!((difference.cutoff_error - 0.1).abs() < 1e-15);
        assert!((difference.within_model().error - 0.05 * 2f64.sqrt()).abs() < 1e-15);
    }
}
