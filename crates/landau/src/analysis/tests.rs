//! The analysis of tasks whose couplings are given.

use super::*;
use crate::Landau;
use crate::testing::{records, report};
use engine::mc::Measurements;
use engine::testing::analyzed;
use rg::TotalEstimate;

/// Runs and analyses a thin shell with these further `keys`.
fn thin_shell(keys: &str) -> (Shell, Vec<Warning>) {
    let records =
        records(&format!("dimension = 1; sigma = 0.7; cutoff = 8; inner_cutoff = 7; {keys}"));
    let (mut report, warnings) = analyzed::<Landau>(&records);
    (report.landau_shells.remove(0), warnings)
}

#[test]
fn given_couplings_give_a_fixed_point_on_its_critical_line() {
    let (shell, warnings) =
        thin_shell("r = [-0.22, -0.16, -0.1]; u = [0.07, 0.1, 0.13]; sweeps = 20_000");
    assert!(warnings.is_empty(), "{warnings:?}");
    let FixedPoint { r, u, .. } = shell.fixed_point.unwrap();
    let mut line = shell.critical_line.iter();
    assert!(line.any(|point| (point.r - r.value).hypot(point.u - u.value) < 0.004));
}

#[test]
fn given_couplings_that_give_no_fixed_point_get_the_reason() {
    for (couplings, code, words) in [
        ("r = [-0.2, -0.1]; u = [0.07, 0.1, 0.13]", "few-couplings", "three r and three u"),
        ("r = [0.2, 0.25, 0.3]; u = [0.07, 0.1, 0.13]", "no-fixed-point", "move them"),
        ("r = [-0.9, -0.5, 0, 3]; u = [0.01, 0.1, 0.5, 3]", "fits-rejected", "narrow the ranges"),
    ] {
        let (shell, warnings) = thin_shell(&format!("{couplings}; sweeps = 2000"));
        assert!(shell.fixed_point.is_none() && shell.critical_line.is_empty());
        assert!(warnings[0].is(code, words), "{warnings:?}");
    }
}

#[test]
fn a_path_turns_only_where_a_coupling_turns_beyond_its_errors() {
    let (template, _) = thin_shell("r = 0; u = 0.1; sweeps = 100");
    let turning_points = |statistical_error: f64| {
        let mut shells = Vec::new();
        for (inner_cutoff, u) in [(1, 0.3), (2, 0.2), (3, 0.25), (4, 0.3)] {
            let r = TotalEstimate::new(-0.1 * f64::from(inner_cutoff), statistical_error, 1.0);
            let u = TotalEstimate::new(u, statistical_error, 1.0);
            let fixed_point = Some(FixedPoint { r, u, nu: u, y_t: u, omega: u });
            shells.push(Shell { inner_cutoff, fixed_point, ..template.clone() });
        }
        Path::all(&shells).remove(0).turning_points
    };
    let [turn] = &turning_points(0.01)[..] else { panic!("one coupling turns once") };
    assert_eq!((turn.turning_coupling, turn.is_maximum, turn.shell.inner_cutoff), ("u", false, 2));
    assert!(turning_points(0.05).is_empty());
}

#[test]
fn the_first_block_is_left_out_only_after_a_warm_up_that_is_short_for_the_chain() {
    let mut record = records("dimension = 1; sigma = 0.7; cutoff = 2; r = 0; u = 1").remove(0);
    let Measurements::Free(table) = &mut record.measurements else { unreachable!() };
    table.sums[0][0] *= 1000.0;
    let susceptibility = |tau_int| {
        report(&[Record { tau_int, ..record.clone() }]).landau_fields[0].susceptibility.value
    };
    let without_first_block = susceptibility(30.0);
    let with_first_block = susceptibility(1.0);
    assert!(with_first_block > 10.0 * without_first_block, "{with_first_block}");
}

/// Runs the pair 12/2 at these `couplings`, and labels its records as this step of a search.
fn step_of_search(search_step: u32, couplings: &str) -> Vec<Record> {
    let keys = "dimension = 1; sigma = 0.9; cutoff = [2, 12]; sweeps = 1_000_000";
    let mut pair = records(&format!("{keys}; {couplings}"));
    for (record, other_cutoff) in pair.iter_mut().zip([12, 2]) {
        record.task.key.parameters.search_step = search_step;
        record.task.key.parameters.matched_cutoff = Some(other_cutoff);
    }
    pair
}

/// The same pair is run on the critical line a fifth below its fixed point in u, and then at it.
#[test]
#[ignore = "slow"]
fn a_step_far_from_the_fixed_point_is_biased_within_its_truncation_error_and_weighs_little() {
    let mut records = step_of_search(1, "r = -2.105; u = 1.374");
    records.extend(step_of_search(2, "r = -2.43; u = 1.69"));
    let responses = Response::all(&Vec::from_iter(&records));
    let steps = Match::all(&responses);
    let far = steps[0].solution().unwrap();
    let near = steps[1].solution().unwrap();

    let bias = far.y_t.value - near.y_t.value;
    let noise = far.y_t.error.hypot(near.y_t.error);
    assert!(bias > noise && bias < far.truncation + 3.0 * noise, "{bias} ± {noise}");
    let pooled = report(&records).landau_exponents[0].pairs[0].y_t;
    assert!((pooled.value - near.y_t.value).abs() < 0.3 * near.y_t.error);
}
