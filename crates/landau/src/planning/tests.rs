//! Whole searches. Agreement means four standard errors.

use crate::analysis::Report;
use crate::input::Subject;
use crate::testing::{exact, table};
use crate::{Landau, Parameters, Request};
use engine::planner::{Need, Plan, TargetState, TargetStatus, decide};
use engine::testing::{Run, analyzed};
use messages::Warning;
use stats::Estimate;
use stats::testing::assert_agree;
use std::f64::consts::PI;

fn request(keys: &str) -> Request {
    engine::testing::request::<Landau>(&table(keys))
}

fn analysis(run: &Run<Parameters>) -> (Report, Vec<Warning>) {
    analyzed::<Landau>(run.results().sound_records())
}

/// A study that has run until the planner asked for nothing more.
struct Settled {
    status: TargetStatus,
    report: Report,
    warnings: Vec<Warning>,
}

fn settled(keys: &str) -> Settled {
    let mut run = Run::default();
    let status = run.settle(&request(keys));
    let (report, warnings) = analysis(&run);
    Settled { status, report, warnings }
}

fn error_of_nu(status: &TargetStatus) -> Option<f64> {
    status.errors.values[0]
}

#[test]
#[ignore = "slow"]
fn below_half_the_dimension_matching_gives_the_gaussian_exponents() {
    let study = settled("dimension = 1; sigma = 0.4; target = { nu = 0.08 }");
    let found = &study.report.landau_exponents[0];
    assert_agree(found.y_t.unwrap().plain(), exact(0.4));
    assert_agree(found.omega.unwrap().plain(), exact(0.2));
    assert!(found.nu.unwrap().error <= 0.08);
    assert!(found.pairs.iter().all(|pair| pair.u.is_none()));
}

#[test]
fn below_half_the_dimension_a_shell_gives_the_gaussian_exponents() {
    let shell = "dimension = 2; sigma = 0.8; cutoff = 2; inner_cutoff = 1";
    let study = settled(&format!("{shell}; r = 'auto'; u = 'auto'; sweeps = 4096"));
    let point = study.report.landau_shells[0].fixed_point.unwrap();
    for (found, truth) in [(point.y_t, 0.8), (point.omega, 0.4), (point.u, 0.0)] {
        assert_agree(found.statistical(), exact(truth));
        assert!(found.error < 0.001, "{found:?}");
    }
}

/// The pair 22/4 and its values are an independent C prototype's.
#[test]
fn given_cutoffs_are_matched_from_a_rough_guess_and_one_pair_is_said_to_be_few() {
    let cutoffs = "dimension = 1; sigma = 0.7; cutoff = [4, 22]";
    let Settled { status, report, warnings } =
        settled(&format!("{cutoffs}; r = 'auto'; u = 'auto'; sweeps = 300_000"));
    let pair = &report.landau_exponents[0].pairs[0];
    let omega = pair.omega.unwrap();
    assert_agree(pair.y_t, Estimate::new(0.510, 0.003));
    assert_agree(omega, Estimate::new(0.25, 0.02));
    assert!(pair.y_t.error < 0.005 && omega.error < 0.04);
    assert_eq!(status.state, TargetState::Met);
    assert!(warnings[0].is("few-pairs", "1 pair of"), "{warnings:?}");
}

#[test]
#[ignore = "slow"]
fn a_target_is_met_with_three_pairs_or_more() {
    let Settled { status, report, warnings } =
        settled("dimension = 1; sigma = 0.7; target = { nu = 0.03 }");
    let found = &report.landau_exponents[0];
    let error = found.nu.unwrap().error;
    assert_eq!(status.state, TargetState::Met);
    assert_eq!(error_of_nu(&status), Some(error));
    assert!(error <= 0.03);
    assert!(found.pairs.len() >= 3);
    assert!(warnings.is_empty(), "{warnings:?}");
}

#[test]
fn given_cutoffs_that_cannot_meet_a_target_are_said_to_be_too_small() {
    let study = settled("dimension = 1; sigma = 0.7; target = { nu = 0.03 }; cutoff = [1, 7]");
    assert!(study.status.warning().unwrap().is("target-missed", "add larger ones"));
}

#[test]
fn a_search_under_way_gives_no_exponent_and_says_so() {
    let mut run = Run::default();
    run.do_round(&request("dimension = 1; sigma = 0.9; target = { nu = 0.1 }"));
    let (report, warnings) = analysis(&run);
    assert!(report.landau_exponents[0].nu.is_none());
    assert!(warnings[0].is("pair-unmatched", "2 and 12"));
}

/// As b → 1, one loop is exact: with g = u/π(1 + r)², ṙ = σr + 3g(1 + r) and u̇ = (ε − 9g)u. At
/// b = 1.03 that is good to about 1 %, and so is the fit of the series in c².
#[test]
fn the_thinnest_shell_has_the_fixed_point_of_one_loop() {
    let sigma: f64 = 0.7;
    let epsilon: f64 = 0.4;
    let g = epsilon / 9.0;
    let r = -epsilon / (3.0 * sigma + epsilon);
    let u = PI * g * (1.0 + r).powi(2);
    // The eigenvalues of the linearised flow lie this far either side of their mean.
    let half_gap = (0.25 * (sigma - 3.0 * g + epsilon).powi(2) + 54.0 * g * g).sqrt();
    let mean = 0.5 * (sigma - 3.0 * g - epsilon);
    let y_t = mean + half_gap;
    let omega = half_gap - mean;

    let keys = "dimension = 1; sigma = 0.7; cutoff = 32; inner_cutoff = 31; tracers = [0, 1]";
    let study = settled(&format!("{keys}; target = {{ nu = 0.015 }}"));
    let shell = &study.report.landau_shells[0];
    let point = shell.fixed_point.unwrap();
    for (found, truth) in [(point.r, r), (point.u, u), (point.y_t, y_t), (point.omega, omega)] {
        assert_agree(found.statistical(), Estimate::new(truth, 0.005 * truth.abs()));
    }
    assert_eq!(study.status.state, TargetState::Met);
    assert!(point.nu.statistical_error <= 0.015);
    assert!(shell.tracers.iter().any(|tracer| tracer.j == 1));
}

#[test]
fn a_search_that_is_cut_too_short_for_any_result_has_missed_its_target() {
    for route in ["", "cutoff = 4; inner_cutoff = 1"] {
        let keys = format!("dimension = 1; sigma = 0.7; target.nu = 1; max_sweeps = 1; {route}");
        let status = settled(&keys).status;
        assert!(status.warning().unwrap().is("target-missed", ""), "{status:?}");
    }
}

#[test]
fn a_pair_gives_y_t_before_omega_and_a_target_for_omega_runs_on() {
    let keys = "dimension = 1; sigma = 0.2; cutoff = [1, 7]; target.omega = 0.5";
    let cut_short = settled(&format!("{keys}; max_sweeps = 1000"));
    let found = &cut_short.report.landau_exponents[0];
    assert!(found.y_t.is_some());
    assert!(found.omega.is_none() && found.pairs[0].omega.is_none());

    let whole = settled(keys);
    assert_agree(whole.report.landau_exponents[0].pairs[0].omega.unwrap(), exact(0.6));
}

#[test]
fn the_cost_to_come_stays_large_through_the_short_rounds_of_a_search() {
    let request = request("dimension = 1; sigma = 0.7; target.nu = 0.003");
    let mut run = Run::default();
    let rounds = (0..20).map(|_| run.do_round(&request));
    let with_errors = Vec::from_iter(rounds.filter(|status| error_of_nu(status).is_some()).take(2));
    assert_eq!(with_errors.len(), 2);
    for status in with_errors {
        assert!(status.cpu_hours_to_come > 10.0 * status.cpu_hours_spent, "{status:?}");
    }
}

#[test]
fn the_cost_to_come_counts_the_target_while_a_search_waits_for_more_sweeps() {
    let request = request("dimension = 1; sigma = 0.8; target.nu = 0.05");
    let mut run = Run::default();
    let error_while_waiting = |_round| {
        run.do_round(&request);
        let found = Subject::assess(&request, &run.results());
        let is_waiting = !found.is_placed && matches!(found.need, Need::Precision { .. });
        if is_waiting { found.errors[0] } else { None }
    };
    let error = (0..20).find_map(error_while_waiting).unwrap();
    let status = decide(&request, &run.results()).status;
    let growth = 1.0 + status.cpu_hours_to_come / status.cpu_hours_spent;
    assert!(error > 0.1 && growth > 0.99 * (error / 0.05).powi(2), "{status:?}");
}

#[test]
#[ignore = "slow"]
fn a_larger_pair_is_added_while_the_target_is_missed_unless_the_ceiling_is_near() {
    let with_ceiling = |hours: f64| {
        request(&format!("dimension = 1; sigma = 0.3; target.nu = 0.001; max_cpu_hours = {hours}"))
    };
    // The fourth pair has the cutoffs 16 and 82.
    let adds_a_pair = |request: &Request, run: &Run<Parameters>| {
        decide(request, &run.results()).tasks.iter().any(|task| task.key.system.cutoff == 82)
    };
    let far_ceiling = with_ceiling(1.0);
    let mut run = Run::default();
    while !adds_a_pair(&far_ceiling, &run) {
        assert!(run.do_round(&far_ceiling).cpu_hours_spent < 0.02);
    }
    let near_ceiling = with_ceiling(8.0 * run.results().seconds() / 3600.0);
    assert!(!adds_a_pair(&near_ceiling, &run));

    run.do_round(&far_ceiling);
    let (report, _) = analysis(&run);
    assert!(report.landau_exponents[0].pairs.len() > 3);
}

#[test]
#[ignore = "slow"]
fn a_target_that_is_missed_by_a_hair_gets_more_work_in_every_round() {
    let with_target = |nu: f64| request(&format!("dimension = 1; sigma = 0.8; target.nu = {nu}"));
    let mut run = Run::default();
    let mut status = run.settle(&with_target(0.3));
    for _ in 0..6 {
        status = run.do_round(&with_target(0.99 * error_of_nu(&status).unwrap()));
        assert!(status.is_open() || status.state == TargetState::Met, "{status:?}");
    }
}
