//! Lattices of wave vectors, vector instructions, and FFTs of real, band-limited fields.
//!
//! This crate knows no model. A [`Lattice`] says which [`Mode`]s a box has. A [`FieldTransform`]
//! goes between their amplitudes and the field's values on a grid, where a product is cheap. This
//! example squares the field 2 cos x, and finds the amplitudes of 2 + 2 cos 2x:
//!
//! ```
//! use fourier::{FieldTransform, HalfBox, InstructionSet};
//!
//! let layout = HalfBox { dimension: 2, cutoff: 2 };
//! let mut transform = FieldTransform::<f64>::new(layout, 8, InstructionSet::widest());
//!
//! // The first array has the real parts. The mode m = (1, 0) stands for −m too.
//! let mut amplitudes = layout.zeros::<f64>();
//! amplitudes[0][layout.axis_index(1)] = 1.0;
//!
//! for value in transform.synthesize(&mut amplitudes) {
//!     *value = value.powi(2);
//! }
//! transform.analyze(&mut amplitudes, 1.0);
//! assert!((amplitudes[0][layout.axis_index(0)] - 2.0).abs() < 1e-12);
//! assert!((amplitudes[0][layout.axis_index(2)] - 1.0).abs() < 1e-12);
//! ```
//!
//! The way from amplitudes to values is called *synthesis*, and the way back *analysis*. A force
//! that needs several fields at once is faster if it uses the stages of a [`Grid`] directly.
//!
//! One and three dimensions use `rustfft`. Two have one line of the grid in each vector lane.
//! FFT libraries vectorise within one line, so a grid must be gathered and packed around each call.
//! Here a butterfly is plain arithmetic on whole vectors, and the only shuffles are the transposes
//! between the two directions. Real space is only ever multiplied point by point, so it stays in
//! the scrambled order in which the butterflies leave it.

/// Repeats `$body` for each `$i` below `$count`, at most 16. Arrays that only such indices touch
/// stay in registers, which the compiler's own unrolling does not ensure.
#[macro_export]
macro_rules! unrolled {
    ($i:ident < $count:expr => $body:expr) => {
        $crate::unrolled!($i, $count, $body; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    ($i:ident, $count:expr, $body:expr; $($n:literal)*) => {{
        $(if const { $n < $count } {
            let $i: usize = std::convert::identity($n);
            $body;
        })*
    }};
}

mod aligned;
mod butterflies;
mod grid;
mod half_plane;
mod lanes;
mod lattice;
mod line;
mod mode;
mod scalar_field;
mod simd;
mod transpose;

pub use aligned::{Aligned, dot};
pub use grid::{Grid, Spectrum, smallest_side};
pub use half_plane::{HalfPlane, Layout};
pub use lanes::{Lanes, Real, Stored, Wave};
pub use lattice::Lattice;
pub use mode::Mode;
pub use scalar_field::{Amplitudes, FieldTransform, HalfBox};
pub use simd::{InstructionSet, MOST_DOUBLES, lane_numbers};
