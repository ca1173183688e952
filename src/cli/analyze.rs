//! `fmcrg analyze`: the report on one or more runs, on the screen and in files.

use super::sources::merge;
use super::{arguments, print, summary};
use crate::models::Report;
use crate::store::{CsvTables, Results};
use engine::error::{Error, Result};
use engine::files::new_file::{self, Format};
use engine::files::text_file;
use messages::counted;
use serde_json::Value;
use std::io::Read;
use std::path::Path;

pub fn analyze(arguments: arguments::Analyze) -> Result<()> {
    // The outputs are checked first, since the analysis may take minutes.
    let output = arguments.output.as_deref().map(checked_output).transpose()?;
    if let Some(folder) = &arguments.csv {
        new_file::check_folder(folder, "--csv")?;
    }
    let (results, report) = results_and_report(&arguments)?;
    if let Some(folder) = &arguments.csv {
        let tables = new_csv_tables(&report, folder)?;
        tables.save(folder)?;
        log::info!(
            "wrote {} to {}",
            counted(tables.file_names().count(), "table"),
            folder.display()
        );
    }
    let printed =
        if arguments.json { json(&report) } else { summary::render(&report, arguments.full) };
    match output {
        Some((path, Format::Json)) => {
            text_file::save(path, |file| writeln!(file, "{}", json(&report)))?
        }
        Some((path, Format::Text)) => text_file::save(path, |file| writeln!(file, "{printed}"))?,
        Some((path, _)) => results.save_as(path, Some(&report))?,
        None => {}
    }
    print(&printed)
}

/// Analyses the tasks at the given paths. If those are JSON reports, which hold no tasks, it redoes
/// their joint fit instead.
fn results_and_report(arguments: &arguments::Analyze) -> Result<(Results, Report)> {
    let (paths, options) = (&arguments.paths, arguments.options.clone());
    let Some(json_report) = paths.iter().find(|path| is_json_report(path)) else {
        let mut warnings = Vec::new();
        let results = merge(paths, arguments.all, &mut warnings)?;
        let report = Report::analyze(&results.records, options, warnings);
        return Ok((results, report));
    };
    if !paths.iter().all(|path| is_json_report(path)) {
        let cause = "a JSON report cannot be merged with tasks; turn those into a report too, \
                     with `--json`";
        return Err(Error::bad_file(json_report, cause));
    }
    Ok((Results::default(), Report::refit(paths, options)?))
}

/// Looks for a brace in the first four bytes, since a shell's `>` may have put a byte-order mark
/// before it.
fn is_json_report(path: &Path) -> bool {
    let mut start = [0; 4];
    std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start.contains(&b'{')
}

fn new_csv_tables(report: &Report, folder: &Path) -> Result<CsvTables> {
    let tables = CsvTables::new(report);
    tables.file_names().try_for_each(|name| new_file::check_absent(&folder.join(name)))?;
    Ok(tables)
}

/// Checks the path of `-o`. It gets a results file, unless its name promises JSON or text.
fn checked_output(path: &Path) -> Result<(&Path, Format)> {
    let format = Format::of(path).filter(|format| matches!(format, Format::Json | Format::Text));
    let format = format.unwrap_or(Format::Hdf5);
    new_file::check(path, format, "HDF5").map(|()| (path, format))
}

/// Returns the report as JSON, without its curves, which only the results file keeps.
fn json(report: &Report) -> String {
    fn drop_curves(value: &mut Value) {
        match value {
            Value::Object(fields) => {
                fields.retain(|name, _| !name.ends_with("_curve"));
                fields.values_mut().for_each(drop_curves);
            }
            Value::Array(items) => items.iter_mut().for_each(drop_curves),
            _ => {}
        }
    }
    let mut value = serde_json::json!(report);
    drop_curves(&mut value);
    format!("{value:#}")
}
