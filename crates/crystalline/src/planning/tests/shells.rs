//! Studies of a shell's fixed point.

use super::{Run, shell_request};
use crate::{Crystalline, Report, Request};
use engine::mc::{diagnose, task_warnings};
use engine::planner::{Round, TargetState};
use engine::testing::analyzed;
use stats::Estimate;
use stats::testing::assert_agree;

const SMALL_SHELL: (u32, u32, u32) = (40, 4, 2);

fn report(run: &Run) -> Report {
    analyzed::<Crystalline>(run.results().sound_records()).0
}

/// The measured sweeps of the longest task.
fn most_sweeps(run: &Run) -> u64 {
    run.results().records.iter().map(|record| record.sweeps).max().unwrap()
}

/// Finds K* to a target for a shell of this `size`, and makes sure that nothing is amiss.
fn fixed_point_of_size(size: u32) -> Estimate {
    let mut run = Run::default();
    let status = run.settle(&shell_request((size, 4, 2), "target = { eta = 0.002, omega = 0.1 }"));
    let shell = report(&run).shells.remove(0);
    let found = shell.paper.fixed_point.unwrap();
    assert_eq!(status.state, TargetState::Met);
    assert_eq!(status.errors.values[0], Some(found.eta.error));
    assert!(found.eta.error <= 0.002 && found.omega.error <= 0.1);
    assert_eq!(task_warnings(&diagnose(&run.results().sound_records())), []);
    assert!(shell.paper.bootstrap_over_k.is_some());
    found.young_modulus
}

/// The size enters only through g, so K* goes exactly as (cutoff/size)².
#[test]
fn auto_meets_its_target_at_any_ratio_of_cutoff_to_size_and_leaves_no_warning() {
    let times_size_squared = |size| fixed_point_of_size(size).scaled(f64::from(size).powi(2));
    assert_agree(times_size_squared(8), times_size_squared(400));
}

#[test]
#[ignore = "slow"]
fn auto_with_no_target_runs_the_given_sweeps_around_the_fixed_point() {
    let mut run = Run::default();
    let status = run.settle(&shell_request((40, 4, 3), "sweeps = 700\nwalkers = 2"));
    assert_eq!(status.state, TargetState::Met);
    let shell = report(&run).shells.remove(0);
    assert!(shell.fixed_point.is_some() && shell.tracers.len() >= 8 * 3);
    assert!(shell.tracers.iter().all(|tracer| tracer.pooled.sweeps == 1400));
}

#[test]
fn given_k_are_kept_and_if_they_miss_the_fixed_point_that_is_said_at_once() {
    let keys = "young_modulus = [1, 2, 3, 4]\ntarget = { eta = 0.001 }";
    let mut run = Run::default();
    let status = run.settle(&shell_request(SMALL_SHELL, keys));
    assert!(status.warning().unwrap().is("target-missed", "do not bracket"));
    assert!(run.0.len() == 8 && most_sweeps(&run) < 2000);
}

/// A request whose target is far out of reach, with these keys for its `limits`.
fn with_limits(limits: &str) -> Request {
    shell_request(SMALL_SHELL, &format!("target = {{ eta = 1e-7 }}\n{limits}"))
}

#[test]
fn a_hopeless_study_ends_early() {
    let hopeless = Run::default().settle(&with_limits(""));
    assert_eq!(hopeless.state, TargetState::BeyondDefaultCeiling);
    assert!(hopeless.cpu_hours_spent < 1e-3 && hopeless.cpu_hours_to_come > 1e4);
}

#[test]
fn max_sweeps_ends_a_study() {
    let mut run = Run::default();
    let short = run.settle(&with_limits("max_cpu_hours = 1\nmax_sweeps = 1000"));
    assert_eq!(short.state, TargetState::AtMaxSweeps);
    assert_eq!(most_sweeps(&run), 1000);
}

#[test]
#[ignore = "slow"]
fn max_cpu_hours_ends_a_study() {
    let capped = Run::default().settle(&with_limits("max_cpu_hours = 0.001"));
    assert_eq!(capped.state, TargetState::AtCeiling);
    assert!((0.0009..0.00112).contains(&capped.cpu_hours_spent), "{capped:?}");
}

#[test]
fn a_round_is_cut_into_about_as_many_tasks_as_asked() {
    const SWEEPS: u64 = 10_000_000;
    let mut run = Run::default();
    run.settle(&shell_request(SMALL_SHELL, "target = { eta = 0.01 }"));
    let results = run.results();
    let key = results.records[0].task.key;
    for width in [1, 128, 1000] {
        let keys = format!("target = {{ eta = 1e-4 }}\ntasks_per_round = {width}");
        let request = shell_request(SMALL_SHELL, &keys);
        let mut round = Round::new(&request, &results);
        round.add(key, SWEEPS, SWEEPS as f64 * round.seconds_per_sweep(key));
        let tasks = round.into_tasks();
        assert!(tasks.len().abs_diff(width as usize) <= 1);
        assert!(tasks.iter().all(|task| task.goal.sweeps <= 2000 + SWEEPS / width));
    }
}
