//! The two stages of a real field's transform, and the transposes between them.
//!
//! A [`Spectrum`] has the rows 0 ≤ m_x ≤ band alone, in *groups* with one row in each lane, and is
//! transformed along y. A *strip* holds some lines of the real-space grid along x, one in each lane
//! of its real parts and another in each lane of its imaginary ones. Two real lines a and b thus
//! share the one complex transform of a + ib.
//!
//! Synthesis is a plain Fourier sum. Analysis, over both stages, returns the amplitudes times twice
//! the number of points.

use crate::aligned::Aligned;
use crate::half_plane::HalfPlane;
use crate::lanes::{Lanes, MOST_LANES, Real, Stored, Wave};
use crate::line::{Line, best_radices};
use crate::mode::Mode;
use crate::transpose::{Tile, transposed};
use bytemuck::{Zeroable, cast_slice, cast_slice_mut};
use num_complex::Complex64;
use pulp::Simd;

/// The time for each point of all that is no butterfly, in the unit of [`best_radices`].
const SHUFFLING_TIME: f64 = 2.0;

/// The transforms of a grid of one size.
pub struct Grid<T> {
    /// The transform along y, which the groups take.
    pub line: Line<T>,
    /// The transform along x, which the strips take.
    strip_line: Line<T>,
    /// The numbers in a vector.
    pub lanes: usize,
    /// The strips that cover the grid.
    pub strips: usize,
}

/// A field between the two stages, or before them.
///
/// Each group has the m_y in the FFT's order, and then zeros up to a whole number of strips.
pub struct Spectrum<T> {
    /// The rows are m_x = 0, 1, … up to one less than this.
    pub rows: usize,
    numbers: Aligned<T>,
    /// The complex vectors in a group.
    length: usize,
}

impl<T: Real> Spectrum<T> {
    /// Lists the groups, each as one line of complex vectors.
    #[inline(always)]
    pub fn groups<S: Simd>(&mut self) -> std::slice::ChunksExactMut<'_, Stored<T, S>> {
        let count = self.rows.div_ceil(Lanes::<T, S>::COUNT) * self.length;
        cast_slice_mut(&mut self.numbers[..2 * Lanes::<T, S>::COUNT * count])
            .chunks_exact_mut(self.length)
    }
}

/// Returns the least side from `least_side` on that the FFT takes.
pub fn smallest_side(least_side: usize) -> usize {
    (least_side..).find(|&side| best_radices(side).is_some()).expect("powers of 2 never end")
}

/// Returns the side from `least_side` on whose transform is fastest. Its lines are handled so many
/// `at_once`, so a side costs as much as the next multiple of that.
fn fastest_side(least_side: usize, at_once: usize) -> usize {
    let timed = |side: usize| {
        let time_per_point = best_radices(side)?.time_per_point + SHUFFLING_TIME;
        Some((side, time_per_point * (side * side.div_ceil(at_once)) as f64))
    };
    let (side, _) = (least_side..2 * least_side + 3)
        .filter_map(timed)
        .min_by(|(_, a), (_, b)| a.total_cmp(b))
        .expect("the range holds 3, or a power of 2 from 4 on");
    side
}

impl<T: Real> Grid<T> {
    /// Takes the fastest square grid with at least `least_side` points a side.
    pub fn new(least_side: usize, lanes: usize) -> Self {
        Self::rectangle([least_side; 2], lanes)
    }

    /// Takes the fastest grid with at least so many points along x and along y.
    pub fn rectangle(least_sides: [usize; 2], lanes: usize) -> Self {
        Self::with_sides(least_sides.map(|least| fastest_side(least, 2 * lanes)), lanes)
    }

    /// Takes a square of the [`smallest_side`] instead, which is the same on every machine.
    pub fn smallest(least_side: usize, lanes: usize) -> Self {
        Self::with_sides([smallest_side(least_side); 2], lanes)
    }

    fn with_sides(sides: [usize; 2], lanes: usize) -> Self {
        let [strip_line, line] =
            sides.map(|side| Line::new(&best_radices(side).expect("it has radices").radices));
        Self { strips: line.length.div_ceil(2 * lanes), line, strip_line, lanes }
    }

    /// Returns n, the points along y. A square grid has as many along x.
    pub fn side(&self) -> usize {
        self.line.length
    }

    /// Returns the points along x.
    pub fn strip_length(&self) -> usize {
        self.strip_line.length
    }

    /// Returns the factor that turns the result of an analysis into amplitudes.
    pub fn normalisation(&self) -> f64 {
        0.5 / (self.side() * self.strip_length()) as f64
    }

    /// Makes an empty spectrum. Its `rows` may not exceed half the points along x, rounded up.
    pub fn spectrum(&self, rows: usize) -> Spectrum<T> {
        let length = 2 * self.lanes * self.strips;
        let numbers = Aligned::zeros(2 * rows.next_multiple_of(self.lanes) * length);
        Spectrum { rows, numbers, length }
    }

    /// Makes room for `count` strips.
    pub fn strip_room(&self, count: usize) -> Aligned<T> {
        Aligned::zeros(2 * self.lanes * self.strip_length() * count)
    }

    /// Returns where a group keeps the wave number `m`.
    #[inline(always)]
    pub fn column(&self, m: i32) -> usize {
        if m < 0 { self.side() - m.unsigned_abs() as usize } else { m as usize }
    }

    /// Returns the row `x` of a spectrum, as a function of y.
    #[inline(always)]
    pub fn row<'a>(
        &'a self,
        spectrum: &'a Spectrum<T>,
        x: usize,
    ) -> impl Fn(i32) -> Complex64 + 'a {
        let lanes = self.lanes;
        let numbers = &spectrum.numbers[x / lanes * 2 * lanes * spectrum.length + x % lanes..];
        move |y| {
            let index = 2 * lanes * self.column(y);
            Complex64::new(numbers[index].into(), numbers[index + lanes].into())
        }
    }

    /// Sets the entry of a spectrum for a mode with m_x ≥ 0.
    pub fn set(&self, spectrum: &mut Spectrum<T>, m: Mode, value: Complex64) {
        let (lanes, x) = (self.lanes, m.x as usize);
        let index = 2 * lanes * (x / lanes * spectrum.length + self.column(m.y)) + x % lanes;
        spectrum.numbers[index] = T::narrow(value.re);
        spectrum.numbers[index + lanes] = T::narrow(value.im);
    }

    /// Tabulates a function that is even in m_y, at each place of a spectrum. The table is 0 at
    /// m = 0, and beyond the `reaches`. The spectrum must end at the first of those.
    pub fn tabulate(&self, reaches: [usize; 2], function: impl Fn(Mode) -> f64) -> Aligned<T> {
        let (n, lanes, [reach_x, reach_y]) = (self.side(), self.lanes, reaches);
        let mut table = Aligned::zeros((reach_x + 1).next_multiple_of(lanes) * n);
        for x in 0..=reach_x {
            let (group, lane) = (x / lanes, x % lanes);
            for column in 0..n {
                let y = column.min(n - column);
                if y <= reach_y && x + y > 0 {
                    let value = function(Mode::new(x as i32, y as i32));
                    table[(group * n + column) * lanes + lane] = T::narrow(value);
                }
            }
        }
        table
    }

    /// Fills a spectrum with a `derivative` of each of the `modes`, and synthesises its groups.
    /// `derivative` gets the amplitudes, and their m_x and m_y.
    #[inline(always)]
    pub fn synthesize_modes<S: Simd>(
        &self,
        simd: S,
        HalfPlane { layout, re, im }: &HalfPlane<T>,
        spectrum: &mut Spectrum<T>,
        derivative: impl Fn(Wave<T, S>, Lanes<T, S>, Lanes<T, S>) -> Wave<T, S>,
    ) {
        let (re, im, n) = (cast_slice(re), cast_slice(im), self.side());
        let (l, stride) = (layout.reach, layout.stride / Lanes::<T, S>::COUNT);
        for (group, line) in spectrum.groups::<S>().enumerate() {
            line[l as usize + 1..n - l as usize].fill(Zeroable::zeroed());
            let x = Lanes::wave_numbers(simd, group);
            for (row, y) in (-l..=l).enumerate() {
                let value = Wave::load(simd, [re[row * stride + group], im[row * stride + group]]);
                line[self.column(y)] =
                    derivative(value, x, Lanes::constant(simd, y.into())).stored();
            }
            self.synthesize_group(simd, line);
        }
    }

    /// Analyses the groups of a spectrum, multiplies them by a [`Grid::tabulate`]d function, and
    /// synthesises them again. `prepare` gets each group before the multiplication.
    #[inline(always)]
    pub fn filter<S: Simd>(
        &self,
        simd: S,
        spectrum: &mut Spectrum<T>,
        table: &[T],
        mut prepare: impl FnMut(&mut [Stored<T, S>]),
    ) {
        let factors = cast_slice(table).chunks_exact(self.side());
        for (line, factors) in spectrum.groups::<S>().zip(factors) {
            self.line.analyze(simd, line);
            prepare(line);
            for (value, &factor) in line.iter_mut().zip(factors) {
                *value = Wave::<T, S>::load(simd, *value).scaled(Lanes(simd, factor)).stored();
            }
            self.synthesize_group(simd, line);
        }
    }

    /// Synthesises one group along y. The padding at its end is cleared first, since it holds
    /// rounding from the last analysis, which would spread from there.
    #[inline(always)]
    pub fn synthesize_group<S: Simd>(&self, simd: S, group: &mut [Stored<T, S>]) {
        group[self.side()..].fill(Zeroable::zeroed());
        self.line.synthesize(simd, group);
    }

    /// Fills strip number `index` from a spectrum whose groups are already synthesised.
    #[inline(always)]
    pub fn synthesize_strip<S: Simd>(
        &self,
        simd: S,
        spectrum: &Spectrum<T>,
        index: usize,
        strip: &mut [Stored<T, S>],
    ) {
        let (n, lanes, rows) = (self.strip_length(), Lanes::<T, S>::COUNT, spectrum.rows);
        let (strip, waves) = (&mut strip[..n], cast_slice::<T, Stored<T, S>>(&spectrum.numbers));
        strip[rows..n + 1 - rows].fill(Zeroable::zeroed());
        for group in 0..rows.div_ceil(lanes) {
            let lines = &waves[group * spectrum.length + 2 * lanes * index..][..2 * lanes];
            // The real and imaginary parts at +x, and then those at −x.
            unrolled!(part < 4 => {
                let mut tile: Tile<T, S> = [Zeroable::zeroed(); MOST_LANES];
                unrolled!(i < Lanes::<T, S>::COUNT => {
                    let (a, b) = (Wave::<T, S>::load(simd, lines[i]), Wave::load(simd, lines[lanes + i]));
                    tile[i] = [a.re - b.im, a.im + b.re, a.re + b.im, b.re - a.im][part].1;
                });
                let tile = transposed::<T, S>(simd, tile);
                unrolled!(i < Lanes::<T, S>::COUNT => {
                    let x = group * lanes + i;
                    if x == 0 && part >= 2 {
                        // The mean of +0 and −0 drops the row's imaginary part. That is rounding,
                        // but χ magnifies it, and it would leak from one line into another.
                        let sum = Lanes::<T, S>(simd, strip[0][part % 2]) + Lanes(simd, tile[i]);
                        strip[0][part % 2] = (sum * Lanes::constant(simd, 0.5)).1;
                    } else if x < rows {
                        strip[if part < 2 { x } else { n - x }][part % 2] = tile[i];
                    }
                });
            });
        }
        self.strip_line.synthesize(simd, strip);
    }

    /// Destroys strip number `index` to fill its part of a spectrum, whose groups are analysed
    /// next.
    #[inline(always)]
    pub fn analyze_strip<S: Simd>(
        &self,
        simd: S,
        strip: &mut [Stored<T, S>],
        index: usize,
        spectrum: &mut Spectrum<T>,
    ) {
        self.strip_line.analyze(simd, strip);
        let (n, lanes, rows) = (self.strip_length(), Lanes::<T, S>::COUNT, spectrum.rows);
        let strip = &strip[..n];
        for (group, waves) in spectrum.groups::<S>().enumerate() {
            let lines = &mut waves[2 * lanes * index..][..2 * lanes];
            // The real and imaginary parts of the first lines, and then those of the second.
            unrolled!(part < 4 => {
                let mut tile: Tile<T, S> = [Zeroable::zeroed(); MOST_LANES];
                unrolled!(i < Lanes::<T, S>::COUNT => {
                    let x = group * lanes + i;
                    if x < rows {
                        let a = Wave::<T, S>::load(simd, strip[x]);
                        let b = Wave::load(simd, strip[if x == 0 { 0 } else { n - x }]);
                        tile[i] = [a.re + b.re, a.im - b.im, a.im + b.im, b.re - a.re][part].1;
                    }
                });
                let tile = transposed::<T, S>(simd, tile);
                unrolled!(i < Lanes::<T, S>::COUNT => lines[part / 2 * lanes + i][part % 2] = tile[i]);
            });
        }
    }
}
