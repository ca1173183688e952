//! The fit of derivatives on data with known exponents. Some are synthetic, with or without terms
//! that the ansatz lacks, and some are those of the SCSA.

use super::fit::{DerivativeFit, determines_omega, ratio_of_angle};
use super::integration::Prior;
use super::synthetic::Lacking::{self, Nothing, SecondOperator, SecondOrder};
use super::synthetic::{
    COUPLINGS, ETA, Point, RATIO, Study, scsa_theory, synthetic_logarithm, theory,
};
use crate::exponents::checks::Variant;
use crate::exponents::data::Observable;
use crate::exponents::testing::{Analysed, families, root_mean_square, scsa_eta};
use crate::exponents::{Averages, read_averages};
use membrane::long_run::{LONG_RUN, LONG_RUN_REPORT};
use rg::TotalEstimate;
use stats::testing::coverage;
use stats::{Estimate, standard_deviation};
use std::path::Path;

/// The CPU time of `inputs/validation-exponents.toml` with a few seeds, and of a quick study.
const LONG_HOURS: f64 = 4.0;
const QUICK_HOURS: f64 = 0.09;

/// The results of many studies that differ only in their noise.
struct Repeated {
    etas: Vec<TotalEstimate>,
    omegas: Vec<TotalEstimate>,
}

/// Fits so many noisy copies of a `study`. The data may reject a few of those fits by chance.
fn repeated(study: &Study, count: u64, prior: Option<Prior>) -> Repeated {
    let (mut etas, mut omegas) = (Vec::new(), Vec::new());
    for seed in 0..count {
        let families = families(study.measured(1.0, seed));
        // These estimates have no allowance for the bias of the chains, since these data have none.
        if let Ok(found) = DerivativeFit::with(&families, Variant::default(), prior).estimates() {
            etas.push(found.eta);
            omegas.push(found.omega);
        }
    }
    assert!(etas.len() as f64 >= 0.95 * count as f64, "only {} studies give an η", etas.len());
    Repeated { etas, omegas }
}

/// Tells whether the errors cover the truth 68 % of the time, and are under twice the rms miss.
/// Either figure may fall short by `slack` of its own standard errors.
fn are_honest(name: &str, estimates: &[TotalEstimate], truth: f64, slack: f64) -> bool {
    let values: Vec<f64> = estimates.iter().map(|estimate| estimate.value).collect();
    let count = values.len() as f64;
    let covered = coverage(estimates.iter().map(|estimate| estimate.plain()), truth);
    let error = root_mean_square(estimates.iter().map(|estimate| estimate.error));
    let width = error / root_mean_square(values.iter().map(|value| value - truth));
    let statistical = root_mean_square(estimates.iter().map(|estimate| estimate.statistical_error));
    let noise = standard_deviation(&values) / statistical;
    let bias = values.iter().sum::<f64>() / count - truth;
    println!(
        "{name}: bias {bias:+.4}, error {error:.4}, covers {:.2}, {width:.2} times the miss; \
         spread/statistical {noise:.2}",
        covered.value
    );
    covered.value >= 0.68 - slack * covered.error
        && width < 2.0 * (1.0 + slack / (2.0 * count).sqrt())
}

/// Tells whether the errors of η and ω are honest, in so many long studies of a synthetic theory.
fn is_honest_on_synthetic(omega: f64, lacking: Lacking, count: u64, slack: f64) -> bool {
    let study = Study::of_synthetic(omega, lacking, LONG_HOURS);
    let Repeated { etas, omegas } = repeated(&study, count, None);
    let case = format!("at ω = {omega}, lacking {lacking:?}");
    let is_eta_honest = are_honest(&format!("η {case}"), &etas, ETA, slack);
    let is_omega_honest = are_honest(&format!("ω {case}"), &omegas, omega, slack);
    if omega == 0.4 && lacking == SecondOperator {
        // This is a documented limit: the second operator shifts the ω of every window alike, by
        // most of a very small error.
        let miss = root_mean_square(omegas.iter().map(|found| found.value - omega));
        return is_eta_honest && miss < root_mean_square(omegas.iter().map(|found| found.error));
    }
    is_eta_honest && is_omega_honest
}

/// Tells whether the error of η is honest, in so many long studies of the SCSA.
fn is_honest_on_scsa(components: u32, count: u64, slack: f64) -> bool {
    let study = Study::new(&scsa_theory(components), [0.15, 0.4, 1.2], 16, LONG_HOURS);
    let etas = repeated(&study, count, None).etas;
    are_honest(&format!("η of the SCSA, d = {components}"), &etas, scsa_eta(components), slack)
}

/// Analyses a long study without noise, whose theory has a `fault` beside the terms of the ansatz.
fn with_fault(smallest_cutoff: u32, fault: fn(Point) -> f64) -> Analysed {
    let faulty = theory(move |point| synthetic_logarithm(point, 0.8, Nothing) + fault(point));
    Study::new(&faulty, COUPLINGS, smallest_cutoff, LONG_HOURS).analysed(0.0)
}

#[test]
fn the_errors_cover_the_truth_without_being_twice_too_wide() {
    assert!(is_honest_on_synthetic(0.8, SecondOperator, 24, 2.0));
}

#[test]
#[ignore = "slow"]
fn the_errors_cover_the_truth_in_other_theories_too() {
    assert!(is_honest_on_synthetic(0.4, Nothing, 24, 2.0));
    assert!(is_honest_on_synthetic(1.5, SecondOrder, 24, 2.0));
    assert!(is_honest_on_scsa(1, 24, 2.0));
}

#[test]
#[ignore = "slow"]
fn the_errors_cover_the_truth_in_many_studies() {
    // All cases run before any assertion, so that all their figures are printed.
    let mut verdicts = Vec::new();
    for omega in [0.4, 0.8, 1.5] {
        for lacking in [Nothing, SecondOrder, SecondOperator] {
            verdicts.push(is_honest_on_synthetic(omega, lacking, 200, 1.0));
        }
    }
    for components in [1, 3] {
        verdicts.push(is_honest_on_scsa(components, 200, 1.0));
    }
    assert!(!verdicts.contains(&false), "{verdicts:?}");
}

#[test]
fn without_noise_the_exponents_come_back_and_no_check_fails() {
    let analysed = Study::of_synthetic(0.8, Nothing, LONG_HOURS).analysed(0.0);
    let Analysed { found, warnings } = &analysed;
    for (estimate, truth) in [(found.eta, ETA), (found.omega, 0.8), (found.amplitude_ratio, RATIO)]
    {
        let estimate = estimate.unwrap();
        assert!((estimate.value - truth).abs() < 0.5 * estimate.error, "{estimate:?}");
    }
    assert!(!found.borrows_omega && warnings.is_empty(), "{warnings:?}");
    assert_eq!(analysed.verdicts()[..3], [Some(true); 3], "{:?}", found.checks);
    assert!((found.fits.iter().map(|fit| fit.share).sum::<f64>() - 1.0).abs() < 1e-9);
}

#[test]
fn the_built_in_long_run_is_the_fit_of_the_committed_report() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(LONG_RUN_REPORT);
    let (averages, _) = read_averages(&[path]).unwrap();
    let families = families(averages.derivative_averages);
    let fit = DerivativeFit::with(&families, Variant::default(), None);
    let estimates = fit.estimates().unwrap();
    let found = [fit.eta().unwrap(), estimates.omega, ratio_of_angle(estimates.angle)];
    let built_in = [LONG_RUN.eta, LONG_RUN.omega, LONG_RUN.amplitude_ratio];
    let shown = |estimate: Estimate| estimate.to_string();
    assert_eq!(found.map(|total| shown(total.plain())), built_in.map(shown), "{found:?}");
}

#[test]
fn a_short_study_borrows_omega_and_says_so() {
    let found = Study::of_synthetic(LONG_RUN.omega.value, SecondOrder, 0.02).analysed(1.0).found;
    assert!(found.borrows_omega && found.omega.is_none() && found.assumption.contains("long run"));
    let Estimate { value, error } = found.eta.unwrap().plain();
    assert!((value - ETA).abs() < 3.0 * error);
}

#[test]
fn a_long_study_borrows_nothing_even_if_it_does_not_determine_omega() {
    let families = families(Study::of_synthetic(1.5, Nothing, 0.5).measured(0.0, 0));
    let fit = DerivativeFit::new(&families);
    assert!(fit.omega().is_none() && !fit.is_borrowing(), "{:?}", fit.omega());
    assert!(fit.eta().unwrap().statistical_error < LONG_RUN.eta.error);
}

#[test]
fn a_drift_that_happens_to_be_small_does_not_determine_omega() {
    let is_determined = |noise, drift| determines_omega(&TotalEstimate::new(0.7, noise, drift));
    assert!(is_determined(0.2, 0.05));
    assert!(!is_determined(0.25, 0.05));
    assert!(!is_determined(0.2, 0.25));
}

#[test]
#[ignore = "slow"]
fn a_borrowed_omega_leaves_the_error_honest() {
    let prior =
        Prior { omega: Estimate::new(0.9, 0.15), angle: Estimate::new(RATIO.atan() + 0.03, 0.05) };
    let etas = repeated(&Study::of_synthetic(0.8, SecondOrder, QUICK_HOURS), 40, Some(prior)).etas;
    assert!(are_honest("η with a borrowed ω", &etas, ETA, 2.0));
}

#[test]
fn another_eta_in_one_observable_fails_the_check_of_symmetry() {
    let analysed = with_fault(12, |point| match point.observable {
        Observable::Green => -0.015 * point.ln_l,
        Observable::Screening => 0.0,
    });
    assert_eq!(analysed.verdicts()[0], Some(false), "{:?}", analysed.found.checks);
    analysed.assert_warns("check-failed", "symmetry");
}

#[test]
fn another_eta_in_one_family_fails_the_check_of_universality() {
    let shift_of_strongest =
        |point: Point| if point.ln_u > 0.0 { 0.015 * point.lever() * point.ln_l } else { 0.0 };
    let analysed = with_fault(12, shift_of_strongest);
    assert_eq!(analysed.verdicts()[1], Some(false), "{:?}", analysed.found.checks);
}

#[test]
fn data_that_follow_no_power_law_reject_every_fit() {
    let analysed = with_fault(12, |point| match point.observable {
        Observable::Green => 0.05 * (5.0 * point.ln_l).sin(),
        Observable::Screening => 0.0,
    });
    analysed.assert_no_eta("fits-rejected", "reject");
}

#[test]
fn an_omega_below_the_range_of_the_fit_draws_a_warning() {
    let analysed = Study::of_synthetic(0.2, Nothing, LONG_HOURS).analysed(0.0);
    analysed.assert_warns("slow-correction", "lower still");
}

#[test]
fn each_comparison_with_the_quoted_fit_fails_on_the_fault_that_it_is_for() {
    with_fault(24, |point| point.lever() * 0.006 * (point.ln_l - 28f64.ln()).min(0.0))
        .assert_fails_alone("smallest cutoff");
    with_fault(12, |point| point.lever() * 0.3 * point.x().powf(0.4))
        .assert_fails_alone("slow correction");
}

#[test]
fn too_few_cutoffs_say_what_to_add() {
    let mut study = Study::of_synthetic(0.8, Nothing, QUICK_HOURS);
    study.exact.retain(|averages| [16, 32].contains(&averages.membrane.cutoff));
    study.analysed(1.0).assert_no_eta("few-cutoffs", "add cutoff = [64]");
}

#[test]
fn the_fitted_curves_pass_through_the_effective_exponents_and_meet_in_eta() {
    Study::of_synthetic(0.8, Nothing, LONG_HOURS).analysed(1.0).assert_curves_fit();
}

#[test]
fn a_coarser_grid_is_never_averaged_with_a_finer_one_and_counts_only_if_the_two_agree() {
    let study = Study::of_synthetic(1.0, Nothing, 1.0);
    let mut coarser = study.measured(1.0, 1);
    let mut finer = study.measured(1.0, 2);
    for averages in coarser.iter_mut().chain(&mut finer) {
        averages.trajectories = 1000;
    }
    for averages in &mut finer {
        averages.grid = Some(3 * averages.membrane.cutoff);
    }
    let biased = coarser[3].membrane;
    for value in &mut coarser[3].derivatives.values {
        *value += 0.02;
    }

    let count = coarser.len() + finer.len();
    let mut all = Averages { derivative_averages: coarser, ..Averages::default() };
    all.add(Averages { derivative_averages: finer, ..Averages::default() });
    assert_eq!(all.derivative_averages.len(), count);

    let Analysed { found, warnings } = Analysed::new(1, &all);
    let kept = found.derivative_averages;
    assert!(kept.iter().all(|averages| averages.membrane != biased || averages.grid.is_some()));
    // By chance, one pair in a hundred fails the test too.
    let left_out = warnings.iter().filter(|warning| warning.code == "grids-differ").count();
    assert!((1..=3).contains(&left_out) && kept.len() + left_out == count, "{warnings:?}");
}
