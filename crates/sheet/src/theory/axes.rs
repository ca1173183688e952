//! The two axes of a sheet, and the pairs and matrices that go with them.

use membrane::energy::Biaxial;
use std::ops::{Add, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    X,
    Y,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];

    /// Returns the component of a stress or a strain along this axis.
    pub fn of(self, pair: Biaxial) -> f64 {
        match self {
            Self::X => pair.x,
            Self::Y => pair.y,
        }
    }

    /// Turns the components (x, y) of a vector into those along this axis and across it, or back.
    pub(super) fn turn(self, [first, second]: [f64; 2]) -> [f64; 2] {
        match self {
            Self::X => [first, second],
            Self::Y => [second, first],
        }
    }
}

/// One result for each axis. A pair of plain numbers is a [`Biaxial`].
#[derive(Clone, Copy, Debug)]
pub struct PerAxis<T> {
    pub x: T,
    pub y: T,
}

impl<T: Copy> PerAxis<T> {
    pub fn from_fn(of_axis: impl Fn(Axis) -> T) -> Self {
        Self { x: of_axis(Axis::X), y: of_axis(Axis::Y) }
    }

    pub fn along(&self, axis: Axis) -> T {
        match axis {
            Axis::X => self.x,
            Axis::Y => self.y,
        }
    }
}

/// A symmetric 2 × 2 matrix, such as the compliance that turns two stresses into two strains.
#[derive(Clone, Copy, Debug, Default)]
pub struct Symmetric {
    pub xx: f64,
    pub yy: f64,
    pub xy: f64,
}

impl Symmetric {
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { xx: function(self.xx), yy: function(self.yy), xy: function(self.xy) }
    }

    pub fn inverse(self) -> Self {
        let Self { xx, yy, xy } = self;
        let determinant = xx * yy - xy * xy;
        Self { xx: yy / determinant, yy: xx / determinant, xy: -xy / determinant }
    }

    pub fn times(self, Biaxial { x, y }: Biaxial) -> Biaxial {
        Biaxial { x: self.xx * x + self.xy * y, y: self.xy * x + self.yy * y }
    }

    /// Replaces both diagonal entries by their mean.
    pub fn with_axes_averaged(self) -> Self {
        let mean = 0.5 * (self.xx + self.yy);
        Self { xx: mean, yy: mean, xy: self.xy }
    }
}

impl Add for Symmetric {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { xx: self.xx + other.xx, yy: self.yy + other.yy, xy: self.xy + other.xy }
    }
}

impl Sub for Symmetric {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { xx: self.xx - other.xx, yy: self.yy - other.yy, xy: self.xy - other.xy }
    }
}
