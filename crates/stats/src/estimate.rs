//! A number with its standard error.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt;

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

    pub fn scaled(self, factor: f64) -> Self {
        Self::new(self.value * factor, self.error * factor.abs())
    }

    pub fn recip(self) -> Self {
        Self::new(self.value.recip(), self.error / self.value.powi(2))
    }

    pub fn relative_error(self) -> f64 {
        self.error / self.value.abs()
    }

    /// Of a quantity that must be positive: whether its error leaves any knowledge of its size.
    pub fn is_above_noise(self) -> bool {
        self.value > self.error
    }

    /// The decimal places that show two digits of the error.
    pub fn decimals(self) -> usize {
        (1.0 - (1.005 * self.error).log10().floor()).clamp(0.0, 15.0) as usize
    }

    /// The difference from an independent estimate, in combined standard errors.
    pub fn sigmas_above(self, other: Self) -> f64 {
        (self.value - other.value) / self.error.hypot(other.error)
    }

    /// Σ weight · part, for independent parts.
    pub fn weighted_sum(parts: impl Iterator<Item = (f64, Self)>) -> Self {
        parts.fold(Self::new(0.0, 0.0), |sum, (weight, part)| {
            Self::new(sum.value + weight * part.value, sum.error.hypot(weight * part.error))
        })
    }
}

/// Writes `0.8701(12)`: two digits of the error, in units of the value's last place.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if 0.0 < self.error && self.error < 1e-11 {
            // Decimals would hide such an error, and perhaps the value too.
            let power = self.value.abs().max(self.error).log10().floor() as i32;
            if power < -4 {
                return f.pad(&format!("{}e{power}", self.scaled(10f64.powi(-power))));
            }
        }
        let decimals = self.decimals();
        let digits = self.error * 10f64.powi(decimals as i32);
        if decimals == 1 {
            return f.pad(&format!("{:.1}({:.1})", self.value, self.error));
        }
        f.pad(&format!("{:.decimals$}({digits:.0})", self.value))
    }
}

/// The sample standard deviation of two or more values.
pub fn standard_deviation(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0)).sqrt()
}

pub fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|x| x * x).sum::<f64>() / values.len() as f64).sqrt()
}

/// The median, or `None` of no values. Sorts them.
pub fn median(values: &mut [f64]) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    let upper = *values.get(values.len() / 2)?;
    Some(0.5 * (upper + values[(values.len() - 1) / 2]))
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
