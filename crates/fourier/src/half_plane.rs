//! The amplitudes of a real field, in the order in which the FFT reads and writes them.
//!
//! Since φ(−m) = φ(m)*, the modes with m_x ≥ 0 suffice.

use crate::aligned::Aligned;
use crate::lanes::{MOST_LANES, Real};
use crate::mode::Mode;
use num_complex::Complex64;

/// Where each mode with 0 ≤ x ≤ `reach_x` and |y| ≤ `reach` lies. A row has one y.
#[derive(Clone, Copy)]
pub struct Layout {
    pub reach: i32,
    pub reach_x: i32,
    /// The distance between rows, which is a whole number of the widest vectors.
    pub stride: usize,
}

impl Layout {
    /// Lays out a square of modes.
    pub fn new(reach: u32) -> Self {
        Self::rectangle([reach; 2])
    }

    pub fn rectangle([reach_x, reach_y]: [u32; 2]) -> Self {
        let stride = (reach_x as usize + 1).next_multiple_of(MOST_LANES);
        Self { reach: reach_y as i32, reach_x: reach_x as i32, stride }
    }

    #[inline(always)]
    pub fn index(self, m: Mode) -> usize {
        (m.y + self.reach) as usize * self.stride + m.x as usize
    }

    pub fn zeros<T: Real>(self) -> Aligned<T> {
        Aligned::zeros((2 * self.reach as usize + 1) * self.stride)
    }

    /// Returns an array with a function of each of the `modes`, and zeros elsewhere.
    pub fn tabulate<T: Real>(
        self,
        modes: impl Iterator<Item = Mode>,
        function: impl Fn(Mode) -> f64,
    ) -> Aligned<T> {
        let mut table = self.zeros();
        for m in modes {
            table[self.index(m)] = T::narrow(function(m));
        }
        table
    }
}

/// A complex number for each mode of a [`Layout`]. On x = 0, only y > 0 need be set.
#[derive(Clone)]
pub struct HalfPlane<T> {
    pub layout: Layout,
    pub re: Aligned<T>,
    pub im: Aligned<T>,
}

impl<T: Real> HalfPlane<T> {
    pub fn zeros(reach: u32) -> Self {
        Self::zeros_in(Layout::new(reach))
    }

    pub fn zeros_in(layout: Layout) -> Self {
        Self { layout, re: layout.zeros(), im: layout.zeros() }
    }

    #[inline(always)]
    pub fn get(&self, m: Mode) -> Complex64 {
        let index = self.layout.index(m);
        Complex64::new(self.re[index].into(), self.im[index].into())
    }

    #[inline(always)]
    pub fn set(&mut self, m: Mode, value: Complex64) {
        let index = self.layout.index(m);
        (self.re[index], self.im[index]) = (T::narrow(value.re), T::narrow(value.im));
    }

    /// Copies the amplitudes of another plane with the same layout.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.re.copy_from_slice(&other.re);
        self.im.copy_from_slice(&other.im);
    }

    /// Replaces each of `modes` by a function of it, and zeroes all others.
    pub fn keep_only(&mut self, modes: &[Mode], mut new: impl FnMut(Mode, Complex64) -> Complex64) {
        let old = std::mem::replace(self, Self::zeros_in(self.layout));
        for &m in modes {
            self.set(m, new(m, old.get(m)));
        }
    }

    /// Fills in y < 0 on the axis x = 0, from φ(−m) = φ(m)*.
    pub fn mirror_axis(&mut self) {
        for m in (1..=self.layout.reach).map(|y| Mode::new(0, y)) {
            self.set(-m, self.get(m).conj());
        }
    }
}
