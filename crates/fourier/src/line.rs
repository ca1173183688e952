//! The FFT of one length, in place, for as many lines at once as a vector has lanes.

use super::butterflies::butterfly;
use super::{Real, Stored, Wave};
use pulp::{Simd, WithSimd};
use std::f64::consts::TAU;

/// Each radix, with the time of its pass over one point, in any unit. Larger ones are no
/// faster: they spill registers, and their strides collide in the cache.
const RADICES: [(usize, f64); 5] = [(8, 1.15), (6, 1.05), (5, 1.1), (4, 1.0), (3, 1.0)];

/// A longer line does not stay in the first-level cache from pass to pass.
const CACHED_BYTES: usize = 16 << 10;

/// The passes and twiddle factors of one length.
pub struct Line<T> {
    pub length: usize,
    passes: Vec<Pass<T>>,
}

struct Pass<T> {
    radix: usize,
    /// Between the points of one butterfly.
    stride: usize,
    /// exp(2πi kq/(radix · stride)) for k < stride and q < radix.
    twiddles: Vec<[T; 2]>,
}

/// The radices that transform this length soonest, and their time for each point.
pub fn best_radices(length: usize) -> Option<(Vec<usize>, f64)> {
    if length == 1 {
        return Some((Vec::new(), 0.0));
    }
    let ending_with = |(radix, time): (usize, f64)| {
        let (radices, rest) = best_radices(length / radix)?;
        Some(([radices, vec![radix]].concat(), rest + time))
    };
    (RADICES.into_iter().filter(|&(radix, _)| length.is_multiple_of(radix)))
        .filter_map(ending_with)
        .map(|(mut radices, time)| {
            // The last pass has no twiddles, which leaves most registers to its butterfly.
            radices.sort_unstable();
            (radices, time)
        })
        .min_by(|a, b| a.1.total_cmp(&b.1))
}

impl<T: Real> Line<T> {
    pub fn new(radices: &[usize]) -> Self {
        let pass = |(index, &radix): (usize, &usize)| {
            let stride: usize = radices[index + 1..].iter().product();
            let twiddle = |i: usize| {
                let angle = TAU * (i / radix * (i % radix)) as f64 / (radix * stride) as f64;
                [T::narrow(angle.cos()), T::narrow(angle.sin())]
            };
            Pass { radix, stride, twiddles: (0..radix * stride).map(twiddle).collect() }
        };
        let passes = radices.iter().enumerate().map(pass).collect();
        Self { length: radices.iter().product(), passes }
    }

    /// From amplitudes to their Fourier sums, at points in a scrambled order.
    pub fn synthesize<S: Simd>(&self, simd: S, line: &mut [Stored<T, S>]) {
        let line = bytemuck::cast_slice_mut(&mut line[..self.length]);
        simd.vectorize(Passes::<T, false>(&self.passes, line));
    }

    /// The inverse, times the length.
    pub fn analyze<S: Simd>(&self, simd: S, line: &mut [Stored<T, S>]) {
        let line = bytemuck::cast_slice_mut(&mut line[..self.length]);
        simd.vectorize(Passes::<T, true>(&self.passes, line));
    }
}

/// A dispatch of its own keeps the butterflies from being inlined into every caller.
struct Passes<'a, T, const ANALYSIS: bool>(&'a [Pass<T>], &'a mut [T]);

impl<T: Real, const ANALYSIS: bool> WithSimd for Passes<'_, T, ANALYSIS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (passes, line) = (self.0, bytemuck::cast_slice_mut::<T, Stored<T, S>>(self.1));
        // After the first pass, each block is finished on its own, while it is in the cache.
        let block = if size_of_val(line) > CACHED_BYTES { passes[0].stride } else { line.len() };
        let count = 1 + (passes.len() - 1) * (line.len() / block);
        for turn in 0..count {
            let (pass, line) = match if ANALYSIS { count - 1 - turn } else { turn }.checked_sub(1) {
                None => (&passes[0], &mut *line),
                Some(later) => (
                    &passes[1 + later % (passes.len() - 1)],
                    &mut line[later / (passes.len() - 1) * block..][..block],
                ),
            };
            match pass.radix {
                3 => pass.run::<S, 3, ANALYSIS>(simd, line),
                4 => pass.run::<S, 4, ANALYSIS>(simd, line),
                5 => pass.run::<S, 5, ANALYSIS>(simd, line),
                6 => pass.run::<S, 6, ANALYSIS>(simd, line),
                _ => pass.run::<S, 8, ANALYSIS>(simd, line),
            }
        }
    }
}

impl<T: Real> Pass<T> {
    #[inline(always)]
    fn run<S: Simd, const R: usize, const ANALYSIS: bool>(
        &self,
        simd: S,
        line: &mut [Stored<T, S>],
    ) {
        if self.stride == 1 {
            for block in line.as_chunks_mut::<R>().0 {
                step::<T, S, R, ANALYSIS>(simd, block, 1, None);
            }
            return;
        }
        let (twiddles, span) = (self.twiddles.as_chunks::<R>().0, (R - 1) * self.stride + 1);
        for block in line.chunks_exact_mut(R * self.stride) {
            for (k, twiddles) in twiddles.iter().enumerate() {
                step::<T, S, R, ANALYSIS>(
                    simd,
                    &mut block[k..][..span],
                    self.stride,
                    Some(twiddles),
                );
            }
        }
    }
}

/// Synthesis decimates in frequency. Analysis is its transpose, conjugated by swapping the real
/// and imaginary parts.
#[inline(always)]
fn step<T: Real, S: Simd, const R: usize, const ANALYSIS: bool>(
    simd: S,
    points: &mut [Stored<T, S>],
    stride: usize,
    twiddles: Option<&[[T; 2]; R]>,
) {
    let mut values = [Wave::<T, S>::load(simd, points[0]); R];
    unrolled!(j < R => {
        let value = Wave::load(simd, points[j * stride]);
        values[j] = match twiddles {
            Some(twiddles) if ANALYSIS && j > 0 => value.swapped().turned(twiddles[j]),
            _ if ANALYSIS => value.swapped(),
            _ => value,
        };
    });
    let values = butterfly(values);
    unrolled!(q < R => {
        let value = match twiddles {
            _ if ANALYSIS => values[q].swapped(),
            Some(twiddles) if q > 0 => values[q].turned(twiddles[q]),
            _ => values[q],
        };
        points[q * stride] = value.stored();
    });
}
