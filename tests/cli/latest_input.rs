//! A folder's report is that of its latest input, and nothing else in the folder is lost.

use crate::support::{RUN, Scratch, assert_says, open, warns};
use serde_json::{Value, json};
use std::fs;

/// A sheet of four modes a side, at these temperatures.
fn sheet(temperatures: &str, rest: &str) -> String {
    format!(
        "[[sheet]]\nmaterial = 'graphene'\nsize = '1 nm'\nwarmup = 20\ntemperature = {temperatures}\n{rest}\n"
    )
}

/// One of several sheets that differ in nothing but their names and lengths.
fn named(name: &str, sweeps: u64) -> String {
    sheet("'300 K'", &format!("name = '{name}'\nsweeps = {sweeps}"))
}

/// These fields of each row of a list.
fn rows(list: &Value, fields: &[&str]) -> Value {
    let row = |row: &Value| Value::from_iter(fields.iter().map(|&field| row[field].clone()));
    list.as_array().unwrap().iter().map(row).collect()
}

fn names_and_sweeps(scratch: &Scratch, words: &str) -> Value {
    let mut all = rows(&scratch.report(words)["sheets"], &["name", "sweeps"]);
    all.as_array_mut().unwrap().sort_by_key(Value::to_string);
    all
}

#[test]
fn a_corrected_typo_leaves_every_output_and_comes_back_on_request() {
    let [typo, corrected] =
        ["['100 K', '3000 K']", "['100 K', '300 K']"].map(|list| sheet(list, "sweeps = 300"));
    let scratch = Scratch::new("");
    scratch.run_input(&typo, "out");
    let with_typo = scratch.report("out");
    assert_says(&scratch.run_input(&corrected, "out"), "1 stored task is not in the input");
    scratch.run_input(&corrected, "fresh");
    for path in ["out", "out/results.h5"] {
        assert_eq!(scratch.report(path), scratch.report("fresh"));
        assert_says(&scratch.expect(0, 0, &format!("analyze {path}")), "1 stored task is not in");
        let all = rows(&scratch.report(&format!("{path} --all"))["sheets"], &["temperature_k"]);
        assert_eq!(all, json!([[100.0], [300.0], [3000.0]]));
        let frames = scratch.expect(0, 0, &format!("snapshot {path} -o -"));
        assert_says(&frames, "frame 1");
        assert!(!frames.contains("3000 K"), "{frames}");
    }
    let stored = open(&scratch.path("out/results.h5")).group("analysis/sheets").unwrap().len();
    let status = scratch.json("status out");
    assert_eq!((stored, &status["tasks"], &status["other_tasks"]), (2, &json!(2), &json!(1)));

    // Either of the two files tells what the input had, and `results.h5` alone keeps the other task.
    scratch.sh(0, "rm -r out/last-input.toml out/checkpoints");
    assert_eq!(scratch.report("out"), scratch.report("fresh"));
    assert_says(&scratch.run_input(&typo, "out"), "2 tasks are finished and 0 begun");
    assert_eq!(scratch.report("out"), with_typo);
}

#[test]
fn a_target_forgets_the_couplings_that_its_table_has_lost() {
    let shell = |moduli: &str| {
        format!(
            "[[shell]]\nsize = 30\ncutoff = 3\ninner_cutoff = 2\ntarget.eta = 0.1\nyoung_modulus = {moduli}\n"
        )
    };
    let scratch = Scratch::new("");
    let moduli = |words: &str| {
        let tracers = rows(&scratch.report(words)["shells"][0]["tracers"], &["young_modulus"]);
        let mut all =
            Vec::from_iter(tracers.as_array().unwrap().iter().map(|row| row[0].as_f64().unwrap()));
        all.dedup();
        all
    };
    scratch.run_input(&shell("[5, 10, 20, 40, 300]"), "out");
    let first = scratch.report("out");
    scratch.run_input(&shell("[5, 10, 20, 30, 40]"), "out");
    assert_eq!(moduli("out"), [5.0, 10.0, 20.0, 30.0, 40.0]);
    assert_eq!(moduli("out --all").len(), 6);
    let corrected = scratch.report("out");
    fs::rename(scratch.path("out/rounds.json"), scratch.path("rounds.json")).unwrap();
    assert_eq!(scratch.report("out"), corrected);
    fs::rename(scratch.path("rounds.json"), scratch.path("out/rounds.json")).unwrap();
    scratch.run_input(&shell("[5, 10, 20, 40, 300]"), "out");
    assert_eq!(scratch.report("out"), first);
}

#[test]
fn copies_of_one_length_are_reported_as_in_a_new_folder_whatever_their_order() {
    let scratch = Scratch::new("");
    for (turn, names) in
        [&["A", "B"][..], &["B", "A"], &["A"], &["C", "B", "A"]].into_iter().enumerate()
    {
        let study = String::from_iter(names.iter().map(|name| named(name, 300)));
        scratch.run_input(&study, "out");
        scratch.run_input(&study, &format!("fresh{turn}"));
        assert_eq!(scratch.report("out"), scratch.report(&format!("fresh{turn}")), "{names:?}");
        let all = names_and_sweeps(&scratch, "out --all");
        assert_eq!((&all[0], &all[1]), (&json!(["A", 300]), &json!(["B", 300])));
    }
}

#[test]
fn copies_of_different_lengths_each_keep_their_own_work() {
    let (long, short) = (named("A", 900), named("B", 300));
    let scratch = Scratch::new("");
    let both = json!([["A", 900], ["B", 300]]);
    scratch.run_input(&format!("{long}{short}"), "out");
    assert_says(&scratch.run_input(&format!("{short}{long}"), "out"), "2 tasks are finished");
    assert_eq!(names_and_sweeps(&scratch, "out"), both);
    scratch.run_input(&short, "out");
    assert_eq!(names_and_sweeps(&scratch, "out"), json!([["B", 300]]));
    assert_eq!(names_and_sweeps(&scratch, "out --all"), both);

    // A new name is in the checkpoint too, so it outlasts the other files.
    assert_says(&scratch.run_input(&named("C", 300), "out"), "1 task is finished");
    scratch.sh(0, "rm out/last-input.toml out/results.h5");
    assert_eq!(names_and_sweeps(&scratch, "out"), json!([["A", 900], ["C", 300]]));
}

#[test]
fn a_merge_pools_the_sheets_with_the_same_labels_and_no_others() {
    let heavy = sheet("'300 K'", "name = 'B'\nsweeps = 300\nareal_density = '9 mg/m^2'");
    let spelt_out = named("A", 300) + "areal_density = '0.761 mg/m^2'\n";
    let scratch = Scratch::new("");
    scratch.run_input(&named("A", 300), "a");
    scratch.run_input(&heavy, "b");
    scratch.run_input(&format!("seed = 2\n{heavy}"), "c");
    scratch.run_input(&format!("seed = 3\n{heavy}{spelt_out}"), "d");
    for paths in ["a b", "a c"] {
        let report = scratch.report(paths);
        let mut labels = rows(&report["sheets"], &["name", "areal_density_mg_per_m2", "walkers"]);
        labels.as_array_mut().unwrap().sort_by_key(Value::to_string);
        assert_eq!(labels, json!([["A", 0.761, 1], ["B", 9.0, 1]]));
        assert!(!warns(&report, "repeated-tasks", ""));
    }
    assert_eq!(names_and_sweeps(&scratch, "a b c d"), json!([["A", 600], ["B", 900]]));
    assert_eq!(scratch.report("a b c d -o all.h5"), scratch.report("d c b a"));
    assert_eq!(scratch.report("all.h5"), scratch.report("d c b a"));
}

/// Runs a `table` with each of these `lengths` in turn, and compares it with a straight run of the last.
fn assert_grows_as_a_straight_run(table: &str, lengths: &[&str]) {
    let scratch = Scratch::new("");
    for length in lengths {
        scratch.run_input(&format!("{table}\n{length}"), "out");
    }
    scratch.expect(0, 0, "run study.toml -o straight --threads 2");
    assert!(scratch.report("out") == scratch.report("straight"), "{table}");
    let [grown, straight] =
        ["out", "straight"].map(|folder| scratch.json(&format!("status {folder}")));
    assert_eq!(grown["state"], "finished", "{table}");
    assert!(grown["tasks"] == straight["tasks"], "{table}");
}

const LANDAU_SHELL: &str = "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = 2\ninner_cutoff = 1";
const LANDAU_PAIR: &str = "[[landau]]\ndimension = 1\nsigma = 0.7\ncutoff = [1, 7]";
const HEXATIC_SHELL: &str = "[[hexatic]]\ncutoff = 3\ninner_cutoff = 2\nhexatic_stiffness = 16";
const CRYSTALLINE_SHELL: &str =
    "[[shell]]\nsize = 30\ncutoff = 3\ninner_cutoff = 2\nyoung_modulus = 'auto'";
const OPEN_R_AND_U: &str = "r = 'auto'\nu = 'auto'";

/// These `sweeps` are fewer than those of a search's first runs, which the further walker must not get.
fn assert_short_search_grows_as_a_straight_run(table: &str) {
    let table = format!("{table}\nwarmup = 40");
    assert_grows_as_a_straight_run(&table, &["sweeps = 100", "sweeps = 150\nwalkers = 2"]);
}

#[test]
fn a_search_with_more_walkers_or_sweeps_equals_a_straight_run() {
    assert_short_search_grows_as_a_straight_run(&format!("{LANDAU_SHELL}\n{OPEN_R_AND_U}"));
    assert_short_search_grows_as_a_straight_run(CRYSTALLINE_SHELL);
}

#[test]
#[ignore = "repeats a quick test with a slower model"]
fn a_hexatic_search_with_more_walkers_or_sweeps_equals_a_straight_run() {
    let table = format!("{HEXATIC_SHELL}\nbending_rigidity = 5\nmu = 'auto'\nmax_sweeps = 300");
    assert_short_search_grows_as_a_straight_run(&table);
}

#[test]
fn a_target_with_more_walkers_equals_a_straight_run() {
    let table = format!("{LANDAU_SHELL}\ntarget.nu = 0.01");
    assert_grows_as_a_straight_run(&table, &["", "walkers = 2"]);
}

#[test]
#[ignore = "takes minutes"]
fn every_kind_of_search_and_target_grows_as_a_straight_run() {
    for table in [
        format!("{LANDAU_SHELL}\n{OPEN_R_AND_U}"),
        format!("{LANDAU_PAIR}\n{OPEN_R_AND_U}"),
        format!("{HEXATIC_SHELL}\nbending_rigidity = 'auto'\nmu = 'auto'"),
        format!("{HEXATIC_SHELL}\nbending_rigidity = 5\nmu = 'auto'"),
        CRYSTALLINE_SHELL.into(),
        format!("{LANDAU_SHELL}\ntarget.nu = 0.02"),
        format!("{LANDAU_PAIR}\ntarget.nu = 0.2"),
        format!("{HEXATIC_SHELL}\ntarget.bending_rigidity = 0.5"),
        format!("{CRYSTALLINE_SHELL}\ntarget.eta = 0.003"),
    ] {
        assert_grows_as_a_straight_run(
            &table,
            &["sweeps = 3000", "sweeps = 3000\nwalkers = 2", "sweeps = 5000\nwalkers = 2"],
        );
    }
}

#[test]
fn a_ceiling_that_allows_no_task_ends_the_study_in_every_output() {
    for table in [
        format!("{HEXATIC_SHELL}\ntarget.bending_rigidity = 0.5"),
        format!("{LANDAU_SHELL}\ntarget.nu = 0.01"),
        format!("{CRYSTALLINE_SHELL}\ntarget.eta = 0.01"),
        "[[exponents]]\ntarget.eta = 0.01".into(),
    ] {
        let scratch = Scratch::new(&format!("{table}\nmax_cpu_hours = 1e-6"));
        let summary = scratch.text(RUN);
        assert_says(&summary, "`max_cpu_hours`");
        assert!(!summary.contains("[["), "{summary}");
        assert_eq!(scratch.text("analyze out"), summary);
        assert_eq!(scratch.text("analyze out/results.h5"), summary);
        assert_says(&scratch.text("status out"), "no more rounds are to come");
        let status = scratch.json("status out");
        assert_eq!(
            (&status["state"], &status["targets"][0]["state"]),
            (&json!("finished"), &json!("missed"))
        );
    }
}
