//! A two-dimensional field's transform by a [`Grid`].

use super::half_box::{Amplitudes, HalfBox};
use crate::aligned::Aligned;
use crate::dispatch;
use crate::grid::{Grid, Spectrum};
use crate::lanes::{Lanes, Real, Stored, Wave};
use crate::simd::InstructionSet;
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use pulp::{Simd, WithSimd};

pub struct SquareTransform<T> {
    layout: HalfBox,
    grid: Grid<T>,
    spectrum: Spectrum<T>,
    /// The field on the grid, strip by strip.
    values: Aligned<T>,
    instructions: InstructionSet,
}

impl<T: Real> SquareTransform<T> {
    pub fn new(layout: HalfBox, least_side: usize, instructions: InstructionSet) -> Self {
        let grid = Grid::new(least_side, instructions.lanes::<T>());
        let spectrum = grid.spectrum(layout.cutoff as usize + 1);
        Self { values: grid.strip_room(grid.strips), layout, grid, spectrum, instructions }
    }

    pub fn side(&self) -> usize {
        self.grid.side()
    }

    pub fn synthesize(&mut self, amplitudes: &Amplitudes<T>) -> &mut [T] {
        dispatch!(self.instructions, Synthesis(self, amplitudes));
        &mut self.values
    }

    pub fn analyze(&mut self, amplitudes: &mut Amplitudes<T>, factor: f64) {
        dispatch!(self.instructions, Analysis(self, amplitudes, factor));
    }
}

/// Transforms the groups along y, and then the strips along x.
struct Synthesis<'a, T>(&'a mut SquareTransform<T>, &'a Amplitudes<T>);

impl<T: Real> WithSimd for Synthesis<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(SquareTransform { layout, grid, spectrum, values, .. }, [re, im]) = self;
        let (l, n) = (layout.cutoff as i32, grid.side());
        let (re, im) = (cast_slice(re), cast_slice(im));
        let stride = layout.stride() / Lanes::<T, S>::COUNT;
        for (group, line) in spectrum.groups::<S>().enumerate() {
            line[l as usize + 1..n - l as usize].fill(Zeroable::zeroed());
            for (row, y) in (-l..=l).enumerate() {
                line[grid.column(y)] = [re[row * stride + group], im[row * stride + group]];
            }
            grid.synthesize_group(simd, line);
        }
        let strips = cast_slice_mut::<T, Stored<T, S>>(values).chunks_exact_mut(n);
        for (index, strip) in strips.take(grid.strips).enumerate() {
            grid.synthesize_strip(simd, spectrum, index, strip);
        }
    }
}

/// Transforms the strips along x and then the groups along y, and multiplies by a factor.
struct Analysis<'a, T>(&'a mut SquareTransform<T>, &'a mut Amplitudes<T>, f64);

impl<T: Real> WithSimd for Analysis<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(SquareTransform { layout, grid, spectrum, values, .. }, [re, im], factor) = self;
        let strips = cast_slice_mut::<T, Stored<T, S>>(values).chunks_exact_mut(grid.side());
        for (index, strip) in strips.take(grid.strips).enumerate() {
            grid.analyze_strip(simd, strip, index, spectrum);
        }
        let (l, stride) = (layout.cutoff as i32, layout.stride() / Lanes::<T, S>::COUNT);
        let (re, im) = (cast_slice_mut(re), cast_slice_mut(im));
        let factor = Lanes::<T, S>::constant(simd, factor);
        for (group, line) in spectrum.groups::<S>().enumerate() {
            grid.line.analyze(simd, line);
            for (row, y) in (-l..=l).enumerate() {
                let wave = Wave::<T, S>::load(simd, line[grid.column(y)]).scaled(factor);
                [re[row * stride + group], im[row * stride + group]] = wave.stored();
            }
        }
    }
}
