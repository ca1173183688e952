//! Both ratios as smooth functions of K, and the point at which they make K′ = K.

use super::FlowPoint;
use crate::shells::ratios::Ratios;
use rg::{CouplingFit, scaling_exponent, stable_fixed_point};
use stats::{Goodness, Point};

/// The fits of κ̃ and K̃/K against K.
pub struct SmoothFlow {
    fits: Ratios<CouplingFit>,
    /// The thickness of the shell.
    pub b: f64,
    /// The lowest and the highest K that were fitted.
    pub range: [f64; 2],
}

/// The point at which a smooth flow crosses the line K′ = K from above.
pub struct Crossing {
    pub young_modulus: f64,
    pub eta: f64,
    /// There is no ω if noise has made the slope dK′/dK = b^(−ω) negative.
    pub omega: Option<f64>,
}

impl SmoothFlow {
    /// Fits the points (K, ratio) of both ratios. It fails if too few of the K differ.
    pub fn new(points: impl Iterator<Item = Ratios<Point>>, b: f64) -> Option<Self> {
        let (kappa, young): (Vec<Point>, Vec<Point>) =
            points.map(|both| (both.kappa, both.young)).unzip();
        let lowest = kappa.iter().map(|point| point.x).reduce(f64::min)?;
        let highest = kappa.iter().map(|point| point.x).reduce(f64::max)?;
        let fits = Ratios { kappa: CouplingFit::new(&kappa)?, young: CouplingFit::new(&young)? };
        Some(Self { fits, b, range: [lowest, highest] })
    }

    pub fn goodness(&self) -> Ratios<Goodness> {
        Ratios { kappa: self.fits.kappa.goodness, young: self.fits.young.goodness }
    }

    /// The first of the two fits that the data reject, if there is one.
    pub fn rejected_fit(&self) -> Option<Goodness> {
        let Ratios { kappa, young } = self.goodness();
        [kappa, young].into_iter().find(|fit| fit.is_rejected())
    }

    pub fn has_poor_fit(&self) -> bool {
        let Ratios { kappa, young } = self.goodness();
        kappa.is_poor() || young.is_poor()
    }

    /// The fitted RG step at the coupling `k`.
    pub fn at(&self, k: f64) -> FlowPoint<f64> {
        let ratios = Ratios { kappa: self.fits.kappa.at(k), young: self.fits.young.at(k) };
        FlowPoint {
            young_modulus: k,
            kappa_ratio: ratios.kappa,
            young_ratio: ratios.young,
            eta: ratios.eta(self.b),
            eta_k: ratios.eta_k(self.b),
            next_young_modulus: ratios.next_young_modulus(k, self.b),
            distrusted: None,
        }
    }

    /// The slope d ln K′/d ln K at the coupling `k`. At a fixed point, it equals dK′/dK.
    pub fn log_slope(&self, k: f64) -> f64 {
        1.0 + self.fits.young.log_slope(k) - 2.0 * self.fits.kappa.log_slope(k)
    }

    /// The fixed point, if it lies within the fitted range of K.
    pub fn crossing(&self) -> Option<Crossing> {
        let young_modulus = stable_fixed_point(self.range, |k| self.at(k).next_young_modulus)?;
        let eta = self.at(young_modulus).eta;
        let omega = scaling_exponent(self.log_slope(young_modulus), self.b).map(|y| -y);
        eta.is_finite().then_some(Crossing { young_modulus, eta, omega })
    }
}
