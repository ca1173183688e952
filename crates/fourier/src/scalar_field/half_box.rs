//! Where the amplitudes of a real field lie: those with m_x ≥ 0, in rows along x.

use super::super::{Aligned, MOST_LANES, Real};
use super::Amplitudes;
use std::ops::Neg;

/// The modes |m_i| ≤ `cutoff`. Of each pair ±m, the one with m_x > 0 is kept, or else the later row.
#[derive(Clone, Copy)]
pub struct HalfBox {
    pub dimension: u32,
    pub cutoff: u32,
}

impl HalfBox {
    /// The modes along an axis.
    pub fn width(self) -> usize {
        2 * self.cutoff as usize + 1
    }

    pub fn rows(self) -> usize {
        self.width().pow(self.dimension - 1)
    }

    /// The transform of a square reads whole vectors.
    pub fn stride(self) -> usize {
        (self.cutoff as usize + 1).next_multiple_of(if self.dimension == 2 {
            MOST_LANES
        } else {
            1
        })
    }

    /// That of the mode `m_x` along x.
    pub fn axis_index(self, m_x: u32) -> usize {
        self.rows() / 2 * self.stride() + m_x as usize
    }

    pub fn zeros<T: Real>(self) -> Amplitudes<T> {
        [(); 2].map(|()| Aligned::zeros(self.rows() * self.stride()))
    }

    /// One of each pair ±m, the uniform mode among them: its index and its components.
    pub fn modes(self) -> impl Iterator<Item = (usize, [i32; 3])> {
        let (l, width) = (self.cutoff as i32, self.width());
        (0..self.rows()).flat_map(move |row| {
            let along = |axis: u32| match axis < self.dimension {
                true => (row / width.pow(axis - 1) % width) as i32 - l,
                false => 0,
            };
            let (y, z) = (along(1), along(2));
            let first = i32::from(row < self.rows() / 2);
            (first..=l).map(move |x| (row * self.stride() + x as usize, [x, y, z]))
        })
    }

    /// Completes m_x = 0, as for a real field.
    pub(super) fn mirror<T: Real + Neg<Output = T>>(self, [re, im]: &mut Amplitudes<T>) {
        let (stride, last) = (self.stride(), self.rows() - 1);
        for row in 0..self.rows() / 2 {
            let (from, to) = ((last - row) * stride, row * stride);
            (re[to], im[to]) = (re[from], -im[from]);
        }
    }
}
