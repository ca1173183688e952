//! The modes between a membrane's cutoff and π/a, which are nearly harmonic and are not simulated.
//!
//! They stiffen the longer waves, screen the Young modulus, and add their own share to each result.
//! We take all three at one loop, with the [`Dressing`] on each line. Everything is in the working
//! units of the sheet, and sums over the modes are taken as integrals.

use super::dressing::Dressing;
use super::mode_sums::{self, Resolution};
use super::waves::{self, WaveNumbers, norm_squared};
use super::{Axis, Response, Sheet};
use membrane::energy::Tension;
use std::f64::consts::TAU;

// An integral in polar coordinates has this many rays, and this many nodes on each.
const ANGLES: usize = 128;
const RADII: usize = 32;
/// Under tension, the terms of a response grow outward. Those nodes are too few for them if the
/// outer edge of the short waves lies this many times as far out as the inner one.
const WIDEST_POLAR_RATIO: f64 = 4.0;

pub struct ShortWaves {
    sheet: Sheet,
    coupling: f64,
    tension: Tension,
    /// Half the side of the square of simulated modes.
    inner: f64,
    /// Half the side of the square of all modes.
    outer: f64,
    dressing: Dressing,
}

impl ShortWaves {
    pub fn new(sheet: &Sheet, cutoff: u32) -> Self {
        Self {
            sheet: *sheet,
            coupling: sheet.coupling(),
            tension: sheet.working_tension(),
            inner: f64::from(cutoff) + 0.5,
            outer: sheet.half_side(),
            dressing: Dressing::of(sheet),
        }
    }

    /// Returns a guess at G(m).
    pub fn green(&self, m: WaveNumbers) -> f64 {
        waves::stiffness(m, self.dressing.at(norm_squared(m)).rigidity, self.tension).recip()
    }

    /// Returns a guess at κ(m)/κ of the sheet's longest wave.
    pub fn longest_rigidity(&self) -> f64 {
        self.dressing.at(1.0).rigidity
    }

    /// Returns a guess at the root mean square slope of the whole sheet.
    pub fn guessed_slope(&self) -> f64 {
        (self.sheet.strain_unit() * self.dressing.slope_sum()).sqrt()
    }

    /// Sums a `term` over the short waves, with both of each pair ±m.
    pub fn sum(&self, term: impl Fn(WaveNumbers) -> f64) -> f64 {
        between_rectangles([self.inner; 2], [self.outer; 2], term)
    }

    /// Returns what they add to κ(m)/κ of a wave along an `axis`:
    /// (g/|m|⁴) Σ_k w(m+k, k)² G(k) Y(m+k)/Y.
    pub fn stiffening(&self, axis: Axis, m: f64) -> f64 {
        let term = |k: WaveNumbers| {
            let [along, across] = axis.turn(k);
            let sum_squared = (along + m).powi(2) + across * across;
            let vertex = across * across / sum_squared;
            self.green(k) * vertex.powi(2) * self.dressing.at(sum_squared).modulus
        };
        self.coupling * self.sum(term)
    }

    /// Returns that stiffening for m → 0, in the mean over directions: (3g/8) Σ_k G(k) Y(k)/Y.
    pub fn mean_stiffening(&self) -> f64 {
        let term = |k| self.green(k) * self.dressing.at(norm_squared(k)).modulus;
        0.375 * self.coupling * self.sum(term)
    }

    /// Returns what they add to Y/Y(M) at a wave vector M of the length `m` along an `axis`:
    /// (g/2) Σ_k w(M,k)² G(k) G(M−k), over the pairs of which at least one wave is short.
    pub fn softening(&self, axis: Axis, m: f64) -> f64 {
        // If we count k from M/2, the pairs with both waves inside a square fill a rectangle.
        let both_within = |half_side: f64| [half_side - 0.5 * m, half_side];
        let of_pair = |[along, across]: [f64; 2]| {
            let green = |shift: f64| self.green(axis.turn([along + shift, across]));
            across.powi(4) * green(0.5 * m) * green(-0.5 * m)
        };
        let sum = between_rectangles(both_within(self.inner), both_within(self.outer), of_pair);
        0.5 * self.coupling * sum
    }

    /// Returns that softening for M → 0, in the mean over directions: (3g/16) Σ_k |k|⁴ G(k)².
    pub fn mean_softening(&self) -> f64 {
        0.1875 * self.coupling * self.sum(|k| (norm_squared(k) * self.green(k)).powi(2))
    }

    /// Returns what they add to the sheet's response.
    pub fn response(&self) -> Response {
        let of_wave = |m| Response::of_wave(m, self.green(m));
        let total = if self.outer < WIDEST_POLAR_RATIO * self.inner {
            let integrals: [f64; 5] = std::array::from_fn(|i| self.sum(|m| of_wave(m).row()[i]));
            Response::from_row(&integrals)
        } else {
            let within = |half_side: f64| {
                mode_sums::total_response(&Resolution::USUAL.square_within(half_side), of_wave)
            };
            within(self.outer) - within(self.inner)
        };
        self.sheet.physical_response(total)
    }
}

/// Integrates a `function` over the area between two rectangles about 0, in polar coordinates. Each
/// rectangle is given by half its sides.
fn between_rectangles(inner: [f64; 2], outer: [f64; 2], function: impl Fn([f64; 2]) -> f64) -> f64 {
    if inner == outer {
        return 0.0;
    }
    let along_ray = |index: usize| {
        let (sin, cos) = ((index as f64 + 0.5) * TAU / ANGLES as f64).sin_cos();
        let distance_to_edge = |[x, y]: [f64; 2]| (x / cos.abs()).min(y / sin.abs());
        let start = distance_to_edge(inner);
        let span = (distance_to_edge(outer) / start).ln();
        // With ln(radius/start) = span t², the nodes crowd toward the inner edge, where most terms
        // are largest. The element radius d(radius) is then 2 t span radius² dt.
        let at_node = |index: usize| {
            let t = (index as f64 + 0.5) / RADII as f64;
            let radius = start * (span * t * t).exp();
            2.0 * t * span * radius * radius * function([radius * cos, radius * sin])
        };
        (0..RADII).map(at_node).sum::<f64>()
    };
    (0..ANGLES).map(along_ray).sum::<f64>() * TAU / (ANGLES * RADII) as f64
}
