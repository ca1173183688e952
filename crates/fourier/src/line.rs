//! The FFT of one length, in place, for as many lines at once as a vector has lanes.
//!
//! The length is a product of small *radices*, and each radix takes one *pass* of butterflies over
//! the line. Between passes, the points are turned by the phases that are known as *twiddle
//! factors*.

use crate::butterflies::butterfly;
use crate::lanes::{Real, Stored, Wave};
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
    /// The distance between the points of one butterfly.
    stride: usize,
    /// exp(2πi kq/(radix · stride)) for k < stride and q < radix.
    twiddles: Vec<[T; 2]>,
}

/// A way to split a length into passes.
pub struct Factorisation {
    pub radices: Vec<usize>,
    /// The time of all passes, in the unit of [`RADICES`].
    pub time_per_point: f64,
}

/// Returns the fastest way to transform this `length`, if it is a product of the radices at all.
pub fn best_radices(length: usize) -> Option<Factorisation> {
    if length == 1 {
        return Some(Factorisation { radices: Vec::new(), time_per_point: 0.0 });
    }
    let mut candidates = Vec::new();
    for (radix, time) in RADICES {
        if !length.is_multiple_of(radix) {
            continue;
        }
        let Some(mut candidate) = best_radices(length / radix) else { continue };
        candidate.radices.push(radix);
        candidate.time_per_point += time;
        // The last pass has no twiddles, which leaves most registers to its butterfly.
        candidate.radices.sort_unstable();
        candidates.push(candidate);
    }
    candidates.into_iter().min_by(|a, b| a.time_per_point.total_cmp(&b.time_per_point))
}

impl<T: Real> Line<T> {
    pub fn new(radices: &[usize]) -> Self {
        let mut passes = Vec::new();
        for (index, &radix) in radices.iter().enumerate() {
            let stride: usize = radices[index + 1..].iter().product();
            let mut twiddles = Vec::new();
            for k in 0..stride {
                for q in 0..radix {
                    let angle = TAU * (k * q) as f64 / (radix * stride) as f64;
                    twiddles.push([T::narrow(angle.cos()), T::narrow(angle.sin())]);
                }
            }
            passes.push(Pass { radix, stride, twiddles });
        }
        Self { length: radices.iter().product(), passes }
    }

    /// Turns amplitudes into their Fourier sums, at points in a scrambled order.
    pub fn synthesize<S: Simd>(&self, simd: S, line: &mut [Stored<T, S>]) {
        let line = bytemuck::cast_slice_mut(&mut line[..self.length]);
        simd.vectorize(Passes::<T, false>(&self.passes, line));
    }

    /// Turns such sums back into amplitudes, times the length.
    pub fn analyze<S: Simd>(&self, simd: S, line: &mut [Stored<T, S>]) {
        let line = bytemuck::cast_slice_mut(&mut line[..self.length]);
        simd.vectorize(Passes::<T, true>(&self.passes, line));
    }
}

/// All passes over one line. A dispatch of its own keeps the butterflies from being inlined into
/// every caller.
struct Passes<'a, T, const ANALYSIS: bool>(&'a [Pass<T>], &'a mut [T]);

/// A local variable of this type makes the compiler align its function's stack frame.
///
/// The larger butterflies spill vectors to the stack. In a frame that is not aligned, one of those
/// may straddle two pages of memory, and the transform then takes up to 1.9 times as long. Whether
/// it does depends on the depth of the stack, and so changes with every build.
#[repr(align(64))]
struct AlignsTheStack {
    _byte: u8,
}

impl<T: Real, const ANALYSIS: bool> WithSimd for Passes<'_, T, ANALYSIS> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        std::hint::black_box(&mut AlignsTheStack { _byte: 0 });
        let (passes, line) = (self.0, bytemuck::cast_slice_mut::<T, Stored<T, S>>(self.1));
        // After the first pass, each block is finished on its own, while it is in the cache.
        let block = if size_of_val(line) > CACHED_BYTES { passes[0].stride } else { line.len() };
        // The turns of a synthesis are the first pass, and then the later passes of one block after
        // the other. An analysis takes them backwards.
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
    /// Runs every butterfly of this pass, whose radix is `R`.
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

/// Runs one butterfly with its twiddles.
///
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
