//! The in-plane displacements u that go with a height field.
//!
//! The strain is ∂_i u_j + A_ij, symmetrized, with A_ij = ½ ∂_i h ∂_j h. Given h, u is Gaussian. For
//! a wave along n, with t across it, its mean leaves no stress on the wave's fronts:
//!
//! ```text
//! iq u_n = −(A_nn + ν A_tt)      iq u_t = −2 A_nt
//! ```
//!
//! and its variances are kT/(area q²) over Y/(1 − ν²) and over Y/2(1 + ν).

use super::synthesis::{Wave, analyze, synthesize};
use crate::theory::Sheet;
use fourier::{Lattice, Mode};
use num_complex::Complex64;
use std::f64::consts::TAU;

pub struct InPlane {
    /// Of the box. At fixed tension, it is the one at which these ripples carry just that tension.
    pub strain: [f64; 2],
    /// Of u_x and u_y, in nm.
    pub waves: [Vec<Wave>; 2],
}

impl InPlane {
    /// For the `heights` in a box of these `sides`. `normal` draws the thermal noise.
    pub fn new(
        sheet: &Sheet,
        sides: [f64; 2],
        heights: &[Wave],
        mut normal: impl FnMut() -> Complex64,
    ) -> Self {
        let (material, cutoff) = (sheet.material, sheet.lattice_cutoff());
        let wave_vector =
            |m: Mode| [TAU * f64::from(m.x) / sides[0], TAU * f64::from(m.y) / sides[1]];
        // On this grid, no product of two slopes is aliased onto a wave within the cutoff.
        let counts = [3 * cutoff as usize + 1; 2];
        let slopes = [0, 1].map(|axis| {
            let slope = |&(m, h): &Wave| (m, Complex64::I * wave_vector(m)[axis] * h);
            synthesize(heights.iter().map(slope), counts, [0.0; 2])
        });
        let modes =
            Vec::from_iter([Mode::new(0, 0)].into_iter().chain(Lattice::square(cutoff).modes()));
        let [xx, yy, xy] = [(0, 0), (1, 1), (0, 1)].map(|(i, j)| {
            analyze(slopes[i].iter().zip(&slopes[j]).map(|(a, b)| 0.5 * a * b), counts, &modes)
        });

        let ratio = material.poisson_ratio;
        let thermal = sheet.thermal_area() / (sides[0] * sides[1]);
        let spreads =
            [1.0 - ratio * ratio, 2.0 * (1.0 + ratio)].map(|share| (share * thermal).sqrt());
        let displacement = |(index, &m): (usize, &Mode)| {
            let [qx, qy] = wave_vector(m);
            let q = qx.hypot(qy);
            let (n, t) = ([qx / q, qy / q], [-qy / q, qx / q]);
            let part = |a: [f64; 2], b: [f64; 2]| {
                a[0] * b[0] * xx[index]
                    + a[1] * b[1] * yy[index]
                    + (a[0] * b[1] + a[1] * b[0]) * xy[index]
            };
            let along =
                (Complex64::I * (part(n, n) + ratio * part(t, t)) + spreads[0] * normal()) / q;
            let across = (Complex64::I * 2.0 * part(n, t) + spreads[1] * normal()) / q;
            ((m, along * n[0] + across * t[0]), (m, along * n[1] + across * t[1]))
        };
        let (x, y) = modes.iter().enumerate().skip(1).map(displacement).unzip();
        let flat = material.strains(sheet.tension.axes());
        let free = [flat[0] - xx[0].re, flat[1] - yy[0].re];
        Self { strain: sheet.strain.map_or(free, |strain| strain.axes()), waves: [x, y] }
    }
}
