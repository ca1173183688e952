//! The O(l²) passes of a single-mode move, in vector instructions.
//!
//! Shifting φ(p) by ε changes the strain by δΦ(M) = 2 w(M,p) [ε φ(M−p) + ε* φ(M+p)]. Each of the
//! two terms lives on a rectangle of the half plane of M, and each pass walks those rectangles
//! alone. Rows are widened to aligned vectors of Φ; the zeros around φ make the excess vanish.

use super::plane::{Aligned, Plane};
use super::simd::lane_numbers;
use super::{InstructionSet, Mode};
use num_complex::Complex64;
use pulp::{Simd, WithSimd};

/// Sums over half the plane of M, with a = φ(M−p), b = φ(M+p) and w = w(M,p).
pub struct ModeSums {
    /// Σ w (Φ a* + Φ* b).
    pub slope: Complex64,
    /// Σ w² (|a|² + |b|²).
    pub diagonal: f64,
    /// Σ w² a b*.
    pub mixed: Complex64,
}

#[derive(Clone)]
pub struct Kernel {
    cutoff: i32,
    /// 1/|M|² in the layout of the strain, and 0 at M = 0.
    inverse_squares: Aligned,
    pub instructions: InstructionSet,
}

impl Kernel {
    pub fn new(cutoff: u32, instructions: InstructionSet) -> Self {
        let mut table = Plane::half(2 * cutoff);
        let reach = 2 * cutoff as i32;
        for m in Mode::shell(0, 2 * cutoff).chain((1..=reach).map(|y| Mode::new(0, -y))) {
            table.set(m, m.norm_squared().recip().into());
        }
        Self { cutoff: cutoff as i32, inverse_squares: table.re, instructions }
    }

    pub fn sums(&self, amplitudes: &Plane, strain: &Plane, p: Mode) -> ModeSums {
        self.instructions.dispatch(Sums { kernel: self, amplitudes, strain, p })
    }

    /// Adds to `strain` the change that shifting φ(p) by `shift` makes.
    pub fn add_response(&self, amplitudes: &Plane, strain: &mut Plane, p: Mode, shift: Complex64) {
        self.instructions.dispatch(Response { kernel: self, amplitudes, strain, p, shift });
    }

    /// The M at which φ(M−p) can differ from zero.
    #[inline(always)]
    fn support<S: Simd>(&self, p: Mode) -> Rectangle {
        Rectangle::new::<S>(self.cutoff + p.x, p.y - self.cutoff, p.y + self.cutoff)
    }

    /// The M at which φ(M−p) and φ(M+p) both can.
    #[inline(always)]
    fn overlap<S: Simd>(&self, p: Mode) -> Rectangle {
        let half_width = self.cutoff - p.y.abs();
        Rectangle::new::<S>(self.cutoff - p.x.abs(), -half_width, half_width)
    }
}

/// The rows 0 ≤ x ≤ `last_x`, each `length` numbers from `first_y`: whole, aligned vectors.
#[derive(Clone, Copy)]
struct Rectangle {
    last_x: i32,
    first_y: i32,
    length: usize,
}

impl Rectangle {
    #[inline(always)]
    fn new<S: Simd>(last_x: i32, first_y: i32, last_y: i32) -> Self {
        let first_y = first_y - first_y.rem_euclid(S::F64_LANES as i32);
        let length = ((last_y - first_y + 1) as usize).next_multiple_of(S::F64_LANES);
        Self { last_x, first_y, length }
    }

    #[inline(always)]
    fn row<S: Simd>(self, numbers: &[f64], start: usize) -> &[S::f64s] {
        S::as_simd_f64s(&numbers[start..][..self.length]).0
    }

    #[inline(always)]
    fn row_mut<S: Simd>(self, numbers: &mut [f64], start: usize) -> &mut [S::f64s] {
        S::as_mut_simd_f64s(&mut numbers[start..][..self.length]).0
    }

    /// The real and imaginary parts of φ(M−p) along row `x`.
    #[inline(always)]
    fn shifted_row<S: Simd>(self, amplitudes: &Plane, x: i32, p: Mode) -> [&[S::f64s]; 2] {
        let start = amplitudes.index(x - p.x, self.first_y - p.y);
        [self.row::<S>(&amplitudes.re, start), self.row::<S>(&amplitudes.im, start)]
    }
}

/// (M×p)² along a row, by second differences: exact in integers, and it spares the multipliers.
struct CrossSquared<S: Simd> {
    simd: S,
    value: S::f64s,
    difference: S::f64s,
    second_difference: S::f64s,
}

impl<S: Simd> CrossSquared<S> {
    #[inline(always)]
    fn new(simd: S, x: i32, first_y: i32, p: Mode) -> Self {
        let first = simd.splat_f64s(f64::from(x * p.y - first_y * p.x));
        let cross =
            simd.mul_add_e_f64s(lane_numbers::<S>(), simd.splat_f64s(f64::from(-p.x)), first);
        let step = f64::from(-p.x) * S::F64_LANES as f64;
        let [twice_step, step_squared] =
            [simd.splat_f64s(2.0 * step), simd.splat_f64s(step * step)];
        Self {
            simd,
            value: simd.mul_f64s(cross, cross),
            difference: simd.mul_add_e_f64s(cross, twice_step, step_squared),
            second_difference: simd.splat_f64s(2.0 * step * step),
        }
    }

    /// w(M,p) for the next vector of the row.
    #[inline(always)]
    fn next_weight(&mut self, inverse_square: S::f64s) -> S::f64s {
        let weight = self.simd.mul_f64s(self.value, inverse_square);
        self.value = self.simd.add_f64s(self.value, self.difference);
        self.difference = self.simd.add_f64s(self.difference, self.second_difference);
        weight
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

struct Sums<'a> {
    kernel: &'a Kernel,
    amplitudes: &'a Plane,
    strain: &'a Plane,
    p: Mode,
}

impl Sums<'_> {
    /// Σ w Φ(M) φ(M−p)* and Σ w² |φ(M−p)|².
    #[inline(always)]
    fn one_sided<S: Simd>(&self, simd: S, p: Mode) -> (Complex64, f64) {
        let area = self.kernel.support::<S>(p);
        let mut slope = ProductSum::<S>([simd.splat_f64s(0.0); 4]);
        let mut squares = [simd.splat_f64s(0.0); 2];
        for x in 0..area.last_x + 1 {
            let start = self.strain.index(x, area.first_y);
            let inverse = area.row::<S>(&self.kernel.inverse_squares, start);
            let strain_re = area.row::<S>(&self.strain.re, start);
            let strain_im = area.row::<S>(&self.strain.im, start);
            let [re, im] = area.shifted_row::<S>(self.amplitudes, x, p);
            let mut cross = CrossSquared::new(simd, x, area.first_y, p);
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

    #[inline(always)]
    fn mixed<S: Simd>(&self, simd: S) -> Complex64 {
        let area = self.kernel.overlap::<S>(self.p);
        let mut sum = ProductSum::<S>([simd.splat_f64s(0.0); 4]);
        for x in 0..area.last_x + 1 {
            let start = self.strain.index(x, area.first_y);
            let inverse = area.row::<S>(&self.kernel.inverse_squares, start);
            let [a_re, a_im] = area.shifted_row::<S>(self.amplitudes, x, self.p);
            let [b_re, b_im] = area.shifted_row::<S>(self.amplitudes, x, -self.p);
            let mut cross = CrossSquared::new(simd, x, area.first_y, self.p);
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
            for x in 0..area.last_x + 1 {
                let start = self.strain.index(x, area.first_y);
                let inverse = area.row::<S>(&self.kernel.inverse_squares, start);
                let strain_re = area.row_mut::<S>(&mut self.strain.re, start);
                let strain_im = area.row_mut::<S>(&mut self.strain.im, start);
                let [re, im] = area.shifted_row::<S>(self.amplitudes, x, p);
                let mut cross = CrossSquared::new(simd, x, area.first_y, p);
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
