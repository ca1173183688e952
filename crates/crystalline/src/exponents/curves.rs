//! The effective exponents that one fit predicts, for a figure to draw through the measured ones.

use super::data::{BANDS, Observable};
use rg::curve_grid;
use schemars::JsonSchema;
use serde::Serialize;

/// This x stands for 0, where the cutoff would be infinite.
const VANISHING_X: f64 = 1e-30;

/// The fitted effective η of one band of one family, from x = 0 to the largest x that was fitted.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Curve {
    /// The coupling u of the family.
    pub coupling: f64,
    /// This is `green` or `screening`.
    pub observable: &'static str,
    /// The index of the band in the report's `bands`.
    pub band: usize,
    pub x: Vec<f64>,
    pub eta: Vec<f64>,
}

/// One family, as a fit describes it.
pub trait FittedFamily {
    /// An effective exponent is drawn at this many times its cutoff. That is 1 for a derivative,
    /// and the geometric mean of the two ends for a difference.
    const MIDDLE_OVER_CUTOFF: f64;

    fn coupling(&self) -> f64;

    /// Lists the cutoffs at which a band was fitted, in rising order.
    fn fitted_cutoffs(&self, observable: Observable, band: usize) -> Vec<f64>;

    /// The effective η that the fit predicts for a band, at any `cutoff`.
    fn effective_eta(&self, observable: Observable, band: usize, cutoff: f64) -> f64;

    /// Draws the curve of each band of each observable.
    fn curves(&self) -> Vec<Curve> {
        let mut curves = Vec::new();
        for observable in Observable::BOTH {
            for (band, modes) in BANDS.iter().enumerate() {
                let cutoffs = self.fitted_cutoffs(observable, band);
                // A single cutoff leaves the box terms of a band arbitrary, and its curve too.
                if cutoffs.len() < 2 {
                    continue;
                }
                let x_times_cutoff = modes.moment(1.0) / Self::MIDDLE_OVER_CUTOFF;
                let x = curve_grid(0.0, x_times_cutoff / cutoffs[0]);
                let eta_at = |x: &f64| {
                    self.effective_eta(observable, band, x_times_cutoff / x.max(VANISHING_X))
                };
                curves.push(Curve {
                    coupling: self.coupling(),
                    observable: observable.name(),
                    band,
                    eta: x.iter().map(eta_at).collect(),
                    x,
                });
            }
        }
        curves
    }
}
