//! A field's transform by `rustfft`, axis by axis, of only those lines that hold amplitudes.
//!
//! A synthesis transforms the axes other than x one by one, each from 2l + 1 wave numbers to a
//! whole side. The axis x comes last, as a transform to real values. An analysis takes the same
//! steps backwards.

use super::half_box::{Amplitudes, HalfBox};
use crate::aligned::Aligned;
use crate::lanes::Real;
use fft_plans::{Planned, RealFfts};
use num_complex::Complex;
use realfft::{ComplexToReal, RealToComplex};
use rustfft::num_traits::Zero;
use rustfft::{Fft, FftDirection};
use std::sync::Arc;

pub struct LibraryTransform<T: Planned> {
    layout: HalfBox,
    pub side: usize,
    /// The synthesis and the analysis along y and z.
    synthesis: Arc<dyn Fft<T>>,
    analysis: Arc<dyn Fft<T>>,
    /// The synthesis and the analysis along x.
    to_real: Arc<dyn ComplexToReal<T>>,
    from_real: Arc<dyn RealToComplex<T>>,
    /// The amplitudes, and then what each axis but x makes of them. An axis comes first before its
    /// transform, and last after it.
    stages: Vec<Vec<Complex<T>>>,
    /// The amplitudes of one line along x.
    line: Vec<Complex<T>>,
    scratch: Vec<Complex<T>>,
    values: Aligned<T>,
}

/// Returns the least length 2ᵃ 3ᵇ that is 12 or a multiple of 8, where `rustfft` is at its fastest.
fn fast_side(least: usize) -> usize {
    let with_threes = |threes: usize| threes * least.div_ceil(threes).next_power_of_two().max(8);
    let side = with_threes(1).min(with_threes(3)).min(with_threes(9));
    if (9..=12).contains(&least) { 12 } else { side }
}

impl<T: Real + Planned> LibraryTransform<T> {
    pub fn new(layout: HalfBox, least_side: usize) -> Self {
        let side = fast_side(least_side);
        let synthesis = T::plan_fft(side, FftDirection::Inverse);
        let analysis = T::plan_fft(side, FftDirection::Forward);
        let RealFfts { to_real, from_real } = T::plan_real_ffts(side);
        let scratch = synthesis
            .get_inplace_scratch_len()
            .max(analysis.get_inplace_scratch_len())
            .max(to_real.get_scratch_len())
            .max(from_real.get_scratch_len());
        let zeros = |length| vec![Complex::zero(); length];
        let stage = |done: u32| {
            let lines = layout.width().pow(layout.dimension - 1 - done) * side.pow(done);
            zeros((layout.cutoff as usize + 1) * lines)
        };
        Self {
            stages: (0..layout.dimension).map(stage).collect(),
            line: zeros(side / 2 + 1),
            scratch: zeros(scratch),
            values: Aligned::zeros(side.pow(layout.dimension)),
            layout,
            side,
            synthesis,
            analysis,
            to_real,
            from_real,
        }
    }

    /// Lists where the FFT keeps each wave number from −l to l.
    fn columns(&self) -> impl Iterator<Item = usize> + use<T> {
        let l = self.layout.cutoff as usize;
        (self.side - l..self.side).chain(0..=l)
    }

    pub fn synthesize(&mut self, [re, im]: &Amplitudes<T>) -> &mut [T] {
        let (along_x, stride) = (self.layout.cutoff as usize + 1, self.layout.stride());
        let rows = re.chunks(stride).zip(im.chunks(stride));
        for (row, (re, im)) in self.stages[0].chunks_exact_mut(along_x).zip(rows) {
            for (wave, (&re, &im)) in row.iter_mut().zip(re.iter().zip(im)) {
                *wave = Complex::new(re, im);
            }
        }
        for axis in 1..self.stages.len() {
            let columns = self.columns();
            let [before, after] = &mut self.stages[axis - 1..=axis] else { unreachable!() };
            after.fill(Complex::zero());
            for (column, slab) in columns.zip(before.chunks_exact(after.len() / self.side)) {
                after.chunks_exact_mut(self.side).zip(slab).for_each(|(to, &x)| to[column] = x);
            }
            self.synthesis.process_with_scratch(after, &mut self.scratch);
        }
        let waves = &self.stages[self.stages.len() - 1];
        let lines = waves.len() / along_x;
        for (index, values) in self.values.chunks_exact_mut(self.side).take(lines).enumerate() {
            let (band, beyond) = self.line.split_at_mut(along_x);
            band.iter_mut().zip(waves.chunks_exact(lines)).for_each(|(to, x)| *to = x[index]);
            band[0].im = T::zero();
            beyond.fill(Complex::zero());
            (self.to_real.process_with_scratch(&mut self.line, values, &mut self.scratch))
                .expect("the lengths are the plan's, and both ends are real");
        }
        &mut self.values
    }

    /// Writes `factor` times the plain Fourier sums of the values.
    pub fn analyze(&mut self, [re, im]: &mut Amplitudes<T>, factor: T) {
        let (along_x, stride) = (self.layout.cutoff as usize + 1, self.layout.stride());
        let last = self.stages.len() - 1;
        let lines = self.stages[last].len() / along_x;
        for (index, values) in self.values.chunks_exact_mut(self.side).take(lines).enumerate() {
            (self.from_real.process_with_scratch(values, &mut self.line, &mut self.scratch))
                .expect("the lengths are the plan's");
            let slabs = self.stages[last].chunks_exact_mut(lines);
            slabs.zip(&self.line).for_each(|(to, &x)| to[index] = x);
        }
        for axis in (1..=last).rev() {
            let columns = self.columns();
            let [before, after] = &mut self.stages[axis - 1..=axis] else { unreachable!() };
            self.analysis.process_with_scratch(after, &mut self.scratch);
            for (column, slab) in columns.zip(before.chunks_exact_mut(after.len() / self.side)) {
                slab.iter_mut()
                    .zip(after.chunks_exact(self.side))
                    .for_each(|(to, x)| *to = x[column]);
            }
        }
        let rows = re.chunks_mut(stride).zip(im.chunks_mut(stride));
        for (row, (re, im)) in self.stages[0].chunks_exact(along_x).zip(rows) {
            for (wave, (re, im)) in row.iter().zip(re.iter_mut().zip(im)) {
                (*re, *im) = (factor * wave.re, factor * wave.im);
            }
        }
    }
}
