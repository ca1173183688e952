//! What the tests of both joint fits share.
//!
//! Their best data are those of the self-consistent screening approximation (SCSA). Its η is known
//! exactly, and its corrections to scaling are not those that the fits assume.

use super::curves::Curve;
use super::data::{BANDS, MembraneAverages, SoftMembrane};
use super::effective::EffectiveEta;
use super::{Averages, Exponents};
use fourier::Mode;
use messages::Warning;
use serde::Deserialize;
use std::f64::consts::TAU;

/// The solution of the SCSA for one membrane.
#[derive(Deserialize)]
pub struct ScsaSolution {
    pub components: u32,
    pub u: f64,
    pub cutoff: u32,
    modes: Vec<(i32, i32)>,
    q4_green: Vec<f64>,
    screening: Vec<f64>,
}

impl ScsaSolution {
    /// Reads the solutions with so many `components`, for three couplings and seven cutoffs.
    pub fn all(components: u32) -> Vec<Self> {
        let stored = include_str!("../../../../tests/data/screening.json");
        let mut all: Vec<Self> = serde_json::from_str(stored).unwrap();
        all.retain(|solution| solution.components == components);
        all
    }

    pub fn classes(&self) -> Vec<Mode> {
        self.modes.iter().map(|&(x, y)| Mode::new(x, y)).collect()
    }

    /// Lists ln |m|⁴G of each class, and then ln K(M)/K of each.
    pub fn logs(&self) -> Vec<f64> {
        self.q4_green.iter().chain(&self.screening).map(|x| x.ln()).collect()
    }
}

/// The exact η of the SCSA.
pub fn scsa_eta(components: u32) -> f64 {
    let d = f64::from(components);
    4.0 / (d + (16.0 - 2.0 * d + d * d).sqrt())
}

/// The membrane with the coupling `u` and the size 10 l.
pub fn membrane(components: u32, u: f64, cutoff: u32) -> SoftMembrane {
    let young_modulus = u * TAU.powi(4) / 100.0;
    SoftMembrane { size: 10 * cutoff, cutoff, components, young_modulus }
}

pub fn families<T: MembraneAverages>(averages: Vec<T>) -> Vec<Vec<T>> {
    rg::families(averages, |one| one.membrane().coupling(), |one| one.membrane().cutoff)
}

pub fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    stats::root_mean_square(&Vec::from_iter(values))
}

/// A joint fit with its warnings.
pub struct Analysed {
    pub found: Exponents,
    pub warnings: Vec<Warning>,
}

impl Analysed {
    pub fn new(components: u32, averages: &Averages) -> Self {
        let mut warnings = Vec::new();
        let found = Exponents::new(components, averages, &mut warnings);
        Self { found, warnings }
    }

    /// Lists whether each check has passed.
    pub fn verdicts(&self) -> Vec<Option<bool>> {
        self.found.checks.iter().map(|check| check.passed).collect()
    }

    #[track_caller]
    pub fn assert_warns(&self, code: &str, words: &str) {
        assert!(self.warnings.iter().any(|warning| warning.is(code, words)), "{:?}", self.warnings);
    }

    /// Asserts that there is no η, and that the first warning says why.
    #[track_caller]
    pub fn assert_no_eta(&self, code: &str, words: &str) {
        assert!(self.found.eta.is_none());
        assert!(self.warnings[0].is(code, words), "{:?}", self.warnings);
    }

    /// Asserts that the check with this `name` fails, with a warning, and that no other does.
    #[track_caller]
    pub fn assert_fails_alone(&self, name: &str) {
        let failed = self.found.checks.iter().filter(|check| check.has_failed());
        assert!(failed.map(|check| check.name).eq([name]), "{:?}", self.found.checks);
        self.assert_warns("check-failed", &format!("the {name} check failed"));
    }

    /// Asserts that the fitted curves pass through the effective exponents, and meet in η.
    ///
    /// The fit uses up some degrees of freedom, so the pulls have an rms just under 1. Some 80 of
    /// them fix that to 8 %, and the bounds allow three times as much.
    #[track_caller]
    pub fn assert_curves_fit(&self) {
        let curves = &self.found.fitted_curve;
        let mut pulls = Vec::new();
        for curve in curves {
            pulls.extend(self.found.effective.iter().filter_map(|point| pull(curve, point)));
        }
        let rms = stats::root_mean_square(&pulls);
        assert!(pulls.len() >= 60 && (0.55..1.25).contains(&rms), "{} points: {rms}", pulls.len());

        let limit = curves[0].eta[0];
        let quoted = self.found.eta.unwrap();
        assert!(curves.iter().all(|curve| (curve.eta[0] - limit).abs() < 1e-6));
        assert!((limit - quoted.value).abs() < 3.0 * quoted.error);
    }
}

/// How many errors a measured `point` lies above a `curve`, if it belongs to that curve.
fn pull(curve: &Curve, point: &EffectiveEta) -> Option<f64> {
    let mean_cutoff = f64::from(point.smaller_cutoff * point.larger_cutoff).sqrt();
    let is_of_band = (point.x * mean_cutoff - BANDS[curve.band].moment(1.0)).abs() < 1e-9;
    let is_of_drawn_pair =
        [point.smaller_cutoff, 2 * point.smaller_cutoff].contains(&point.larger_cutoff);
    if point.coupling != curve.coupling || !is_of_band || !is_of_drawn_pair {
        return None;
    }
    let above = curve.x.iter().position(|&x| x >= point.x - 1e-12)?;
    let spacing = curve.x[1];
    let share_below = (curve.x[above] - point.x) / spacing;
    let fitted = curve.eta[above] + share_below * (curve.eta[above - 1] - curve.eta[above]);
    let measured =
        if curve.observable == "green" { point.green_eta } else { point.screening_eta? };
    Some((measured.value - fitted) / measured.error)
}
