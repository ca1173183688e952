//! Membranes, sheets and fields against an independent C sampler, within four combined standard errors.
//!
//! The quick tests are short runs, whose errors are up to eight times those of the reference. Each has
//! a slow twin with long runs of every row.

use crate::support::{RUN, Scratch, parts, within_model};
use serde_json::Value;

const CLASSICAL: &str = "statistics = 'classical'\n";

/// Every estimate of `reference`, with the one at its place in `found`.
fn pairs<'a>(reference: &'a Value, found: &'a Value) -> Vec<(&'a Value, &'a Value)> {
    match reference {
        Value::Object(fields) if fields.contains_key("value") => vec![(reference, found)],
        Value::Object(fields) => {
            fields.iter().flat_map(|(name, field)| pairs(field, &found[name])).collect()
        }
        Value::Array(points) => points
            .iter()
            .flat_map(|point| pairs(point, &found[point["m"].as_u64().unwrap() as usize - 1]))
            .collect(),
        _ => Vec::new(),
    }
}

/// The table of an input, of this `kind`, with these `keys` of a `row`.
fn table(kind: &str, row: &Value, keys: &[&str]) -> String {
    let line = |key: &&str| format!("{key} = {}\n", row[key].to_string().replace(':', "="));
    format!("[[{kind}]]\n{}", String::from_iter(keys.iter().map(line)))
}

/// Asserts that a `row` has `count` estimates, and that those `found` agree with them.
fn compare(title: &str, row: &Value, found: &Value, count: usize) {
    let compared = pairs(row, found);
    assert_eq!(compared.len(), count);
    for (reference, found) in compared {
        let ([expected, its_error], [value, error]) = (parts(reference), within_model(found));
        if its_error == 0.0 {
            assert_eq!([value, error], [expected, 0.0]);
            continue;
        }
        let pull = (value - expected) / error.hypot(its_error);
        println!("{title}: {value:.6} ± {error:.6} against {expected}, pull {pull:+.2}");
        // The reference is far longer. Within 12 times its error, a wrong factor still shows.
        assert!(pull.abs() < 4.0, "{found} against {reference}");
        assert!(error < 12.0 * its_error, "{found} against {reference}");
    }
}

/// Runs a study in `out`, on the `device` that is named.
fn report_of(study: &str, device: &str) -> Value {
    let scratch = Scratch::with_gpu(study);
    let log = scratch.expect(0, 0, &format!("run study.toml -o out --device {device}"));
    assert_eq!(log.contains("using the GPU"), device == "gpu", "{log}");
    scratch.json("analyze out")
}

fn free_rows() -> Vec<Value> {
    serde_json::from_str(include_str!("../data/free.json")).unwrap()
}

/// Checks the rows of `free.json` that have these `numbers`, on the CPU.
fn check_free_membranes(update: &str, numbers: &[usize], sweeps: u64) {
    let all = free_rows();
    let rows = Vec::from_iter(numbers.iter().map(|&number| all[number].clone()));
    check_free_rows(&rows, update, sweeps, "cpu");
}

fn check_free_rows(rows: &[Value], update: &str, sweeps: u64, device: &str) {
    let keys = ["size", "cutoff", "young_modulus", "cutoff_shape", "components", "tension"];
    let tables: String = rows.iter().map(|row| table("membrane", row, &keys)).collect();
    let report =
        report_of(&format!("[sampling]\nupdate = '{update}'\nsweeps = {sweeps}\n{tables}"), device);
    for (index, row) in rows.iter().enumerate() {
        let identity = |entry: &Value| {
            [&entry["size"], &entry["components"], &entry["tension"]["x"]].map(Value::as_f64)
        };
        let mut membranes = report["membranes"].as_array().unwrap().iter();
        let membrane = membranes.find(|entry| identity(entry) == identity(row)).unwrap();
        assert_eq!(membrane["cutoff_shape"], row["cutoff_shape"]);
        compare(&format!("{update}, row {index}"), row, membrane, 12);
    }
}

/// With the cutoff that the program picks, or with that many of the modes.
fn check_sheets(sweeps: u64, cutoff: &str) {
    let rows: Vec<Value> = serde_json::from_str(include_str!("../data/sheets.json")).unwrap();
    let keys = Vec::from_iter(rows[0]["input"].as_object().unwrap().keys().map(String::as_str));
    let tables = String::from_iter(
        rows.iter().map(|row| table("sheet", &row["input"], &keys) + CLASSICAL + cutoff),
    );
    let scratch = Scratch::new(&format!("[sampling]\nsweeps = {sweeps}\n{tables}"));
    scratch.expect(0, 0, RUN);
    let report = scratch.json("analyze out");
    for (index, row) in rows.iter().enumerate() {
        compare(&format!("sheet {index} {}", cutoff.trim()), row, &report["sheets"][index], 4);
    }
}

/// The rows of `clamped.json`.
const FLAT: usize = 0;
const BUCKLED: usize = 1;

fn check_clamped_sheets(numbers: &[usize], sweeps: u64, device: &str) {
    let rows: Vec<Value> = serde_json::from_str(include_str!("../data/clamped.json")).unwrap();
    for &number in numbers {
        let row = &rows[number];
        let keys = Vec::from_iter(row["input"].as_object().unwrap().keys().map(String::as_str));
        let sheet = table("sheet", &row["input"], &keys);
        let report = report_of(&format!("{sheet}{CLASSICAL}sweeps = {sweeps}"), device);
        compare(&format!("clamped {number}"), row, &report["sheets"][0], 3);
    }
}

#[test]
fn graphene_matches_the_clamped_sheets() {
    check_clamped_sheets(&[FLAT, BUCKLED], 2000, "cpu");
}

#[test]
#[ignore = "repeats a quick test with longer runs"]
fn graphene_matches_the_clamped_sheets_in_long_runs() {
    check_clamped_sheets(&[FLAT, BUCKLED], 10_000, "cpu");
}

/// Checks the rows of `real-sheets.json` that have these `numbers`. A disordered one gets as many
/// realisations as make up about those `sweeps`.
fn check_real_sheets(numbers: &[usize], sweeps: u64, device: &str) {
    let rows: Vec<Value> = serde_json::from_str(include_str!("../data/real-sheets.json")).unwrap();
    for &number in numbers {
        let row = &rows[number];
        let keys = Vec::from_iter(row["input"].as_object().unwrap().keys().map(String::as_str));
        let length = match row.get("frozen_rms_height_nm") {
            Some(_) => format!("sweeps = 200\nrealisations = {}", sweeps / 30),
            None => format!("sweeps = {sweeps}"),
        };
        let sheet = table("sheet", &row["input"], &keys);
        let report = report_of(&format!("{sheet}{CLASSICAL}{length}"), device);
        let count = row.as_object().unwrap().len() - 1;
        compare(&format!("real sheet {number}"), row, &report["sheets"][0], count);
    }
}

#[test]
fn rectangles_anisotropy_substrates_and_disorder_match() {
    check_real_sheets(&[0, 1, 2, 3, 4], 4000, "cpu");
}

#[test]
#[ignore = "repeats a quick test with longer runs"]
fn rectangles_anisotropy_substrates_and_disorder_match_in_long_runs() {
    check_real_sheets(&[0, 1, 2, 3, 4], 60_000, "cpu");
}

/// The anisotropic sheet is buckled along both axes, and so stays on the CPU.
#[test]
#[ignore = "takes several minutes on a stand-in"]
fn gpu_matches_rectangles_substrates_and_disorder() {
    check_real_sheets(&[0, 2, 3, 4], 4000, "gpu");
}

/// These have the cutoff 16, whose kernels the unit tests compile too.
#[test]
fn gpu_matches_a_buckled_sheet_and_a_free_membrane() {
    check_clamped_sheets(&[BUCKLED], 600, "gpu");
    check_free_rows(&free_rows()[2..3], "hmc", 2000, "gpu");
}

#[test]
#[ignore = "takes several minutes on a stand-in"]
fn gpu_matches_the_clamped_sheets_and_every_free_membrane_in_long_runs() {
    check_clamped_sheets(&[FLAT, BUCKLED], 40_000, "gpu");
    check_free_rows(&free_rows(), "hmc", 60_000, "gpu");
}

#[test]
fn graphene_matches_the_sheets() {
    check_sheets(3000, "");
}

#[test]
#[ignore = "takes several minutes"]
fn graphene_matches_the_sheets_in_long_runs_also_with_a_lower_cutoff() {
    check_sheets(60_000, "");
    check_sheets(60_000, "cutoff = 18\n");
}

/// A sweep of local updates costs as the fourth power of the cutoff. So the quick tests give them
/// only the square cutoff under unequal tensions, and the soft one with no tension.
const SMALL_FREE_ROWS: [usize; 2] = [1, 5];

#[test]
fn metropolis_matches_the_small_free_membranes() {
    check_free_membranes("metropolis", &SMALL_FREE_ROWS, 7000);
}

#[test]
fn heat_bath_matches_the_small_free_membranes() {
    check_free_membranes("heat-bath", &SMALL_FREE_ROWS, 7000);
}

/// The row with the largest cutoff is left to the GPU's test.
#[test]
fn hmc_matches_the_free_membranes() {
    check_free_membranes("hmc", &[0, 3, 4, 5], 7000);
}

#[test]
#[ignore = "takes several minutes"]
fn every_update_matches_the_free_membranes_in_long_runs() {
    for update in ["metropolis", "heat-bath", "hmc"] {
        check_free_rows(&free_rows(), update, 150_000, "cpu");
    }
}

/// Each row is a table of that `kind`, whose result lies in the list `of_free` or in `KIND_shells`.
fn check_rows(kind: &str, rows: &str, of_free: &str, tracer_estimates: usize, sweeps: u64) {
    for (index, row) in serde_json::from_str::<Vec<Value>>(rows).unwrap().iter().enumerate() {
        let inputs = row.as_object().unwrap().iter().filter(|(_, value)| value.is_number());
        let keys = Vec::from_iter(inputs.map(|(key, _)| key.as_str()));
        let study = table(kind, row, &keys).replace("\nj =", "\ntracers =");
        let scratch = Scratch::new(&format!("{study}sweeps = {sweeps}"));
        scratch.expect(0, 0, RUN);
        let report = scratch.json("analyze out");
        let (found, count) = match row.get("j") {
            Some(_) => (&report[format!("{kind}_shells")][0]["tracers"][0], tracer_estimates),
            None => (&report[of_free][0], 2),
        };
        compare(&format!("{kind}, row {index}"), row, found, count);
    }
}

fn check_landau_rows(sweeps: u64) {
    check_rows("landau", include_str!("../data/landau.json"), "landau_fields", 2, sweeps);
}

fn check_hexatic_rows(sweeps: u64) {
    check_rows("hexatic", include_str!("../data/hexatic.json"), "hexatic_membranes", 1, sweeps);
}

#[test]
fn landau_fields_and_tracers_match() {
    check_landau_rows(10_000);
}

#[test]
fn fluid_and_hexatic_membranes_and_tracers_match() {
    check_hexatic_rows(3000);
}

#[test]
#[ignore = "repeats two quick tests with longer runs"]
fn landau_and_hexatic_systems_match_in_long_runs() {
    check_landau_rows(40_000);
    check_hexatic_rows(40_000);
}
