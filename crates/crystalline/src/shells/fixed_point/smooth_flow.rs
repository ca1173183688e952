//! Step 4: both ratios as smooth functions of K, and where they make K′ = K.

use super::FlowPoint;
use rg::{CouplingFit, scaling_exponent, stable_fixed_point};
use stats::{Goodness, Point};

/// η(K), η_K(K) and K′.
pub fn rescale(k: f64, [kappa, young]: [f64; 2], b: f64) -> [f64; 3] {
    [kappa.ln() / b.ln(), 1.0 + young.ln() / (2.0 * b.ln()), b * b * k * young / (kappa * kappa)]
}

/// The fits of both ratios against K.
pub struct SmoothFlow {
    fits: [CouplingFit; 2],
    b: f64,
    /// Of the K that were fitted.
    pub range: [f64; 2],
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

    /// dK′/dK, if `k` is a fixed point.
    pub fn slope(&self, k: f64) -> f64 {
        1.0 + self.fits[1].log_slope(k) - 2.0 * self.fits[0].log_slope(k)
    }

    /// K*, η and ω, if the range brackets K*. There is no ω unless dK′/dK = b^(−ω) is positive.
    pub fn crossing(&self) -> Option<[Option<f64>; 3]> {
        let k = stable_fixed_point(self.range, |k| self.at(k).next_young_modulus)?;
        let eta = self.at(k).eta;
        let omega = scaling_exponent(self.slope(k), self.b).map(|y| -y);
        eta.is_finite().then_some([Some(k), Some(eta), omega])
    }
}
