//! Arrays that start on a cache line, so that no vector straddles two of them.

use crate::simd::MOST_DOUBLES;
use bytemuck::{Pod, Zeroable};
use std::marker::PhantomData;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(64))]
struct CacheLine([f64; MOST_DOUBLES]);

/// An array of numbers that starts on a cache line, and fills an even number of lines.
#[derive(Clone)]
pub struct Aligned<T = f64>(Vec<CacheLine>, PhantomData<T>);

impl<T: Pod> Aligned<T> {
    /// Returns at least `length` zeros. The array is longer wherever whole lines need more.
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

/// Returns Σ a b over the whole vectors that both arrays have.
///
/// Separate partial sums let the compiler use vectors without
/// reordering any addition.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; MOST_DOUBLES];
    for (a, b) in a.as_chunks::<MOST_DOUBLES>().0.iter().zip(b.as_chunks::<MOST_DOUBLES>().0) {
        for (lane, sum) in sums.iter_mut().enumerate() {
            *sum += a[lane] * b[lane];
        }
    }
    sums.iter().sum()
}
