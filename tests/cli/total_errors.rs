//! The error of a fixed point includes what is known to move it, and what has no check is distrusted.

use crate::support::{RUN, Scratch, analysed, assert_says, open, parts, warns};
use serde_json::Value;

/// The value, and the statistical and the systematic error, which must add up to the error.
#[track_caller]
fn total(estimate: &Value) -> [f64; 3] {
    let [value, statistical, systematic, error] =
        ["value", "statistical_error", "systematic_error", "error"]
            .map(|part| estimate[part].as_f64().unwrap());
    assert!((statistical.hypot(systematic) - error).abs() <= 1e-12 * error, "{estimate}");
    [value, statistical, systematic]
}

fn shell(cutoff: u32, inner_cutoff: u32, rest: &str) -> String {
    let size = 10 * cutoff;
    format!(
        "[[shell]]\nsize = {size}\ncutoff = {cutoff}\ninner_cutoff = {inner_cutoff}\nupdate = 'auto'\nwarmup = 50\n{rest}\n"
    )
}

#[test]
fn the_error_of_a_shell_spans_the_gap_between_its_two_fits() {
    let (scratch, report) =
        analysed(&shell(6, 3, "young_modulus = [5, 7, 9, 11, 14, 18, 25]\nsweeps = 1500"));
    let found = &report["shells"][0];
    for name in ["young_modulus", "eta", "omega"] {
        let [value, statistical, systematic] = total(&found["fixed_point"][name]);
        assert_eq!([value, statistical], parts(&found["paper"]["fixed_point"][name]));
        let [other, other_error] = parts(&found["extrapolate"]["fixed_point"][name]);
        assert!((systematic - (other - value).hypot(other_error)).abs() < 1e-12, "{name}");
    }
    let [coupling, statistical, systematic] = total(&found["fixed_point"]["young_modulus"]);
    assert!(systematic > 10.0 * statistical);
    assert_eq!(found["distrusted"], false);

    scratch.expect(0, 0, "analyze out --csv tables");
    let table = std::fs::read_to_string(scratch.path("tables/shells.csv")).unwrap();
    assert_says(&table, "fixed_point_young_modulus_systematic_error");
    assert_says(&table, &systematic.to_string());
    let stored = open(&scratch.path("out/results.h5")).group("analysis/shells/0/fixed_point");
    let stored = stored.unwrap().attr("young_modulus_systematic_error").unwrap();
    assert_eq!(stored.read_scalar::<f64>().unwrap(), systematic);
    let error = statistical.hypot(systematic);
    assert_says(&scratch.text("analyze out"), &format!("{coupling:.1}({error:.1})"));

    // These K lie above the K* of `extrapolate`, which then has no fixed point. The gap stays.
    let narrow = &scratch.json("analyze out --k-range 10.5:30")["shells"][0];
    assert!(narrow["extrapolate"]["fixed_point"].is_null());
    assert_eq!(narrow["distrusted"], false);
    let [.., rough] = total(&narrow["fixed_point"]["young_modulus"]);
    assert!((0.7..1.4).contains(&(rough / systematic)), "{rough} against {systematic}");
}

#[test]
fn a_shell_whose_tracers_cannot_show_the_limit_of_long_waves_is_distrusted() {
    let usual = "young_modulus = [5, 9, 14, 20, 30]\nsweeps = 500";
    let single = format!("{usual}\ntracers = 2");
    let (_, report) =
        analysed(&[shell(5, 2, usual), shell(5, 3, &single), shell(5, 4, usual)].concat());
    let [two_tracers, one_tracer, too_thin] = [0, 1, 2].map(|index| &report["shells"][index]);
    // Two tracers are too few for `extrapolate`, but the line through them shows the gap.
    let [_, statistical, systematic] = total(&two_tracers["fixed_point"]["eta"]);
    assert!(systematic > 3.0 * statistical);
    assert_eq!(two_tracers["distrusted"], false);
    for (found, name) in [(one_tracer, "(50, 5, 3)"), (too_thin, "(50, 5, 4)")] {
        assert_eq!(found["distrusted"], true);
        assert_eq!(found["paper"]["distrusted"], false);
        assert!(warns(&report, "dispersion-unchecked", name), "{}", report["warnings"]);
    }
    let limit = &report["thick_limits"][0];
    assert!(limit["limits"]["eta"]["limit"].is_object());
    assert_eq!(limit["distrusted"], true);
}

/// Matching cutoffs gives y_t = 0.5125(17) and ω = 0.255(14), as the manual has them.
#[test]
fn the_errors_of_a_landau_shell_cover_the_true_exponents_and_a_large_amplitude() {
    let shell = |rest: &str| {
        let (_, report) = analysed(&format!(
            "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 8\ninner_cutoff = 7\n\
             r = [-0.22, -0.16, -0.1]\nu = [0.07, 0.1, 0.13]\nsweeps = 20_000\n{rest}"
        ));
        report["landau_shells"][0]["fixed_point"].clone()
    };
    let usual = shell("");
    for (name, truth) in [("y_t", 0.5125), ("nu", 1.0 / 0.5125), ("omega", 0.255)] {
        let [value, statistical, systematic] = total(&usual[name]);
        let miss = (value - truth).abs();
        assert!(5.0 * statistical < miss, "{name}: {}", usual[name]);
        assert!(miss < 3.0 * systematic, "{name}: {}", usual[name]);
    }
    let [usual, ..] = total(&usual["u"]);
    let [large, statistical, systematic] = total(&shell("max_amplitude = 1.8")["u"]);
    let bias = large - usual;
    assert!(4.0 * statistical < bias, "{bias}, {statistical}, {systematic}");
    assert!(bias < 2.0 * systematic, "{bias}, {statistical}, {systematic}");
}

#[test]
#[ignore = "takes long runs to resolve the gap between the shells"]
fn two_hexatic_shells_agree_within_their_total_errors_and_two_tracers_are_distrusted() {
    let (_, report) = analysed(
        "[[hexatic]]\nsize = 40\ncutoff = 4\ninner_cutoff = [2, 3]\nhexatic_stiffness = 12\n\
         bending_rigidity = [2, 3, 4.5]\nmu = [0.01, 0.035, 0.06]\nsweeps = 3000",
    );
    let [thick, thin] = [0, 1].map(|index| &report["hexatic_shells"][index]);
    for path in ["/fixed_point/mu", "/critical_line/4/mu"] {
        let [first, second] = [thick, thin].map(|shell| total(shell.pointer(path).unwrap()));
        let gap = (first[0] - second[0]).abs();
        let [statistical, systematic] = [1, 2].map(|part| first[part].hypot(second[part]));
        assert!(4.0 * statistical < gap, "{first:?}, {second:?}");
        assert!(gap < systematic, "{first:?}, {second:?}");
    }
    for path in ["", "/flow/0", "/softening/0", "/critical_line/0"] {
        let marks = [thick, thin].map(|shell| shell.pointer(path).unwrap()["distrusted"].as_bool());
        assert_eq!(marks, [Some(true), Some(false)], "{path}");
    }
}

#[test]
fn fits_that_rest_on_distrusted_or_too_few_data_are_distrusted() {
    let (_, report) = analysed(
        "[[membrane]]\nsize = [20, 30, 40]\ncutoff = [2, 3, 4]\nyoung_modulus = 10\nsweeps = 30\n\
         [[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = [1, 7]\nr = 'auto'\nu = 'auto'\nsweeps = 50_000",
    );
    assert!(warns(&report, "short-run", "membrane"));
    assert_eq!(report["scaling"][0]["distrusted"], true);
    assert!(warns(&report, "few-pairs", ""));
    assert_eq!(report["landau_exponents"][0]["distrusted"], true);
}

#[test]
fn what_the_input_says_of_buckling_is_answered_in_the_report() {
    let scratch = Scratch::new(
        "[[hexatic]]\nsize = 80\ncutoff = 8\nhexatic_stiffness = 16\nbending_rigidity = 4\nmu = 0.018\nsweeps = 1000",
    );
    assert_says(&scratch.expect(0, 0, RUN), "may buckle");
    let report = scratch.json("analyze out");
    assert!(warns(&report, "one-loop-unstable", "mu0.018"), "{}", report["warnings"]);
}
