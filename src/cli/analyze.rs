//! `fmcrg analyze`.

use super::sources::merge;
use super::{arguments, print};
use crate::models::Report;
use engine::error::{Error, Result};
use engine::files::new_file;
use engine::files::new_file::Format;

use super::summary;
use crate::store::{CsvTables, Results};
use engine::files::text_file;
use messages::counted;
use serde_json::Value;
use std::io::Read;
use std::path::Path;

pub fn analyze(arguments: arguments::Analyze) -> Result<()> {
    let output = arguments.output.as_deref().map(checked_output).transpose()?;
    arguments.csv.iter().try_for_each(|folder| new_file::check_folder(folder, "--csv"))?;
    let (options, mut warnings) = (arguments.options, Vec::new());
    let (results, report) = match arguments.paths.iter().find(|path| is_json_report(path)) {
        Some(path) if !arguments.paths.iter().all(|path| is_json_report(path)) => {
            return Err(Error::bad_file(
                path,
                "a JSON report cannot be merged with tasks; turn those into a report too, with `--json`",
            ));
        }
        Some(_) => (Results::default(), Report::refit(&arguments.paths, options)?),
        None => {
            let results = merge(&arguments.paths, arguments.all, &mut warnings)?;
            let report = Report::analyze(&results.records, options, warnings);
            (results, report)
        }
    };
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

/// Goes by the first brace, since a shell's `>` may have put a byte-order mark before it.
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

fn checked_output(path: &Path) -> Result<(&Path, Format)> {
    let format = Format::of(path).filter(|format| matches!(format, Format::Json | Format::Text));
    let format = format.unwrap_or(Format::Hdf5);
    new_file::check(path, format, "HDF5").map(|()| (path, format))
}

/// The report without its curves, which only the results file keeps.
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
