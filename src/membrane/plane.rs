//! Arrays over wave vectors, padded so that the kernel needs no scalar tail and no mask.

use super::Mode;
use super::simd::MOST_LANES;
use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;
use std::marker::PhantomData;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f64; MOST_LANES]);

/// Zeroed numbers that start on a cache line, and fill an even number of them.
#[derive(Clone)]
pub struct Aligned<T = f64>(Vec<CacheLine>, PhantomData<T>);

impl<T: Pod> Aligned<T> {
    pub fn zeros(length: usize) -> Self {
        let pairs = (length * size_of::<T>()).div_ceil(2 * size_of::<CacheLine>());
        Self(vec![CacheLine::zeroed(); 2 * pairs], PhantomData)
    }
}

impl<T: Pod> std::ops::Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<T: Pod> std::ops::DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Σ a b, over whole vectors. Separate partial sums let the compiler use vectors without
/// reordering any addition.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; MOST_LANES];
    for (a, b) in a.as_chunks::<MOST_LANES>().0.iter().zip(b.as_chunks::<MOST_LANES>().0) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}

/// Complex numbers over wave vectors, with real and imaginary parts apart. A row has one x.
#[derive(Clone)]
pub struct Plane {
    pub re: Aligned,
    pub im: Aligned,
    /// A whole number of the widest vectors.
    pub stride: usize,
    origin: usize,
}

impl Plane {
    /// For φ: |x|, |y| ≤ `cutoff`, with a vector's width of zeros around every row.
    pub fn whole(cutoff: u32) -> Self {
        let l = cutoff as usize;
        let stride = (2 * l + MOST_LANES).next_multiple_of(MOST_LANES);
        Self::zeros((2 * l + 1) * stride + MOST_LANES, stride, MOST_LANES + l * stride + l)
    }

    /// For Φ: 0 ≤ x ≤ `reach` and |y| ≤ `reach`, with y = 0 on a cache line in every row.
    pub fn half(reach: u32) -> Self {
        let reach = reach as usize;
        let origin = reach.next_multiple_of(MOST_LANES);
        let stride = (origin + reach + 1).next_multiple_of(MOST_LANES);
        Self::zeros((reach + 1) * stride, stride, origin)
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

    /// Σ_M Re(self(M)* other(M)) over |x| < `rows`, for half planes of real fields.
    #[inline(always)]
    pub fn dot(&self, other: &Self, rows: usize) -> f64 {
        // The row x = 0 holds both M and −M; every other row stands for its mirror image too.
        2.0 * self.dot_first(other, rows * self.stride) - self.dot_first(other, self.stride)
    }

    /// As [`dot`], with both parts in one pass.
    #[inline(always)]
    fn dot_first(&self, other: &Self, length: usize) -> f64 {
        let lines = length / MOST_LANES;
        let (a, b) = (&self.re.0[..lines], &other.re.0[..lines]);
        let (c, d) = (&self.im.0[..lines], &other.im.0[..lines]);
        let mut sums = [0.0; MOST_LANES];
        for i in 0..a.len() {
            for (lane, sum) in sums.iter_mut().enumerate() {
                *sum += a[i].0[lane] * b[i].0[lane] + c[i].0[lane] * d[i].0[lane];
            }
        }
        sums.iter().sum()
    }
}
