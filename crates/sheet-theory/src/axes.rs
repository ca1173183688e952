//! The two axes of a sheet, and the pairs and matrices that go with them.

use membrane::energy::{Axes, Biaxial};
use std::ops::{Add, Sub};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    X,
    Y,
}

impl Axis {
    pub const BOTH: [Self; 2] = [Self::X, Self::Y];

    /// Lists the axes over which a curve along some `axes` is the mean.
    pub fn all_of(axes: Axes) -> &'static [Self] {
        match axes {
            Axes::Both => &Self::BOTH,
            Axes::X => &[Self::X],
            Axes::Y => &[Self::Y],
        }
    }

    /// Returns the wave vector of this `length` along it.
    pub fn wave(self, length: f64) -> [f64; 2] {
        self.turn([length, 0.0])
    }

    /// Returns the component of a stress or a strain along this axis.
    pub fn of(self, pair: Biaxial) -> f64 {
        match self {
            Self::X => pair.x,
            Self::Y => pair.y,
        }
    }

    /// Turns the components (x, y) of a vector into those along this axis and across it, or back.
    pub(crate) fn turn(self, [first, second]: [f64; 2]) -> [f64; 2] {
        match self {
            Self::X => [first, second],
            Self::Y => [second, first],
        }
    }
}

impl From<Axis> for Axes {
    fn from(axis: Axis) -> Self {
        match axis {
            Axis::X => Self::X,
            Axis::Y => Self::Y,
        }
    }
}

/// Returns the mean of a `function` over the one or two axes of a curve.
pub fn mean_along(axes: Axes, function: impl Fn(Axis) -> f64) -> f64 {
    let all = Axis::all_of(axes);
    all.iter().map(|&axis| function(axis)).sum::<f64>() / all.len() as f64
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

impl<T: Into<f64>> PerAxis<T> {
    /// Returns the two results without their errors.
    pub fn values(self) -> Biaxial {
        Biaxial { x: self.x.into(), y: self.y.into() }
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
