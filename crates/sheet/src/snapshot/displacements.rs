//! The displacements u in the plane that go with a height field.
//!
//! The strain is ∂_i u_j + A_ij, symmetrized, where A_ij = ½ ∂_i h ∂_j h is the part that the slopes
//! cause. For given heights, the energy is quadratic in u, and so u is Gaussian. Take a wave that runs
//! along n, with t across it. Its mean leaves no stress on the wave's fronts. In an isotropic
//! material, that gives
//!
//! ```text
//! iq u_n = −(A_nn + ν A_tt)      iq u_t = −2 A_nt
//! ```
//!
//! Its variance is kT/(area q²), divided by the modulus Y/(1 − ν²) for u_n, and by Y/(2 + 2ν) for u_t.
//! In any other material, those two moduli become a 2 × 2 matrix that also couples u_n to u_t.

use super::synthesis::{Wave, analyze, synthesize, wave_vector};
use fourier::{Lattice, Mode};
use membrane::energy::{Biaxial, Strain};
use num_complex::Complex64;
use sheet_theory::{ElasticConstants, Sheet, Symmetric};

pub struct InPlane {
    /// The strain of the box. At fixed tension, it lets these very ripples carry just that tension.
    pub strain: Strain,
    /// The share of the length that these ripples take up.
    pub contraction: Strain,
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
    /// Returns the amplitudes of all modes up to the `reaches`. The first is the mean, with m = 0.
    fn all(heights: &[Wave], sides: [f64; 2], reaches: [u32; 2]) -> Vec<Self> {
        // On this grid, no product of two slopes is aliased onto a wave within the reaches.
        let counts = reaches.map(|reach| 3 * reach as usize + 1);
        let [slope_x, slope_y] = [0, 1].map(|axis| {
            let derivative = |&Wave { m, amplitude }: &Wave| Wave {
                m,
                amplitude: Complex64::I * wave_vector(m, sides)[axis] * amplitude,
            };
            synthesize(heights.iter().map(derivative), counts, [0.0; 2])
        });
        let mut modes = vec![Mode::new(0, 0)];
        modes.extend(Lattice::rectangle(reaches, 1.0).modes());
        let half_product = |first: &[f64], second: &[f64]| {
            analyze(first.iter().zip(second).map(|(a, b)| 0.5 * a * b), counts, &modes)
        };
        let xx = half_product(&slope_x, &slope_x);
        let yy = half_product(&slope_y, &slope_y);
        let xy = half_product(&slope_x, &slope_y);
        (0..modes.len()).map(|i| Self { m: modes[i], xx: xx[i], yy: yy[i], xy: xy[i] }).collect()
    }

    /// Returns q u_n and q u_t of the wave that runs along the first of these unit vectors. Its
    /// thermal part is made of two complex Gaussian numbers, and `thermal` is kT over the area.
    fn displacement(
        &self,
        constants: ElasticConstants,
        [n, t]: [[f64; 2]; 2],
        thermal: f64,
        normals: [Complex64; 2],
    ) -> [Complex64; 2] {
        // The strains (xx, yy, xy) that a displacement along n and one along t make.
        let [along, across] =
            [n, t].map(|u| [n[0] * u[0], n[1] * u[1], 0.5 * (n[0] * u[1] + n[1] * u[0])]);
        let moduli = Symmetric {
            xx: work(constants, along, along),
            yy: work(constants, across, across),
            xy: work(constants, along, across),
        };
        let compliance = moduli.inverse();
        let mean = |part: fn(Complex64) -> f64| {
            let of_slopes = [self.xx, self.yy, self.xy].map(part);
            let [x, y] = [along, across].map(|strain| work(constants, strain, of_slopes));
            compliance.times(Biaxial { x, y })
        };
        let (re, im) = (mean(|z| z.re), mean(|z| z.im));

        // The noise of u_t has a part that follows that of u_n, and one of its own.
        let noise_along = (thermal * compliance.xx).sqrt() * normals[0];
        let noise_across =
            compliance.xy / compliance.xx * noise_along + (thermal / moduli.yy).sqrt() * normals[1];
        [
            Complex64::I * Complex64::new(re.x, im.x) + noise_along,
            Complex64::I * Complex64::new(re.y, im.y) + noise_across,
        ]
    }
}

/// Returns the work that the stress of the `first` strain does along the `second`. Each has the
/// components xx, yy and xy.
fn work(constants: ElasticConstants, first: [f64; 3], second: [f64; 3]) -> f64 {
    let (ElasticConstants { c11, c22, c12, c66 }, [xx, yy, xy]) = (constants, first);
    (c11 * xx + c12 * yy) * second[0]
        + (c12 * xx + c22 * yy) * second[1]
        + 4.0 * c66 * xy * second[2]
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
        let of_slopes = StrainOfSlopes::all(heights, sides, sheet.lattice_reaches());
        let constants = sheet.material.all_elastic_constants();
        // This is kT over the area, in N/m.
        let thermal = sheet.thermal_area() * sheet.material.young_modulus / (sides[0] * sides[1]);

        let (mut along_x, mut along_y) = (Vec::new(), Vec::new());
        for strain in &of_slopes[1..] {
            let [qx, qy] = wave_vector(strain.m, sides);
            let q = qx.hypot(qy);
            let (n, t) = ([qx / q, qy / q], [-qy / q, qx / q]);
            let [along, across] =
                strain.displacement(constants, [n, t], thermal, [normal(), normal()]);
            let (along, across) = (along / q, across / q);
            along_x.push(Wave { m: strain.m, amplitude: along * n[0] + across * t[0] });
            along_y.push(Wave { m: strain.m, amplitude: along * n[1] + across * t[1] });
        }
        let contraction = Strain { x: of_slopes[0].xx.re, y: of_slopes[0].yy.re };
        let free_strain = sheet.material.strains(sheet.tension) - contraction;
        Self { strain: sheet.strain.unwrap_or(free_strain), contraction, waves: [along_x, along_y] }
    }
}
