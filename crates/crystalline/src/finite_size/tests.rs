use super::simple::{effective_eta, reweighted_eta};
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
    let material = Material {
        young_modulus: 1.0,
        cutoff_shape: CutoffShape::Square,
        components: 1,
        cutoff: 1,
        size: 10,
    };
    Scaling::new(material, sizes.collect(), omegas)
}

#[test]
fn errors_of_all_five_parameters_cover_the_truth() {
    let fits: Vec<_> = (0..300)
        .map(|seed| ScalingFit::new(&noisy_points(&SIZES, height, 5e-4, seed), 1.5))
        .collect();
    for (i, truth) in [0.8, -0.3, 0.025, 8.0, -40.0].into_iter().enumerate() {
        let parameter = |fit: &ScalingFit| {
            [fit.eta.map(TotalEstimate::statistical), fit.delta, fit.alpha, fit.beta, fit.gamma][i]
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
    assert_unit_pulls((0..300).map(data).map(|points| effective_eta(points[3], points[4])), 0.8);
    assert_unit_pulls((0..150).map(|seed| reweighted_eta(&data(seed)).unwrap().statistical()), 0.8);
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
