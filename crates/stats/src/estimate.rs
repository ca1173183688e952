//! A number with its standard error, and the plainest statistics of a list of numbers.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt;

/// An error such as 0.0999 rounds up to 0.10, which takes one decimal less. This factor foresees that.
const ROUNDING_UP: f64 = 1.005;
/// A double has no more decimals than this.
const MOST_DECIMALS: f64 = 15.0;
/// Decimals would hide a smaller error than this, and perhaps the value too.
const LEAST_ERROR_IN_DECIMALS: f64 = 1e-11;
/// With such an error, a value below this power of ten is written with an exponent.
const LEAST_POWER_IN_DECIMALS: i32 = -4;

/// A value with one standard error.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema, Deserialize)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub fn new(value: f64, error: f64) -> Self {
        Self { value, error }
    }

    /// Multiplies the estimate by an exactly known `factor`.
    pub fn scaled(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.error * factor.abs())
    }

    /// The reciprocal, with its error to first order.
    pub fn recip(self) -> Self {
        Self::new(self.value.recip(), self.error / self.value.powi(2))
    }

    pub fn relative_error(self) -> f64 {
        self.error / self.value.abs()
    }

    /// Whether the value exceeds its error. If a quantity that must be positive fails this, we know
    /// nothing of its size.
    pub fn is_above_noise(self) -> bool {
        self.value > self.error
    }

    /// The number of decimal places that show two digits of the error.
    pub fn decimals(self) -> usize {
        let power_of_first_digit = (ROUNDING_UP * self.error).log10().floor();
        (1.0 - power_of_first_digit).clamp(0.0, MOST_DECIMALS) as usize
    }

    /// How far this lies above an `other`, independent estimate, in combined standard errors.
    pub fn sigmas_above(self, other: Self) -> f64 {
        (self.value - other.value) / self.error.hypot(other.error)
    }

    /// The sum Σ weight · part, for `parts` that are independent.
    pub fn weighted_sum(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        let mut sum = Self::new(0.0, 0.0);
        for (weight, part) in parts {
            sum.value += weight * part.value;
            sum.error = sum.error.hypot(weight * part.error);
        }
        sum
    }
}

/// Writes the estimate as in `0.8701(12)`, with two digits of the error in units of the value's last
/// place. Other sizes give `1223.4(2.0)`, `5349(120)` and `2.345(12)e-14`.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { value, error } = *self;
        if 0.0 < error && error < LEAST_ERROR_IN_DECIMALS {
            let power = value.abs().max(error).log10().floor() as i32;
            if power < LEAST_POWER_IN_DECIMALS {
                return f.pad(&format!("{}e{power}", self.scaled(10f64.powi(-power))));
            }
        }
        let decimals = self.decimals();
        if decimals == 1 {
            // The two digits of the error lie on both sides of the point.
            return f.pad(&format!("{value:.1}({error:.1})"));
        }
        let digits = error * 10f64.powi(decimals as i32);
        f.pad(&format!("{value:.decimals$}({digits:.0})"))
    }
}

/// The sample standard deviation of two or more `values`.
pub fn standard_deviation(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let squares: f64 = values.iter().map(|x| (x - mean).powi(2)).sum();
    (squares / (count - 1.0)).sqrt()
}

pub fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64).sqrt()
}

/// Sorts the `values`, and returns their median if there are any.
pub fn median(values: &mut [f64]) -> Option<f64> {
    if values.is_empty() {
        return None;
    }
    values.sort_by(f64::total_cmp);
    let lower = values[(values.len() - 1) / 2];
    let upper = values[values.len() / 2];
    Some(0.5 * (upper + lower))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prints_two_digits_of_the_error() {
        assert_eq!(Estimate::new(0.87012, 0.00123).to_string(), "0.8701(12)");
        assert_eq!(Estimate::new(1223.41, 2.04).to_string(), "1223.4(2.0)");
        assert_eq!(Estimate::new(5348.9, 120.0).to_string(), "5349(120)");
        assert_eq!(Estimate::new(2.345e-14, 1.2e-16).to_string(), "2.345(12)e-14");
    }

    #[test]
    fn four_equal_estimates_halve_the_error() {
        let parts = [1.0, 2.0, 3.0, 6.0].map(|x| (0.25, Estimate::new(x, 1.0)));
        let mean = Estimate::weighted_sum(parts.into_iter());
        assert!((mean.value - 3.0).abs() + (mean.error - 0.5).abs() < 1e-15);
    }
}
