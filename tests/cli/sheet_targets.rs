//! Sheets with a `target`, and drums, through restarts and edits of their input.

use crate::support::{RUN, Scratch, assert_fits_a_screen, assert_says, parts, warns};
use serde_json::Value;

const SMALL: &str = "[[sheet]]\nmaterial = 'graphene'\nsize = '3 nm'\n";
const DRUM: &str = "clamped_at = { temperature = '300 K', tension = '1 N/m' }\ndiameter = '2 µm'\n\
                    bond_expansion = { '0 K' = 0, '300 K' = '6e-6 /K' }\nframe_expansion = '2e-6 /K'\n";

fn relative_noise(estimate: &Value) -> f64 {
    estimate["statistical_error"].as_f64().unwrap() / parts(estimate)[0].abs()
}

#[test]
fn every_kind_of_target_is_met_whatever_interrupts_the_study() {
    let scratch = Scratch::new(&format!(
        "{SMALL}temperature = ['300 K', '600 K']\ntarget = {{ rms_height = '0.05 %', young_modulus = '0.3 %' }}\n\
         {SMALL}temperature = '100 K'\n{DRUM}target = {{ stress = '0.001 N/m' }}\n\
         {SMALL}temperature = '300 K'\ncurvature_disorder = '0.5 /nm'\nrealisations = 8\ntarget.rms_height = '0.7 %'\n"
    ));
    scratch.run_with_interruptions();
    let report = scratch.json("analyze out");
    let sheets = report["sheets"].as_array().unwrap();
    assert_eq!(sheets.len(), 4);
    for sheet in sheets {
        let height = relative_noise(&sheet["rms_height_nm"]);
        if sheet["clamped"] == true {
            assert!(sheet["stress_x_n_per_m"]["statistical_error"].as_f64() <= Some(0.001));
        } else if sheet["realisations"] == 0 {
            assert!(
                height <= 5e-4 && relative_noise(&sheet["effective_young_modulus_n_per_m"]) <= 3e-3
            );
        } else {
            assert!(height <= 0.007 && sheet["realisations"].as_u64() > Some(8));
        }
        // The first run alone would not have met it.
        assert!(sheet["sweeps"].as_u64() > Some(1000));
    }
    let targets = &scratch.json("status out")["targets"];
    assert!(targets.as_array().unwrap().iter().all(|target| target["state"] == "met"));
}

#[test]
fn a_target_keeps_its_work_under_new_names_and_says_when_it_is_out_of_reach() {
    let table = |name: &str, target: &str| {
        format!("{SMALL}temperature = '300 K'\nname = '{name}'\n{target}\n")
    };
    let target = "target.young_modulus = '0.3 %'";
    let scratch = Scratch::new(&(table("a", target) + &table("b", target)));
    scratch.expect(0, 0, RUN);
    let before = scratch.json("analyze out");
    scratch.set_study(&(table("b", target) + &table("c", target)));
    scratch.expect(0, 0, RUN);
    let after = scratch.json("analyze out");
    for (index, name) in ["b", "c"].into_iter().enumerate() {
        assert_eq!(after["sheets"][index]["name"], name);
        assert_eq!(after["sheets"][index]["sweeps"], before["sheets"][index]["sweeps"]);
    }
    scratch.set_study(&table("b", "target.young_modulus = 1e-6\nmax_cpu_hours = 1e-4"));
    assert_says(&scratch.expect(0, 0, RUN), "a ceiling has ended it");
    assert!(warns(&scratch.json("analyze out"), "target-missed", "in Y_eff"));
}

#[test]
fn a_drum_keeps_its_clamped_state_out_of_the_report_until_the_input_lists_it() {
    let study =
        |temperatures: &str| format!("{SMALL}{DRUM}sweeps = 500\ntemperature = {temperatures}");
    let scratch =
        Scratch::new(&study("{ from = '3 K', to = '100 K', count = 3, spacing = 'log' }"));
    let summary = scratch.text(RUN);
    assert_says(&summary, "drum frequency");
    assert_says(&summary, "Strains count from the clamped state");
    assert_fits_a_screen(&summary);
    assert_says(&scratch.text("analyze out --full"), "⟨n(r)·n(0)⟩");
    let report = scratch.json("analyze out");
    assert_eq!(report, scratch.json("analyze out/results.h5"));
    assert_eq!(report["stress_temperature"][0]["points"].as_array().unwrap().len(), 3);
    assert_says(&scratch.expect(2, 0, "snapshot out -o a.xyz --sheet 4"), "this run has 3 sheets");
    scratch.expect(0, 0, "snapshot out -o a.xyz --sheet 3K,diameter=2µm,frame_expansion=2ppm/K");

    scratch.set_study(&study("['3 K', '300 K']"));
    assert_says(&scratch.expect(0, 0, RUN), "2 tasks are finished");
    let sheets = &scratch.json("analyze out")["sheets"];
    assert_eq!(sheets[0]["stress_x_n_per_m"], report["sheets"][0]["stress_x_n_per_m"]);
    assert!((parts(&sheets[1]["stress_x_n_per_m"])[0] - 1.0).abs() < 1e-9);
}
