//! The Landau-Ginzburg model as a job.

use crate::support::{RUN, SHORT_STUDY, Scratch, assert_fits_a_screen, parts, warns};

const GIVEN: &str = "[[landau]]\ndimension = 2\nsigma = 1.2\ncutoff = 3\nr = -0.25\nu = 0.5\nwalkers = 2\nsweeps = 1000\n\
    [[landau]]\ndimension = 3\nsigma = 1.6\ncutoff = 2\ninner_cutoff = 1\ntracers = [0, 1]\nr = -0.1\nu = 1\nsweeps = 500\n";
const CHOSEN: &str = "[[landau]]\ndimension = 1\nsigma = 0.7\ntarget.nu = 0.2\n\
    [[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 4\ninner_cutoff = [2, 3]\ntarget.nu = 0.05\n";

#[test]
fn ranks_kills_and_stops_change_nothing_beside_another_model() {
    let scratch = Scratch::new(CHOSEN);
    assert_eq!(scratch.json("plan study.toml")["targets"].as_array().unwrap().len(), 3);
    scratch.set_study(&[GIVEN, CHOSEN, SHORT_STUDY].concat());
    scratch.run_with_interruptions();

    let (report, status) = (scratch.json("analyze out/results.h5"), scratch.json("status out"));
    assert_eq!(report["landau_exponents"], scratch.json("analyze out")["landau_exponents"]);
    assert!(parts(&report["landau_exponents"][0]["nu"])[1] <= 0.2);
    let of_shell = &report["landau_shells"][1]["fixed_point"]["nu"];
    assert!(of_shell["statistical_error"].as_f64().unwrap() <= 0.05);
    assert_eq!(report["landau_paths"][0]["shells"][0]["inner_cutoff"], 3);
    assert!(status["targets"].as_array().unwrap().iter().all(|target| target["state"] == "met"));
    assert_eq!(report["membranes"].as_array().unwrap().len(), 1);
    assert_fits_a_screen(&scratch.text("analyze out"));
}

#[test]
fn runs_with_other_seeds_merge_into_smaller_errors() {
    let study = "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = [1, 7]\nr = 'auto'\nu = 'auto'\nsweeps = 60_000";
    let scratch = Scratch::new(study);
    scratch.expect(0, 0, "run study.toml -o first");
    scratch.set_study(&format!("seed = 2\n{study}"));
    scratch.expect(0, 0, "run study.toml -o second");
    let [first, second, both] = ["first", "second", "first second"].map(|folders| {
        parts(
            &scratch.json(&format!("analyze {folders}"))["landau_exponents"][0]["pairs"][0]["y_t"],
        )[1]
    });
    assert!(both < 0.9 * first.min(second), "{both} from {first} and {second}");
}

#[test]
fn a_study_with_no_result_says_why_and_gets_no_advice_for_another_model() {
    let scratch = Scratch::new(
        "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 4\nr = 0\nu = 1\nsweeps = 1",
    );
    scratch.expect(0, 0, RUN);
    let report = scratch.text("analyze out");
    assert!(report.starts_with("Landau-Ginzburg"), "{report}");
    assert!(!report.contains("[[exponents]]"), "{report}");
    assert!(warns(&scratch.json("analyze out"), "single-sweep", "landau_d1"));
}
