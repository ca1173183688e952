//! The energy of a surface and its gradient, by FFT.
//!
//! The energy density is a function of the five derivatives of h that `points` names. So a
//! *synthesis* first puts these on the grid, and the energy is a sum over its points. The hexatic
//! term alone is not local: its source S is transformed, and each of its modes M weighs K_A/M².
//!
//! The gradient goes the same way and back. It finds the potential χ = K_A (−∇²)⁻¹ S on the grid,
//! differentiates the density by each derivative of h at each point, and transforms those five
//! fields into one gradient in the modes.
//!
//! The grid is handled in *strips* of as many lines as two vectors have lanes, each while it is in
//! the cache. Nearly all the time of a task is spent here. Everything that `dispatch!` calls must be
//! inlined, so that it is compiled for each instruction set.

use super::points::{DERIVATIVES, Points};
use crate::membrane::{AREA, Membrane};
use bytemuck::{cast_slice, cast_slice_mut};
use fourier::{
    Aligned, Grid, HalfPlane, InstructionSet, Lanes, Real, Spectrum, Stored, Wave, dispatch,
    unrolled,
};
use pulp::{Simd, WithSimd};

/// The grid and the spectra of the transforms, in the precision `T`.
pub struct Surface<T> {
    /// The amplitudes h(m), from which each synthesis starts. A gradient is written over them.
    pub modes: HalfPlane<T>,
    membrane: Membrane,
    grid: Grid<T>,
    /// The spectra of the derivatives, and later of the energy's slopes against them.
    narrow: [Spectrum<T>; DERIVATIVES],
    /// The spectrum of S, and later of χ.
    wide: Spectrum<T>,
    /// The factors K_A/M² that turn the spectrum of S into that of χ.
    potential_factors: Aligned<T>,
    /// The derivatives on the grid, strip by strip. Lines beyond the grid hold a plane.
    derivatives: Aligned<T>,
    /// The derivatives p and a of the tracer's wave, in the same layout. Its other three vanish.
    /// This is empty in a free membrane.
    wave: Aligned<T>,
    /// Room for one strip of S or of χ.
    strip: Aligned<T>,
    instructions: InstructionSet,
}

/// The sums over the whole surface.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// The energy H, in kT.
    pub energy: f64,
    /// The mean of √g − 1.
    pub excess_area: f64,
}

/// Cuts a run of `strips` into N of them, each of this `length` in vectors.
#[inline(always)]
fn split<V, const N: usize>(mut strips: &mut [V], length: usize) -> [&mut [V]; N] {
    std::array::from_fn(|_| strips.split_off_mut(..length).expect("there are N strips"))
}

impl<T: Real> Surface<T> {
    pub fn new(membrane: Membrane, instructions: InstructionSet) -> Self {
        let grid = Grid::smallest(membrane.grid_side(), instructions.lanes::<T>());
        let rows = if membrane.is_fluid() { 0 } else { grid.side().div_ceil(2) };
        let scale = membrane.hexatic_stiffness * grid.normalisation();
        Self {
            modes: HalfPlane::zeros(membrane.cutoff),
            narrow: std::array::from_fn(|_| grid.spectrum(membrane.cutoff as usize + 1)),
            wide: grid.spectrum(rows),
            potential_factors: grid.tabulate([rows.saturating_sub(1); 2], |m| {
                scale / f64::from(m.x * m.x + m.y * m.y)
            }),
            derivatives: grid.strip_room(DERIVATIVES * grid.strips),
            wave: Aligned::zeros(0),
            strip: grid.strip_room(1),
            membrane,
            grid,
            instructions,
        }
    }

    /// Makes the `modes`, which must not depend on y, the wave of [`Surface::totals`].
    pub fn keep_as_wave(&mut self) {
        self.synthesize();
        let length = 2 * self.grid.lanes * self.grid.side();
        self.wave = self.grid.strip_room(2 * self.grid.strips);
        let strips = self.derivatives.chunks_exact(DERIVATIVES * length);
        for (kept, all) in self.wave.chunks_exact_mut(2 * length).zip(strips) {
            kept[..length].copy_from_slice(&all[..length]);
            kept[length..].copy_from_slice(&all[2 * length..3 * length]);
        }
    }

    /// Puts the `modes` on the grid.
    pub fn synthesize(&mut self) {
        self.modes.mirror_axis();
        dispatch!(self.instructions, Synthesis(self));
    }

    /// Sums over the surface of the latest synthesis, with any wave added `wave_factor` times.
    pub fn totals(&mut self, wave_factor: f64) -> Totals {
        dispatch!(self.instructions, Summation(self, wave_factor))
    }

    /// Turns `modes` from h(m) into ∂H/∂h(m)*.
    pub fn gradient(&mut self) {
        self.synthesize();
        dispatch!(self.instructions, Gradient(self));
    }

    /// Computes S on the grid, and from it fills `wide` with χ, synthesised along y.
    #[inline(always)]
    fn synthesize_potential<S: Simd>(&mut self, simd: S) {
        let (n, strip) = (self.grid.side(), cast_slice_mut::<T, Stored<T, S>>(&mut self.strip));
        let all = cast_slice_mut(&mut self.derivatives).chunks_exact_mut(2 * n * DERIVATIVES);
        for (index, strips) in all.take(self.grid.strips).enumerate() {
            let strips = split(strips, 2 * n);
            for (i, source) in strip[..n].as_flattened_mut().iter_mut().enumerate() {
                let [_, inverse, _, gaussian] = Points::<T, S>::load(simd, &strips, i).geometry();
                *source = (gaussian * inverse * (inverse * inverse)).1;
            }
            self.grid.analyze_strip(simd, strip, index, &mut self.wide);
        }
        self.grid.filter(simd, &mut self.wide, &self.potential_factors, |_| ());
    }

    /// Fills `narrow` with the slopes of the energy density, analysed along x.
    #[inline(always)]
    fn analyze_slopes<S: Simd>(&mut self, simd: S) {
        let (n, potential) = (self.grid.side(), cast_slice_mut::<T, Stored<T, S>>(&mut self.strip));
        let kappa = Lanes::<T, S>::constant(simd, self.membrane.bending_rigidity);
        let tension = Lanes::constant(simd, 2.0 * self.membrane.tension());
        let all = cast_slice_mut(&mut self.derivatives).chunks_exact_mut(2 * n * DERIVATIVES);
        // The last strips are the likeliest to be in the cache still.
        for (index, strips) in all.take(self.grid.strips).enumerate().rev() {
            // A fluid membrane's potential stays 0.
            if !self.membrane.is_fluid() {
                self.grid.synthesize_strip(simd, &self.wide, index, potential);
            }
            let strips = split(strips, 2 * n);
            for (i, &chi) in potential[..n].as_flattened().iter().enumerate() {
                let slopes =
                    Points::load(simd, &strips, i).slopes([kappa, tension, Lanes(simd, chi)]);
                unrolled!(k < DERIVATIVES => strips[k][i] = slopes[k].1);
            }
            for (strip, spectrum) in strips.into_iter().zip(&mut self.narrow) {
                self.grid.analyze_strip(simd, cast_slice_mut(strip), index, spectrum);
            }
        }
    }

    /// Analyses those five slopes along y, and writes their sum over `modes`. Each is weighted by
    /// the conjugate of the factor that made its derivative from h(m).
    #[inline(always)]
    fn write_gradient<S: Simd>(&mut self, simd: S) {
        let HalfPlane { layout, re, im } = &mut self.modes;
        let (re, im) = (cast_slice_mut(re), cast_slice_mut(im));
        let (l, stride) = (layout.reach, layout.stride / Lanes::<T, S>::COUNT);
        let scale = Lanes::<T, S>::constant(simd, AREA * self.grid.normalisation());
        let mut groups = self.narrow.each_mut().map(Spectrum::groups::<S>);
        for group in 0..groups[0].len() {
            let mut lines = groups.each_mut().map(|all| all.next().expect("they have one shape"));
            lines.iter_mut().for_each(|line| self.grid.line.analyze(simd, line));
            let (x, [p, q, a, b, c]) = (Lanes::wave_numbers(simd, group), lines);
            for (row, y) in (-l..=l).enumerate() {
                let (i, y) = (self.grid.column(y), Lanes::constant(simd, y.into()));
                let of_slopes =
                    Wave::load(simd, p[i]).scaled(x).add_scaled(y, Wave::load(simd, q[i]));
                let of_curvatures = (Wave::load(simd, a[i]).scaled(x * x))
                    .add_scaled(y * y, Wave::load(simd, b[i]))
                    .add_scaled(x * y, Wave::load(simd, c[i]));
                let [_, sum] = of_curvatures.plus_minus_i(of_slopes);
                [re[row * stride + group], im[row * stride + group]] = sum.scaled(scale).stored();
            }
        }
    }

    /// Computes (K_A/2) ∫ S (−∇²)⁻¹ S, from the strips of S in `wide`.
    #[inline(always)]
    fn hexatic_energy<S: Simd>(&mut self, simd: S) -> f64 {
        let factors = cast_slice(&self.potential_factors).chunks_exact(self.grid.side());
        let mut total = 0.0;
        for (group, (line, factors)) in self.wide.groups::<S>().zip(factors).enumerate() {
            self.grid.line.analyze(simd, line);
            let mut sums = Lanes::<T, S>::constant(simd, 0.0);
            for (&value, &factor) in line.iter().zip(factors) {
                let Wave { re, im } = Wave::load(simd, value);
                sums = sums.add_product((re * re).add_product(im, im), Lanes(simd, factor));
            }
            // The row m_x = 0 holds both M and −M; every other stands for its mirror image too.
            total += sums.sum() - if group == 0 { 0.5 * sums.numbers()[0].into() } else { 0.0 };
        }
        AREA * self.grid.normalisation() * total
    }
}

/// The work of [`Surface::synthesize`], for any instruction set.
struct Synthesis<'a, T>(&'a mut Surface<T>);

impl<T: Real> WithSimd for Synthesis<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Surface { modes, grid, narrow, derivatives, .. } = self.0;
        for (part, spectrum) in narrow.iter_mut().enumerate() {
            // The amplitudes of p, q, a, b and c are those of h times these powers of m.
            grid.synthesize_modes(
                simd,
                modes,
                spectrum,
                #[inline(always)]
                |h, x, y| match part {
                    0 => h.times_i().scaled(x),
                    1 => h.times_i().scaled(y),
                    2 => h.scaled(x * x),
                    3 => h.scaled(y * y),
                    _ => h.scaled(x * y),
                },
            );
        }
        let strips = cast_slice_mut(derivatives).chunks_exact_mut(grid.side());
        for (number, strip) in strips.take(DERIVATIVES * grid.strips).enumerate() {
            grid.synthesize_strip(simd, &narrow[number % DERIVATIVES], number / DERIVATIVES, strip);
        }
    }
}

/// The work of [`Surface::gradient`] that follows the synthesis.
struct Gradient<'a, T>(&'a mut Surface<T>);

impl<T: Real> WithSimd for Gradient<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if !self.0.membrane.is_fluid() {
            self.0.synthesize_potential(simd);
        }
        self.0.analyze_slopes(simd);
        self.0.write_gradient(simd);
    }
}

/// The work of [`Surface::totals`], with its factor of the wave.
struct Summation<'a, T>(&'a mut Surface<T>, f64);

impl<T: Real> WithSimd for Summation<'_, T> {
    type Output = Totals;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Totals {
        let Surface { membrane, grid, wide, derivatives, wave, strip, .. } = &mut *self.0;
        let (n, factor) = (grid.side(), Lanes::<T, S>::constant(simd, self.1));
        let (strip, mut waves) = (cast_slice_mut(strip), cast_slice(wave).chunks_exact(4 * n));
        let [mut bending, mut area] = [Lanes::<T, S>::constant(simd, 0.0); 2];
        let all = cast_slice_mut(derivatives).chunks_exact_mut(2 * n * DERIVATIVES);
        for (index, strips) in all.take(grid.strips).enumerate() {
            let (strips, wave) = (split(strips, 2 * n), waves.next());
            for (i, source) in strip[..2 * n].iter_mut().enumerate() {
                let mut points = Points::<T, S>::load(simd, &strips, i);
                if let Some(wave) = wave {
                    // The wave adds to p and to a.
                    points.0[0] = points.0[0].add_product(factor, Lanes(simd, wave[i]));
                    points.0[2] = points.0[2].add_product(factor, Lanes(simd, wave[2 * n + i]));
                }
                let [root, inverse, mean, gaussian] = points.geometry();
                let (curvature, cube) = (mean * inverse, inverse * inverse * inverse);
                bending = bending.add_product(curvature * curvature, cube);
                area = area + (root - Lanes::constant(simd, 1.0));
                *source = (gaussian * cube).1;
            }
            if !membrane.is_fluid() {
                grid.analyze_strip(simd, cast_slice_mut(strip), index, wide);
            }
        }
        let (bending, excess_area) = (bending.sum() / (n * n) as f64, area.sum() / (n * n) as f64);
        let local =
            0.5 * membrane.bending_rigidity * bending + 2.0 * membrane.tension() * excess_area;
        Totals { energy: AREA * local + self.0.hexatic_energy(simd), excess_area }
    }
}
