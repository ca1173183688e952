//! The fit of a ratio against a coupling K.
//!
//! The ratio is that of a constant after an RG step to its bare value, so it is 1 at K = 0. As in
//! Tröster (2015), we fit it to
//!
//! ```text
//! ratio(K) = 1 + p₀ ln(1 + rK) + p₁K + p₂K² + p₃K³
//! ```
//!
//! This is linear in the p, so only the rate r needs a search.

use super::rising;
use stats::{Estimate, Goodness, Point, fit_linear, fit_separable};

/// Five parameters and a degree of freedom take this many K. With fewer, the last terms are dropped.
pub const COUPLINGS_FOR_ALL_TERMS: usize = 6;
/// The shortest form has p₀, r and p₁, and takes this many K.
pub const FEWEST_COUPLINGS: usize = 4;
/// The product of r and the largest K is sought from here to `HIGHEST_RATE`. Beyond either end, the
/// shape of the logarithm over the data hardly changes.
const LOWEST_RATE: f64 = 0.1;
const HIGHEST_RATE: f64 = 1e5;

/// A ratio as a smooth function of K.
#[derive(Clone, Debug)]
pub struct CouplingFit {
    /// The rate r in the logarithm.
    rate: f64,
    /// The coefficients p₀, p₁ and so on.
    coefficients: Vec<f64>,
    pub goodness: Goodness,
}

impl CouplingFit {
    /// Fits points (K, ratio). It fails if too few of the K differ, as they may in a resample.
    pub fn new(points: &[Point]) -> Option<Self> {
        if points.len() < FEWEST_COUPLINGS {
            return None;
        }
        // One point goes to the rate, and one is left as a degree of freedom.
        let terms = points.len().min(COUPLINGS_FOR_ALL_TERMS) - 2;
        let couplings = rising(points.iter().map(|point| point.x).collect());
        if couplings.len() <= terms {
            return None;
        }
        let less_one =
            |&Point { x, y }: &Point| Point { x, y: Estimate::new(y.value - 1.0, y.error) };
        let excess: Vec<Point> = points.iter().map(less_one).collect();
        let largest = couplings[couplings.len() - 1];
        let ln_rates = (LOWEST_RATE / largest).ln()..=(HIGHEST_RATE / largest).ln();
        let (ln_rate, fit) = fit_separable(ln_rates, |ln_rate| {
            let rate = ln_rate.exp();
            fit_linear(&excess, terms, |k, term| basis(rate, k, term))
        })?;
        let goodness = Goodness::new(fit.chi_squared, points.len() - terms - 1);
        Some(Self { rate: ln_rate.exp(), coefficients: fit.coefficients, goodness })
    }

    /// The fitted ratio at the coupling `k`.
    pub fn at(&self, k: f64) -> f64 {
        let terms = self.coefficients.iter().enumerate();
        let excess: f64 = terms.map(|(term, p)| p * basis(self.rate, k, term)).sum();
        1.0 + excess
    }

    /// The slope d ln(ratio)/d ln K at the coupling `k`.
    pub fn log_slope(&self, k: f64) -> f64 {
        let slope = |(term, p): (usize, &f64)| match term {
            0 => p * self.rate * k / (1.0 + self.rate * k),
            power => p * power as f64 * k.powi(power as i32),
        };
        self.coefficients.iter().enumerate().map(slope).sum::<f64>() / self.at(k)
    }
}

/// The function of K that the coefficient with this number multiplies.
fn basis(rate: f64, k: f64, term: usize) -> f64 {
    if term == 0 { (rate * k).ln_1p() } else { k.powi(term as i32) }
}
