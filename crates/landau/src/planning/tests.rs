//! Whole searches. Agreement means four standard errors.

use crate::Parameters;
use crate::analysis::Report;
use crate::input::Subject;
use engine::planner::{Need, Plan, TargetState, TargetStatus, decide};
use engine::testing::{Run, analyzed, request};
use messages::Warning;
use stats::Estimate;
use stats::testing::assert_agree;

fn settled(keys: &str) -> (TargetStatus, Report, Vec<Warning>) {
    let mut run = Run::<Parameters>::default();
    let status = run.settle(&request::<crate::Landau>(&format!("[[landau]]\n{keys}")));
    let (report, warnings) = analyzed::<crate::Landau>(run.results().sound_records());
    (status, report, warnings)
}

fn exact(value: f64) -> Estimate {
    Estimate::new(value, 0.0)
}

#[test]
fn below_half_the_dimension_both_routes_give_the_gaussian_exponents() {
    let (_, report, _) = settled("dimension = 1\nsigma = 0.4\ntarget = { nu = 0.08 }");
    let found = &report.landau_exponents[0];
    assert_agree(found.y_t.unwrap().plain(), exact(0.4));
    assert_agree(found.omega.unwrap().plain(), exact(0.2));
    assert!(found.nu.unwrap().error <= 0.08 && found.pairs.iter().all(|pair| pair.u.is_none()));

    let (_, report, _) = settled(
        "dimension = 2\nsigma = 0.8\ncutoff = 2\ninner_cutoff = 1\nr = 'auto'\nu = 'auto'\nsweeps = 4096",
    );
    let found = report.landau_shells[0].fixed_point.unwrap();
    for (found, truth) in [(found.y_t, 0.8), (found.omega, 0.4), (found.u, 0.0)] {
        assert_agree(found.statistical(), exact(truth));
        assert!(found.error < 0.001, "{found:?}");
    }
}

/// The pair 22/4 and its values are an independent C prototype's.
#[test]
fn given_cutoffs_are_matched_from_a_rough_guess_and_one_pair_is_said_to_be_few() {
    let (status, report, warnings) = settled(
        "dimension = 1\nsigma = 0.7\ncutoff = [4, 22]\nr = 'auto'\nu = 'auto'\nsweeps = 300_000",
    );
    let pair = &report.landau_exponents[0].pairs[0];
    assert_agree(pair.y_t, Estimate::new(0.510, 0.003));
    assert_agree(pair.omega.unwrap(), Estimate::new(0.25, 0.02));
    assert!(
        status.state == TargetState::Met
            && pair.y_t.error < 0.005
            && pair.omega.unwrap().error < 0.04
    );
    assert!(warnings[0].is("few-pairs", "1 pair of"), "{warnings:?}");
}

#[test]
fn a_target_is_met_or_is_said_to_need_larger_cutoffs() {
    let study = "dimension = 1\nsigma = 0.7\ntarget = { nu = 0.03 }";
    let (status, report, warnings) = settled(study);
    let found = &report.landau_exponents[0];
    assert_eq!(
        (status.state, status.errors.values[0]),
        (TargetState::Met, found.nu.map(|nu| nu.error))
    );
    assert!(found.nu.unwrap().error <= 0.03 && found.pairs.len() >= 3 && warnings.is_empty());
    let (status, ..) = settled(&format!("{study}\ncutoff = [1, 7]"));
    assert!(status.warning().unwrap().is("target-missed", "add larger ones"));
}

#[test]
fn a_search_under_way_gives_no_exponent_and_says_so() {
    let mut run = Run::<Parameters>::default();
    run.do_round(&request::<crate::Landau>(
        "[[landau]]\ndimension = 1\nsigma = 0.9\ntarget = { nu = 0.1 }",
    ));
    let (report, warnings) = analyzed::<crate::Landau>(run.results().sound_records());
    assert!(
        report.landau_exponents[0].nu.is_none() && warnings[0].is("pair-unmatched", "2 and 12")
    );
}

/// As b → 1, one loop is exact: with g = u/π(1 + r)², ṙ = σr + 3g(1 + r) and u̇ = (ε − 9g)u. At
/// b = 1.03 that is good to about 1 %, and so is the fit of the series in c².
#[test]
fn the_thinnest_shell_has_the_fixed_point_of_one_loop() {
    let (status, report, _) = settled(
        "dimension = 1\nsigma = 0.7\ncutoff = 32\ninner_cutoff = 31\ntracers = [0, 1]\ntarget = { nu = 0.015 }",
    );
    let (shell, sigma, epsilon) = (&report.landau_shells[0], 0.7, 0.4);
    let (found, g, r): (_, f64, f64) =
        (shell.fixed_point.unwrap(), epsilon / 9.0, -epsilon / (3.0 * sigma + epsilon));
    let half_gap = (0.25 * (sigma - 3.0 * g + epsilon).powi(2) + 54.0 * g * g).sqrt();
    let mean = 0.5 * (sigma - 3.0 * g - epsilon);
    let u = std::f64::consts::PI * g * (1.0 + r).powi(2);
    for (found, truth) in
        [(found.r, r), (found.u, u), (found.y_t, mean + half_gap), (found.omega, half_gap - mean)]
    {
        assert_agree(found.statistical(), Estimate::new(truth, 0.005 * truth.abs()));
    }
    assert!(status.state == TargetState::Met && found.nu.statistical_error <= 0.015);
    assert!(shell.tracers.iter().any(|tracer| tracer.j == 1));
}

#[test]
fn a_search_that_is_cut_too_short_for_any_result_has_missed_its_target() {
    for route in ["", "cutoff = 4\ninner_cutoff = 1"] {
        let (status, ..) =
            settled(&format!("dimension = 1\nsigma = 0.7\ntarget.nu = 1\nmax_sweeps = 1\n{route}"));
        assert!(status.warning().unwrap().is("target-missed", ""), "{status:?}");
    }
}

#[test]
fn a_pair_gives_y_t_before_omega_and_a_target_for_omega_runs_on() {
    let study = "dimension = 1\nsigma = 0.2\ncutoff = [1, 7]\ntarget.omega = 0.5";
    let (_, report, _) = settled(&format!("{study}\nmax_sweeps = 1000"));
    let found = &report.landau_exponents[0];
    assert!(found.y_t.is_some() && found.omega.is_none() && found.pairs[0].omega.is_none());
    assert_agree(settled(study).1.landau_exponents[0].pairs[0].omega.unwrap(), exact(0.6));
}

#[test]
fn the_cost_to_come_stays_large_through_the_short_rounds_of_a_search() {
    let (mut run, request) = (
        Run::<Parameters>::default(),
        request::<crate::Landau>("[[landau]]\ndimension = 1\nsigma = 0.7\ntarget.nu = 0.003"),
    );
    let with_errors =
        (0..20).map(|_| run.do_round(&request)).filter(|status| status.errors.values[0].is_some());
    let statuses = Vec::from_iter(with_errors.take(2));
    assert_eq!(statuses.len(), 2);
    assert!(statuses.iter().all(|status| status.cpu_hours_to_come > 10.0 * status.cpu_hours_spent));
}

#[test]
fn the_cost_to_come_counts_the_target_while_a_search_waits_for_more_sweeps() {
    let request =
        request::<crate::Landau>("[[landau]]\ndimension = 1\nsigma = 0.8\ntarget.nu = 0.05");
    let mut run = Run::<Parameters>::default();
    let error_while_waiting = |_| {
        run.do_round(&request);
        let found = Subject::assess(&request, &run.results());
        found.errors[0].filter(|_| !found.is_placed && matches!(found.need, Need::Precision { .. }))
    };
    let error = (0..20).find_map(error_while_waiting).unwrap();
    let status = decide(&request, &run.results()).status;
    let growth = 1.0 + status.cpu_hours_to_come / status.cpu_hours_spent;
    assert!(error > 0.1 && growth > 0.99 * (error / 0.05).powi(2), "{status:?}");
}

#[test]
fn a_larger_pair_is_added_while_the_target_is_missed_unless_the_ceiling_is_near() {
    let study = "[[landau]]\ndimension = 1\nsigma = 0.3\ntarget.nu = 0.001";
    let (mut run, far) = (
        Run::<Parameters>::default(),
        request::<crate::Landau>(&format!("{study}\nmax_cpu_hours = 1")),
    );
    let adds_a_pair = |request: &crate::Request, run: &Run<Parameters>| {
        decide(request, &run.results()).tasks.iter().any(|task| task.key.system.cutoff == 82)
    };
    while !adds_a_pair(&far, &run) {
        assert!(run.do_round(&far).cpu_hours_spent < 0.02);
    }
    let hours = 8.0 * run.results().seconds() / 3600.0;
    assert!(!adds_a_pair(
        &request::<crate::Landau>(&format!("{study}\nmax_cpu_hours = {hours}")),
        &run
    ));
    run.do_round(&far);
    assert!(
        analyzed::<crate::Landau>(run.results().sound_records()).0.landau_exponents[0].pairs.len()
            > 3
    );
}

#[test]
fn a_target_that_is_missed_by_a_hair_gets_more_work_in_every_round() {
    let study = |nu: f64| {
        request::<crate::Landau>(&format!(
            "[[landau]]\ndimension = 1\nsigma = 0.8\ntarget.nu = {nu}"
        ))
    };
    let mut run = Run::<Parameters>::default();
    let mut status = run.settle(&study(0.3));
    for _ in 0..6 {
        status = run.do_round(&study(0.99 * status.errors.values[0].unwrap()));
        assert!(status.is_open() || status.state == TargetState::Met, "{status:?}");
    }
}
