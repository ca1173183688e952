//! Sheets, from physical units in the input to physical units in the report.

use crate::support::{
    RUN, SHORT_STUDY, Scratch, assert_fits_a_screen, assert_says, log_of, parts, warns,
    within_model,
};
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
    let scratch =
        Scratch::new(&format!("{SMALL}statistics = 'classical'\ntension = '0.2 N/m'\n{membrane}"));
    scratch.expect(0, 0, RUN);
    let report = scratch.json("analyze out/results.h5");
    let (sheet, membrane) = (&report["sheets"][0], &report["membranes"][0]);
    let value = |name: &str| parts(&membrane[name]);
    let agree = |name: &str, [expected, its_error]: [f64; 2]| {
        let [found, error] = within_model(&sheet[name]);
        assert!((found - expected).abs() < 4.0 * error.hypot(its_error), "{name}");
        assert!(error < 0.01 * expected, "{name}");
    };
    let [square, error] =
        value("mean_square_height").map(|x| x * kt / kappa * (1e9 * unit).powi(2));
    agree("rms_height_nm", [square.sqrt(), 0.5 * error / square.sqrt()]);
    agree("contraction_x", value("contraction_x").map(|x| x * kt / kappa));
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
    let summary = scratch.text(RUN);
    assert!(summary.starts_with("Sheets of graphene"), "{summary}");
    assert_says(&summary, "pulled as (1, 0)");
    assert_fits_a_screen(&summary);
    assert_says(&scratch.text("analyze out --full"), "κ(q) in eV");
    assert_eq!(scratch.json("analyze out"), scratch.json("analyze out/results.h5"));
    scratch.set_study(&format!("{study}sweeps = 400"));
    assert_says(&scratch.expect(0, 2, RUN), "2 begun");
    scratch.assert_equals_plain_run();
}

#[test]
fn steep_slopes_draw_a_warning_before_and_after_the_run() {
    let scratch = Scratch::new(&format!(
        "{SMALL}bending_rigidity = '20 meV'\nyoung_modulus = '0.1 N/m'\nsweeps = 300"
    ));
    assert_says(&scratch.expect(0, 0, RUN), "assumes small slopes");
    assert!(warns(&scratch.json("analyze out"), "steep-slopes", "assumes small slopes"));
}

#[test]
fn a_snapshot_says_what_it_lacks_and_overwrites_nothing() {
    let scratch = Scratch::new(SHORT_STUDY);
    scratch.expect(0, 0, RUN);
    assert_says(&scratch.expect(2, 0, "snapshot out -o a.xyz"), "no finished [[sheet]]");
    scratch.set_study(&format!("{SMALL}sweeps = 1"));
    scratch.expect(0, 0, RUN);
    assert_says(&scratch.expect(2, 0, "snapshot out -o a.xyz --sheet 2"), "has 1 sheet");
    assert_says(&scratch.expect(0, 0, "snapshot out/results.h5 -o a.xyz"), "576 atoms");
    assert_says(&scratch.expect(2, 0, "snapshot out -o a.xyz"), "exists already");
}

const TWO_MATERIALS: &str = "[sampling]\nsweeps = 300\n\
    [[sheet]]\nmaterial = 'graphene'\nsize = '2 nm'\ntemperature = ['200 K', '300 K']\ntension = [0, '1 N/m']\n\
    [[sheet]]\nmaterial = 'graphene'\nsize = '2 nm'\ntemperature = ['200 K', '300 K']\ntension = [0, '1 N/m']\n\
    bending_rigidity = '0.9 eV'\n";

#[test]
fn no_heading_or_warning_is_the_same_for_two_materials() {
    let scratch = Scratch::new(TWO_MATERIALS);
    let text = scratch
        .text("run study.toml -o out --full")
        .replace("\n  ", "\n\t")
        .replace("\nwith", " with");
    let is_heading = |line: &&str| {
        ["Sheet", "Stress", "The ripples"].iter().any(|start| line.starts_with(start))
    };
    let headings = Vec::from_iter(text.lines().filter(is_heading));
    assert_eq!(headings.len(), 18, "{text}");
    assert!(headings.iter().all(|heading| heading.contains("graphene")), "{text}");
    assert_eq!(headings.iter().filter(|heading| heading.contains("with")).count(), 9, "{text}");
    let report = scratch.json("analyze out");
    let warnings = report["warnings"].as_array().unwrap();
    assert!((1..warnings.len()).all(|i| !warnings[..i].contains(&warnings[i])));
    assert!(warnings.len() >= 4);
}

#[test]
fn a_sheet_is_chosen_by_its_parameters_or_its_task_whatever_its_number() {
    let scratch = Scratch::new(TWO_MATERIALS);
    scratch.expect(0, 0, RUN);
    let chosen = |which: &str| {
        let output = scratch.command(0, "snapshot out -o - --sheet").arg(which).output().unwrap();
        log_of(output.clone(), 0);
        String::from_utf8(output.stdout).unwrap()
    };
    let sheet = scratch.json("analyze out")["sheets"][7].clone();
    let (wanted, which) =
        (chosen("8"), "20 Å, 26.85 °C, tension = 1 N/m, bending_rigidity=1100 meV");
    assert_says(&wanted, "bending_rigidity_ev=1.1 ");
    scratch.set_study(&TWO_MATERIALS.replace("'200 K'", "'100 K', '200 K'"));
    scratch.expect(0, 0, RUN);
    assert!(chosen("8") != wanted);
    assert!(chosen(which) == wanted);
    assert!(chosen(sheet["task"].as_str().unwrap()) == wanted);
    assert_eq!(chosen("graphene, tension=0, 0.9 eV").matches("Lattice").count(), 3);
    assert_says(&scratch.expect(2, 0, "snapshot out -o - --sheet 3nm"), "has no sheet of 3nm");
    assert_says(&scratch.expect(2, 0, "snapshot out -o - --sheet size=3"), "The keys are size,");
}

#[test]
fn a_warning_states_the_condition_that_was_tested() {
    let scratch = Scratch::new(&format!(
        "{}tension = [0, '1 N/m']\nsweeps = 300",
        SMALL.replace("4 nm", "4.4 nm")
    ));
    scratch.expect(0, 0, RUN);
    let report = scratch.json("analyze out");
    let [lowest, highest] = ["lowest", "highest"]
        .map(|end| &report["stress_strain"][0][format!("{end}_stress_n_per_m")]);
    assert!(parts(&report["sheets"][0]["ginzburg_length_nm"])[0] < 4.4);
    assert!(!report["warnings"].to_string().contains("no larger"));
    assert!(warns(&report, "no-hooke-exponent", &format!("above the {lowest} N/m")));
    assert!(warns(&report, "no-hooke-exponent", &format!("below the {highest} N/m")));
}

#[test]
fn a_number_that_its_error_makes_meaningless_is_replaced_by_the_reason() {
    let large = SMALL.replace("4 nm", "5 µm");
    let close = SMALL.replace("'300 K'", "['300 K', '300.001 K']");
    let scratch = Scratch::new(&format!("[sampling]\nsweeps = 50\n{large}cutoff = 48\n{close}"));
    assert_says(&scratch.expect(0, 0, RUN), "gives no results at the `cutoff` 48");
    let report = scratch.json("analyze out");
    assert_eq!(report["sheets"].as_array().unwrap().len(), 2);
    assert!(warns(&report, "sheet-cutoff-too-small", "a smaller `size`"));
    assert_says(&scratch.text("analyze out"), "too noisy");

    // A sheet that is left out takes no other's number.
    scratch.set_study(&format!(
        "[sampling]\nsweeps = 50\n{close}{}sweeps = 1",
        SMALL.replace("4 nm", "2 nm")
    ));
    scratch.expect(0, 0, RUN);
    assert_says(&scratch.expect(0, 0, "snapshot out -o a.xyz --sheet 1"), "frame 0: 4 nm");
}

#[test]
fn the_report_says_what_the_cutoff_does_to_the_hidden_area() {
    let scratch = Scratch::new(&format!(
        "{SMALL}sweeps = 2000\n{SMALL}sweeps = 2000\nlattice_constant = '1.23 Å'"
    ));
    assert_says(&scratch.text(RUN).replace("\n ", ""), "has q = π/a");
    let sheets = &scratch.json("analyze out")["sheets"];
    let [finer, usual] = [0, 1].map(|index| parts(&sheets[index]["hidden_area"])[0]);
    let claimed = sheets[1]["hidden_area_per_doubled_cutoff"].as_f64().unwrap();
    // Twice the half side of 8.5 modes is 17 and not 16.5, which adds 8 % to the zero-point motion.
    assert!(((finer - usual) / claimed - 1.0).abs() < 0.1, "{finer} {usual} {claimed}");
}

#[test]
fn a_sheet_is_one_row_of_the_summary_and_every_result_has_its_error_in_parts() {
    let cold = SMALL.replace("300 K", "4 K");
    let scratch = Scratch::new(&format!(
        "[sampling]\nsweeps = 500\n{cold}strain = 0\n{cold}strain = 0\nstatistics = 'classical'"
    ));
    let summary = scratch.text(RUN);
    assert_fits_a_screen(&summary);
    let rows = summary.lines().filter(|line| line.starts_with("  1 ") || line.starts_with("  2 "));
    assert_eq!(rows.count(), 2, "{summary}");
    assert_says(&summary, "Sheets of graphene (classical)");

    let report = scratch.json("analyze out");
    assert_eq!(report, scratch.json("analyze out/results.h5"));
    let [classical, quantum] = [&report["sheets"][0], &report["sheets"][1]];
    assert_eq!(classical["statistics"], "classical");
    assert_eq!(quantum["statistics"], "quantum");
    // At 4 K, zero-point motion hides twenty times the area that heat does.
    let stress = |sheet: &Value| parts(&sheet["stress_x_n_per_m"])[0];
    assert!(stress(quantum) > 10.0 * stress(classical));
    let lists = ["waves", "correlation"].map(|list| &quantum[list][1]);
    let results = lists.into_iter().chain([quantum]).flat_map(|row| row.as_object().unwrap());
    for (name, result) in results.filter(|(_, field)| field.get("error").is_some()) {
        let [total, statistical, systematic, of_cutoff] =
            ["error", "statistical_error", "systematic_error", "cutoff_error"]
                .map(|part| result[part].as_f64().unwrap());
        assert!(total == statistical.hypot(systematic), "{name}");
        assert!(of_cutoff <= systematic, "{name}");
    }

    scratch.set_study(&format!(
        "{}statistics = 'quantum'\nbending_rigidity = '1 eV'\nyoung_modulus = '9 N/m'\npoisson_ratio = 0\nlattice_constant = '3 Å'",
        SMALL.replace("material = 'graphene'\n", "")
    ));
    assert_says(&scratch.expect(2, 0, "plan study.toml"), "only with an `areal_density`");
}
