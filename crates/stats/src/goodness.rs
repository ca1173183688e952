//! How well a fit describes its data, and what follows from that for its errors.
//!
//! The measure is Q, the probability that chance alone gives a χ² as large as the one found. A *poor*
//! fit keeps its result, with errors that are scaled up. A *rejected* one gives no result.

use messages::{Warning, counted, warning};
use schemars::JsonSchema;
use serde::Serialize;
use statrs::function::gamma::checked_gamma_ur;
use std::fmt;

/// A fit whose Q lies below this is poor: it does not describe its data within their errors.
pub const POOR_Q: f64 = 0.01;
/// A fit whose Q lies below this is rejected, since no scaling of the errors makes up for it.
pub const REJECTED_Q: f64 = 1e-4;

/// The goodness of one fit.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct Goodness {
    pub chi_squared: f64,
    pub degrees_of_freedom: usize,
    /// The probability of a larger χ² if the model holds.
    pub q: f64,
}

impl Goodness {
    pub fn new(chi_squared: f64, degrees_of_freedom: usize) -> Self {
        let q = if chi_squared.is_finite() {
            // Q is the regularised upper gamma function. The library refuses a χ² of 0 and a fit
            // without freedom, and nothing speaks against either.
            checked_gamma_ur(0.5 * degrees_of_freedom as f64, 0.5 * chi_squared).unwrap_or(1.0)
        } else {
            0.0
        };
        Self { chi_squared, degrees_of_freedom, q }
    }

    /// Whether the fit is poor. A rejected fit is poor too.
    pub fn is_poor(self) -> bool {
        self.q < POOR_Q
    }

    pub fn is_rejected(self) -> bool {
        self.q < REJECTED_Q
    }

    /// The factor by which errors are multiplied. It is √(χ²/dof) after a poor fit, and otherwise 1.
    pub fn error_scale(self) -> f64 {
        if self.is_poor() {
            (self.chi_squared / self.degrees_of_freedom as f64).sqrt()
        } else {
            1.0
        }
    }

    /// The warning to give if this is the best of many fits, and is still poor.
    pub fn warning(self) -> Option<Warning> {
        if !self.is_poor() {
            return None;
        }
        Some(warning!(
            "poor-fit",
            "even the best fit is poor ({self}); the statistical error is scaled by {:.2}",
            self.error_scale()
        ))
    }
}

impl fmt::Display for Goodness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let degrees = counted(self.degrees_of_freedom, "degree");
        write!(f, "χ² = {:.1} for {degrees} of freedom", self.chi_squared)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn q_with_two_degrees_of_freedom_is_an_exponential() {
        assert!((Goodness::new(3.0, 2).q - (-1.5f64).exp()).abs() < 1e-12);
        assert_eq!(Goodness::new(0.0, 0).error_scale(), 1.0);
        let extremes = [0.0, f64::MAX, f64::INFINITY, f64::NAN];
        assert_eq!(
            extremes.map(|chi_squared| Goodness::new(chi_squared, 3).q),
            [1.0, 0.0, 0.0, 0.0]
        );
        assert_eq!(Goodness::new(40.0, 10).error_scale(), 2.0);
        assert_eq!(Goodness::new(40.0, 10).to_string(), "χ² = 40.0 for 10 degrees of freedom");
    }
}
