//! Where the amplitudes of a real field lie: those with m_x ≥ 0, in rows along x.

use crate::aligned::Aligned;
use crate::lanes::{MOST_LANES, Real};
use std::ops::Neg;

/// The real and the imaginary parts of the amplitudes, in the layout of a [`HalfBox`].
pub type Amplitudes<T> = [Aligned<T>; 2];

/// The modes |m_i| ≤ `cutoff`. Of each pair ±m, the one with m_x > 0 is kept, or else the later
/// row.
#[derive(Clone, Copy)]
pub struct HalfBox {
    pub dimension: u32,
    pub cutoff: u32,
}

impl HalfBox {
    /// Counts the modes along an axis.
    pub fn width(self) -> usize {
        2 * self.cutoff as usize + 1
    }

    /// Counts the rows. Each has one m_y and one m_z, and m_y changes faster.
    pub fn rows(self) -> usize {
        self.width().pow(self.dimension - 1)
    }

    /// Returns the distance between rows. The transform of a square reads whole vectors, so its
    /// rows are padded.
    pub fn stride(self) -> usize {
        let length = self.cutoff as usize + 1;
        if self.dimension == 2 { length.next_multiple_of(MOST_LANES) } else { length }
    }

    /// Returns the index of the mode (m_x, 0, 0).
    pub fn axis_index(self, m_x: u32) -> usize {
        self.rows() / 2 * self.stride() + m_x as usize
    }

    pub fn zeros<T: Real>(self) -> Amplitudes<T> {
        let length = self.rows() * self.stride();
        [Aligned::zeros(length), Aligned::zeros(length)]
    }

    /// Lists the index and the components of one mode of each pair ±m, and of the uniform mode.
    pub fn modes(self) -> impl Iterator<Item = (usize, [i32; 3])> {
        let (l, width) = (self.cutoff as i32, self.width());
        (0..self.rows()).flat_map(move |row| {
            let along = |axis: u32| {
                if axis < self.dimension {
                    (row / width.pow(axis - 1) % width) as i32 - l
                } else {
                    0
                }
            };
            let (y, z) = (along(1), along(2));
            // At m_x = 0, the earlier rows are the mirror images of the later ones.
            let first = if row < self.rows() / 2 { 1 } else { 0 };
            (first..=l).map(move |x| (row * self.stride() + x as usize, [x, y, z]))
        })
    }

    /// Fills in the earlier rows at m_x = 0, from φ(−m) = φ(m)*.
    pub(super) fn mirror<T: Real + Neg<Output = T>>(self, [re, im]: &mut Amplitudes<T>) {
        let (stride, last) = (self.stride(), self.rows() - 1);
        for row in 0..self.rows() / 2 {
            let (from, to) = ((last - row) * stride, row * stride);
            (re[to], im[to]) = (re[from], -im[from]);
        }
    }
}
