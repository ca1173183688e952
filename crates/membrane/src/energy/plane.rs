//! Arrays over wave vectors, padded so that the kernel needs no scalar tail and no mask.

use fourier::{Aligned, MOST_DOUBLES, Mode};
use num_complex::Complex64;

/// Complex numbers over wave vectors, with real and imaginary parts apart. A row has one x.
#[derive(Clone)]
pub struct Plane {
    pub re: Aligned,
    pub im: Aligned,
    /// The distance between rows, which is a whole number of the widest vectors.
    pub stride: usize,
    /// The index of m = 0.
    origin: usize,
}

impl Plane {
    /// Makes a plane for φ. It has |x| and |y| up to the `reaches`, with a vector's width of zeros
    /// around every row.
    pub fn whole(reaches: [u32; 2]) -> Self {
        let [x, y] = reaches.map(|reach| reach as usize);
        let stride = (2 * y + MOST_DOUBLES).next_multiple_of(MOST_DOUBLES);
        Self::zeros((2 * x + 1) * stride + MOST_DOUBLES, stride, MOST_DOUBLES + x * stride + y)
    }

    /// Makes a plane for Φ. It has x ≥ 0 alone, and y = 0 lies on a cache line in every row.
    pub fn half(reaches: [u32; 2]) -> Self {
        let [x, y] = reaches.map(|reach| reach as usize);
        let origin = y.next_multiple_of(MOST_DOUBLES);
        let stride = (origin + y + 1).next_multiple_of(MOST_DOUBLES);
        Self::zeros((x + 1) * stride, stride, origin)
    }

    fn zeros(length: usize, stride: usize, origin: usize) -> Self {
        Self { re: Aligned::zeros(length), im: Aligned::zeros(length), stride, origin }
    }

    #[inline(always)]
    pub fn index(&self, x: i32, y: i32) -> usize {
        (self.origin as isize + x as isize * self.stride as isize + y as isize) as usize
    }

    #[inline(always)]
    pub fn get(&self, m: Mode) -> Complex64 {
        let index = self.index(m.x, m.y);
        Complex64::new(self.re[index], self.im[index])
    }

    #[inline(always)]
    pub fn set(&mut self, m: Mode, value: Complex64) {
        let index = self.index(m.x, m.y);
        self.re[index] = value.re;
        self.im[index] = value.im;
    }

    /// Sets the first `rows` rows to 0.
    pub fn clear(&mut self, rows: usize) {
        self.re[..rows * self.stride].fill(0.0);
        self.im[..rows * self.stride].fill(0.0);
    }

    /// Adds `factor` times the first `rows` rows of `other`.
    #[inline(always)]
    pub fn add_scaled(&mut self, factor: f64, other: &Self, rows: usize) {
        for (sums, others) in [(&mut self.re, &other.re), (&mut self.im, &other.im)] {
            for (sum, term) in sums.iter_mut().zip(&others[..rows * self.stride]) {
                *sum += factor * term;
            }
        }
    }

    /// Returns Σ_M Re(self(M)* other(M)) over |x| < `rows`, for half planes of real fields.
    #[inline(always)]
    pub fn dot(&self, other: &Self, rows: usize) -> f64 {
        // The row x = 0 holds both M and −M; every other row stands for its mirror image too.
        2.0 * self.dot_first(other, rows * self.stride) - self.dot_first(other, self.stride)
    }

    /// Sums over the first `length` places, as [`fourier::dot`] does, but with both parts in one
    /// pass.
    #[inline(always)]
    fn dot_first(&self, other: &Self, length: usize) -> f64 {
        let [a, b, c, d] = [&self.re, &other.re, &self.im, &other.im]
            .map(|all| all[..length].as_chunks::<MOST_DOUBLES>().0);
        let mut sums = [0.0; MOST_DOUBLES];
        for i in 0..a.len() {
            for (lane, sum) in sums.iter_mut().enumerate() {
                *sum += a[i][lane] * b[i][lane] + c[i][lane] * d[i][lane];
            }
        }
        sums.iter().sum()
    }
}
