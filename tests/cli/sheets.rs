//! Sheets, from physical units in the input to physical units in the report.

use crate::support::*;
use serde_json::Value;
use std::f64::consts::TAU;

const SMALL: &str = "[[sheet]]\nmaterial = 'graphene'\nsize = '4 nm'\ntemperature = '300 K'\n";

#[test]
fn a_sheet_is_the_membrane_that_the_formulas_give() {
    let (kappa, kt, side) = (1.1 * 1.602_176_634e-19_f64, 300.0 * 1.380_649e-23, 4e-9);
    let (unit, size) = (side / 80.0, 80);
    let (k, sigma) = (340.0 * kt * unit * unit / kappa.powi(2), 0.2 * unit * unit / kappa);
    let membrane = format!(
        "[[membrane]]\nsize = {size}\ncutoff = 8\nyoung_modulus = {k}\ntension = {sigma}\n"
    );
    let scratch = Scratch::new(&format!("{SMALL}tension = '0.2 N/m'\n{membrane}"));
    scratch.expect(0, 0, "run study.toml -o out");
    let report = scratch.json("analyze out/results.h5");
    let (sheet, membrane) = (&report["sheets"][0], &report["membranes"][0]);
    let value = |name: &str| parts(&membrane[name]);
    let agree = |name: &str, [expected, its_error]: [f64; 2]| {
        let [found, error] = parts(&sheet[name]);
        assert!((found - expected).abs() < 4.0 * error.hypot(its_error), "{name}");
        assert!(error < 0.01 * expected, "{name}");
    };
    let [square, error] =
        value("mean_square_height").map(|own| own * kt / kappa * (1e9 * unit).powi(2));
    agree("rms_height_nm", [square.sqrt(), 0.5 * error / square.sqrt()]);
    agree("contraction_x", value("contraction_x").map(|own| own * kt / kappa));
    let [compliance, error] = value("compliance_xx");
    agree("effective_young_modulus_n_per_m", [340.0 / (1.0 + compliance), 340.0 * error]);
    let ginzburg = 1e9 * TAU / (3.0 * 340.0 * kt / (8.0 * TAU * kappa * kappa)).sqrt();
    assert!((parts(&sheet["ginzburg_length_nm"])[0] / ginzburg - 1.0).abs() < 1e-8);

    // The one that the report names is even the same chain.
    let Value::Object(keys) = &sheet["membrane"] else { panic!("no membrane") };
    let line = |(key, value): (&String, &Value)| {
        format!("{key} = {}\n", value.to_string().replace(':', "="))
    };
    scratch.set_study(&format!("[[membrane]]\n{}", String::from_iter(keys.iter().map(line))));
    scratch.expect(0, 0, "run study.toml -o same");
    let snapshot = |folder, kind: &str| {
        let is_it = |name: &String| name.contains(kind) && name.ends_with("snapshot");
        scratch.bits(folder).into_iter().find(|(name, _)| is_it(name)).unwrap().1
    };
    assert_eq!(snapshot("out", "sheet_"), snapshot("same", "membrane_"));
}

#[test]
fn a_study_of_sheets_leads_with_them_and_grows_like_any_other() {
    let study = format!("{SMALL}cutoff = 6\ntension = [0, {{ x = '1 N/m', y = 0 }}]\n");
    let scratch = Scratch::new(&format!("{study}sweeps = 200"));
    let summary = scratch.text("run study.toml -o out");
    assert!(
        summary.starts_with("Sheets of graphene") && summary.contains("pulled as (1, 0)"),
        "{summary}"
    );
    assert_fits_a_screen(&summary);
    assert!(scratch.text("analyze out --full").contains("κ(q) in eV"));
    assert_eq!(scratch.json("analyze out"), scratch.json("analyze out/results.h5"));
    scratch.set_study(&format!("{study}sweeps = 400"));
    assert_says(&scratch.expect(0, 2, "run study.toml -o out"), "2 begun");
    scratch.assert_equals_plain_run();
}

#[test]
fn steep_slopes_draw_a_warning_before_and_after_the_run() {
    let scratch = Scratch::new(&format!(
        "{SMALL}bending_rigidity = '20 meV'\nyoung_modulus = '0.1 N/m'\nsweeps = 300"
    ));
    assert_says(&scratch.expect(0, 0, "run study.toml -o out"), "assumes small slopes");
    assert!(warns(&scratch.json("analyze out"), "assumes small slopes"));
}

#[test]
fn a_snapshot_says_what_it_lacks_and_overwrites_nothing() {
    let scratch = Scratch::new(SMALL_STUDY);
    scratch.expect(0, 0, "run study.toml -o out");
    assert_says(&scratch.expect(2, 0, "snapshot out -o a.xyz"), "no finished [[sheet]]");
    scratch.set_study(&format!("{SMALL}sweeps = 1"));
    scratch.expect(0, 0, "run study.toml -o out");
    assert_says(&scratch.expect(2, 0, "snapshot out -o a.xyz --sheet 2"), "has 1 sheet");
    assert_says(&scratch.expect(0, 0, "snapshot out/results.h5 -o a.xyz"), "576 atoms");
    assert_says(&scratch.expect(2, 0, "snapshot out -o a.xyz"), "exists already");
}
