//! How an observable grows with the cutoff at the fixed point.

use stats::Estimate;

/// The law of a quantity that goes as the power `constant` + `lever` · η of the cutoff. For example,
/// a Young modulus goes as l^(2η − 2), so its `constant` is −2 and its `lever` is 2.
#[derive(Clone, Copy)]
pub struct PowerLaw {
    pub constant: f64,
    pub lever: f64,
}

impl PowerLaw {
    /// How much the effective η between two cutoffs grows if the logarithm of the quantity at the
    /// larger one rises by 1.
    pub fn eta_per_rise(self, smaller: f64, larger: f64) -> f64 {
        (self.lever * (larger / smaller).ln()).recip()
    }

    /// The effective η between two independent points (cutoff, logarithm of the quantity).
    pub fn eta_between(self, smaller: (f64, Estimate), larger: (f64, Estimate)) -> Estimate {
        let (smaller_cutoff, smaller_log) = smaller;
        let (larger_cutoff, larger_log) = larger;
        let per_span = (larger_cutoff / smaller_cutoff).ln().recip();
        let terms = [(per_span, larger_log), (-per_span, smaller_log)];
        let slope = Estimate::weighted_sum(terms.into_iter());
        Estimate::new(slope.value - self.constant, slope.error).scaled(self.lever.recip())
    }
}
