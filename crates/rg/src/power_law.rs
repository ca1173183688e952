//! How an observable grows with the cutoff at the fixed point.

use stats::Estimate;

/// A quantity that goes as the power `constant` + `lever` · η of the cutoff.
#[derive(Clone, Copy)]
pub struct PowerLaw {
    pub constant: f64,
    pub lever: f64,
}

impl PowerLaw {
    /// What the effective η between two cutoffs gains from a rise of 1 in the logarithm.
    pub fn eta_per_rise(self, smaller: f64, larger: f64) -> f64 {
        (self.lever * (larger / smaller).ln()).recip()
    }

    /// The effective η between two independent points (cutoff, ln of the quantity).
    pub fn eta_between(self, smaller: (f64, Estimate), larger: (f64, Estimate)) -> Estimate {
        let per_span = (larger.0 / smaller.0).ln().recip();
        let slope =
            Estimate::weighted_sum([(per_span, larger.1), (-per_span, smaller.1)].into_iter());
        Estimate::new(slope.value - self.constant, slope.error).scaled(self.lever.recip())
    }
}
