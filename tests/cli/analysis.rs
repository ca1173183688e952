//! The analysis of shells: fixed points, warnings and merges.

use crate::support::{RUN, Scratch, assert_fits_a_screen, assert_says, parts, warns};
use serde_json::Value;

const SHELL: &str = "[[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = 3\nwarmup = 50\nsweeps = 500\nupdate = 'heat-bath'\n";

#[test]
fn a_run_ends_in_a_fixed_point_that_obeys_its_own_equations() {
    let scratch = Scratch::new(&format!("{SHELL}young_modulus = [2, 5, 8, 12, 16, 21, 26]"));
    let summary = scratch.text(RUN);
    assert_fits_a_screen(&summary);
    assert!(summary.starts_with("These data give no η to quote"));
    assert_says(&summary, "shell (60, 6, 3), paper");
    let table = scratch.text("analyze out --full");
    assert_says(&table, "Fixed points");
    assert_says(&table, "extrapolate");
    assert_says(&table, "tension");
    let report = scratch.json("analyze out");
    assert_eq!(report, scratch.json("analyze out/results.h5"));
    let shell = &report["shells"][0];
    assert_eq!((shell["b"].as_f64(), shell["tracers"].as_array().unwrap().len()), (Some(2.0), 21));

    // K′ > K below K* and K′ < K above it, and η lies between the η(K) on either side.
    let [k_star, eta] = ["young_modulus", "eta"].map(|key| parts(&shell["fixed_point"][key])[0]);
    for step in shell["paper"]["couplings"].as_array().unwrap() {
        let (k, [next, error]) =
            (step["young_modulus"].as_f64().unwrap(), parts(&step["next_young_modulus"]));
        if (next - k).abs() > 4.0 * error {
            assert_eq!([next > k, parts(&step["eta"])[0] < eta], [k < k_star; 2]);
        }
    }

    let other = scratch.json("analyze out --dispersion extrapolate -o other.h5");
    assert_eq!(
        other["shells"][0]["fixed_point"]["eta"]["value"],
        shell["extrapolate"]["fixed_point"]["eta"]["value"]
    );
    assert_eq!(scratch.json("analyze other.h5"), report);
    assert_says(&scratch.expect(2, 0, "analyze out -o other.h5"), "never overwrites");
    let histogram = scratch.json("analyze out --estimator histogram");
    let error = |report: &Value| parts(&report["shells"][0]["tracers"][0]["kappa_ratio"])[1];
    assert!(error(&histogram) > 10.0 * error(&report));
}

#[test]
fn too_little_data_gives_warnings_and_the_rest() {
    let short =
        "[[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = 5\nyoung_modulus = 0.01\nsweeps = 2\n";
    let membranes =
        "[[membrane]]\nsize = [20, 30]\ncutoff = [2, 3]\nyoung_modulus = 9\nsweeps = 500\n";
    let scratch = Scratch::new(&format!("{SHELL}young_modulus = 9\n{short}{membranes}"));
    scratch.expect(0, 0, RUN);
    let report = scratch.json("analyze out");
    assert!(report["shells"][0]["fixed_point"].is_null());
    for (code, text) in [
        ("no-fixed-point", "too few K values"),
        ("few-tunnels", "few tunnels"),
        ("amplitudes-missed", "left out as unconverged"),
        ("no-thick-limit", "no limit 1/b"),
        ("few-sizes", "too few sizes"),
    ] {
        assert!(warns(&report, code, text), "{text}: {}", report["warnings"]);
    }
    assert!(parts(&report["scaling"][0]["effective_eta"][0]["eta"])[1] > 0.0);
    assert_eq!(report["membranes"][1]["green"][2]["m"], 3);
    assert_fits_a_screen(&scratch.text("analyze out"));
}

#[test]
fn a_shell_too_thin_to_extrapolate_is_flagged_and_kept_out_of_the_limit() {
    let study = SHELL.replace("inner_cutoff = 3", "inner_cutoff = [3, 4]");
    let scratch = Scratch::new(&format!("{study}young_modulus = [2, 5, 8, 12, 16, 21, 26]"));
    scratch.expect(0, 0, RUN);
    let report = scratch.json("analyze out");
    assert!(warns(&report, "shell-too-thin", "(60, 6, 4): distrust `extrapolate`"));
    assert!(!report["warnings"].to_string().contains("(60, 6, 3): distrust"));
    let shells = |group: usize| report["thick_limits"][group]["shells"].as_array().unwrap().len();
    assert_eq!([shells(0), shells(1)], [2, 1]);
}

#[test]
fn merging_counts_each_random_stream_once() {
    let scratch = Scratch::new("");
    for seed in [1, 2] {
        scratch.set_study(&format!("seed = {seed}\n{SHELL}young_modulus = 9\ntracers = 2"));
        scratch.expect(0, 0, &format!("run study.toml -o seed{seed}"));
    }
    let ratio = |paths: &str| {
        parts(&scratch.json(&format!("analyze {paths}"))["shells"][0]["tracers"][0]["kappa_ratio"])
    };
    let (first, second, both) = (ratio("seed1"), ratio("seed2"), ratio("seed1 seed2"));
    assert!((both[0] - (first[0] + second[0]) / 2.0).abs() < 1e-10);
    assert!((both[1] - first[1].hypot(second[1]) / 2.0).abs() < 1e-10);
    assert_eq!(ratio("seed1 seed1/results.h5"), first);
    assert!(warns(
        &scratch.json("analyze seed1 seed1"),
        "repeated-tasks",
        "only the longest copy counts"
    ));
}
