//! Tension, in whatever unit its holder says.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A pull along each axis. It is never negative, since compression buckles a sheet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, JsonSchema, Deserialize)]
pub struct Tension {
    pub x: f64,
    pub y: f64,
}

impl Tension {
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

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { x: function(self.x), y: function(self.y) }
    }

    /// What it adds to the stiffness of the wave (x, y).
    #[inline]
    pub fn stiffness(self, x: f64, y: f64) -> f64 {
        self.x * x * x + self.y * y * y
    }

    /// For sorting: the bits of positive floats sort as the floats do.
    pub fn bits(self) -> [u64; 2] {
        [self.x.to_bits(), self.y.to_bits()]
    }
}

/// One number, or the two as in `0.1x0`.
impl fmt::Display for Tension {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_equal() { write!(f, "{}", self.x) } else { write!(f, "{}x{}", self.x, self.y) }
    }
}
