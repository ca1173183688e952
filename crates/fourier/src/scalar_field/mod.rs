//! The transform of one real field in one, two or three dimensions, with the modes |m_i| ≤ l.

mod half_box;
mod library;
mod square;
#[cfg(test)]
mod tests;

pub use half_box::HalfBox;

use super::{Aligned, InstructionSet, Real};
use fft_plans::Planned;
use library::LibraryTransform;
use square::SquareTransform;

/// The real and the imaginary parts of the amplitudes, in the layout of a [`HalfBox`].
pub type Amplitudes<T> = [Aligned<T>; 2];

/// Between a field's amplitudes and its values on a periodic grid.
pub struct FieldTransform<T: Real + Planned> {
    layout: HalfBox,
    backend: Backend<T>,
}

enum Backend<T: Planned> {
    Library(LibraryTransform<T>),
    Square(Box<SquareTransform<T>>),
}

impl<T: Real + Planned> FieldTransform<T> {
    /// The faster one for the dimension, with at least `least_side` points a side.
    pub fn new(layout: HalfBox, least_side: usize, instructions: InstructionSet) -> Self {
        if layout.dimension != 2 {
            return Self::by_library(layout, least_side);
        }
        let square = SquareTransform::new(layout, least_side, instructions);
        Self { layout, backend: Backend::Square(Box::new(square)) }
    }

    /// By `rustfft`, whatever the dimension.
    pub fn by_library(layout: HalfBox, least_side: usize) -> Self {
        Self { layout, backend: Backend::Library(LibraryTransform::new(layout, least_side)) }
    }

    /// Those of the grid.
    pub fn points(&self) -> usize {
        let side = match &self.backend {
            Backend::Library(library) => library.side,
            Backend::Square(square) => square.side(),
        };
        side.pow(self.layout.dimension)
    }

    /// Σ φ(m) exp(i m x) at each point, in an order of its own and padded with zeros to whole
    /// vectors. It completes the `amplitudes` on m_x = 0.
    pub fn synthesize(&mut self, amplitudes: &mut Amplitudes<T>) -> &mut [T] {
        self.layout.mirror(amplitudes);
        match &mut self.backend {
            Backend::Library(library) => library.synthesize(amplitudes),
            Backend::Square(square) => square.synthesize(amplitudes),
        }
    }

    /// `factor` times the amplitudes of the values, as they have been left since `synthesize`.
    pub fn analyze(&mut self, amplitudes: &mut Amplitudes<T>, factor: f64) {
        let factor = factor / self.points() as f64;
        match &mut self.backend {
            Backend::Library(library) => library.analyze(amplitudes, T::narrow(factor)),
            Backend::Square(square) => square.analyze(amplitudes, 0.5 * factor),
        }
    }
}
