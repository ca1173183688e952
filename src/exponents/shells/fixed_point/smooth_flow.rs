//! Step 4: both ratios as smooth functions of K, and where they make K′ = K.

use super::FlowPoint;
use super::coupling_fit::CouplingFit;
use crate::exponents::curve_grid;
use crate::stats::{Goodness, Point};

/// η(K), η_K(K) and K′.
pub fn rescale(k: f64, [kappa, young]: [f64; 2], b: f64) -> [f64; 3] {
    [kappa.ln() / b.ln(), 1.0 + young.ln() / (2.0 * b.ln()), b * b * k * young / (kappa * kappa)]
}

pub struct SmoothFlow {
    fits: [CouplingFit; 2],
    b: f64,
    /// Of the K that were fitted.
    pub range: [f64; 2],
}

pub struct Crossing {
    pub young_modulus: f64,
    pub eta: f64,
    /// `None` unless the slope dK′/dK = b^(−ω) is positive.
    pub omega: Option<f64>,
}

impl SmoothFlow {
    pub fn new(points: impl Iterator<Item = [Point; 2]>, b: f64) -> Option<Self> {
        let (kappa, young): (Vec<Point>, Vec<Point>) =
            points.map(|[kappa, young]| (kappa, young)).unzip();
        let couplings = || kappa.iter().map(|point| point.x);
        let range = [couplings().reduce(f64::min)?, couplings().reduce(f64::max)?];
        Some(Self { fits: [CouplingFit::new(&kappa)?, CouplingFit::new(&young)?], b, range })
    }

    pub fn goodness(&self) -> [Goodness; 2] {
        self.fits.each_ref().map(|fit| fit.goodness)
    }

    pub fn at(&self, k: f64) -> FlowPoint<f64> {
        let ratios @ [kappa_ratio, young_ratio] = self.fits.each_ref().map(|fit| fit.at(k));
        let [eta, eta_k, next_young_modulus] = rescale(k, ratios, self.b);
        FlowPoint {
            young_modulus: k,
            kappa_ratio,
            young_ratio,
            eta,
            eta_k,
            next_young_modulus,
            distrusted: None,
        }
    }

    pub fn grows(&self, k: f64) -> bool {
        self.at(k).next_young_modulus > k
    }

    /// `None` if the range does not bracket K*.
    pub fn crossing(&self) -> Option<Crossing> {
        let grid = curve_grid(self.range[0], self.range[1]);
        let pair = grid.windows(2).find(|pair| self.grows(pair[0]) && !self.grows(pair[1]))?;
        let (mut low, mut high) = (pair[0], pair[1]);
        for _ in 0..50 {
            let middle = 0.5 * (low + high);
            *(if self.grows(middle) { &mut low } else { &mut high }) = middle;
        }
        let slope = 1.0 + self.fits[1].log_slope(low) - 2.0 * self.fits[0].log_slope(low);
        let (eta, omega) = (self.at(low).eta, -slope.ln() / self.b.ln());
        let omega = omega.is_finite().then_some(omega);
        eta.is_finite().then_some(Crossing { young_modulus: low, eta, omega })
    }
}
