//! Files that earlier releases wrote must open whole. Never regenerate a fixture: add another.

use crate::support::{RUN, Scratch, assert_says, open, remove_field, warns};
use std::fs;
use std::path::{Path, PathBuf};

fn fixture(version: u32, name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/data/format-{version}/{name}"))
}

/// The fixture's study, with its results in `old` and its checkpoints in `out`.
fn unpack(version: u32) -> (Scratch, String) {
    let study = fs::read_to_string(fixture(version, "study.toml")).unwrap();
    let scratch = Scratch::new(&study);
    let copy = |name: &str, to: &str| {
        fs::create_dir_all(scratch.path(to).parent().unwrap()).unwrap();
        fs::copy(fixture(version, name), scratch.path(to)).unwrap();
    };
    copy("results.h5", "old/results.h5");
    for entry in fs::read_dir(fixture(version, "checkpoints")).unwrap() {
        let name = format!("checkpoints/{}", entry.unwrap().file_name().display());
        copy(&name, &format!("out/{name}"));
    }
    (scratch, study)
}

/// Asserts that `out` has those datasets of `old` whose name `is_wanted`, within a relative `tolerance`.
#[track_caller]
fn assert_kept(scratch: &Scratch, is_wanted: fn(&str) -> bool, tolerance: f64) {
    let (mut old, new) = (scratch.bits("old"), scratch.bits("out"));
    let all = old.len();
    old.retain(|name, _| is_wanted(name));
    assert!(all > 40);
    assert!(old.len() > 10);
    for (name, bits) in old {
        assert_eq!(bits.len(), new[&name].len(), "{name}");
        for (&old_bits, &new_bits) in bits.iter().zip(&new[&name]) {
            let (old, new) = (f64::from_bits(old_bits), f64::from_bits(new_bits));
            assert!((old - new).abs() <= tolerance * old.abs(), "{name}: {old} became {new}");
        }
    }
}

#[test]
fn the_checkpoints_of_every_version_give_its_results_and_continue() {
    for version in [1, 2] {
        let (scratch, study) = unpack(version);
        let log = scratch.expect(0, 0, RUN);
        assert_says(&log, "resuming: 6 tasks are finished and 3 begun");
        assert!(!log.contains("damaged"), "{log}");
        // Derived datasets may round differently on another machine.
        assert_kept(&scratch, |_| true, 1e-12);
        let report = scratch.json("analyze old/results.h5");
        let shells = report["shells"].as_array().unwrap();
        assert_eq!(
            shells.iter().map(|shell| shell["tracers"].as_array().unwrap().len()).sum::<usize>(),
            3
        );
        assert_eq!(report["membranes"].as_array().unwrap().len(), 3);
        assert_eq!(report["membranes"][0]["contraction_x"].is_null(), version == 1);
        if version == 2 {
            // These files name no commit, so the reports say what is known of it.
            assert!(report["commits"][0].as_str().unwrap().ends_with(" or earlier"));
            let resumed = scratch.json("analyze out");
            assert!(resumed["commits"].as_array().unwrap().contains(&"unknown".into()));
        }

        scratch.set_study(&study.replace("sweeps = 20", "sweeps = 40"));
        assert_says(&scratch.expect(0, 0, RUN), "9 begun");
        let extended = scratch.json("analyze out/results.h5");
        assert_eq!(extended["membranes"][0]["screening"].as_array().unwrap().len(), 2);
    }
}

#[test]
fn the_tasks_of_every_version_keep_their_names_and_random_streams() {
    for version in [1, 2] {
        let (scratch, study) = unpack(version);
        fs::remove_dir_all(scratch.path("out")).unwrap();
        scratch.set_study(&study.replace("warmup = 100_000", ""));
        scratch.expect(0, 0, RUN);
        // The heat bath, at K = 12, forgets the rounding in which instruction sets differ.
        // A membrane's estimators may improve, but its last configuration shows the whole chain.
        let is_of_chain = |name: &str| {
            name.contains("_K12_") && (name.contains("shell") || name.ends_with("snapshot"))
        };
        assert_kept(&scratch, is_of_chain, 1e-6);
    }
}

#[test]
fn stored_sheets_tensions_and_components_keep_their_names_and_results() {
    let scratch = Scratch::new("");
    let folder = fixture(2, "sheets");
    scratch.sh(0, &format!("mkdir old out && cp '{0}/study.toml' . && cp '{0}/results.h5' old && cp -r '{0}/checkpoints' out", folder.display()));
    assert_says(&scratch.expect(0, 0, RUN), "3 tasks are finished and 0 begun");
    assert_kept(&scratch, |_| true, 1e-9);
    let report = scratch.json("analyze old/results.h5");
    assert_eq!(
        (report["sheets"].as_array().unwrap().len(), &report["membranes"][0]["components"]),
        (2, &3.into())
    );
}

#[test]
fn stored_coupled_chains_keep_their_results_and_commit_and_continue() {
    let (scratch, study) = unpack(3);
    assert_says(&scratch.expect(0, 0, RUN), "2 tasks are finished and 0 begun");
    assert_kept(&scratch, |_| true, 1e-12);
    let old = scratch.json("analyze old/results.h5");
    assert_eq!(
        (
            old["membranes"][0]["derivatives"].as_array().unwrap().len(),
            old["commits"].as_array().unwrap().len()
        ),
        (1, 1)
    );
    scratch.set_study(&study.replace("sweeps = 4", "sweeps = 8"));
    scratch.expect(0, 0, RUN);
    let commits = &scratch.json("analyze out")["commits"];
    assert_eq!(commits.as_array().unwrap().len(), 2);
    assert!(commits.as_array().unwrap().contains(&old["commits"][0]));
}

/// The reports of the stored results of a `model`, and of its resumed checkpoints.
fn stored_and_resumed(version: u32, model: &str, tasks: usize) -> [serde_json::Value; 2] {
    let scratch = Scratch::new("");
    let folder = fixture(version, model);
    scratch.sh(
        0,
        &format!(
            "mkdir old out && cp -r '{0}'/* out && mv out/study.toml . && mv out/results.h5 old",
            folder.display()
        ),
    );
    let finished = format!("{tasks} tasks are finished and 0 begun");
    assert_says(&scratch.expect(0, 0, RUN), &finished);
    // A checkpoint also gives the correlation of the slopes, which older results lack.
    let count = |folder| {
        scratch.bits(folder).keys().filter(|name| !name.contains("slope_correlation")).count()
    };
    assert_eq!(count("out"), count("old"));
    ["old", "out"].map(|folder| scratch.json(&format!("analyze {folder}/results.h5")))
}

#[test]
fn stored_landau_fields_tracers_and_searches_keep_their_names_and_results() {
    let [old, new] = stored_and_resumed(3, "landau", 4);
    assert_eq!(old["landau_fields"].as_array().unwrap().len(), 3);
    assert!(old["landau_fields"] == new["landau_fields"]);
    assert!(old["landau_shells"] == new["landau_shells"]);
}

#[test]
fn stored_clamped_named_and_large_sheets_keep_their_names_and_results() {
    let scratch = Scratch::new("");
    let folder = fixture(3, "sheets");
    scratch.sh(
        0,
        &format!("cp -r '{}' out && cp out/study.toml out/last-input.toml", folder.display()),
    );
    // Today the same input asks for quantum sheets in the two fixed boxes.
    let old = scratch.json("analyze out");
    assert!(warns(&old, "work-left", "2 of 4"));
    let study = std::fs::read_to_string(folder.join("study.toml")).unwrap();
    scratch.set_study(&study.replace("strain =", "statistics = 'classical'\nstrain ="));
    assert_says(&scratch.expect(0, 0, RUN), "4 tasks are finished and 0 begun");
    let new = scratch.json("analyze out/results.h5");
    let column = |name: &str| {
        Vec::from_iter(old["sheets"].as_array().unwrap().iter().map(|sheet| sheet[name].clone()))
    };
    assert!(column("name").contains(&"film A".into()));
    assert!(column("material").contains(&"h-BN".into()));
    assert!(column("clamped").contains(&true.into()));
    assert!(column("extrapolated").contains(&true.into()));
    assert_eq!(column("statistics"), ["quantum", "quantum", "classical", "classical"]);
    for name in ["task", "name", "stress_x_n_per_m", "hidden_area"] {
        assert_eq!(column(name), [0, 1, 2, 3].map(|index| new["sheets"][index][name].clone()));
    }
}

#[test]
fn stored_hexatic_membranes_and_tracers_keep_their_names_and_results() {
    let [old, new] = stored_and_resumed(3, "hexatic", 2);
    assert!(old["hexatic_membranes"][0]["excess_area"].is_object());
    assert!(old["hexatic_shells"][0]["tracers"][0]["excess_area"].is_object());
    assert!(old["hexatic_membranes"] == new["hexatic_membranes"]);
    assert!(old["hexatic_shells"] == new["hexatic_shells"]);
}

#[test]
fn stored_realisations_and_further_terms_keep_their_names_and_results() {
    let [mut old, mut new] = stored_and_resumed(4, "disorder", 8);
    let normals = |report: &serde_json::Value| {
        report["sheets"][0]["correlation_x"][1]["normal_correlation"].clone()
    };
    assert!(normals(&old).is_null() && normals(&new).is_object());
    remove_field(&mut old, "normal_correlation");
    remove_field(&mut new, "normal_correlation");
    assert!(old["sheets"][0]["frozen_rms_height_nm"]["value"].as_f64().unwrap() > 0.0);
    assert_eq!(old["membranes"][0]["realisations"], 2);
    assert!(old["sheets"] == new["sheets"] && old["membranes"] == new["membranes"]);
}

#[test]
fn stored_drums_and_their_targets_keep_their_names_and_results() {
    let [old, new] = stored_and_resumed(4, "drum", 6);
    assert!(old["stress_temperature"][0]["points"][0]["drum_frequency_mhz"].is_object());
    assert!(old["sheets"] == new["sheets"]);
}

#[test]
fn stored_replicas_and_high_bands_keep_their_results_and_continue_on_the_cpu() {
    let (scratch, study) = unpack(4);
    assert_says(&scratch.expect(0, 0, RUN), "2 tasks are finished and 0 begun");
    assert_kept(&scratch, |_| true, 1e-12);
    assert!(scratch.bits("old").keys().any(|name| name.ends_with("block_high_bands_by_cutoff")));
    let [old, new] =
        ["old", "out"].map(|folder| scratch.json(&format!("analyze {folder}/results.h5")));
    assert!(old["membranes"] == new["membranes"]);
    assert_eq!(old["membranes"][0]["sweeps"], 64);
    scratch.set_study(&study.replace("sweeps = 64", "sweeps = 128"));
    scratch.expect(0, 0, RUN);
    assert_eq!(scratch.json("analyze out")["membranes"][0]["sweeps"], 128);
}

#[test]
fn coupled_chains_of_format_3_keep_their_grid_and_stay_on_the_cpu() {
    let folder = fixture(3, "coupled");
    let scratch = Scratch::with_gpu("");
    scratch.sh(
        0,
        &format!(
            "mkdir out && cp -r '{0}'/checkpoints out && cp '{0}'/study.toml .",
            folder.display()
        ),
    );
    let study = fs::read_to_string(scratch.path("study.toml")).unwrap();
    scratch.set_study(&study.replace("sweeps = 2", "sweeps = 3"));
    assert_says(&scratch.expect(0, 0, "run study.toml -o out --device gpu"), "stays idle");
    let tasks = open(&scratch.path("out/results.h5")).group("tasks").unwrap().groups().unwrap();
    assert_eq!(tasks[0].attr("sweeps").unwrap().read_scalar::<u64>().unwrap(), 3);
    assert!(tasks[0].attr("coupled_grid").is_err());
}
