//! Finite-size scaling: η from how the height of free membranes grows with their size.
//!
//! The mean square height of a membrane without tension grows as L^(2−η). A *series* is a set of
//! membranes that differ in their size alone. From each series we get the effective η between
//! neighbouring sizes and the slope of a log-log line (`simple`), and the paper's fit with
//! corrections to scaling (`fit`). The module `systematic` estimates what those leave out.

mod fit;
mod simple;
mod systematic;
#[cfg(test)]
mod tests;
pub mod text;

pub use fit::ScalingFit;

use crate::exponents::Exponents;
use crate::options::Options;
use engine::report::Noises;
use fit::{Curve, FEWEST_SIZES};
use membrane::energy::{CutoffShape, Tension};
use membrane::results::Membrane;
use messages::{Warning, fraction, told_apart, warning};
use rg::TotalEstimate;
use schemars::JsonSchema;
use serde::Serialize;
use simple::{EffectiveEta, FEWEST_SIZES_FOR_LOG_FIT};
use stats::{Estimate, Point};
use std::ops::RangeInclusive;
use systematic::fit_with_total_error;

/// The scan takes ω in steps of 1/20.
const SCAN_STEPS_PER_UNIT: f64 = 20.0;
/// These are the steps of the scan, which thus runs from ω = 0.6 to 2.
const SCAN_STEPS: RangeInclusive<u32> = 12..=40;

/// The results of one series, whose membranes share their K, cutoff/size, shape of the cutoff and
/// number of components.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Scaling {
    pub young_modulus: f64,
    pub cutoff_over_size: f64,
    /// The ratio cutoff/size written as a fraction, such as `1/10`.
    #[serde(skip)]
    pub cutoff_share: String,
    pub cutoff_shape: CutoffShape,
    pub components: u32,
    /// The measured heights, in order of size.
    pub sizes: Vec<SizePoint>,
    pub effective_eta: Vec<EffectiveEta>,
    /// The η of a reweighted line through the logarithms. Its systematic error is the gap to a fit
    /// that allows for corrections to scaling.
    pub reweighted_eta: Option<TotalEstimate>,
    /// The paper's fit at each ω that the user asked for.
    pub fits: Vec<ScalingFit>,
    /// The same fit at ω = 0.6, 0.65, …, 2.
    pub omega_scan: Vec<ScalingFit>,
    /// The curves of those `fits` that have a result.
    pub fitted_curve: Vec<Curve>,
    /// Whether any of its `sizes` is distrusted.
    pub distrusted: bool,
    /// Whether the figure of the `sizes` shows more than noise. The report judges that.
    pub informative: bool,
    /// Whether the figure of the `omega_scan` shows more than noise.
    pub omega_scan_informative: bool,
    #[serde(skip)]
    pub noises: Noises,
}

/// The height of one membrane in a series.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct SizePoint {
    pub size: u32,
    pub mean_square_height: Estimate,
    pub distrusted: bool,
}

impl SizePoint {
    fn new(membrane: &Membrane) -> Self {
        let Membrane { size, mean_square_height, distrusted, .. } = *membrane;
        Self { size, mean_square_height, distrusted }
    }

    /// The point (L, ⟨(Δf)²⟩) that fits take.
    fn point(&self) -> Point {
        Point { x: self.size.into(), y: self.mean_square_height }
    }
}

/// What a membrane is made of. Of its `cutoff` and its `size`, only the ratio matters here.
#[derive(Clone, Copy)]
struct Material {
    components: u32,
    cutoff_shape: CutoffShape,
    young_modulus: f64,
    cutoff: u32,
    size: u32,
}

impl Material {
    fn of(membrane: &Membrane) -> Self {
        let Membrane { components, cutoff_shape, young_modulus, cutoff, size, .. } = *membrane;
        Self { components, cutoff_shape, young_modulus, cutoff, size }
    }

    fn cutoff_over_size(self) -> f64 {
        f64::from(self.cutoff) / f64::from(self.size)
    }

    /// A key that is equal within a series. Positive numbers sort as their bits do.
    fn key(self) -> impl Ord {
        let (k, ratio) = (self.young_modulus.to_bits(), self.cutoff_over_size().to_bits());
        (self.components, self.cutoff_shape, k, ratio)
    }
}

/// Sorts the `membranes` into series, and analyses each. Membranes under tension are left out, since
/// a tension cuts the power law off.
pub fn series(membranes: &[Membrane], options: &Options) -> Vec<Scaling> {
    let mut sorted: Vec<&Membrane> = membranes
        .iter()
        .filter(|membrane| membrane.size >= options.min_size && membrane.tension == Tension::ZERO)
        .collect();
    sorted.sort_by_key(|membrane| (Material::of(membrane).key(), membrane.size));
    let mut all = Vec::new();
    for members in sorted.chunk_by(|a, b| Material::of(a).key() == Material::of(b).key()) {
        let sizes = members.iter().map(|membrane| SizePoint::new(membrane)).collect();
        all.push(Scaling::new(Material::of(members[0]), sizes, &options.omegas));
    }
    all
}

/// The warnings about `all` series, except for those that one of the `joint_fits` supersedes.
pub fn warnings(all: &[Scaling], joint_fits: &[Exponents]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    for series in all {
        if !series.is_superseded(joint_fits) {
            let title = format!("finite-size scaling at {}: ", series.title());
            warnings.extend(series.notes().iter().map(|note| note.prefixed(&title)));
        }
    }
    warnings
}

impl Scaling {
    fn new(material: Material, sizes: Vec<SizePoint>, omegas: &[f64]) -> Self {
        let points: Vec<Point> = sizes.iter().map(SizePoint::point).collect();
        let (mut fits, mut omega_scan) = (Vec::new(), Vec::new());
        if points.len() >= FEWEST_SIZES {
            for &omega in omegas {
                fits.push(fit_with_total_error(&points, omega));
            }
            for step in SCAN_STEPS {
                let omega = f64::from(step) / SCAN_STEPS_PER_UNIT;
                omega_scan.push(fit_with_total_error(&points, omega));
            }
        }
        Self {
            young_modulus: material.young_modulus,
            cutoff_over_size: material.cutoff_over_size(),
            cutoff_share: fraction(material.cutoff, material.size),
            cutoff_shape: material.cutoff_shape,
            components: material.components,
            effective_eta: sizes
                .windows(2)
                .map(|pair| EffectiveEta::new(pair[0], pair[1]))
                .collect(),
            reweighted_eta: simple::reweighted_eta(&points),
            fitted_curve: fits.iter().filter_map(|fit| fit.curve(&points)).collect(),
            distrusted: sizes.iter().any(|size| size.distrusted),
            informative: false,
            omega_scan_informative: false,
            noises: Noises::from([("effective_eta/eta", simple::noise_of_effective_etas(&points))]),
            sizes,
            fits,
            omega_scan,
        }
    }

    /// The name of the series, such as `K = 10, cutoff/size = 1/10, soft cutoff`.
    fn title(&self) -> String {
        let mut title = format!("K = {}, cutoff/size = {}", self.young_modulus, self.cutoff_share);
        if self.cutoff_shape == CutoffShape::Soft {
            title += ", soft cutoff";
        }
        if self.components > 1 {
            title += &format!(", {} components", self.components);
        }
        title
    }

    /// Whether one of the `joint_fits` has an η from these membranes. It makes far better use of them.
    pub fn is_superseded(&self, joint_fits: &[Exponents]) -> bool {
        let has_eta = |fit: &Exponents| fit.components == self.components && fit.eta.is_some();
        self.cutoff_shape == CutoffShape::Soft && joint_fits.iter().any(has_eta)
    }

    /// Writes the ω of a `fit` with enough digits to tell it from the others.
    fn name_of_omega(&self, fit: &ScalingFit) -> String {
        told_apart(fit.omega, self.fits.iter().map(|other| other.omega))
    }

    /// The warnings about this series, without its title.
    fn notes(&self) -> Vec<Warning> {
        let count = self.sizes.len();
        // Membranes with a soft cutoff are there for the joint fit, which takes fewer sizes.
        if count < FEWEST_SIZES && self.cutoff_shape == CutoffShape::Square {
            return vec![warning!(
                "few-sizes",
                "too few sizes: the fit takes {FEWEST_SIZES}, the log-log line \
                 {FEWEST_SIZES_FOR_LOG_FIT} and an effective η 2; this has {count}"
            )];
        }
        let mut notes = Vec::new();
        for fit in &self.fits {
            let Some(trouble) = fit.trouble() else { continue };
            let code = if fit.eta.is_some() { "poor-fit" } else { "no-finite-size-fit" };
            notes.push(warning!(code, "the fit at ω = {} {trouble}", self.name_of_omega(fit)));
        }
        notes
    }
}
