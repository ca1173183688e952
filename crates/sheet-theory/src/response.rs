//! How much ripples shorten a sheet, and how much they soften it.
//!
//! A wave takes up length. All waves together take up X = ½ Σ_m m_x² |φ(m)|² along x, and Y along y.
//! A pull irons them out, and by the fluctuation–dissipation theorem their variance says how easily:
//!
//! ```text
//! contraction_x = (kT/κ) ⟨X⟩/(2π)²      C_xx = g Var X      C_xy = g Cov(X, Y)
//! ```

use crate::Symmetric;
use crate::waves::{Variance, WaveNumbers};
use membrane::energy::Biaxial;
use std::ops::{Add, Sub};

/// What some ripples do to the elasticity of a sheet. The responses of independent waves add up.
///
/// In working units, the two fields hold the means of X and Y and their covariance. They take the
/// units below from [`Sheet::physical_response`](super::Sheet::physical_response).
#[derive(Clone, Copy, Debug, Default)]
pub struct Response {
    /// The share of the length that the ripples take up along each axis.
    pub contraction: Biaxial,
    /// The compliance C that they add to that of the bonds, in units of 1/Y.
    pub compliance: Symmetric,
}

impl Response {
    /// Returns the share of a Gaussian wave with this `variance`, in working units. A pull irons out
    /// its frozen part F = R G² twice as fast as its thermal part G.
    pub(crate) fn of_wave(m: WaveNumbers, Variance { thermal, frozen }: Variance) -> Self {
        Self::of_mean_square(m, thermal + frozen, thermal * (thermal + 2.0 * frozen))
    }

    /// Returns the share of a wave with this mean `square`. The `yielding` is how fast that falls as
    /// the wave's stiffness grows.
    pub(crate) fn of_mean_square(m: WaveNumbers, square: f64, yielding: f64) -> Self {
        let [x2, y2] = m.map(|number| number * number);
        let terms = Self {
            contraction: Biaxial { x: x2 * square, y: y2 * square },
            compliance: Symmetric {
                xx: x2 * x2 * yielding,
                yy: y2 * y2 * yielding,
                xy: x2 * y2 * yielding,
            },
        };
        terms.map(|term| 0.5 * term)
    }

    /// Returns the share of the area that is stored in the ripples.
    pub fn hidden_area(self) -> f64 {
        self.contraction.x + self.contraction.y
    }

    /// Returns the sum of the two contractions, each times its weight.
    pub fn weighted_contraction(self, weights: Biaxial) -> f64 {
        weights.dot(self.contraction)
    }

    /// Returns the sum of C_xx, C_yy and C_xy, each times its weight.
    pub fn weighted_compliance(self, weights: Symmetric) -> f64 {
        let Symmetric { xx, yy, xy } = self.compliance;
        weights.xx * xx + weights.yy * yy + weights.xy * xy
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self {
            contraction: self.contraction.map(&function),
            compliance: self.compliance.map(&function),
        }
    }

    /// Lists its numbers, in the order in which the membrane measures them.
    pub fn row(self) -> [f64; 5] {
        let Self { contraction: Biaxial { x, y }, compliance: Symmetric { xx, yy, xy } } = self;
        [x, y, xx, yy, xy]
    }

    /// This is the inverse of [`Response::row`].
    pub fn from_row(row: &[f64]) -> Self {
        Self {
            contraction: Biaxial { x: row[0], y: row[1] },
            compliance: Symmetric { xx: row[2], yy: row[3], xy: row[4] },
        }
    }
}

impl Add for Response {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            contraction: self.contraction + other.contraction,
            compliance: self.compliance + other.compliance,
        }
    }
}

impl Sub for Response {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            contraction: self.contraction - other.contraction,
            compliance: self.compliance - other.compliance,
        }
    }
}
