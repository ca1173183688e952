//! Two-dimensional FFTs of real, band-limited fields, in two stages.
//!
//! A *spectrum* has one row of n numbers for each wave number 0 ≤ m_x ≤ band; the empty rows above
//! the band and the mirror images below 0 are never stored or transformed. Its rows are
//! transformed along y by the caller. A *strip* holds a few lines of the real-space grid along x,
//! two lines to each complex row: line 2k in the real parts and line 2k+1 in the imaginary ones.
//!
//! # Normalisation
//!
//! Synthesis is a plain Fourier sum. Analysis, over both stages, returns 2n² times the amplitudes.

use super::InstructionSet;
use num_complex::Complex;
use rustfft::num_traits::{Float, Zero};
use rustfft::{Fft, FftNum, FftPlanner, FftPlannerScalar};
use std::sync::Arc;

/// A strip has this many complex rows, so that it uses whole cache lines of a spectrum.
pub const STRIP_ROWS: usize = 4;

pub trait Real: FftNum + Float {
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
}

impl Real for f32 {
    fn narrow(value: f64) -> Self {
        value as Self
    }

    fn widen(self) -> f64 {
        self.into()
    }
}

impl Real for f64 {
    fn narrow(value: f64) -> Self {
        value
    }

    fn widen(self) -> f64 {
        self
    }
}

pub struct Transform<T> {
    /// n, the points on a side of the grid.
    pub side: usize,
    forward: Arc<dyn Fft<T>>,
    inverse: Arc<dyn Fft<T>>,
    scratch: Vec<Complex<T>>,
}

impl<T: Real> Transform<T> {
    /// Takes the smallest fast grid with at least `least_side` points a side.
    pub fn new(least_side: usize, instructions: InstructionSet) -> Self {
        let mut side = least_side.next_multiple_of(2 * STRIP_ROWS);
        while !is_fast_length(side) {
            side += 2 * STRIP_ROWS;
        }
        let (forward, inverse) = if instructions.is_scalar() {
            let mut planner = FftPlannerScalar::new();
            (planner.plan_fft_forward(side), planner.plan_fft_inverse(side))
        } else {
            let mut planner = FftPlanner::new();
            (planner.plan_fft_forward(side), planner.plan_fft_inverse(side))
        };
        let scratch_length =
            forward.get_inplace_scratch_len().max(inverse.get_inplace_scratch_len());
        Self { side, forward, inverse, scratch: vec![Complex::zero(); scratch_length] }
    }

    pub fn rows(&self, count: usize) -> Vec<Complex<T>> {
        vec![Complex::zero(); count * self.side]
    }

    pub fn strips(&self) -> usize {
        self.side / (2 * STRIP_ROWS)
    }

    /// Where a row keeps the wave number `m`.
    #[inline(always)]
    pub fn column(&self, m: i32) -> usize {
        if m < 0 { self.side - m.unsigned_abs() as usize } else { m as usize }
    }

    pub fn synthesize_rows(&mut self, rows: &mut [Complex<T>]) {
        self.inverse.process_with_scratch(rows, &mut self.scratch);
    }

    pub fn analyze_rows(&mut self, rows: &mut [Complex<T>]) {
        self.forward.process_with_scratch(rows, &mut self.scratch);
    }

    /// Fills strip number `index` from a spectrum whose rows are already synthesised.
    #[inline(always)]
    pub fn synthesize_strip(
        &mut self,
        spectrum: &[Complex<T>],
        index: usize,
        strip: &mut [Complex<T>],
    ) {
        let n = self.side;
        let band = spectrum.len() / n - 1;
        for (pair, row) in strip.chunks_exact_mut(n).enumerate() {
            let line = 2 * (index * STRIP_ROWS + pair);
            let (low, high) = row.split_at_mut(band + 1);
            let (empty, high) = high.split_at_mut(n - 2 * band - 1);
            empty.fill(Complex::zero());
            low[0] = Complex::new(spectrum[line].re, spectrum[line + 1].re);
            let targets = low[1..].iter_mut().zip(high.iter_mut().rev());
            for (source, (plus, minus)) in spectrum[n..].chunks_exact(n).zip(targets) {
                let (a, b) = (source[line], source[line + 1]);
                *plus = Complex::new(a.re - b.im, a.im + b.re);
                *minus = Complex::new(a.re + b.im, b.re - a.im);
            }
        }
        self.synthesize_rows(strip);
    }

    /// Destroys strip number `index` to fill its part of a spectrum, whose rows are then analysed.
    #[inline(always)]
    pub fn analyze_strip(
        &mut self,
        strip: &mut [Complex<T>],
        index: usize,
        spectrum: &mut [Complex<T>],
    ) {
        self.analyze_rows(strip);
        let n = self.side;
        for (pair, row) in strip.chunks_exact(n).enumerate() {
            let line = 2 * (index * STRIP_ROWS + pair);
            let split = |target: &mut [Complex<T>], plus: Complex<T>, minus: Complex<T>| {
                target[line] = Complex::new(plus.re + minus.re, plus.im - minus.im);
                target[line + 1] = Complex::new(plus.im + minus.im, minus.re - plus.re);
            };
            split(spectrum, row[0], row[0]);
            let sources = row[1..].iter().zip(row.iter().rev());
            for (target, (&plus, &minus)) in spectrum[n..].chunks_exact_mut(n).zip(sources) {
                split(target, plus, minus);
            }
        }
    }
}

/// Whether `length` is 2ᵃ3ᵇ, times at most one 5 or 7.
fn is_fast_length(mut length: usize) -> bool {
    for factor in [2, 3] {
        while length.is_multiple_of(factor) {
            length /= factor;
        }
    }
    length <= 7
}
