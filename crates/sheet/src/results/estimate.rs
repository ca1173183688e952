//! A result of a sheet, with its error in parts.

use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Resampled, Sources};
use std::fmt;

/// What a series of sheets calls the two sources of noise that all its rows share.
pub const SHARED_SOURCES: [(&str, usize); 2] = [("cutoff", 0), ("zero point", 0)];

/// Something for each of the changes to the model that a sheet's errors allow for. The same changes
/// apply to all sheets, so much of their effect cancels in a difference between two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variations<T> {
    /// The shortest wave has √2 times the wave number π/a.
    pub finer: T,
    /// It has 1/√2 times that wave number.
    pub coarser: T,
    /// Zero-point motion stiffens the sheet, which our harmonic oscillators leave out.
    pub stiffer: T,
}

/// How far each variation would move a result.
pub type Shifts = Variations<f64>;

impl<T> Variations<T> {
    pub fn map<U>(&self, function: impl Fn(&T) -> U) -> Variations<U> {
        Variations {
            finer: function(&self.finer),
            coarser: function(&self.coarser),
            stiffer: function(&self.stiffer),
        }
    }
}

impl Shifts {
    /// The larger of the two shifts by the cutoff, with the sign of that toward shorter waves.
    fn by_cutoff(self) -> f64 {
        self.finer.abs().max(self.coarser.abs()).copysign(self.finer - self.coarser)
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            finer: self.finer + other.finer,
            coarser: self.coarser + other.coarser,
            stiffer: self.stiffer + other.stiffer,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
pub struct SheetEstimate {
    pub value: f64,
    /// The total.
    pub error: f64,
    pub statistical_error: f64,
    /// It includes the `cutoff_error`.
    pub systematic_error: f64,
    /// How far the value moves if the shortest wave is not π/a, but √2 times longer or shorter.
    pub cutoff_error: f64,
    /// The systematic error of our approximations: one loop, and going from a patch to its sheet.
    #[serde(skip)]
    pub(super) method_error: f64,
    #[serde(skip)]
    pub(super) shifts: Shifts,
}

impl SheetEstimate {
    fn from_parts(value: f64, statistical_error: f64, method_error: f64, shifts: Shifts) -> Self {
        let cutoff_error = shifts.by_cutoff().abs();
        let systematic_error = method_error.hypot(shifts.stiffer).hypot(cutoff_error);
        Self {
            value,
            error: statistical_error.hypot(systematic_error),
            statistical_error,
            systematic_error,
            cutoff_error,
            method_error,
            shifts,
        }
    }

    /// With a statistical error alone.
    pub fn sampled(Estimate { value, error }: Estimate) -> Self {
        Self::from_parts(value, error, 0.0, Shifts::default())
    }

    pub fn exact(value: f64) -> Self {
        Self::sampled(Estimate::new(value, 0.0))
    }

    /// With its total error.
    pub fn total(self) -> Estimate {
        Estimate::new(self.value, self.error)
    }

    /// With the error that it has if the model is taken as given. That says whether the run has
    /// measured it, so a result is dropped or kept by this one.
    pub fn within_model(self) -> Estimate {
        Estimate::new(self.value, self.statistical_error.hypot(self.method_error))
    }

    /// With a further systematic `error` of its own.
    pub(super) fn widened(self, error: f64) -> Self {
        let method_error = self.method_error.hypot(error);
        Self::from_parts(self.value, self.statistical_error, method_error, self.shifts)
    }

    /// With these `shifts` in place of those that it had.
    pub(super) fn varied_by(self, shifts: Shifts) -> Self {
        Self::from_parts(self.value, self.statistical_error, self.method_error, shifts)
    }

    /// With an exact `amount` added.
    pub(super) fn plus(self, amount: f64) -> Self {
        Self { value: self.value + amount, ..self }
    }

    pub fn scaled(self, factor: f64) -> Self {
        Self::weighted_sum([(factor, self)])
    }

    /// Σ weight · part. The parts have independent errors, but the same variations shift them all.
    pub(super) fn weighted_sum(parts: impl IntoIterator<Item = (f64, Self)>) -> Self {
        parts.into_iter().fold(Self::exact(0.0), |sum, (weight, part)| {
            Self::from_parts(
                sum.value + weight * part.value,
                sum.statistical_error.hypot(weight * part.statistical_error),
                sum.method_error.hypot(weight * part.method_error),
                sum.shifts.plus(part.shifts.map(|shift| weight * shift)),
            )
        })
    }

    pub(super) fn sqrt(self) -> Self {
        let root = self.value.sqrt();
        let slope = 0.5 / root;
        let shifts = self.shifts.map(|shift| (self.value + shift).max(0.0).sqrt() - root);
        Self::from_parts(root, slope * self.statistical_error, slope * self.method_error, shifts)
    }

    pub(super) fn ln(self) -> Self {
        let (value, slope) = (self.value, self.value.recip());
        let shifts = self.shifts.map(|shift| slope * shift);
        Self::from_parts(
            value.ln(),
            slope * self.statistical_error,
            slope * self.method_error,
            shifts,
        )
    }

    /// The parts of its error that it shares with all other results, under these two `names`.
    pub(super) fn shared_sources<Name>(self, names: [Name; 2]) -> Sources<Name> {
        let amounts = [self.shifts.by_cutoff(), self.shifts.stiffer];
        names.into_iter().zip(amounts).filter(|&(_, amount)| amount != 0.0).collect()
    }
}

/// Rounded to its total error, which follows in brackets.
impl fmt::Display for SheetEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.total().fmt(f)
    }
}

/// Of a column whose rows are results of different sheets.
pub fn noise_of_series(column: impl Iterator<Item = SheetEstimate>) -> Noise {
    Noise::of_sources(column.enumerate().map(|(row, estimate)| {
        let mut sources = estimate.shared_sources(SHARED_SOURCES);
        sources.push((("sheet", row), estimate.within_model().error));
        sources
    }))
}

/// Several numbers whose errors hang together, with the statistical ones apart from the others.
#[derive(Clone, Debug)]
pub struct Uncertain {
    sampled: Resampled,
    /// The same values. Each block is how far one doubt about the method moves them.
    doubted: Resampled,
}

impl From<Resampled> for Uncertain {
    fn from(sampled: Resampled) -> Self {
        let doubted = Resampled { values: sampled.values.clone(), residuals: Vec::new() };
        Self { sampled, doubted }
    }
}

impl Uncertain {
    pub fn values(&self) -> &[f64] {
        &self.sampled.values
    }

    pub fn map(&self, function: impl Fn(&[f64]) -> Vec<f64>) -> Self {
        Self { sampled: self.sampled.map(&function), doubted: self.doubted.map(&function) }
    }

    /// Adds a systematic error: that the values might as well be these `others`.
    pub fn allow_for(&mut self, others: &[f64]) {
        self.doubted.allow_for(others);
    }

    /// Adds the error of a `parameter` that the values rest on. They become these `others` if
    /// it is off by one error.
    pub fn allow_for_parameter(&mut self, parameter: SheetEstimate, others: &[f64]) {
        let error = parameter.within_model().error;
        let parts = [
            (&mut self.sampled, parameter.statistical_error),
            (&mut self.doubted, parameter.method_error),
        ];
        for (numbers, part) in parts.into_iter().filter(|&(_, part)| part > 0.0) {
            let shift = |(value, other): (&f64, &f64)| (value - other) * part / error;
            numbers.residuals.push(numbers.values.iter().zip(others).map(shift).collect());
        }
    }

    pub fn estimate(&self, index: usize) -> SheetEstimate {
        SheetEstimate::sampled(self.sampled.estimate(index))
            .widened(self.doubted.estimate(index).error)
    }

    /// Σ weight · number, over as many of the numbers as there are `weights`.
    pub fn combination(&self, weights: &[f64]) -> SheetEstimate {
        SheetEstimate::sampled(self.sampled.combination(weights))
            .widened(self.doubted.combination(weights).error)
    }

    pub fn noise(&self) -> Noise {
        let residuals = [&self.sampled.residuals[..], &self.doubted.residuals].concat();
        Noise::of_blocks(&Resampled { values: self.values().to_vec(), residuals })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shift_that_two_sheets_share_cancels_in_their_difference() {
        let of_sheet = |value: f64, finer: f64| {
            let shifts = Shifts { finer, coarser: -0.5 * finer, stiffer: 0.0 };
            SheetEstimate::sampled(Estimate::new(value, 0.03)).widened(0.04).varied_by(shifts)
        };
        let (first, second) = (of_sheet(5.0, 1.2), of_sheet(4.0, 1.1));
        assert!((first.error - 0.05f64.hypot(1.2)).abs() < 1e-15 && first.cutoff_error == 1.2);
        let difference = SheetEstimate::weighted_sum([(1.0, first), (-1.0, second)]);
        assert!((difference.cutoff_error - 0.1).abs() < 1e-15);
        assert!((difference.within_model().error - 0.05 * 2f64.sqrt()).abs() < 1e-15);
    }
}
