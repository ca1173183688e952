//! The transform of one real field in one, two or three dimensions, with the modes |m_i| ≤ l.
//!
//! A square takes our own [`crate::Grid`], and the other dimensions take `rustfft`.

mod half_box;
mod library;
mod square;
#[cfg(test)]
mod tests;

pub use half_box::{Amplitudes, HalfBox};

use crate::lanes::Real;
use crate::simd::InstructionSet;
use fft_plans::Planned;
use library::LibraryTransform;
use square::SquareTransform;

/// The transform between a field's amplitudes and its values on a periodic grid.
pub struct FieldTransform<T: Real + Planned> {
    layout: HalfBox,
    backend: Backend<T>,
}

enum Backend<T: Planned> {
    Library(LibraryTransform<T>),
    Square(Box<SquareTransform<T>>),
}

impl<T: Real + Planned> FieldTransform<T> {
    /// Takes the faster transform for the dimension, with at least `least_side` points a side.
    pub fn new(layout: HalfBox, least_side: usize, instructions: InstructionSet) -> Self {
        if layout.dimension != 2 {
            return Self::by_library(layout, least_side);
        }
        let square = SquareTransform::new(layout, least_side, instructions);
        Self { layout, backend: Backend::Square(Box::new(square)) }
    }

    /// Takes `rustfft`, whatever the dimension. Tests and benchmarks compare with that.
    pub fn by_library(layout: HalfBox, least_side: usize) -> Self {
        Self { layout, backend: Backend::Library(LibraryTransform::new(layout, least_side)) }
    }

    /// Counts the points of the grid.
    pub fn points(&self) -> usize {
        let side = match &self.backend {
            Backend::Library(library) => library.side,
            Backend::Square(square) => square.side(),
        };
        side.pow(self.layout.dimension)
    }

    /// Returns Σ φ(m) exp(i m x) at each point, in an order of its own and padded with zeros to
    /// whole vectors. It completes the `amplitudes` on m_x = 0.
    pub fn synthesize(&mut self, amplitudes: &mut Amplitudes<T>) -> &mut [T] {
        self.layout.mirror(amplitudes);
        match &mut self.backend {
            Backend::Library(library) => library.synthesize(amplitudes),
            Backend::Square(square) => square.synthesize(amplitudes),
        }
    }

    /// Writes `factor` times the amplitudes of the values that `synthesize` returned, with any
    /// changes that have been made to them since.
    pub fn analyze(&mut self, amplitudes: &mut Amplitudes<T>, factor: f64) {
        let factor = factor / self.points() as f64;
        match &mut self.backend {
            Backend::Library(library) => library.analyze(amplitudes, T::narrow(factor)),
            // The analysis of a `Grid` has a factor of 2.
            Backend::Square(square) => square.analyze(amplitudes, 0.5 * factor),
        }
    }
}
