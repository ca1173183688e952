//! Disordered sheets and membranes, through restarts, longer runs, merges and snapshots.

use crate::support::{RUN, Scratch, assert_fits_a_screen, assert_says, parts, warns};

fn study(seed: u64, realisations: u32, sweeps: u64) -> String {
    format!(
        "seed = {seed}\n[sampling]\nsweeps = {sweeps}\nwarmup = 60\n\
         [[sheet]]\nmaterial = 'phosphorene'\nsize = {{ x = '3 nm', y = '2.5 nm' }}\n\
         temperature = '300 K'\nstrain = 0.001\nsubstrate_stiffness = '2 eV/nm^4'\n\
         defect_density = '0.1 nm^-2'\ndefect_area = '0.05 nm^2'\ncurvature_disorder = '0.2 nm^-1'\n\
         realisations = {realisations}\n\
         [[membrane]]\nsize = [20, 40]\ncutoff = [2, 4]\nyoung_modulus = 3\ndisorder = 0.5\n\
         realisations = {realisations}\n"
    )
}

#[test]
fn more_realisations_and_more_sweeps_go_on_from_the_stored_ones() {
    let scratch = Scratch::new(&study(1, 3, 80));
    scratch.expect(0, 0, RUN);
    assert!(warns(&scratch.json("analyze out"), "few-realisations", "raise `realisations`"));
    scratch.set_study(&study(1, 8, 80));
    assert_says(&scratch.expect(0, 2, RUN), "18 tasks are finished");
    scratch.set_study(&study(1, 8, 160).replace("material", "name = 'flake'\nmaterial"));
    assert_says(&scratch.expect(0, 0, RUN), "48 begun");
    scratch.assert_equals_plain_run();

    let report = scratch.json("analyze out");
    assert_eq!(report, scratch.json("analyze out/results.h5"));
    assert_eq!(report["sheets"].as_array().unwrap().len(), 1);
    assert_eq!(report["sheets"][0]["realisations"], 8);
    assert!(report["disorder_scaling"][0]["steps"][0]["thermal_eta"].is_object());
    assert_fits_a_screen(&scratch.text("analyze out"));

    let log = scratch.expect(0, 0, "snapshot out -o a.xyz --sheet curvature_disorder=0.2/nm");
    assert_says(&log, "frame 0: 3 × 2.5 nm of flake (phosphorene)");
    assert!(std::fs::read_to_string(scratch.path("a.xyz")).unwrap().contains("\nP "));
}

#[test]
fn runs_of_other_seeds_add_realisations_and_a_copy_adds_none() {
    let scratch = Scratch::new("");
    for (seed, folder) in [(1, "a"), (2, "b"), (1, "c")] {
        scratch.run_input(&study(seed, 4, 80), folder);
    }
    let [first, second, merged] =
        ["a", "b", "a b c"].map(|paths| scratch.json(&format!("analyze {paths}")));
    assert_eq!(merged["sheets"][0]["realisations"], 8);
    assert_eq!(merged["membranes"][0]["realisations"], 8);
    let [first, second, merged] = [first, second, merged]
        .map(|report| parts(&report["membranes"][0]["frozen_mean_square_height"])[0]);
    assert!(first != second && (0.5 * (first + second) / merged - 1.0).abs() < 1e-12);
}
