//! Transposing a square of numbers that is held as one vector for each row.

use crate::lanes::{Lanes, MOST_LANES, Real};
use bytemuck::{cast_slice, cast_slice_mut};
use pulp::Simd;

/// A square of numbers, with a vector for each row. Only the first [`Lanes::COUNT`] vectors count.
pub type Tile<T, S> = [<T as Real>::Vector<S>; MOST_LANES];

/// Exchanges rows and columns, by shuffles where the CPU has suitable ones, and else number by
/// number.
#[inline(always)]
pub fn transposed<T: Real, S: Simd>(simd: S, tile: Tile<T, S>) -> Tile<T, S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(tile) = x86::transposed::<T, S>(simd, tile) {
        return tile;
    }
    let (count, mut result) = (Lanes::<T, S>::COUNT, [T::splat(simd, T::zeroed()); MOST_LANES]);
    let (from, to): (&[T], &mut [T]) = (cast_slice(&tile), cast_slice_mut(&mut result));
    for index in 0..count * count {
        to[index] = from[index % count * count + index / count];
    }
    result
}

/// Interleaving the first half of the rows with the second, log₂ n times over, transposes n rows.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::Tile;
    use crate::lanes::{Lanes, Real};
    use bytemuck::cast;
    use pulp::Simd;
    use pulp::x86::{V3, V4};
    use std::any::Any;

    /// Returns `None` unless the instructions are AVX2 or AVX-512. The compiler settles which they
    /// are.
    #[inline(always)]
    pub fn transposed<T: Real, S: Simd>(simd: S, mut tile: Tile<T, S>) -> Option<Tile<T, S>> {
        let token: &dyn Any = &simd;
        if let Some(&simd) = token.downcast_ref::<V4>() {
            unrolled!(_round < Lanes::<T, S>::COUNT.ilog2() => {
                let old = tile;
                unrolled!(i < Lanes::<T, S>::COUNT / 2 => {
                    let pair = [old[i], old[i + Lanes::<T, S>::COUNT / 2]];
                    [tile[2 * i], tile[2 * i + 1]] = interleave_512::<T, S>(simd, pair);
                });
            });
            return Some(tile);
        }
        // AVX interleaves each half of a vector on its own, so the halves are sorted out last.
        let avx = token.downcast_ref::<V3>()?.avx;
        let half = Lanes::<T, S>::COUNT / 2;
        unrolled!(_round < Lanes::<T, S>::COUNT.ilog2().saturating_sub(1) => {
            let old = tile;
            unrolled!(i < Lanes::<T, S>::COUNT / 2 => {
                let first = i + i / (half / 2) * (half / 2);
                let (a, b) = (old[first], old[first + half / 2]);
                [tile[2 * i], tile[2 * i + 1]] = if size_of::<T>() == 4 {
                    let (a, b) = (cast(a), cast(b));
                    cast([avx._mm256_unpacklo_ps(a, b), avx._mm256_unpackhi_ps(a, b)])
                } else {
                    let (a, b) = (cast(a), cast(b));
                    cast([avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b)])
                };
            });
        });
        unrolled!(i < Lanes::<T, S>::COUNT / 2 => {
            let (a, b) = (cast(tile[i]), cast(tile[i + half]));
            tile[i] = cast(avx._mm256_permute2f128_ps::<0x20>(a, b));
            tile[i + half] = cast(avx._mm256_permute2f128_ps::<0x31>(a, b));
        });
        Some(tile)
    }

    /// Returns the lanes a₀, b₀, a₁, b₁, … in two vectors.
    #[inline(always)]
    fn interleave_512<T: Real, S: Simd>(simd: V4, [a, b]: [T::Vector<S>; 2]) -> [T::Vector<S>; 2] {
        let [low, high]: [[u32; 16]; 2] = const {
            // The words of `a` are numbered from 0, and those of `b` from 16.
            let (words, mut sources, mut i) = (size_of::<T>() / 4, [[0; 16]; 2], 0);
            while i < 32 {
                let number = i / words;
                sources[i / 16][i % 16] =
                    (16 * (number % 2) + number / 2 * words + i % words) as u32;
                i += 1;
            }
            sources
        };
        [
            cast(simd.avx512f._mm512_permutex2var_ps(cast(a), cast(low), cast(b))),
            cast(simd.avx512f._mm512_permutex2var_ps(cast(a), cast(high), cast(b))),
        ]
    }
}
