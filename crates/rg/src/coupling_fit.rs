//! The ratio of a coarse-grained coupling to its bare value, against a coupling K, as
//! 1 + p₀ ln(1 + rK) + p₁K + p₂K² + p₃K³.

use stats::{Goodness, Point, fit_linear, fit_separable};

/// With fewer K than this, the last terms are dropped to leave a degree of freedom.
pub const COUPLINGS_FOR_ALL_TERMS: usize = 6;
pub const FEWEST_COUPLINGS: usize = 4;
/// The range of r K_max. Beyond either end, the logarithm's shape over the data hardly changes.
const RATE_RANGE: [f64; 2] = [0.1, 1e5];

#[derive(Clone, Debug)]
pub struct CouplingFit {
    /// r.
    rate: f64,
    /// p₀ to p₃.
    coefficients: Vec<f64>,
    pub goodness: Goodness,
}

impl CouplingFit {
    /// Fits points (K, ratio), or gives `None` if too few K differ.
    pub fn new(points: &[Point]) -> Option<Self> {
        let mut couplings: Vec<f64> = points.iter().map(|point| point.x).collect();
        couplings.sort_by(f64::total_cmp);
        couplings.dedup();
        let terms = points.len().min(COUPLINGS_FOR_ALL_TERMS).checked_sub(2)?;
        if points.len() < FEWEST_COUPLINGS || couplings.len() <= terms {
            return None;
        }
        let mut excess = points.to_vec();
        excess.iter_mut().for_each(|point| point.y.value -= 1.0);
        let [lowest, highest] =
            RATE_RANGE.map(|bound| (bound / couplings[couplings.len() - 1]).ln());
        let (ln_rate, fit) = fit_separable(lowest..=highest, |ln_rate| {
            let rate = ln_rate.exp();
            fit_linear(&excess, terms, |k, term| basis(rate, k, term))
        })?;
        let goodness = Goodness::new(fit.chi_squared, points.len() - terms - 1);
        Some(Self { rate: ln_rate.exp(), coefficients: fit.coefficients, goodness })
    }

    pub fn at(&self, k: f64) -> f64 {
        1.0 + self
            .coefficients
            .iter()
            .enumerate()
            .map(|(term, c)| c * basis(self.rate, k, term))
            .sum::<f64>()
    }

    /// d ln(ratio)/d ln K.
    pub fn log_slope(&self, k: f64) -> f64 {
        let slope = |(term, c): (usize, &f64)| match term {
            0 => c * self.rate * k / (1.0 + self.rate * k),
            power => c * power as f64 * k.powi(power as i32),
        };
        self.coefficients.iter().enumerate().map(slope).sum::<f64>() / self.at(k)
    }
}

fn basis(rate: f64, k: f64, term: usize) -> f64 {
    if term == 0 { (rate * k).ln_1p() } else { k.powi(term as i32) }
}
