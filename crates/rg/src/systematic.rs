//! Estimates with a statistical and a systematic error.
//!
//! Most systematic errors here come from comparing an estimate with another way to the same number.

use schemars::JsonSchema;
use serde::Serialize;
use stats::Estimate;

/// A shift stands out of the noise once it exceeds this many standard errors.
const SIGNIFICANT_ERRORS: f64 = 2.0;

/// An estimate whose error has a statistical and a systematic part.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, JsonSchema)]
pub struct TotalEstimate {
    pub value: f64,
    /// The total error, which is the two parts added in quadrature.
    pub error: f64,
    pub statistical_error: f64,
    pub systematic_error: f64,
}

/// The error of a plain estimate is taken as statistical.
impl From<Estimate> for TotalEstimate {
    fn from(estimate: Estimate) -> Self {
        Self::new(estimate.value, estimate.error, 0.0)
    }
}

impl TotalEstimate {
    pub fn new(value: f64, statistical_error: f64, systematic_error: f64) -> Self {
        let error = statistical_error.hypot(systematic_error);
        Self { value, error, statistical_error, systematic_error }
    }

    /// The value with its total error.
    pub fn plain(self) -> Estimate {
        Estimate::new(self.value, self.error)
    }

    /// The value with its statistical error alone, which is the part that more sweeps lower.
    pub fn statistical(self) -> Estimate {
        Estimate::new(self.value, self.statistical_error)
    }

    /// The reciprocal, with both errors carried along to first order.
    pub fn recip(self) -> Self {
        let slope = self.value.powi(-2);
        Self::new(self.value.recip(), slope * self.statistical_error, slope * self.systematic_error)
    }

    /// Adds a further systematic error of the size of `shift`, in quadrature.
    pub fn allowing_for_shift(self, shift: f64) -> Self {
        Self::new(self.value, self.statistical_error, self.systematic_error.hypot(shift))
    }

    /// Allows that the truth may be where an `other` fit has it. The error of that fit counts as
    /// well as the gap, since a noisy fit that happens to agree confirms nothing.
    pub fn allowing_for_fit(self, other: Estimate) -> Self {
        self.allowing_for_shift((other.value - self.value).hypot(other.error))
    }

    /// Allows for a method that is exact only to the leading order of an expansion, where it gives
    /// the value `leading_order`. What it finds beyond that is of the size of what it gets wrong.
    pub fn allowing_for_higher_orders(self, leading_order: f64) -> Self {
        let higher_orders = Estimate::new(self.value - leading_order, self.statistical_error);
        self.allowing_for_shift(beyond_noise(higher_orders))
    }
}

/// The size of a measured `shift`, less what noise alone could have made of it. The two are
/// subtracted in quadrature, and a shift within two errors of zero gives 0.
pub fn beyond_noise(shift: Estimate) -> f64 {
    (shift.value.powi(2) - (SIGNIFICANT_ERRORS * shift.error).powi(2)).max(0.0).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn another_fit_counts_with_its_gap_and_its_error() {
        let total = TotalEstimate::new(1.0, 12.0, 0.0).allowing_for_fit(Estimate::new(4.0, 4.0));
        assert_eq!(total, TotalEstimate::new(1.0, 12.0, 5.0));
        assert_eq!(total.error, 13.0);
    }

    #[test]
    fn higher_orders_count_only_where_they_stand_out_of_the_noise() {
        let found = TotalEstimate::new(5.0, 2.0, 0.0);
        assert_eq!(found.allowing_for_higher_orders(2.0).systematic_error, 0.0);
        assert_eq!(found.allowing_for_higher_orders(0.0).systematic_error, 3.0);
    }
}
