//! The shortest transforms, y_q = Σ_j x_j exp(2πi jq/R), written out.
//!
//! An FFT is built from such *butterflies*. Each function transforms one set of points in every
//! lane.

use crate::lanes::{Lanes, Real, Wave};
use pulp::Simd;
use std::f64::consts::FRAC_1_SQRT_2;

/// Transforms `R` points, where the radix `R` is 3, 4, 5, 6 or 8.
#[inline(always)]
pub fn butterfly<T: Real, S: Simd, const R: usize>(x: [Wave<T, S>; R]) -> [Wave<T, S>; R] {
    let mut y = x;
    let (x, out) = (x.as_slice(), y.as_mut_slice());
    match R {
        3 => out.copy_from_slice(&three([x[0], x[1], x[2]])),
        4 => out.copy_from_slice(&four([x[0], x[1], x[2], x[3]])),
        5 => out.copy_from_slice(&five([x[0], x[1], x[2], x[3], x[4]])),
        6 => six(x, out),
        _ => eight(x, out),
    }
    y
}

#[inline(always)]
fn three<T: Real, S: Simd>([a, b, c]: [Wave<T, S>; 3]) -> [Wave<T, S>; 3] {
    /// sin(2π/3).
    const SIN: f64 = 0.866_025_403_784_438_6;
    let simd = a.re.0;
    let middle = a.add_scaled(Lanes::constant(simd, -0.5), b + c);
    let [second, third] = middle.plus_minus_i((b - c).scaled(Lanes::constant(simd, SIN)));
    [a + (b + c), second, third]
}

#[inline(always)]
fn four<T: Real, S: Simd>([a, b, c, d]: [Wave<T, S>; 4]) -> [Wave<T, S>; 4] {
    let [second, fourth] = (a - c).plus_minus_i(b - d);
    [(a + c) + (b + d), second, (a + c) - (b + d), fourth]
}

#[inline(always)]
fn five<T: Real, S: Simd>([a, b, c, d, e]: [Wave<T, S>; 5]) -> [Wave<T, S>; 5] {
    let simd = a.re.0;
    // These are the cosines and the sines of 2π/5 and of 4π/5.
    let cos_1 = Lanes::constant(simd, 0.309_016_994_374_947_45);
    let cos_2 = Lanes::constant(simd, -0.809_016_994_374_947_5);
    let sin_1 = Lanes::constant(simd, 0.951_056_516_295_153_5);
    let sin_2 = Lanes::constant(simd, 0.587_785_252_292_473_1);
    let [second, fifth] = (a.add_scaled(cos_1, b + e).add_scaled(cos_2, c + d))
        .plus_minus_i((b - e).scaled(sin_1).add_scaled(sin_2, c - d));
    let [third, fourth] = (a.add_scaled(cos_2, b + e).add_scaled(cos_1, c + d))
        .plus_minus_i((b - e).scaled(sin_2).add_scaled(sin_1, d - c));
    [a + (b + e) + (c + d), second, third, fourth, fifth]
}

/// Coprime factors need no twiddles, only Good's order of the indices.
#[inline(always)]
fn six<T: Real, S: Simd>(x: &[Wave<T, S>], y: &mut [Wave<T, S>]) {
    [y[0], y[4], y[2]] = three([x[0] + x[3], x[2] + x[5], x[4] + x[1]]);
    [y[3], y[1], y[5]] = three([x[0] - x[3], x[2] - x[5], x[4] - x[1]]);
}

/// The even outputs are a transform of four sums. The odd ones need only the twiddles (±1 + i)/√2.
#[inline(always)]
fn eight<T: Real, S: Simd>(x: &[Wave<T, S>], y: &mut [Wave<T, S>]) {
    let [ahead, behind] = (x[0] - x[4]).plus_minus_i(x[2] - x[6]);
    let [first, second] = (x[1] - x[5]).plus_minus_i(x[3] - x[7]);
    [y[0], y[2], y[4], y[6]] = four([x[0] + x[4], x[1] + x[5], x[2] + x[6], x[3] + x[7]]);
    let simd = first.re.0;
    let (plus, minus) =
        (Lanes::constant(simd, FRAC_1_SQRT_2), Lanes::constant(simd, -FRAC_1_SQRT_2));
    let ([first, _], [_, second]) = (first.plus_minus_i(first), second.plus_minus_i(second));
    [y[1], y[5]] = [ahead.add_scaled(plus, first), ahead.add_scaled(minus, first)];
    [y[3], y[7]] = [behind.add_scaled(minus, second), behind.add_scaled(plus, second)];
}
