//! The O(l²) passes of a single-mode move, in vector instructions.
//!
//! Shifting φ(p) by ε changes the strain by δΦ(M) = 2 w(M,p) [ε φ(M−p) + ε* φ(M+p)]. Each of the
//! two terms lives on a rectangle of the half plane of M, and each pass walks those rectangles
//! alone. Rows are widened to aligned vectors of Φ; the zeros around φ make the excess vanish.
//! The passes stay apart, with no prefetching: fusing them gains little, and only at large cutoffs.

use super::plane::Plane;
use fourier::{Aligned, InstructionSet, Lattice, Mode, dispatch, lane_numbers};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

const ORIGIN: Mode = Mode { x: 0, y: 0 };

/// The sums that make up the energy of one mode p. They run over half the plane of M, with
/// a = φ(M−p), b = φ(M+p) and w = w(M,p).
pub struct ModeSums {
    /// Σ w (Φ a* + Φ* b).
    pub slope: Complex64,
    /// Σ w² (|a|² + |b|²).
    pub diagonal: f64,
    /// Σ w² a b*.
    pub mixed: Complex64,
}

/// The table and the instructions for the passes at one cutoff.
#[derive(Clone)]
pub struct Kernel {
    cutoff: i32,
    /// 1/|M|² in the layout of the strain, and 0 at M = 0.
    inverse_squares: Aligned,
    pub instructions: InstructionSet,
}

impl Kernel {
    /// The passes hold only for the `lattice` of a square.
    pub fn new(lattice: Lattice, instructions: InstructionSet) -> Self {
        let ([cutoff, _], strains) = (lattice.reaches(), lattice.doubled());
        let mut table = Plane::half(strains.reaches());
        for big in strains.modes() {
            let inverse_square = strains.norm_squared(big).recip().into();
            table.set(big, inverse_square);
            if big.x == 0 {
                table.set(-big, inverse_square);
            }
        }
        Self { cutoff: cutoff as i32, inverse_squares: table.re, instructions }
    }

    /// Returns the sums over M that make up the energy of the mode `p`.
    pub fn sums(&self, amplitudes: &Plane, strain: &Plane, p: Mode) -> ModeSums {
        dispatch!(self.instructions, Sums { kernel: self, amplitudes, strain, p })
    }

    /// Adds to `strain` the change that shifting φ(p) by `shift` makes.
    pub fn add_response(&self, amplitudes: &Plane, strain: &mut Plane, p: Mode, shift: Complex64) {
        dispatch!(self.instructions, Response { kernel: self, amplitudes, strain, p, shift });
    }

    /// Returns the M at which φ(M−p) can differ from zero.
    #[inline(always)]
    fn support<S: Simd>(&self, p: Mode) -> Rectangle {
        Rectangle::new::<S>(self.cutoff + p.x, p.y - self.cutoff, p.y + self.cutoff)
    }

    /// Returns the M at which both φ(M−p) and φ(M+p) can differ from zero.
    #[inline(always)]
    fn overlap<S: Simd>(&self, p: Mode) -> Rectangle {
        let half_width = self.cutoff - p.y.abs();
        Rectangle::new::<S>(self.cutoff - p.x.abs(), -half_width, half_width)
    }
}

/// The rows 0 ≤ x < `rows`, each `width` aligned vectors from `first_y`.
#[derive(Clone, Copy)]
struct Rectangle {
    rows: usize,
    first_y: i32,
    width: usize,
}

impl Rectangle {
    #[inline(always)]
    fn new<S: Simd>(last_x: i32, first_y: i32, last_y: i32) -> Self {
        let first_y = first_y - first_y.rem_euclid(S::F64_LANES as i32);
        let width = ((last_y - first_y + 1) as usize).div_ceil(S::F64_LANES);
        Self { rows: last_x as usize + 1, first_y, width }
    }

    /// Finds where the rectangle lies in a plane that is read at M − `offset`.
    #[inline(always)]
    fn window<S: Simd>(self, plane: &Plane, offset: Mode) -> Window {
        let stride = plane.stride / S::F64_LANES;
        Window {
            start: plane.index(-offset.x, self.first_y - offset.y),
            length: ((self.rows - 1) * stride + self.width) * S::F64_LANES,
            stride,
            width: self.width,
        }
    }
}

/// The stretch of a plane's arrays that holds a rectangle. Arrays cut to one window have
/// one length, so their rows share a bounds check.
#[derive(Clone, Copy)]
struct Window {
    start: usize,
    length: usize,
    /// `start` and `length` count numbers, but `stride` and `width` count vectors.
    stride: usize,
    width: usize,
}

impl Window {
    #[inline(always)]
    fn cut<S: Simd>(self, numbers: &[f64]) -> &[S::f64s] {
        S::as_simd_f64s(&numbers[self.start..][..self.length]).0
    }

    #[inline(always)]
    fn cut_mut<S: Simd>(self, numbers: &mut [f64]) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(&mut numbers[self.start..][..self.length]).0
    }

    #[inline(always)]
    fn cut_parts<S: Simd>(self, plane: &Plane) -> [&[S::f64s]; 2] {
        [self.cut::<S>(&plane.re), self.cut::<S>(&plane.im)]
    }

    #[inline(always)]
    fn row<T>(self, vectors: &[T], x: usize) -> &[T] {
        &vectors[x * self.stride..][..self.width]
    }

    #[inline(always)]
    fn row_mut<T>(self, vectors: &mut [T], x: usize) -> &mut [T] {
        &mut vectors[x * self.stride..][..self.width]
    }

    #[inline(always)]
    fn rows<T>(self, [re, im]: [&[T]; 2], x: usize) -> [&[T]; 2] {
        [self.row(re, x), self.row(im, x)]
    }
}

/// (M×p)² over a rectangle, by second differences: exact in integers, and it spares the
/// multipliers.
struct CrossSquared<S: Simd> {
    simd: S,
    /// M×p at the start of the next row, and its steps along x and along a row.
    row_start: S::f64s,
    row_step: S::f64s,
    step: f64,
    /// (M×p)² at the next vector, and its difference to the one after.
    value: S::f64s,
    difference: S::f64s,
}

impl<S: Simd> CrossSquared<S> {
    #[inline(always)]
    fn new(simd: S, area: Rectangle, p: Mode) -> Self {
        let ys = simd.add_f64s(lane_numbers::<S>(), simd.splat_f64s(area.first_y.into()));
        let row_start = simd.mul_f64s(ys, simd.splat_f64s(f64::from(-p.x)));
        let step = f64::from(-p.x) * S::F64_LANES as f64;
        let row_step = simd.splat_f64s(p.y.into());
        Self { simd, row_start, row_step, step, value: row_start, difference: row_start }
    }

    #[inline(always)]
    fn start_row(&mut self) {
        let Self { simd, row_start, step, .. } = *self;
        self.value = simd.mul_f64s(row_start, row_start);
        self.difference = simd.mul_add_e_f64s(
            row_start,
            simd.splat_f64s(2.0 * step),
            simd.splat_f64s(step * step),
        );
        self.row_start = simd.add_f64s(row_start, self.row_step);
    }

    /// Returns w(M,p) for the next vector of the row.
    #[inline(always)]
    fn next_weight(&mut self, inverse_square: S::f64s) -> S::f64s {
        let Self { simd, value, step, .. } = *self;
        self.value = simd.add_f64s(value, self.difference);
        self.difference = simd.add_f64s(self.difference, simd.splat_f64s(2.0 * step * step));
        simd.mul_f64s(value, inverse_square)
    }
}

/// Accumulators for Σ u v* with complex u and v. Four chains hide the latency of the FMA.
struct ProductSum<S: Simd>([S::f64s; 4]);

impl<S: Simd> ProductSum<S> {
    #[inline(always)]
    fn add(&mut self, simd: S, u: [S::f64s; 2], v: [S::f64s; 2]) {
        self.0[0] = simd.mul_add_e_f64s(u[0], v[0], self.0[0]);
        self.0[1] = simd.mul_add_e_f64s(u[1], v[1], self.0[1]);
        self.0[2] = simd.mul_add_e_f64s(u[1], v[0], self.0[2]);
        self.0[3] = simd.mul_add_e_f64s(u[0], v[1], self.0[3]);
    }

    #[inline(always)]
    fn total(&self, simd: S) -> Complex64 {
        Complex64::new(
            simd.reduce_sum_f64s(simd.add_f64s(self.0[0], self.0[1])),
            simd.reduce_sum_f64s(simd.sub_f64s(self.0[2], self.0[3])),
        )
    }
}

/// The row x = 0 holds both M and −M, so it counts half.
#[inline(always)]
fn halve<S: Simd>(simd: S, sums: &mut [S::f64s]) {
    for sum in sums {
        *sum = simd.mul_f64s(*sum, simd.splat_f64s(0.5));
    }
}

/// The operation behind [`Kernel::sums`].
struct Sums<'a> {
    kernel: &'a Kernel,
    amplitudes: &'a Plane,
    strain: &'a Plane,
    p: Mode,
}

impl Sums<'_> {
    /// Returns Σ w Φ(M) φ(M−p)* and Σ w² |φ(M−p)|².
    #[inline(always)]
    fn one_sided<S: Simd>(&self, simd: S, p: Mode) -> (Complex64, f64) {
        let area = self.kernel.support::<S>(p);
        let mut slope = ProductSum::<S>([simd.splat_f64s(0.0); 4]);
        let mut squares = [simd.splat_f64s(0.0); 2];
        let (big, small) =
            (area.window::<S>(self.strain, ORIGIN), area.window::<S>(self.amplitudes, p));
        let (strain, amplitudes) =
            (big.cut_parts::<S>(self.strain), small.cut_parts::<S>(self.amplitudes));
        let inverse_squares = big.cut::<S>(&self.kernel.inverse_squares);
        let mut cross = CrossSquared::new(simd, area, p);
        for x in 0..area.rows {
            let (inverse, [strain_re, strain_im]) =
                (big.row(inverse_squares, x), big.rows(strain, x));
            let [re, im] = small.rows(amplitudes, x);
            cross.start_row();
            for i in 0..inverse.len() {
                let weight = cross.next_weight(inverse[i]);
                let weighted = [simd.mul_f64s(weight, re[i]), simd.mul_f64s(weight, im[i])];
                slope.add(simd, [strain_re[i], strain_im[i]], weighted);
                squares[0] = simd.mul_add_e_f64s(weighted[0], weighted[0], squares[0]);
                squares[1] = simd.mul_add_e_f64s(weighted[1], weighted[1], squares[1]);
            }
            if x == 0 {
                halve(simd, &mut slope.0);
                halve(simd, &mut squares);
            }
        }
        (slope.total(simd), simd.reduce_sum_f64s(simd.add_f64s(squares[0], squares[1])))
    }

    /// Returns Σ w² φ(M−p) φ(M+p)*.
    #[inline(always)]
    fn mixed<S: Simd>(&self, simd: S) -> Complex64 {
        let area = self.kernel.overlap::<S>(self.p);
        let mut sum = ProductSum::<S>([simd.splat_f64s(0.0); 4]);
        let big = area.window::<S>(self.strain, ORIGIN);
        let (minus, plus) =
            (area.window::<S>(self.amplitudes, self.p), area.window::<S>(self.amplitudes, -self.p));
        let (a, b) = (minus.cut_parts::<S>(self.amplitudes), plus.cut_parts::<S>(self.amplitudes));
        let inverse_squares = big.cut::<S>(&self.kernel.inverse_squares);
        let mut cross = CrossSquared::new(simd, area, self.p);
        for x in 0..area.rows {
            let inverse = big.row(inverse_squares, x);
            let ([a_re, a_im], [b_re, b_im]) = (minus.rows(a, x), plus.rows(b, x));
            cross.start_row();
            for i in 0..inverse.len() {
                let weight = cross.next_weight(inverse[i]);
                let square = simd.mul_f64s(weight, weight);
                let weighted = [simd.mul_f64s(square, a_re[i]), simd.mul_f64s(square, a_im[i])];
                sum.add(simd, weighted, [b_re[i], b_im[i]]);
            }
            if x == 0 {
                halve(simd, &mut sum.0);
            }
        }
        sum.total(simd)
    }
}

impl WithSimd for Sums<'_> {
    type Output = ModeSums;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> ModeSums {
        let (slope_a, diagonal_a) = self.one_sided(simd, self.p);
        let (slope_b, diagonal_b) = self.one_sided(simd, -self.p);
        ModeSums {
            slope: slope_a + slope_b.conj(),
            diagonal: diagonal_a + diagonal_b,
            mixed: self.mixed(simd),
        }
    }
}

/// The operation behind [`Kernel::add_response`].
struct Response<'a> {
    kernel: &'a Kernel,
    amplitudes: &'a Plane,
    strain: &'a mut Plane,
    p: Mode,
    shift: Complex64,
}

impl WithSimd for Response<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for (p, shift) in [(self.p, self.shift), (-self.p, self.shift.conj())] {
            let area = self.kernel.support::<S>(p);
            let [shift_re, shift_im] =
                [simd.splat_f64s(2.0 * shift.re), simd.splat_f64s(2.0 * shift.im)];
            let (big, small) =
                (area.window::<S>(self.strain, ORIGIN), area.window::<S>(self.amplitudes, p));
            let amplitudes = small.cut_parts::<S>(self.amplitudes);
            let inverse_squares = big.cut::<S>(&self.kernel.inverse_squares);
            let (all_re, all_im) =
                (big.cut_mut::<S>(&mut self.strain.re), big.cut_mut::<S>(&mut self.strain.im));
            let mut cross = CrossSquared::new(simd, area, p);
            for x in 0..area.rows {
                let (inverse, [re, im]) = (big.row(inverse_squares, x), small.rows(amplitudes, x));
                let (strain_re, strain_im) = (big.row_mut(all_re, x), big.row_mut(all_im, x));
                cross.start_row();
                for i in 0..inverse.len() {
                    let weight = cross.next_weight(inverse[i]);
                    let (re, im) = (re[i], im[i]);
                    let real =
                        simd.negate_mul_add_e_f64s(shift_im, im, simd.mul_f64s(shift_re, re));
                    let imaginary = simd.mul_add_e_f64s(shift_im, re, simd.mul_f64s(shift_re, im));
                    strain_re[i] = simd.mul_add_e_f64s(weight, real, strain_re[i]);
                    strain_im[i] = simd.mul_add_e_f64s(weight, imaginary, strain_im[i]);
                }
            }
        }
    }
}
