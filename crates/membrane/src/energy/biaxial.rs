//! A stress or a strain along each axis, in whatever unit its holder says.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema, Deserialize)]
pub struct Biaxial {
    pub x: f64,
    pub y: f64,
}

/// A pull along each axis. One that is held fixed is never negative, since compression buckles a
/// sheet.
pub type Tension = Biaxial;
/// A relative change of length along each axis, counted from the flat lattice.
pub type Strain = Biaxial;

impl From<[f64; 2]> for Biaxial {
    fn from([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }
}

impl std::ops::Add for Biaxial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + other.y }
    }
}

impl std::ops::Sub for Biaxial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { x: self.x - other.x, y: self.y - other.y }
    }
}

impl Biaxial {
    pub const ZERO: Self = Self::equal(0.0);

    pub const fn equal(both: f64) -> Self {
        Self { x: both, y: both }
    }

    pub fn is_equal(self) -> bool {
        self.x == self.y
    }

    pub fn mean(self) -> f64 {
        0.5 * (self.x + self.y)
    }

    /// Returns the sum of its two numbers, each times that of the `other`.
    pub fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn larger(self) -> f64 {
        self.x.max(self.y)
    }

    pub fn smaller(self) -> f64 {
        self.x.min(self.y)
    }

    pub fn axes(self) -> [f64; 2] {
        [self.x, self.y]
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { x: function(self.x), y: function(self.y) }
    }

    /// Returns what a tension adds to the stiffness of the wave with the wave vector (x, y).
    #[inline]
    pub fn stiffness(self, x: f64, y: f64) -> f64 {
        self.x * x * x + self.y * y * y
    }

    /// Returns a key for sorting. The bits of positive floats sort as the floats do.
    pub fn bits(self) -> [u64; 2] {
        [self.x.to_bits(), self.y.to_bits()]
    }

    /// Writes one number if the axes are equal, and else both, as in `(0.1, 0)`.
    pub fn in_words(self) -> String {
        if self.is_equal() { self.x.to_string() } else { format!("({}, {})", self.x, self.y) }
    }
}

/// A task's name has one number if the axes are equal, and else both, as in `0.1x0`.
impl fmt::Display for Biaxial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_equal() { write!(f, "{}", self.x) } else { write!(f, "{}x{}", self.x, self.y) }
    }
}
