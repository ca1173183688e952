//! Sheets that are clamped, large or named, through runs, restarts and snapshots.

use crate::support::{RUN, Scratch, assert_fits_a_screen, assert_says, parts, warns};

const GRAPHENE: &str = "[[sheet]]\nmaterial = 'graphene'\ntemperature = '300 K'\n";

#[test]
fn a_list_of_strains_leads_through_buckling_and_resumes_exactly() {
    let study =
        format!("{GRAPHENE}size = '4 nm'\nstrain = {{ x = [0, '-1 %', '-1.5 %'], y = 0 }}\n");
    let scratch = Scratch::new(&format!("{study}sweeps = 300"));
    scratch.expect(0, 0, RUN);
    scratch.set_study(&format!("{study}sweeps = 1500"));
    let summary = scratch.text(RUN);
    assert_fits_a_screen(&summary);
    assert_says(&summary, "It buckles at");
    assert_says(&summary, "-0.4349 N/m");
    scratch.assert_equals_plain_run();
    assert_eq!(scratch.json("analyze out"), scratch.json("analyze out/results.h5"));

    let log = scratch.expect(0, 0, "snapshot out -o a.xyz --sheet strain.x=-1%");
    assert_says(&log, "frame 0: 4 nm of graphene at 300 K and (-1, 0) % strain");
    assert!(!log.contains("frame 1"));
    assert_says(&scratch.expect(2, 0, "snapshot out -o - --sheet tension=0"), "has no sheet of");
}

#[test]
fn a_name_and_a_density_can_be_added_later_and_repeat_no_work() {
    let constants = "bending_rigidity = '1 eV'\nyoung_modulus = '99 N/m'\npoisson_ratio = 0.2\nlattice_constant = '3 Å'";
    let study =
        format!("[[sheet]]\n{constants}\nsize = '2 nm'\ntemperature = '4 K'\nsweeps = 300\n");
    let scratch = Scratch::new(&study);
    scratch.expect(0, 0, RUN);
    let before = scratch.json("analyze out");
    assert!(before["sheets"][0]["quantum"].is_null());
    assert!(warns(&before, "density-missing", "`areal_density`"));

    let labelled = format!("{study}name = 'film A, annealed'\nareal_density = '2 mg/m^2'\n");
    scratch.set_study(&labelled);
    assert_says(&scratch.expect(0, 0, RUN), "1 task is finished and 0 begun");
    assert!(scratch.text("analyze out").starts_with("Sheets of film A, annealed (a material with"));
    let after = scratch.json("analyze out/results.h5");
    assert!(after == scratch.json("analyze out"));
    assert_eq!(after["sheets"].as_array().unwrap().len(), 1);
    assert_eq!(after["sheets"][0]["name"], "film A, annealed");
    assert_eq!(after["sheets"][0]["statistics"], "quantum");
    assert!(!warns(&after, "density-missing", ""));

    // A second table may give the same sheet other labels, and a longer run keeps the first one's.
    let heavy = format!("{study}name = 'B'\nareal_density = '32 mg/m^2'\n");
    scratch.set_study(&(labelled + &heavy).replace("300", "400"));
    scratch.expect(0, 0, RUN);
    let sheets = &scratch.json("analyze out/results.h5")["sheets"];
    let [light, heavy] = [0, 1].map(|index| parts(&sheets[index]["hidden_area"])[0]);
    assert_eq!(sheets[0]["name"], "film A, annealed");
    assert!((3.0..4.0).contains(&(light / heavy)));
    let frames = scratch.sh(0, "fmcrg snapshot out -o a.xyz --sheet '2 nm, name=film A, annealed'");
    assert_says(&frames, "frame 0: 2 nm of film A");
    assert!(!frames.contains("frame 1"));
}

#[test]
fn a_stored_whole_sheet_stays_beside_its_patch_and_goes_on_when_asked_for() {
    let study = format!("{GRAPHENE}size = '150 nm'\ntension = '1 N/m'\nwarmup = 20\n");
    let scratch = Scratch::new(&format!("{study}patch = false\nsweeps = 4"));
    scratch.expect(0, 0, RUN);
    let simulated_size_after = |lines: &str, news: &str| {
        scratch.set_study(&format!("{study}{lines}"));
        assert_says(&scratch.expect(0, 0, RUN), news);
        assert_eq!(scratch.json("status out")["state"], "finished");
        let report = scratch.json("analyze out");
        assert!(!warns(&report, "work-left", ""));
        assert_eq!(report["sheets"].as_array().unwrap().len(), 1);
        report["sheets"][0]["simulated_size_nm"].as_f64().unwrap()
    };
    assert_eq!(simulated_size_after("sweeps = 12", "1 stored task is not in the input"), 75.0);
    assert_eq!(simulated_size_after("patch = false\nsweeps = 12", "1 begun"), 150.0);
}

#[test]
fn the_report_and_the_snapshot_say_when_a_sheet_is_a_patch() {
    let sheet = format!("{GRAPHENE}size = '1 mm'\npatch = '12 nm'\ncutoff = 12\nsweeps = 600\n");
    let scratch = Scratch::new(&format!("{sheet}tension = [0, '3 N/m']"));
    let summary = scratch.text(RUN).replace("\n ", "");
    assert_says(&summary, "Sheet 1 is extrapolated from a patch of 12 nm");
    assert_says(&summary, "Sheet 2 is a patch of 12 nm");
    assert_eq!(scratch.json("analyze out"), scratch.json("analyze out/results.h5"));
    let log = scratch.expect(0, 0, "snapshot out -o a.xyz --sheet 2");
    assert_says(&log, "5488 atoms");
    assert_says(&log, "is only the patch");
}
