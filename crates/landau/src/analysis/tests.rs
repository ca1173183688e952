use super::*;
use crate::testing::records;
use engine::mc::Measurements;
use engine::testing::analyzed;
use rg::TotalEstimate;

fn shell(rest: &str) -> (Shell, Vec<Warning>) {
    let records =
        records(&format!("dimension = 1\nsigma = 0.7\ncutoff = 8\ninner_cutoff = 7\n{rest}"));
    let (mut report, warnings) = analyzed::<crate::Landau>(&records);
    (report.landau_shells.remove(0), warnings)
}

#[test]
fn given_couplings_give_a_fixed_point_on_its_critical_line_or_the_reason_why_not() {
    let (found, warnings) =
        shell("r = [-0.22, -0.16, -0.1]\nu = [0.07, 0.1, 0.13]\nsweeps = 20_000");
    let point = found.fixed_point.unwrap();
    let nearest =
        found.critical_line.iter().map(|on| (on.r - point.r.value).hypot(on.u - point.u.value));
    assert!(warnings.is_empty() && nearest.fold(1.0, f64::min) < 0.004, "{warnings:?}");
    for (couplings, code, words) in [
        ("r = [-0.2, -0.1]\nu = [0.07, 0.1, 0.13]", "few-couplings", "three r and three u"),
        ("r = [0.2, 0.25, 0.3]\nu = [0.07, 0.1, 0.13]", "no-fixed-point", "move them"),
        ("r = [-0.9, -0.5, 0, 3]\nu = [0.01, 0.1, 0.5, 3]", "fits-rejected", "narrow the ranges"),
    ] {
        let (found, warnings) = shell(&format!("{couplings}\nsweeps = 2000"));
        assert!(found.fixed_point.is_none() && found.critical_line.is_empty());
        assert!(warnings[0].is(code, words), "{warnings:?}");
    }
}

#[test]
fn a_path_turns_only_where_a_coupling_turns_beyond_its_errors() {
    let template = shell("r = 0\nu = 0.1\nsweeps = 100").0;
    let turning_points = |error: f64| {
        let shell = |(inner_cutoff, u): (u32, f64)| {
            let [r, u] =
                [-0.1 * f64::from(inner_cutoff), u].map(|x| TotalEstimate::new(x, error, 1.0));
            let fixed_point = Some(FixedPoint { r, u, nu: u, y_t: u, omega: u });
            Shell { inner_cutoff, fixed_point, ..template.clone() }
        };
        Path::all(&Vec::from_iter((1..).zip([0.3, 0.2, 0.25, 0.3]).map(shell)))
            .remove(0)
            .turning_points
    };
    let [turn] = &turning_points(0.01)[..] else { panic!("one coupling turns once") };
    assert_eq!((turn.turning_coupling, turn.is_maximum, turn.shell.inner_cutoff), ("u", false, 2));
    assert!(turning_points(0.05).is_empty());
}

#[test]
fn the_first_block_is_left_out_only_after_a_warm_up_that_is_short_for_the_chain() {
    let mut record = records("dimension = 1\nsigma = 0.7\ncutoff = 2\nr = 0\nu = 1").remove(0);
    let Measurements::Free(table) = &mut record.measurements else { unreachable!() };
    table.sums[0][0] *= 1000.0;
    let [short, long] = [30.0, 1.0].map(|tau_int| {
        analyzed::<crate::Landau>([&Record { tau_int, ..record.clone() }]).0.landau_fields[0]
            .susceptibility
            .value
    });
    assert!(long > 10.0 * short, "{long} against {short}");
}

/// The same pair is run at its fixed point, and on the critical line a fifth below it in u.
#[test]
fn a_step_far_from_the_fixed_point_is_biased_within_its_truncation_error_and_weighs_little() {
    let step = |search_step: u32, couplings: &str| {
        let keys = format!(
            "dimension = 1\nsigma = 0.9\ncutoff = [2, 12]\n{couplings}\nsweeps = 1_000_000"
        );
        let mut pair = records(&keys);
        for (record, other) in pair.iter_mut().zip([12, 2]) {
            let parameters = &mut record.task.key.parameters;
            (parameters.search_step, parameters.matched_cutoff) = (search_step, Some(other));
        }
        pair
    };
    let all = [step(1, "r = -2.105\nu = 1.374"), step(2, "r = -2.43\nu = 1.69")].concat();
    let responses = Response::all(&Vec::from_iter(&all));
    let [far, near] = [0, 1].map(|step| Match::all(&responses)[step].solution().unwrap());
    let (bias, noise) = (far.y_t.value - near.y_t.value, far.y_t.error.hypot(near.y_t.error));
    assert!(bias > noise && bias < far.truncation + 3.0 * noise, "{bias} ± {noise}");
    let pooled = analyzed::<crate::Landau>(&all).0.landau_exponents[0].pairs[0].y_t;
    assert!((pooled.value - near.y_t.value).abs() < 0.3 * near.y_t.error);
}
