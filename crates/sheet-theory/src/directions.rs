//! How the loops of an anisotropic material compare with those of an isotropic one.
//!
//! At first order, the wave m is stiffened by g Σ_k (m×k)⁴/(B(k) S(m+k)). We split that sum at the
//! waves that are as stiff as m. The softer ones make a strain near m, and the stiffer ones a strain
//! near k. Each half is then a power of B(m) times an integral over the direction of k. For an
//! isotropic material, that split is exact.

use crate::waves::WaveNumbers;
use membrane::energy::QuarticForm;
use std::f64::consts::FRAC_PI_2;

/// A mean over the directions takes so many within a quarter turn.
const ANGLES: usize = 64;

/// Lists unit vectors that cover a quarter turn evenly.
fn unit_vectors() -> impl Iterator<Item = WaveNumbers> {
    (0..ANGLES).map(|index| {
        let (sin, cos) = ((index as f64 + 0.5) * FRAC_PI_2 / ANGLES as f64).sin_cos();
        [cos, sin]
    })
}

fn mean(function: impl Fn(WaveNumbers) -> f64) -> f64 {
    unit_vectors().map(function).sum::<f64>() / ANGLES as f64
}

/// Returns the largest quotient of two forms in any direction.
pub fn largest_ratio(above: QuarticForm, below: QuarticForm) -> f64 {
    unit_vectors().map(|n| (above.at(n) / below.at(n)).abs()).fold(0.0, f64::max)
}

/// Returns Σ_k (m×k)⁴ w(k) as a function of m, for a w that is even in k_x and in k_y. `weighted_sum`
/// must sum w(k) times the term that it is given.
pub fn crossed(weighted_sum: impl Fn(fn(WaveNumbers) -> f64) -> f64) -> QuarticForm {
    QuarticForm {
        xx: weighted_sum(|[_, y]| y.powi(4)),
        yy: weighted_sum(|[x, _]| x.powi(4)),
        xy: 3.0 * weighted_sum(|[x, y]| (x * y).powi(2)),
    }
}

/// Returns the mean of (m×n)⁴ `weight`(n) over the unit vectors n, divided by 3/8. So it is |m|⁴ if
/// the weight is 1.
fn mean_crossed(weight: impl Fn(WaveNumbers) -> f64) -> QuarticForm {
    crossed(|term| mean(|n| term(n) * weight(n)) / 0.375)
}

/// All of its numbers are 1 for an isotropic material.
#[derive(Clone, Copy, Debug)]
pub struct Directions {
    pub bending: QuarticForm,
    pub compliance: QuarticForm,
    /// The integrals over the direction, for the softer and for the stiffer waves.
    of_softer: QuarticForm,
    of_stiffer: QuarticForm,
    /// The mean of [`Directions::stiffening`] over the waves of one stiffness.
    pub mean_stiffening: f64,
    /// The means of B(n) and of 1/S(n) over the unit vectors.
    pub mean_bending: f64,
    pub mean_modulus: f64,
    /// The most that the waves beyond one |k| change B or S in any direction.
    pub largest_loop: f64,
}

impl Directions {
    pub fn new(bending: QuarticForm, compliance: QuarticForm) -> Self {
        let stiffening = mean_crossed(|n| (bending.at(n) * compliance.at(n)).recip());
        let softening = mean_crossed(|n| bending.at(n).powi(-2));
        let mut directions = Self {
            bending,
            compliance,
            of_softer: mean_crossed(|n| bending.at(n).powf(-1.5)),
            of_stiffer: mean_crossed(|n| (bending.at(n).sqrt() * compliance.at(n)).recip()),
            mean_stiffening: 1.0,
            mean_bending: mean(|n| bending.at(n)),
            mean_modulus: mean(|n| compliance.at(n).recip()),
            largest_loop: largest_ratio(stiffening, bending)
                .max(largest_ratio(softening, compliance)),
        };
        // The waves of one stiffness lie densest in the directions that bend most easily.
        let density = |n| bending.at(n).sqrt().recip();
        directions.mean_stiffening =
            mean(|n| density(n) * directions.stiffening(n)) / mean(density);
        directions
    }

    /// Returns the relative stiffening of the wave `m` at first order, over that of an isotropic
    /// material's wave with the same B.
    pub fn stiffening(&self, m: WaveNumbers) -> f64 {
        let by_softer = self.of_softer.at(m) / self.compliance.at(m);
        0.5 * (by_softer + self.of_stiffer.at(m) / self.bending.at(m))
    }
}
