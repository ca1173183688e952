//! Finite-size scaling: η from how the height of free membranes grows with their size.

mod fit;
mod systematic;
pub mod text;

pub use fit::ScalingFit;

use super::options::Options;
use crate::exponents::Exponents;
use engine::report::Noises;
use fit::Curve;
use membrane::energy::{CutoffShape, Tension};
use membrane::results::Membrane;
use messages::{Warning, fraction, told_apart, warning};
use rg::TotalEstimate;
use schemars::JsonSchema;
use serde::Serialize;
use stats::{Estimate, Noise, Point, reweighted_weights};
use systematic::{eta_with_integer_powers, fit_with_total_error};

/// Five parameters and a degree of freedom.
const FEWEST_SIZES: usize = 6;
const FEWEST_SIZES_FOR_LOG_FIT: usize = 3;

/// The membranes that share one K, cutoff/size, shape of the cutoff and number of components.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Scaling {
    pub young_modulus: f64,
    pub cutoff_over_size: f64,
    /// The same as a fraction.
    #[serde(skip)]
    pub cutoff_share: String,
    pub cutoff_shape: CutoffShape,
    pub components: u32,
    pub sizes: Vec<SizePoint>,
    pub effective_eta: Vec<EffectiveEta>,
    /// From the reweighted fit of the log-log line. Its systematic error is the gap to a fit that
    /// allows for corrections to scaling.
    pub reweighted_eta: Option<TotalEstimate>,
    /// At each ω that was asked for.
    pub fits: Vec<ScalingFit>,
    /// At ω = 0.6, 0.65, … 2.
    pub omega_scan: Vec<ScalingFit>,
    /// The curves of those `fits` that have a result.
    pub fitted_curve: Vec<Curve>,
    /// Whether one of its `sizes` is.
    pub distrusted: bool,
    /// Whether the figure of the `sizes` shows more than noise. The report judges that.
    pub informative: bool,
    /// The same verdict on the figure of the `omega_scan`.
    pub omega_scan_informative: bool,
    #[serde(skip)]
    pub noises: Noises,
}

#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct SizePoint {
    pub size: u32,
    pub mean_square_height: Estimate,
    pub distrusted: bool,
}

/// 2 − Δ ln⟨(Δf)²⟩/Δ ln L between neighbouring sizes.
#[derive(Clone, Copy, Debug, Serialize, JsonSchema)]
pub struct EffectiveEta {
    pub smaller_size: u32,
    pub larger_size: u32,
    pub eta: Estimate,
    pub distrusted: bool,
}

/// One for each set of slack membranes that differ in their size alone.
pub fn series(membranes: &[Membrane], options: &Options) -> Vec<Scaling> {
    let ratio = |m: &Membrane| f64::from(m.cutoff) / f64::from(m.size);
    let family = |m: &Membrane| {
        (m.components, m.cutoff_shape, m.young_modulus.to_bits(), ratio(m).to_bits())
    };
    // Tension cuts the power law off.
    let mut sorted: Vec<&Membrane> = membranes
        .iter()
        .filter(|m| m.size >= options.min_size && m.tension == Tension::ZERO)
        .collect();
    sorted.sort_by_key(|membrane| (family(membrane), membrane.size));
    let scaling = |members: &[&Membrane]| {
        let Membrane { young_modulus, cutoff_shape, components, .. } = *members[0];
        let sizes = members.iter().map(|m| SizePoint {
            size: m.size,
            mean_square_height: m.mean_square_height,
            distrusted: m.distrusted,
        });
        Scaling::new(
            young_modulus,
            (members[0].cutoff, members[0].size),
            (cutoff_shape, components),
            sizes.collect(),
            &options.omegas,
        )
    };
    sorted.chunk_by(|a, b| family(a) == family(b)).map(scaling).collect()
}

pub fn warnings(all: &[Scaling], joint_fits: &[Exponents]) -> Vec<Warning> {
    let titled = |series: &Scaling| {
        let title = format!("finite-size scaling at {}: ", series.title());
        series.notes().into_iter().map(move |note| note.prefixed(&title))
    };
    all.iter().filter(|series| !series.is_superseded(joint_fits)).flat_map(titled).collect()
}

impl Scaling {
    fn new(
        young_modulus: f64,
        (cutoff, size): (u32, u32),
        (cutoff_shape, components): (CutoffShape, u32),
        sizes: Vec<SizePoint>,
        omegas: &[f64],
    ) -> Self {
        let points: Vec<Point> =
            sizes.iter().map(|s| Point { x: s.size.into(), y: s.mean_square_height }).collect();
        let fit_all = |omegas: &[f64]| -> Vec<ScalingFit> {
            let omegas = omegas.iter().filter(|_| points.len() >= FEWEST_SIZES);
            omegas.map(|&omega| fit_with_total_error(&points, omega)).collect()
        };
        let fits = fit_all(omegas);
        let effective = |(pair, sizes): (&[Point], &[SizePoint])| EffectiveEta {
            smaller_size: sizes[0].size,
            larger_size: sizes[1].size,
            eta: effective_eta(pair[0], pair[1]),
            distrusted: sizes[0].distrusted || sizes[1].distrusted,
        };
        let errors = Vec::from_iter(points.iter().map(|point| point.y.relative_error()));
        let noise = Noise::of_steps(&errors, |i| (points[i + 1].x / points[i].x).ln().recip());
        Self {
            noises: Noises::from([("effective_eta/eta", noise)]),
            young_modulus,
            cutoff_over_size: f64::from(cutoff) / f64::from(size),
            cutoff_share: fraction(cutoff, size),
            cutoff_shape,
            components,
            effective_eta: points.windows(2).zip(sizes.windows(2)).map(effective).collect(),
            reweighted_eta: reweighted_eta(&points),
            omega_scan: fit_all(&(12..=40).map(|step| f64::from(step) / 20.0).collect::<Vec<_>>()),
            fitted_curve: fits.iter().filter_map(|fit| fit.curve(&points)).collect(),
            distrusted: sizes.iter().any(|size| size.distrusted),
            informative: false,
            omega_scan_informative: false,
            fits,
            sizes,
        }
    }

    pub fn title(&self) -> String {
        let shape = if self.cutoff_shape == CutoffShape::Soft { ", soft cutoff" } else { "" };
        let components = if self.components > 1 {
            format!(", {} components", self.components)
        } else {
            String::new()
        };
        format!(
            "K = {}, cutoff/size = {}{shape}{components}",
            self.young_modulus, self.cutoff_share
        )
    }

    /// The joint fit makes far better use of soft membranes.
    pub fn is_superseded(&self, joint_fits: &[Exponents]) -> bool {
        let has_eta = |fit: &Exponents| fit.components == self.components && fit.eta.is_some();
        self.cutoff_shape == CutoffShape::Soft && joint_fits.iter().any(has_eta)
    }

    pub fn name_of_omega(&self, fit: &ScalingFit) -> String {
        told_apart(fit.omega, self.fits.iter().map(|other| other.omega))
    }

    fn notes(&self) -> Vec<Warning> {
        let count = self.sizes.len();
        // The soft cutoff is there for the joint fit, which takes fewer sizes.
        if count < FEWEST_SIZES && self.cutoff_shape == CutoffShape::Square {
            let needs = format!(
                "the fit takes {FEWEST_SIZES}, the log-log line {FEWEST_SIZES_FOR_LOG_FIT} and an effective η 2"
            );
            return vec![warning!("few-sizes", "too few sizes: {needs}; this has {count}")];
        }
        let note = |fit: &ScalingFit| {
            let trouble = match fit.goodness() {
                _ if fit.singular => {
                    "is singular, since a correction mimics δ; it gives no result".into()
                }
                None => "finds no minimum near the slope of the data".into(),
                Some(goodness) if goodness.is_rejected() => {
                    format!("is rejected ({goodness}), and gives no result; try `--min-size`")
                }
                Some(goodness) if goodness.is_poor() => {
                    format!("is poor ({goodness}); its errors are scaled up")
                }
                Some(_) => return None,
            };
            let code = if fit.eta.is_some() { "poor-fit" } else { "no-finite-size-fit" };
            Some(warning!(code, "the fit at ω = {} {trouble}", self.name_of_omega(fit)))
        };
        self.fits.iter().filter_map(note).collect()
    }
}

fn effective_eta(smaller: Point, larger: Point) -> Estimate {
    let span = (larger.x / smaller.x).ln();
    let error = smaller.y.relative_error().hypot(larger.y.relative_error());
    Estimate::new(2.0 - (larger.y.value / smaller.y.value).ln() / span, error / span)
}

fn reweighted_eta(points: &[Point]) -> Option<TotalEstimate> {
    if points.len() < FEWEST_SIZES_FOR_LOG_FIT {
        return None;
    }
    let logs: Vec<_> = points.iter().rev().map(|p| (p.x.ln(), p.y.value.ln())).collect();
    let weights = reweighted_weights(&logs, 2, |x, term| x.powi(term as i32))?;
    let heights = points.iter().rev().map(|p| Estimate::new(p.y.value.ln(), p.y.relative_error()));
    let slope = Estimate::weighted_sum(weights.into_iter().zip(heights));
    let eta = TotalEstimate::new(2.0 - slope.value, slope.error, 0.0);
    Some(eta.allowing_for_fit(eta_with_integer_powers(points)?))
}

#[cfg(test)]
mod tests {
    use super::*;
    use stats::testing::{assert_unit_pulls, noisy_points};

    const SIZES: [f64; 10] = [20.0, 30.0, 40.0, 60.0, 90.0, 130.0, 200.0, 320.0, 560.0, 960.0];

    fn height(size: f64) -> f64 {
        -0.3 + 0.025 * size.powf(1.2) * (1.0 + 8.0 / size.powf(1.5) - 40.0 / size.powi(3))
    }

    fn scaling(points: &[Point], omegas: &[f64]) -> Scaling {
        let sizes = points.iter().map(|p| SizePoint {
            size: p.x as u32,
            mean_square_height: p.y,
            distrusted: false,
        });
        Scaling::new(1.0, (1, 10), (CutoffShape::Square, 1), sizes.collect(), omegas)
    }

    #[test]
    fn errors_of_all_five_parameters_cover_the_truth() {
        let fits: Vec<_> = (0..300)
            .map(|seed| ScalingFit::new(&noisy_points(&SIZES, height, 5e-4, seed), 1.5))
            .collect();
        for (i, truth) in [0.8, -0.3, 0.025, 8.0, -40.0].into_iter().enumerate() {
            let parameter = |fit: &ScalingFit| {
                [fit.eta.map(TotalEstimate::statistical), fit.delta, fit.alpha, fit.beta, fit.gamma]
                    [i]
                    .unwrap()
            };
            assert_unit_pulls(fits.iter().map(parameter), truth);
        }
    }

    #[test]
    fn a_poor_fit_widens_its_errors_and_a_minimum_out_of_reach_gives_none() {
        let fit = |error_factor: f64| {
            let mut points = noisy_points(&SIZES, height, 5e-4, 0);
            points.iter_mut().for_each(|point| point.y.error *= error_factor);
            ScalingFit::new(&points, 1.5)
        };
        // With errors understated until χ²/dof = 4, the fit is poor, and scaling undoes a factor 2.
        let factor = (fit(1.0).chi_squared.unwrap() / 20.0).sqrt();
        let ratio = fit(factor).eta.unwrap().error / fit(1.0).eta.unwrap().error;
        assert!((ratio / (2.0 * factor) - 1.0).abs() < 1e-3, "{ratio}, {factor}");

        // Its δ hides the true η = 0.8 from the slope, which is beyond 1.6.
        let hidden = noisy_points(&SIZES, |size| 200.0 + 0.025 * size.powf(1.2), 1e-9, 0);
        let fit = ScalingFit::new(&hidden, 1.5);
        assert!(fit.eta.is_none() && fit.goodness().is_none() && !fit.singular, "{fit:?}");
    }

    #[test]
    fn a_pure_power_law_gives_its_exponent_by_both_simple_estimates() {
        let data = |seed| noisy_points(&SIZES, |size| 0.02 * size.powf(1.2), 1e-3, seed);
        assert_unit_pulls(
            (0..300).map(data).map(|points| effective_eta(points[3], points[4])),
            0.8,
        );
        assert_unit_pulls(
            (0..150).map(|seed| reweighted_eta(&data(seed)).unwrap().statistical()),
            0.8,
        );
    }

    /// The heights are those of the long run in the manual. Our η is 0.7969(16), and the fits miss
    /// it by nearly three statistical errors. The log-log line of the five smallest does far worse.
    #[test]
    fn the_total_errors_of_measured_heights_cover_the_joint_fits_eta() {
        let report = include_str!("../../../../docs/reports/validation-scaling.json");
        let report: serde_json::Value = serde_json::from_str(report).unwrap();
        let point = |row: &serde_json::Value| Point {
            x: row["size"].as_f64().unwrap(),
            y: serde_json::from_value(row["mean_square_height"].clone()).unwrap(),
        };
        let sizes = report["scaling"][0]["sizes"].as_array().unwrap();
        let points = Vec::from_iter(sizes.iter().map(point));
        let fits = scaling(&points, &[4.0 / 3.0, 1.5]).fits;
        for eta in [fits[0].eta, fits[1].eta, reweighted_eta(&points[..5])] {
            let eta = eta.unwrap();
            let miss = (eta.value - 0.7969).abs();
            assert!(2.5 * eta.statistical_error < miss && miss < 1.5 * eta.error, "{eta:?}");
        }
        assert!(fits.iter().all(|fit| fit.eta.unwrap().error < 0.015), "{fits:?}");
    }

    #[test]
    fn the_singular_case_is_flagged_and_gives_no_result() {
        let scaling = scaling(&noisy_points(&SIZES, height, 1e-4, 0), &[1.2, 1.5]);
        assert!(scaling.fits[0].singular && scaling.fits[0].eta.is_none());
        assert_eq!(scaling.fits[1].delta_is_negative, Some(true));
        assert!(scaling.notes()[0].is("no-finite-size-fit", "singular"));
        assert_eq!((scaling.omega_scan.len(), scaling.fitted_curve.len()), (29, 1));
        assert!((scaling.fitted_curve[0].mean_square_height[0] / height(20.0) - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_series_that_the_joint_fit_supersedes_gives_no_warning() {
        let square = scaling(&noisy_points(&SIZES, height, 1e-4, 0), &[1.2]);
        let soft = Scaling { cutoff_shape: CutoffShape::Soft, ..square.clone() };
        let count = |series: &Scaling, components, eta| {
            let joint = Exponents { components, eta, ..Exponents::default() };
            warnings(std::slice::from_ref(series), &[joint]).len()
        };
        let eta = Some(TotalEstimate::new(0.8, 0.001, 0.002));
        assert_eq!(count(&soft, 1, eta), 0);
        assert_eq!([count(&soft, 1, None), count(&soft, 2, eta), count(&square, 1, eta)], [1; 3]);
    }

    #[test]
    fn too_few_sizes_still_give_the_simple_estimates() {
        let scaling = scaling(&noisy_points(&SIZES[..3], height, 1e-4, 0), &[1.5]);
        assert!(scaling.fits.is_empty() && scaling.notes()[0].code == "few-sizes");
        assert!(scaling.effective_eta.len() == 2 && scaling.reweighted_eta.is_some());
    }
}
