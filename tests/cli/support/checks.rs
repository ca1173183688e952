//! Ways to read and check logs, reports and results files.

use serde_json::Value;
use std::path::Path;
use std::process::Output;

/// Checks the exit status of a process that has ended, and returns its standard error.
#[track_caller]
pub fn log_of(output: Output, status: i32) -> String {
    let log = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(status), "{log}");
    log
}

/// Removes the field of this `name` wherever a report has it.
pub fn remove_field(report: &mut Value, name: &str) {
    match report {
        Value::Object(fields) => {
            fields.remove(name);
            fields.values_mut().for_each(|field| remove_field(field, name));
        }
        Value::Array(rows) => rows.iter_mut().for_each(|row| remove_field(row, name)),
        _ => {}
    }
}

/// The value and the error of an estimate.
pub fn parts(estimate: &Value) -> [f64; 2] {
    ["value", "error"].map(|key| estimate[key].as_f64().unwrap())
}

/// Whether a warning has this code and these words.
pub fn warns(report: &Value, code: &str, words: &str) -> bool {
    let [codes, texts] = ["warning_codes", "warnings"].map(|list| report[list].as_array().unwrap());
    assert_eq!(codes.len(), texts.len());
    codes
        .iter()
        .zip(texts)
        .any(|(other, text)| other == code && text.as_str().unwrap().contains(words))
}

/// Asserts that a `log` or a report contains a `text`, and shows all of it if not.
#[track_caller]
pub fn assert_says(log: &str, text: &str) {
    assert!(log.contains(text), "no `{text}` in:\n{log}");
}

/// Asserts that a report fits 40 lines of 80 columns.
#[track_caller]
pub fn assert_fits_a_screen(report: &str) {
    let widest = report.lines().map(console::measure_text_width).max().unwrap();
    assert!(report.lines().count() <= 40 && widest <= 80, "{report}");
}

/// The value of an estimate, and its error without the part that a sheet has from the convention
/// for its shortest wave. Of a classical sheet with all its modes, that is the statistical one.
pub fn within_model(estimate: &Value) -> [f64; 2] {
    let [value, error] = parts(estimate);
    let of_cutoff = estimate["cutoff_error"].as_f64().unwrap_or(0.0);
    [value, (error.powi(2) - of_cutoff.powi(2)).sqrt()]
}

/// Asserts that two estimates agree within four combined errors, which noise exceeds once in
/// 16,000 times.
#[track_caller]
pub fn assert_agree(first: &Value, second: &Value) {
    let ([a, a_error], [b, b_error]) = (within_model(first), within_model(second));
    assert!((a - b).abs() < 4.0 * a_error.hypot(b_error), "{first} is not {second}");
}

/// Options that take no lock, since any process that another test starts would inherit it.
pub fn options() -> hdf5::FileBuilder {
    let mut options = hdf5::File::with_options();
    options.with_fapl(|access| access.file_locking(false));
    options
}

pub fn open(path: &Path) -> hdf5::File {
    options().open(path).unwrap()
}
