//! The modes between a membrane's cutoff and π/a, which are nearly harmonic and are not simulated.
//!
//! They enter at one loop, with the [`Dressing`] on each line. All is in the working units of the
//! full sheet, and sums over the modes are taken as integrals.

use super::Sheet;
use super::dressing::Dressing;
use super::mode_sums::{Resolution, response_terms, weighted_sums};
use membrane::energy::Tension;
use std::f64::consts::TAU;

const ANGLES: usize = 128;
const RADII: usize = 32;
/// Over a wider shell, those nodes are too few for the terms that grow outward under tension.
const WIDEST_POLAR_RATIO: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Axis {
    X,
    Y,
}

impl Axis {
    /// The vector with these components along the axis and across it. It is its own inverse.
    fn vector(self, along: f64, across: f64) -> [f64; 2] {
        if self == Self::X { [along, across] } else { [across, along] }
    }
}

pub struct ShortWaves {
    coupling: f64,
    tension: Tension,
    sheet: Sheet,
    /// Half the sides of the two squares between which they lie.
    inner: f64,
    outer: f64,
    dressing: Dressing,
}

impl ShortWaves {
    pub fn new(sheet: &Sheet, cutoff: u32) -> Self {
        let (coupling, tension) = (sheet.coupling(), sheet.working_tension());
        let [inner, outer] = [cutoff, sheet.lattice_cutoff()].map(|l| f64::from(l) + 0.5);
        let dressing = Dressing::of(sheet);
        Self { coupling, tension, sheet: *sheet, inner, outer, dressing }
    }

    /// A guess at G(m).
    pub fn green(&self, [x, y]: [f64; 2]) -> f64 {
        let square = x * x + y * y;
        (square * square * self.dressing.at(square)[0] + self.tension.stiffness(x, y)).recip()
    }

    /// A guess at κ(m)/κ of the longest wave.
    pub fn longest_rigidity(&self) -> f64 {
        self.dressing.at(1.0)[0]
    }

    /// A guess at the root mean square slope of the whole sheet.
    pub fn guessed_slope(&self) -> f64 {
        (self.sheet.strain_unit() * self.dressing.slope_sum()).sqrt()
    }

    /// Σ term(m, G(m)) over the short waves, with both of each pair ±m.
    pub fn sum(&self, term: impl Fn([f64; 2], f64) -> f64) -> f64 {
        between_rectangles([self.inner; 2], [self.outer; 2], |m| term(m, self.green(m)))
    }

    /// What they add to κ(m)/κ of the longest waves, in the mean over directions.
    pub fn mean_stiffening(&self) -> f64 {
        0.375 * self.coupling * self.sum(|[x, y], green| green * self.dressing.at(x * x + y * y)[1])
    }

    /// What they add to Y/Y(M) of the longest waves, in the mean over directions.
    pub(super) fn mean_softening(&self) -> f64 {
        0.1875 * self.coupling * self.sum(|[x, y], green| ((x * x + y * y) * green).powi(2))
    }

    /// What they add to κ(m)/κ of a wave along an axis: (g/|m|⁴) Σ_k w(m+k, k)² G(k) Y(m+k)/Y.
    pub fn stiffening(&self, axis: Axis, m: f64) -> f64 {
        self.coupling
            * self.sum(|[x, y], green| {
                let [along, across] = axis.vector(x, y);
                let square = (along + m).powi(2) + across * across;
                green * (across * across / square).powi(2) * self.dressing.at(square)[1]
            })
    }

    /// What they add to Y/Y(M) along an axis: (g/2) Σ_k w(M,k)² G(k) G(M−k), where either is short.
    pub fn softening(&self, axis: Axis, big: f64) -> f64 {
        // Counted from M/2, the k with both waves inside a square fill a rectangle.
        let both_within = |half_side: f64| [half_side - 0.5 * big, half_side];
        let pair = |[along, across]: [f64; 2]| {
            let green = |shift: f64| self.green(axis.vector(along + shift, across));
            across.powi(4) * green(0.5 * big) * green(-0.5 * big)
        };
        0.5 * self.coupling
            * between_rectangles(both_within(self.inner), both_within(self.outer), pair)
    }

    /// What they add to the contractions along x and y, and to the compliances xx, yy and xy.
    pub fn response(&self) -> [f64; 5] {
        let terms = |m: [f64; 2]| response_terms(m, self.green(m));
        let sums = if self.outer < WIDEST_POLAR_RATIO * self.inner {
            [0, 1, 2, 3, 4].map(|i| self.sum(|m, green| response_terms(m, green)[i]))
        } else {
            let within = |edge: f64| weighted_sums(&Resolution::USUAL.square(edge as u32), terms);
            let (all, simulated) = (within(self.outer), within(self.inner));
            [0, 1, 2, 3, 4].map(|i| all[i] - simulated[i])
        };
        self.sheet.response_of_sums(sums)
    }
}

/// The integral between two rectangles about 0, given by half their sides, in polar coordinates.
fn between_rectangles(inner: [f64; 2], outer: [f64; 2], function: impl Fn([f64; 2]) -> f64) -> f64 {
    if inner == outer {
        return 0.0;
    }
    let along_ray = |index: usize| {
        let (sin, cos) = ((index as f64 + 0.5) * TAU / ANGLES as f64).sin_cos();
        let reach = |[x, y]: [f64; 2]| (x / cos.abs()).min(y / sin.abs());
        let span = (reach(outer) / reach(inner)).ln();
        // The nodes crowd toward the inner edge, where most terms are largest.
        let node = |index: usize| {
            let t = (index as f64 + 0.5) / RADII as f64;
            let radius = reach(inner) * (span * t * t).exp();
            2.0 * t * span * radius * radius * function([radius * cos, radius * sin])
        };
        (0..RADII).map(node).sum::<f64>()
    };
    (0..ANGLES).map(along_ray).sum::<f64>() * TAU / (ANGLES * RADII) as f64
}
