//! The displacements u in the plane that go with a height field.
//!
//! The strain is ∂_i u_j + A_ij, symmetrized, where A_ij = ½ ∂_i h ∂_j h is the part that the slopes
//! cause. For given heights, the energy is quadratic in u, and so u is Gaussian. Take a wave that runs
//! along n, with t across it. Its mean leaves no stress on the wave's fronts:
//!
//! ```text
//! iq u_n = −(A_nn + ν A_tt)      iq u_t = −2 A_nt
//! ```
//!
//! Its variance is kT/(area q²), divided by the modulus Y/(1 − ν²) for u_n, and by Y/(2 + 2ν) for u_t.

use super::synthesis::{Wave, analyze, synthesize, wave_vector};
use crate::theory::Sheet;
use fourier::{Lattice, Mode};
use membrane::energy::Strain;
use num_complex::Complex64;

pub struct InPlane {
    /// The strain of the box. At fixed tension, it lets these very ripples carry just that tension.
    pub strain: Strain,
    /// The waves of u_x and those of u_y, in nm.
    pub waves: [Vec<Wave>; 2],
}

/// The amplitude that A_ij has in one mode.
struct StrainOfSlopes {
    m: Mode,
    xx: Complex64,
    yy: Complex64,
    xy: Complex64,
}

impl StrainOfSlopes {
    /// Returns the amplitudes of all modes up to the `cutoff`. The first is the mean, with m = 0.
    fn all(heights: &[Wave], sides: [f64; 2], cutoff: u32) -> Vec<Self> {
        // On this grid, no product of two slopes is aliased onto a wave within the cutoff.
        let counts = [3 * cutoff as usize + 1; 2];
        let [slope_x, slope_y] = [0, 1].map(|axis| {
            let derivative = |&Wave { m, amplitude }: &Wave| Wave {
                m,
                amplitude: Complex64::I * wave_vector(m, sides)[axis] * amplitude,
            };
            synthesize(heights.iter().map(derivative), counts, [0.0; 2])
        });
        let mut modes = vec![Mode::new(0, 0)];
        modes.extend(Lattice::square(cutoff).modes());
        let half_product = |first: &[f64], second: &[f64]| {
            analyze(first.iter().zip(second).map(|(a, b)| 0.5 * a * b), counts, &modes)
        };
        let xx = half_product(&slope_x, &slope_x);
        let yy = half_product(&slope_y, &slope_y);
        let xy = half_product(&slope_x, &slope_y);
        (0..modes.len()).map(|i| Self { m: modes[i], xx: xx[i], yy: yy[i], xy: xy[i] }).collect()
    }

    /// Returns the component a_i A_ij b_j, for two unit vectors.
    fn component(&self, a: [f64; 2], b: [f64; 2]) -> Complex64 {
        a[0] * b[0] * self.xx + a[1] * b[1] * self.yy + (a[0] * b[1] + a[1] * b[0]) * self.xy
    }
}

impl InPlane {
    /// Draws the displacements for the `heights` in a box with these `sides`, in nm. Each call of
    /// `normal` must give a complex Gaussian number with the mean square 1.
    pub fn new(
        sheet: &Sheet,
        sides: [f64; 2],
        heights: &[Wave],
        mut normal: impl FnMut() -> Complex64,
    ) -> Self {
        let of_slopes = StrainOfSlopes::all(heights, sides, sheet.lattice_cutoff());
        let nu = sheet.material.poisson_ratio;
        let thermal = sheet.thermal_area() / (sides[0] * sides[1]);
        let spread_along = ((1.0 - nu * nu) * thermal).sqrt();
        let spread_across = (2.0 * (1.0 + nu) * thermal).sqrt();

        let (mut along_x, mut along_y) = (Vec::new(), Vec::new());
        for strain in &of_slopes[1..] {
            let [qx, qy] = wave_vector(strain.m, sides);
            let q = qx.hypot(qy);
            let (n, t) = ([qx / q, qy / q], [-qy / q, qx / q]);
            let mean_along = Complex64::I * (strain.component(n, n) + nu * strain.component(t, t));
            let mean_across = Complex64::I * 2.0 * strain.component(n, t);
            let along = (mean_along + spread_along * normal()) / q;
            let across = (mean_across + spread_across * normal()) / q;
            along_x.push(Wave { m: strain.m, amplitude: along * n[0] + across * t[0] });
            along_y.push(Wave { m: strain.m, amplitude: along * n[1] + across * t[1] });
        }
        let contraction = Strain { x: of_slopes[0].xx.re, y: of_slopes[0].yy.re };
        let free_strain = sheet.material.strains(sheet.tension) - contraction;
        Self { strain: sheet.strain.unwrap_or(free_strain), waves: [along_x, along_y] }
    }
}
