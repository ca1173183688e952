//! The joint fit and shell matching, from an input file to the report.

use crate::support::{RUN, Scratch, assert_fits_a_screen, assert_says, parts, warns};
use std::fs;

const SOFT: &str = "[[membrane]]\ncutoff_shape = 'soft'\nyoung_modulus = [2.3, 6.2]\n";
const COMMITTED: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/docs/reports/validation-exponents.json");
/// A long run without derivatives, as the last release with format 2 reported it.
const WITHOUT_DERIVATIVES: &str =
    concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/format-2/report.json");

fn matched_shells(cutoffs: &[u32], shape: &str) -> String {
    let shell = |cutoff: &u32| {
        format!(
            "[[shell]]\nsize = {}\ncutoff = {cutoff}\ninner_cutoff = 2\ntracers = 1\nyoung_modulus = 7\nupdate = 'auto'\nsweeps = 6000\ntracer_shape = '{shape}'\n",
            10 * cutoff + 5
        )
    };
    cutoffs.iter().map(shell).collect()
}

#[test]
fn a_run_leads_with_eta_and_its_json_redoes_the_fit() {
    let shell = "[[shell]]\nsize = 60\ncutoff = 6\ninner_cutoff = 3\nyoung_modulus = [2, 5, 8, 12, 16, 21]\nupdate = 'auto'\nwarmup = 50\nsweeps = 500\n";
    let membranes = "size = [80, 120, 160, 240]\ncutoff = [8, 12, 16, 24]\nsweeps = 1200\n";
    let scratch = Scratch::new(&format!("{SOFT}{membranes}{shell}"));
    let summary = scratch.text(RUN);
    assert!(summary.starts_with("Quote η = 0."), "{summary}");
    assert_says(&summary, "The shell's ω");
    assert_fits_a_screen(&summary);
    assert_says(&scratch.text("analyze out --full"), "Joint fit: each choice");

    let report = scratch.json("analyze out");
    assert_eq!(report, scratch.json("analyze out/results.h5"));
    let exponents = &report["exponents"][0];
    let part = |name: &str| exponents["eta"][name].as_f64().unwrap();
    assert_eq!(part("error"), part("statistical_error").hypot(part("systematic_error")));
    let committed = scratch.command(0, "analyze --json").arg(COMMITTED).output().unwrap();
    let committed: serde_json::Value = serde_json::from_slice(&committed.stdout).unwrap();
    let [precise, _] = parts(&committed["exponents"][0]["eta"]);
    assert!((part("value") - precise).abs() < 3.0 * part("error"));
    assert!(part("error") < 0.1);

    fs::write(scratch.path("report.json"), report.to_string()).unwrap();
    assert_eq!(scratch.json("analyze report.json")["exponents"], report["exponents"]);
    assert_says(&scratch.expect(2, 0, "analyze report.json out"), "cannot be merged");
    let mut damaged = report.clone();
    damaged["exponents"][0]["band_averages"][2]["covariance"][0][0] = (-1).into();
    for (text, cause) in [
        (damaged.to_string(), "are damaged"),
        ("{\"shells\": []}".into(), "no joint fit to redo"),
        (report.to_string()[..100].into(), "not a report"),
    ] {
        fs::write(scratch.path("report.json"), text).unwrap();
        assert_says(&scratch.expect(2, 0, "analyze report.json"), cause);
    }
}

#[test]
fn the_committed_averages_give_the_committed_eta_and_name_their_commit() {
    let scratch = Scratch::new("");
    for (path, method, commit) in [
        (COMMITTED, "derivatives", " e357a15"),
        (WITHOUT_DERIVATIVES, "differences", "commit unknown."),
    ] {
        fs::copy(path, scratch.path("report.json")).unwrap();
        let (stored, redone) = (
            serde_json::from_slice(&fs::read(path).unwrap()).unwrap(),
            scratch.json("analyze report.json"),
        );
        let [a, b] = [&stored, &redone]
            .map(|report: &serde_json::Value| parts(&report["exponents"][0]["eta"]));
        assert!((a[0] - b[0]).abs() + (a[1] - b[1]).abs() < 1e-7);
        assert_eq!(redone["exponents"][0]["method"], method);
        let summary = scratch.text("analyze report.json").replace('\n', " ");
        assert_says(&summary, commit);
        assert_says(&summary, "which assumes that");
    }
}

#[test]
fn a_summary_leaves_what_is_too_noisy_to_use_to_the_full_report() {
    let scratch = Scratch::new("");
    fs::copy(WITHOUT_DERIVATIVES, scratch.path("report.json")).unwrap();
    let [summary, full] =
        ["", " --full"].map(|flag| scratch.text(&format!("analyze report.json{flag}")));
    assert_says(&summary, "not tested       slow correction");
    assert!(!summary.contains("0.774(18)"), "{summary}");
    assert_says(&full, "not tested: allowing (m/l)^0.4 gives 0.774(18)");
}

#[test]
fn a_short_study_of_derivatives_borrows_omega_and_says_from_where() {
    let scratch = Scratch::new("[[exponents]]\ntarget = { eta = 0.03 }\nwarmup = 60");
    let summary = scratch.text(RUN);
    assert_fits_a_screen(&summary);
    for text in
        ["Quote η = 0.", "those of fmcrg's long run", "Built in: ω = ", "The data are from commit"]
    {
        assert_says(&summary.replace('\n', " "), text);
    }
    assert!(!summary.contains("heights, K"), "{summary}");
    assert!(!summary.contains("warning"), "{summary}");
    let full = scratch.text("analyze out --full");
    assert_says(&full, "each window");
    assert_says(&full, "G by ln l");
    assert_says(&full, "heights, K");

    let report = scratch.json("analyze out");
    assert_eq!(report, scratch.json("analyze out/results.h5"));
    let fit = &report["exponents"][0];
    assert_eq!(fit["borrows_omega"], true);
    assert!(fit["omega"].is_null());
    assert_says(report["sources"][0]["source"].as_str().unwrap(), "validation-exponents.json");
    let long: serde_json::Value = serde_json::from_slice(&fs::read(COMMITTED).unwrap()).unwrap();
    let [[eta, error], [precise, _]] = [fit, &long["exponents"][0]].map(|fit| parts(&fit["eta"]));
    assert!((eta - precise).abs() < 3.0 * error);
    assert!(error <= 0.03);

    fs::write(scratch.path("report.json"), report.to_string()).unwrap();
    let redone = scratch.json("analyze report.json");
    assert!(["exponents", "commits", "sources"].iter().all(|name| redone[name] == report[name]));
    let mut damaged = report.clone();
    damaged["exponents"][0]["derivative_averages"][1]["noisy_bands"] = 9.into();
    fs::write(scratch.path("report.json"), damaged.to_string()).unwrap();
    assert_says(&scratch.expect(2, 0, "analyze report.json"), "`derivative_averages` of size");
}

#[test]
fn reports_of_different_seeds_merge_as_their_folders_do() {
    let scratch = Scratch::new("");
    for (seed, sweeps) in [(1, 500), (2, 1000)] {
        let membrane = "[[membrane]]\nsize = 60\ncutoff = 6\nyoung_modulus = 4\ncutoff_shape = 'soft'\nderivatives = true\nwarmup = 40";
        scratch.set_study(&format!("seed = {seed}\n{membrane}\nsweeps = {sweeps}"));
        scratch.expect(0, 0, &format!("run study.toml -o {seed}"));
        fs::write(
            scratch.path(&format!("{seed}.json")),
            scratch.json(&format!("analyze {seed}")).to_string(),
        )
        .unwrap();
    }
    let [merged, whole] =
        ["1.json 2.json", "1 2"].map(|paths| scratch.json(&format!("analyze {paths}")));
    assert_eq!((&merged["seeds"], &merged["commits"]), (&whole["seeds"], &whole["commits"]));
    for name in ["band_averages", "derivative_averages"] {
        let [a, b] = [&merged, &whole].map(|report| &report["exponents"][0][name][0]);
        assert_eq!(a["degrees_of_freedom"], b["degrees_of_freedom"]);
        let [[a, variance], [b, other_variance]] = [a, b]
            .map(|row| [&row["values"][0], &row["covariance"][0][0]].map(|x| x.as_f64().unwrap()));
        // They differ by the second order in the noise.
        assert!((a - b).abs() < 0.05 * variance.sqrt());
        assert!((variance / other_variance - 1.0).abs() < 0.05);
    }
    assert_says(&scratch.expect(2, 0, "analyze 1.json 2.json 1.json"), "has the seed 1");
    fs::copy(WITHOUT_DERIVATIVES, scratch.path("old.json")).unwrap();
    assert_says(&scratch.expect(2, 0, "analyze 1.json old.json"), "names no `seeds`");
}

#[test]
fn too_little_data_says_what_to_add() {
    let study = |rest| format!("{SOFT}{rest}\n");
    let scratch = Scratch::new(
        &[
            study("size = [30, 80, 160]\ncutoff = [3, 8, 16]\nsweeps = 500"),
            study("size = 120\ncutoff = 12\nsweeps = 3"),
        ]
        .concat(),
    );
    assert!(scratch.text(RUN).starts_with("These data give no η"));
    let report = scratch.json("analyze out");
    assert!(report["exponents"][0]["eta"].is_null());
    assert!(report["exponents"][0]["omega"].is_null());
    for (code, text) in [
        ("cutoff-too-small", "takes cutoffs from 5"),
        ("no-covariance", "too short to give a covariance"),
        ("few-cutoffs", "add cutoff = [32] with size = [320] at K = 2.3"),
    ] {
        assert!(warns(&report, code, text), "{text}: {}", report["warnings"]);
    }
}

#[test]
fn crosses_and_dumbbells_match_to_the_same_eta() {
    let scratch = Scratch::new("");
    let [cross, dumbbell] = ["cross", "dumbbell"].map(|shape| {
        scratch.set_study(&matched_shells(&[4, 6, 9, 12], shape));
        let summary = scratch.text(&format!("run study.toml -o {shape}"));
        assert!(summary.starts_with("Quote η"), "{summary}");
        assert!(!summary.contains("warning"), "{summary}");
        scratch.json(&format!("analyze {shape}"))
    });
    assert!(dumbbell["shells"][0]["tracers"][0]["young_ratio"].is_null());
    let both = scratch.json("analyze cross dumbbell");
    let steps = [&cross, &dumbbell, &both].map(|report| &report["shell_matching"][0]["steps"]);
    for step in 0..3 {
        let [[a, a_error], [b, b_error], [_, error]] =
            steps.map(|steps| parts(&steps[step]["kappa_eta"]));
        assert!((a - b).abs() < 4.0 * a_error.hypot(b_error));
        assert!(b_error < 0.02);
        assert!(error < a_error.min(b_error));
        assert!(steps[1][step]["young_eta"].is_null());
    }
    let ratio =
        |shell: usize, name: &str| parts(&cross["shells"][shell]["tracers"][0][name])[0].ln();
    let slope = |name| (ratio(1, name) - ratio(0, name)) / (6.5f64 / 4.5).ln();
    // The two differ by the bias of a logarithm, which is of the order of a relative variance.
    assert!((parts(&steps[0][0]["kappa_eta"])[0] - slope("kappa_ratio")).abs() < 1e-5);
    assert!((parts(&steps[0][0]["young_eta"])[0] - 1.0 - slope("young_ratio") / 2.0).abs() < 1e-5);

    scratch.set_study(&matched_shells(&[4], "dumbbell"));
    assert_says(&scratch.text("run study.toml -o lone"), "dumbbells give no fixed point");
}

/// Fits membranes of one component, with and without tension, beside those of these `other` keys.
/// Returns the fit of the others.
fn fit_beside_one_component(other: &str) -> serde_json::Value {
    let membranes = "[[membrane]]\ncutoff_shape = 'soft'\nsize = [60, 80, 120, 160]\ncutoff = [6, 8, 12, 16]\nsweeps = 600\n";
    let scratch = Scratch::new(&format!(
        "{membranes}young_modulus = 2.3\ntension = [0, 0.1]\n{membranes}{other}"
    ));
    assert_says(&scratch.text(RUN), "For d components");
    let report = scratch.json("analyze out");
    let [one, many] = &report["exponents"].as_array().unwrap()[..] else { panic!("not two fits") };
    assert_eq!(one["band_averages"].as_array().unwrap().len(), 4);
    assert_eq!(many["band_averages"][3]["cutoff"], 16);
    fs::write(scratch.path("report.json"), report.to_string()).unwrap();
    assert_eq!(scratch.json("analyze report.json")["exponents"], report["exponents"]);
    many.clone()
}

#[test]
fn each_number_of_components_has_its_own_fit_and_tension_enters_none() {
    assert_eq!(fit_beside_one_component("young_modulus = 1.2\ncomponents = 2")["components"], 2);
}

#[test]
#[ignore = "repeats a quick test with eight times the components"]
fn many_components_have_the_eta_of_the_expansion_in_their_number() {
    let fit = fit_beside_one_component("young_modulus = 0.6\ncomponents = 16");
    assert_eq!(fit["components"], 16);
    // So many components screen the longest K(M) down into its noise, which must not cost G.
    assert_ne!(fit["band_averages"][3]["noisy_bands"], 0);
    let [eta, error] = parts(&fit["eta"]);
    assert!((eta - 2.0 / 16.0).abs() < 3.0 * error, "{eta} ± {error}");
    assert!(error < 0.15, "{eta} ± {error}");
}
