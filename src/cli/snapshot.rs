//! `fmcrg snapshot`.

use super::arguments;
use super::new_file::{self, Format};
use super::sources::load;
use crate::error::{Error, Result};
use crate::models::crystalline::{
    self, Atoms, MOST_ATOMS, Record, chosen_sheets, framed, sheet_number, write_frame,
};
use crate::models::of_model;
use crate::report::Analyze;
use crate::store::text_file;
use crate::warning::Warning;
use std::path::Path;

/// The records of one sheet.
type Walkers<'a> = &'a [&'a Record];

pub fn snapshot(arguments::Snapshot { path, output, sheet }: &arguments::Snapshot) -> Result<()> {
    new_file::check(output, Format::Xyz, "extended XYZ")?;
    let mut warnings = Vec::new();
    let results = load(path, &mut warnings)?;
    warnings.iter().for_each(Warning::log);
    let mut records = of_model::<crystalline::Parameters>(&results.records);
    records.retain(|record| record.task.key.sheet.is_some() && record.has_moved());
    records.sort_by_key(|record| record.task.key);
    let mut sheets =
        Vec::from_iter(records.chunk_by(|a, b| a.task.key.ensemble() == b.task.key.ensemble()));
    if sheets.is_empty() {
        return Err(Error::bad_file(path, "has no finished [[sheet]] to take a snapshot of"));
    }
    if let Some(choice) = sheet {
        if sheet_number(choice).is_some() {
            sort_as_reported(&mut sheets, &records);
        }
        let keys = sheets.iter().map(|walkers| walkers[0].task.key);
        let candidates = Vec::from_iter(keys.filter_map(|key| Some((key, key.sheet?))));
        let chosen = chosen_sheets(choice, &candidates)
            .map_err(|cause| Error::bad_file(path, format!("--sheet '{choice}': {cause}")))?;
        sheets = chosen.into_iter().map(|place| sheets[place]).collect();
    }
    for (number, walkers) in sheets.iter().enumerate() {
        announce(path, number, walkers[0])?;
    }
    text_file::save(output, |file| sheets.iter().try_for_each(|walkers| write_frame(file, walkers)))
}

/// Logs what the frame with this `number` will hold, or refuses it as too large.
fn announce(path: &Path, number: usize, record: &Record) -> Result<()> {
    let Some(matched) = record.task.key.sheet else { return Ok(()) };
    let (sheet, square) = (matched.sheet, framed(&matched));
    let atoms = Atoms::new(&square);
    let count = atoms.count();
    if count > MOST_ATOMS {
        let cause = format!(
            "the sheet of {sheet} has {count} atoms, and a snapshot takes {MOST_ATOMS} at most"
        );
        return Err(Error::bad_file(path, cause));
    }
    log::info!("frame {number}: {square}, {count} atoms");
    if square != sheet {
        log::warn!("frame {number} is only the patch that was simulated for {sheet}");
    }
    if atoms.are_placeholders() {
        log::warn!(
            "frame {number} is a {}, since constants do not tell a material's atoms; with a `material` beside them, it has that one's atoms",
            atoms.structure
        );
    }
    Ok(())
}

/// Those that the report leaves out go last, so that the others have its numbers.
fn sort_as_reported(sheets: &mut [Walkers], records: &[&Record]) {
    let reported = crystalline::Parameters::analyze(
        records,
        Default::default(),
        &Default::default(),
        &mut Vec::new(),
    )
    .sheets;
    sheets.sort_by_cached_key(|walkers| {
        let task = walkers[0].task.key.parameters.to_string();
        !reported.iter().any(|result| result.task == task)
    });
}
