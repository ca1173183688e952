//! Studies with known exponents, on which the fit of derivatives is tested.
//!
//! A *theory* gives ln G and ln K(M) at any cutoff and coupling. A [`Study`] differentiates it
//! numerically, and adds noise like that of real coupled chains.

use crate::exponents::Averages;
use crate::exponents::data::{BANDS, DerivativeAverages, Observable, bands_up_to};
use crate::exponents::testing::{Analysed, ScsaSolution, membrane};
use fourier::{Lattice, Mode};
use membrane::energy::{CutoffShape, Model};
use membrane::sampling::low_classes;
use nalgebra::{DMatrix, DVector};
use stats::testing::ar1;
use stats::{Correlated, Resampled};

/// The exponent η and the amplitude ratio ρ of the synthetic theories.
pub const ETA: f64 = 0.79;
pub const RATIO: f64 = -1.3;
/// The couplings u that the planner chooses, and the shares of the time that it gives them.
pub const COUPLINGS: [f64; 3] = [0.25, 0.6, 1.5];
const SHARES: [f64; 3] = [0.6, 0.18, 0.22];

/// A function of ln l and ln u, which gives ln |m|⁴G of each class and then ln K(M)/K of each.
pub type Theory = Box<dyn Fn(f64, f64) -> Vec<f64>>;

/// One of the logarithms of a theory.
#[derive(Clone, Copy)]
pub struct Point {
    pub observable: Observable,
    pub ln_l: f64,
    pub ln_u: f64,
    pub mode: Mode,
}

impl Point {
    fn m_squared(self) -> f64 {
        Lattice::square(8).norm_squared(self.mode)
    }

    /// The reduced wave number x = |m|/l.
    pub fn x(self) -> f64 {
        self.m_squared().sqrt() / self.ln_l.exp()
    }

    /// A term with this factor keeps the symmetry between G and K(M).
    pub fn lever(self) -> f64 {
        self.observable.power_law().lever
    }
}

/// The classes of all modes with |m| ≤ 8.
fn classes() -> Vec<Mode> {
    low_classes(Model::new(9, CutoffShape::Soft, 1.0))
}

/// Makes a theory of a formula for each `logarithm`.
pub fn theory(logarithm: impl Fn(Point) -> f64 + 'static) -> Theory {
    let classes = classes();
    Box::new(move |ln_l, ln_u| {
        let mut logs = Vec::new();
        for observable in Observable::BOTH {
            for &mode in &classes {
                logs.push(logarithm(Point { observable, ln_l, ln_u, mode }));
            }
        }
        logs
    })
}

/// What the ansatz lacks, of the terms of a synthetic theory. A theory with either kind of further
/// term also has box terms in every band.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lacking {
    Nothing,
    /// The square of the slow term, and its product with x².
    SecondOrder,
    /// A term in x^(ω + 0.7) with a ratio of its own. At x = 0.07 it is a third of the slow term.
    SecondOperator,
}

/// One logarithm of a synthetic theory. As in real data, its slow term adds 0.015 to the effective η
/// at u = 0.25 and x = 0.07, and changes sign at u = 1.1.
pub fn synthetic_logarithm(point: Point, omega: f64, lacking: Lacking) -> f64 {
    let Point { ln_l, ln_u, .. } = point;
    let (l, u, x) = (ln_l.exp(), ln_u.exp(), point.x());
    let amplitude = -0.4 * ln_u + 0.01 * ln_u * ln_u - ETA * ln_l;

    let of_coupling = |u: f64| u.powf(-0.5 * omega) - 1.1f64.powf(-0.5 * omega);
    let slow_at = |x: f64| 0.015 / omega * (x / 0.07).powf(omega);
    let slow = slow_at(x) * of_coupling(u) / of_coupling(0.25);

    let mut slow_box = 0.2 * point.m_squared().powf(-1.5);
    let mut fast_box = 0.3 / point.m_squared();
    if lacking == Lacking::Nothing {
        let band = BANDS.iter().position(|band| band.contains(point.mode)).unwrap();
        slow_box = if band == 0 { 0.15 } else { 0.0 };
        fast_box = if band < 3 { fast_box } else { 0.0 };
    }
    let further = match lacking {
        Lacking::Nothing => 0.0,
        Lacking::SecondOrder => 2.0 * (slow * slow / (1.0 + slow_at(0.2)) - 0.6 * slow * x * x),
        Lacking::SecondOperator => {
            -0.01 / (omega + 0.7) * (x / 0.07 * (0.25 / u).sqrt()).powf(omega + 0.7)
        }
    };

    match point.observable {
        Observable::Green => {
            amplitude + slow * (1.0 + slow_box)
                - (0.25 / u + 0.2) * (x * x + fast_box / (l * l))
                - 2.0 * x.powi(4)
                - 0.5 * further
        }
        Observable::Screening => {
            -2.0 * amplitude - ln_u - 2.0 * ln_l
                + slow * (RATIO - slow_box)
                + (0.1 / u - 0.3) * (x * x - fast_box / (l * l))
                + x.powi(4)
                + 0.3 * further
        }
    }
}

/// Interpolates the stored solutions of the SCSA, in a way that knows nothing of η.
///
/// Through the seven cutoffs of each coupling, we lay a free slope in ln l and terms that fade.
/// Through the three couplings, we then lay a parabola in ln u.
pub fn scsa_theory(components: u32) -> Theory {
    let mut families: Vec<(f64, DMatrix<f64>)> = Vec::new();
    for family in ScsaSolution::all(components).chunk_by(|a, b| a.u == b.u) {
        let bases: Vec<_> = family.iter().map(|one| basis(f64::from(one.cutoff).ln())).collect();
        let logs: Vec<_> = family.iter().map(logs_of_all_classes).collect();
        let inverse = DMatrix::from_columns(&bases).try_inverse().unwrap();
        families.push((family[0].u.ln(), DMatrix::from_columns(&logs) * inverse));
    }
    Box::new(move |ln_l, ln_u| {
        let mut logs = DVector::zeros(families[0].1.nrows());
        for (node, coefficients) in &families {
            let others = families.iter().filter(|(other, _)| other != node);
            let lagrange: f64 = others.map(|(other, _)| (ln_u - other) / (node - other)).product();
            logs += coefficients * basis(ln_l) * lagrange;
        }
        logs.data.into()
    })
}

/// The seven functions of ln l by which the SCSA is interpolated.
fn basis(ln_l: f64) -> DVector<f64> {
    let fading = (2.0 * (16f64.ln() - ln_l)).exp();
    let powers = [fading.powi(2), fading.powi(3), fading.powi(4)];
    DVector::from_vec([&[1.0, ln_l, fading, fading * ln_l][..], &powers].concat())
}

/// The solution at the smallest cutoff ends at the class (7, 3). So we extrapolate to its missing
/// last class, (8, 0), linearly in |m|² from (7, 0) and (7, 3).
fn logs_of_all_classes(solution: &ScsaSolution) -> DVector<f64> {
    const CLASS_7_0: usize = 26;
    const CLASS_7_3: usize = 29;
    assert!(classes().starts_with(&solution.classes()));
    let mut all = Vec::new();
    for logs in solution.logs().chunks(solution.classes().len()) {
        all.extend(logs);
        if logs.len() < classes().len() {
            all.push(logs[CLASS_7_3] + (logs[CLASS_7_3] - logs[CLASS_7_0]) * 6.0 / 9.0);
        }
    }
    DVector::from_vec(all)
}

/// The derivatives of some membranes, with no noise and no covariance.
pub struct Study {
    pub exact: Vec<DerivativeAverages>,
}

impl Study {
    /// Splits so many `hours` as the planner does, with no cutoff whose run would be too short.
    pub fn new(theory: &Theory, couplings: [f64; 3], smallest_cutoff: u32, hours: f64) -> Self {
        let largest_cutoff = if hours < 0.1 { 48 } else { 128 };
        let mut cutoffs = vec![12, 16, 24, 32, 48, 64, 96, 128];
        cutoffs.retain(|cutoff| (smallest_cutoff..=largest_cutoff).contains(cutoff));
        let sum_of_cutoffs = f64::from(cutoffs.iter().sum::<u32>());

        let mut exact = Vec::new();
        for (u, share) in couplings.into_iter().zip(SHARES) {
            for &cutoff in &cutoffs {
                let values = exact_derivatives(theory, u, cutoff);
                exact.push(DerivativeAverages {
                    membrane: membrane(1, u, cutoff),
                    grid: None,
                    trajectories: 0,
                    cpu_seconds: 3600.0 * hours * share * f64::from(cutoff) / sum_of_cutoffs,
                    distrusted: false,
                    noisy_bands: 0,
                    derivatives: Correlated { values, covariance: vec![], degrees_of_freedom: 0.0 },
                    with_high_bands: None,
                });
            }
        }
        Self { exact }
    }

    pub fn of_synthetic(omega: f64, lacking: Lacking, hours: f64) -> Self {
        let theory = theory(move |point| synthetic_logarithm(point, omega, lacking));
        Self::new(&theory, COUPLINGS, 12, hours)
    }

    /// Gives each membrane a covariance from blocks like the real ones, and `noise` times their noise.
    pub fn measured(&self, noise: f64, seed: u64) -> Vec<DerivativeAverages> {
        let mut normal = ar1(0.0, seed);
        let mut all = Vec::new();
        for exact in &self.exact {
            let chains = ChainNoise::new(exact);
            let deviations = chains.draw(noise, &mut normal);
            let values =
                exact.derivatives.values.iter().zip(deviations).map(|(x, z)| x + z).collect();
            let of_a_block = chains.blocks.sqrt().recip();
            let residuals =
                (0..chains.blocks as usize).map(|_| chains.draw(of_a_block, &mut normal)).collect();
            let derivatives = Correlated::new(&Resampled { values, residuals }, 0);
            all.push(DerivativeAverages { derivatives, ..exact.clone() });
        }
        all
    }

    pub fn analysed(&self, noise: f64) -> Analysed {
        let derivative_averages = self.measured(noise, 0);
        Analysed::new(1, &Averages { derivative_averages, ..Averages::default() })
    }
}

/// Takes central differences of a `theory`, by ln l and then by ln u, and averages them over bands.
fn exact_derivatives(theory: &Theory, u: f64, cutoff: u32) -> Vec<f64> {
    const STEP: f64 = 1e-4;
    let (ln_l, ln_u) = (f64::from(cutoff).ln(), u.ln());
    let classes = classes();
    let bands = &BANDS[..bands_up_to(DerivativeAverages::LARGEST_X, cutoff)];
    let mut means = Vec::new();
    for (l_step, u_step) in [(STEP, 0.0), (0.0, STEP)] {
        let above = theory(ln_l + l_step, ln_u + u_step);
        let below = theory(ln_l - l_step, ln_u - u_step);
        let slopes: Vec<f64> =
            above.iter().zip(below).map(|(a, b)| (a - b) / (2.0 * STEP)).collect();
        for of_observable in slopes.chunks(classes.len()) {
            for band in bands {
                means.push(band.mean(classes.iter().copied().zip(of_observable.iter().copied())));
            }
        }
    }
    means
}

/// The noise of one membrane's coupled chains. Its sizes and correlations follow those that were
/// measured at the cutoffs from 32 to 96.
struct ChainNoise {
    /// The errors of the derivatives by ln l.
    errors: Vec<f64>,
    /// The errors of the derivatives by ln u are this many times as large.
    coupling_over_cutoff: f64,
    blocks: f64,
}

impl ChainNoise {
    fn new(exact: &DerivativeAverages) -> Self {
        // These are the errors in each band after one second, at l = 32 and u = 0.25.
        const GREEN: [f64; 5] = [13e-3, 8.4e-3, 5.7e-3, 4.0e-3, 2.4e-3];
        const SCREENING_OVER_GREEN: [f64; 5] = [1.6, 1.2, 1.05, 1.0, 0.95];
        let l = f64::from(exact.membrane.cutoff) / 32.0;
        let u = exact.membrane.coupling() / 0.25;
        let size = l.powf(1.52) * u.powf(0.42) / exact.cpu_seconds.sqrt();
        let of_green = |band: usize| size * GREEN[band];
        let of_screening =
            |band: usize| of_green(band) * SCREENING_OVER_GREEN[band] * l.powf(0.25) * u.powf(0.1);
        let bands = 0..exact.low_band_count();
        Self {
            errors: bands.clone().map(of_green).chain(bands.map(of_screening)).collect(),
            coupling_over_cutoff: 0.23 * u.powf(-0.32),
            blocks: (20.0 * exact.cpu_seconds * l.powf(-3.3) / u.sqrt()).clamp(50.0, 300.0).floor(),
        }
    }

    /// Draws `scale` times the noise of each derivative. That by ln u has a correlation of 0.7 with
    /// that by ln l.
    fn draw(&self, scale: f64, normal: &mut impl Iterator<Item = f64>) -> Vec<f64> {
        let by_cutoff = self.draw_bands(scale, normal);
        let independent = self.draw_bands(scale, normal);
        let mixed = |(a, b): (&f64, f64)| self.coupling_over_cutoff * (0.7 * a + 0.714 * b);
        let by_coupling = by_cutoff.iter().zip(independent).map(mixed).collect();
        [by_cutoff, by_coupling].concat()
    }

    /// Draws the noise of all bands for one variable. They share a small part of it.
    fn draw_bands(&self, scale: f64, normal: &mut impl Iterator<Item = f64>) -> Vec<f64> {
        let shared = normal.next().unwrap();
        let deviation =
            |error: &f64| scale * error * (0.28 * shared + 0.96 * normal.next().unwrap());
        self.errors.iter().map(deviation).collect()
    }
}
