use super::smooth_flow::SmoothFlow;
use super::*;
use crate::shells::ratios::Ratios;
use rg::RESAMPLES;
use stats::testing::{ar1, assert_agree, assert_unit_pulls, noisy_points, rng};
use stats::{Point, standard_deviation};

const B: f64 = 2.4;
const KS: [f64; 12] = [1.0, 2.0, 3.0, 4.5, 6.0, 7.5, 9.0, 10.5, 12.0, 14.0, 16.0, 18.0];

fn kappa(k: f64) -> f64 {
    1.0 + 0.45 * (0.6 * k).ln_1p() + 0.03 * k - 2e-4 * k * k
}

fn young(k: f64) -> f64 {
    1.0 - 0.09 * (1.2 * k).ln_1p() + 0.002 * k
}

/// Finds K*, η and ω of the functions above, by iterating the map and by a difference quotient.
fn truth() -> [f64; 3] {
    let next = |k: f64| B * B * k * young(k) / kappa(k).powi(2);
    let k = (0..200).fold(5.0, |k, _| next(k));
    [k, kappa(k).log(B), -((next(k + 1e-5) - next(k - 1e-5)) / 2e-5).log(B)]
}

fn couplings(ks: &[f64], noise: f64, seed: u64) -> Vec<Coupling> {
    let kappas = noisy_points(ks, kappa, noise, 3 * seed);
    let youngs = noisy_points(ks, young, noise, 3 * seed + 1);
    let mut normal = ar1(0.0, 3 * seed + 2);
    let coupling = |(kappa, young): (Point, Point)| {
        let ratios = Ratios { kappa: kappa.y, young: young.y };
        let draw = |_| ratios.map(|ratio| ratio.value + ratio.error * normal.next().unwrap());
        Coupling {
            young_modulus: kappa.x,
            ratios,
            draws: (0..RESAMPLES).map(draw).collect(),
            distrusted: false,
        }
    };
    kappas.into_iter().zip(youngs).map(coupling).collect()
}

fn exponents(point: FixedPoint) -> [Estimate; 3] {
    [point.young_modulus, point.eta, point.omega]
}

fn quantities<T>(point: FlowPoint<T>) -> [T; 5] {
    [point.kappa_ratio, point.young_ratio, point.eta, point.eta_k, point.next_young_modulus]
}

#[test]
fn an_exact_flow_gives_its_exact_fixed_point() {
    let (flow, warnings) = Flow::new(&couplings(&KS, 1e-7, 0), B, &mut rng(0));
    assert_eq!(warnings, []);
    for (found, exact) in exponents(flow.fixed_point.unwrap()).iter().zip(truth()) {
        assert!((found.value / exact - 1.0).abs() < 1e-5, "{found} is not {exact}");
    }
}

#[test]
fn a_step_follows_its_formulas_and_has_the_errors_of_its_draws() {
    let coupling = &couplings(&[6.0], 0.003, 0)[0];
    let step = coupling.step(B);
    let Ratios { kappa, young } = coupling.ratios.values();
    // κ̃ = b^η, K̃/K = b^(2η_K − 2), and so K′ = K b^(2η_K − 2η).
    let (eta, eta_k) = (step.eta.value, step.eta_k.value);
    assert!((B.powf(eta) - kappa).abs() + (B.powf(2.0 * eta_k - 2.0) - young).abs() < 1e-12);
    assert!((step.next_young_modulus.value - 6.0 * B.powf(2.0 * (eta_k - eta))).abs() < 1e-12);
    for (index, estimate) in quantities(step).into_iter().enumerate() {
        let draws = coupling.step_draws(B).map(|draw| quantities(draw)[index]);
        let spread = standard_deviation(&Vec::from_iter(draws));
        // 200 draws fix a spread to 5 %.
        assert!((spread / estimate.error - 1.0).abs() < 0.2, "{index}");
    }
}

/// The bootstrap takes nearly all of the time, so here one run of it serves every seed. All seeds
/// have noise of the same size, and so should have the same errors.
#[test]
fn the_errors_of_one_flow_cover_the_truth_for_all_that_are_as_noisy() {
    let (flow, _) = Flow::new(&couplings(&KS, 0.003, 0), B, &mut rng(0));
    let quoted = exponents(flow.fixed_point.unwrap());
    let solve = |seed| {
        let measured = couplings(&KS, 0.003, seed);
        let smooth = SmoothFlow::new(measured.iter().map(Coupling::points), B).unwrap();
        let found = smooth.crossing().unwrap();
        [found.young_modulus, found.eta, found.omega.unwrap()]
    };
    let solved: Vec<[f64; 3]> = (0..100).map(solve).collect();
    for (i, exact) in truth().into_iter().enumerate() {
        let estimates = solved.iter().map(|values| Estimate::new(values[i], quoted[i].error));
        assert_unit_pulls(estimates, exact);
    }
}

#[test]
#[ignore = "slow"]
fn errors_cover_the_truth() {
    let solve =
        |seed| Flow::new(&couplings(&KS, 0.003, seed), B, &mut rng(seed)).0.fixed_point.unwrap();
    let solved: Vec<_> = (0..100).map(solve).map(exponents).collect();
    for (i, exact) in truth().into_iter().enumerate() {
        assert_unit_pulls(solved.iter().map(|exponents| exponents[i]), exact);
    }
}

#[test]
fn the_error_includes_a_shift_that_noise_gives_to_every_k() {
    let solve = |shift: f64| {
        let mut all = couplings(&KS, 0.003, 0);
        for draw in all.iter_mut().flat_map(|coupling| &mut coupling.draws) {
            draw.kappa += shift;
        }
        Flow::new(&all, B, &mut rng(0)).0.fixed_point.unwrap().young_modulus
    };
    // To first order, κ̃ + δ moves ln K′ by −2δ/κ̃, and ln K* by that over 1 − b^(−ω).
    let [k, _, omega] = truth();
    let moved = k * 2.0 * 0.01 / kappa(k) / (1.0 - B.powf(-omega));
    let (plain, shifted) = (solve(0.0), solve(0.01));
    assert_eq!(plain.value, shifted.value);
    // The ansatz, which is 1 at K = 0, follows a constant shift only roughly.
    assert!((shifted.error / plain.error.hypot(moved) - 1.0).abs() < 0.15, "{shifted}, {moved}");
}

#[test]
fn a_fixed_point_that_the_data_do_not_hold_is_not_reported() {
    for (ks, message) in
        [(&KS[..6], "add larger K"), (&KS[8..], "add smaller K"), (&KS[5..8], "too few K")]
    {
        let (flow, warnings) = Flow::new(&couplings(ks, 1e-3, 0), B, &mut rng(0));
        assert!(flow.fixed_point.is_none() && flow.couplings.len() == ks.len());
        assert!(warnings.last().unwrap().is("no-fixed-point", message), "{warnings:?}");
    }
}

fn with_outlier(index: usize, shift: f64) -> (Flow, Vec<Warning>) {
    let mut data = couplings(&KS, 1e-3, 0);
    data[index].ratios.kappa.value += shift;
    for draw in &mut data[index].draws {
        draw.kappa += shift;
    }
    Flow::new(&data, B, &mut rng(0))
}

#[test]
fn a_poor_fit_widens_the_errors_and_a_rejected_one_gives_no_result() {
    let error = |flow: Flow| flow.fixed_point.unwrap().young_modulus.error;
    let nearest = KS.partition_point(|&k| k < truth()[0]);
    let mut growing = (1..40).map(|step| with_outlier(nearest, 5e-4 * f64::from(step)));
    let (flow, warnings) = growing.find(|(flow, _)| flow.kappa_fit.unwrap().is_poor()).unwrap();
    assert!(warnings[0].is("poor-fit", "poor fit of kappa_ratio"), "{warnings:?}");
    // Q < 0.01 on 7 degrees of freedom scales that ratio's errors by 1.6 or more.
    assert!(error(flow) > 1.2 * error(with_outlier(nearest, 0.0).0));
    let (flow, warnings) = with_outlier(nearest, 0.1);
    assert!(flow.fixed_point.is_none() && flow.fitted_curve.is_empty());
    assert!(warnings[0].is("no-fixed-point", "the data reject the fit against K"), "{warnings:?}");
}

#[test]
fn the_fit_keeps_to_the_k_that_it_describes() {
    let (flow, warnings) = with_outlier(0, 0.1);
    assert!(matches!(flow.fitted_range, Some([2.0..=3.0, 18.0])), "{:?}", flow.fitted_range);
    assert!(warnings[0].is("couplings-left-out", "too far from K*"), "{warnings:?}");
    assert_agree(flow.fixed_point.unwrap().young_modulus, Estimate::new(truth()[0], 0.0));
}

#[test]
fn a_wide_gap_or_many_failed_resamples_make_the_fixed_point_distrusted() {
    let solve = |ks: &[f64]| {
        let (flow, warnings) = Flow::new(&couplings(ks, 1e-4, 0), B, &mut rng(0));
        (
            flow.distrusted,
            warnings.iter().any(|warning| warning.is("coupling-gap", "lie in the gap")),
        )
    };
    let k = truth()[0];
    for (gap, is_wide) in [(3.5f64, false), (4.5, true)] {
        let (low, high) = (k / gap.sqrt(), k * gap.sqrt());
        let found = solve(&[0.4 * low, 0.7 * low, low, high, 1.2 * high, 1.4 * high]);
        assert_eq!(found, (is_wide, is_wide));
    }
    // A far smaller κ̃ puts K* beyond the highest K.
    for (failures, is_too_many) in [(RESAMPLES / 40, false), (RESAMPLES / 10, true)] {
        let mut all = couplings(&KS, 1e-4, 0);
        let failing = all.iter_mut().flat_map(|coupling| &mut coupling.draws[..failures]);
        for draw in failing {
            draw.kappa = 1.0 + 0.3 * (draw.kappa - 1.0);
        }
        let (flow, warnings) = Flow::new(&all, B, &mut rng(0));
        let has_warned =
            warnings.iter().any(|warning| warning.text.contains("resamples have no K* in range"));
        assert_eq!((flow.distrusted, has_warned), (is_too_many, is_too_many));
        assert_eq!(
            (flow.failed_block_resamples, flow.has_many_failures()),
            (failures, is_too_many)
        );
    }
}

#[test]
fn few_k_give_no_bootstrap_over_k_and_say_so() {
    for count in 4..8 {
        let ks: Vec<f64> =
            (0..count).map(|i| 2.0 + 16.0 * f64::from(i) / f64::from(count - 1)).collect();
        let (flow, warnings) = Flow::new(&couplings(&ks, 1e-3, 0), B, &mut rng(0));
        assert!(flow.fixed_point.is_some() && flow.bootstrap_over_k.is_none());
        assert!(
            warnings.last().unwrap().is("no-coupling-bootstrap", "it takes 8 K values"),
            "{warnings:?}"
        );
    }
}
