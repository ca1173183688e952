//! The index of a Fourier mode.

use std::ops::{Add, Neg, Sub};

/// The integers m = (x, y) that number a plane wave in a periodic box. The wave has `x` periods
/// along one axis, and `y` along the other. Its wave vector and its symmetries are those of a
/// [`crate::Lattice`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub x: i32,
    pub y: i32,
}

impl Mode {
    #[inline]
    pub fn new(x: i32, y: i32) -> Self {
        Self { x, y }
    }

    /// Returns the larger of |x| and |y|, which is the reach that an array needs to hold this mode.
    #[inline]
    pub fn max_norm(self) -> u32 {
        self.x.unsigned_abs().max(self.y.unsigned_abs())
    }

    /// Finds its place in a list of `modes` that is ordered by x and then by y, as a lattice's are.
    pub fn place_among(self, modes: &[Self]) -> usize {
        modes.partition_point(|other| (other.x, other.y) < (self.x, self.y))
    }
}

impl Add for Mode {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Mode {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Neg for Mode {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self::new(-self.x, -self.y)
    }
}
