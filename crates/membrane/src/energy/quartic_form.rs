//! How the stiffness of a wave depends on its direction, in a material with two mirror axes.

use serde::{Deserialize, Serialize};
use std::ops::{Add, Sub};

/// The function xx q_x⁴ + 2 xy q_x² q_y² + yy q_y⁴ of a wave vector. By default it is 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct QuarticForm {
    pub xx: f64,
    pub yy: f64,
    pub xy: f64,
}

impl QuarticForm {
    /// This is |q|⁴.
    pub const ISOTROPIC: Self = Self::isotropic(1.0);

    /// Returns `factor` times |q|⁴.
    pub const fn isotropic(factor: f64) -> Self {
        Self { xx: factor, yy: factor, xy: factor }
    }

    #[inline]
    pub fn at(self, [x, y]: [f64; 2]) -> f64 {
        let (x2, y2) = (x * x, y * y);
        self.xx * x2 * x2 + 2.0 * self.xy * x2 * y2 + self.yy * y2 * y2
    }

    /// Tells whether it is positive in every direction.
    pub fn is_positive(self) -> bool {
        self.xx > 0.0 && self.yy > 0.0 && self.xy > -(self.xx * self.yy).sqrt()
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { xx: function(self.xx), yy: function(self.yy), xy: function(self.xy) }
    }

    pub fn numbers(self) -> [f64; 3] {
        [self.xx, self.yy, self.xy]
    }
}

impl Add for QuarticForm {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { xx: self.xx + other.xx, yy: self.yy + other.yy, xy: self.xy + other.xy }
    }
}

impl Sub for QuarticForm {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { xx: self.xx - other.xx, yy: self.yy - other.yy, xy: self.xy - other.xy }
    }
}
