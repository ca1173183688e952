//! `fmcrg snapshot`.

use super::sources::load;
use super::{arguments, new_file};
use crate::error::{Error, Result};
use crate::exponents::has_moved;
use crate::sampler::Record;
use crate::sheet::{Atoms, Sheet};
use crate::store::save_xyz;
use crate::text::counted;

/// A frame of so many takes over a gigabyte, in memory and on disk.
const MOST_ATOMS: usize = 50_000_000;

pub fn snapshot(arguments::Snapshot { path, output, sheet }: &arguments::Snapshot) -> Result<()> {
    new_file::check(output)?;
    let mut warnings = Vec::new();
    let results = load(path, &mut warnings)?;
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    let of_sheet = |record| Some((record, Record::sheet(record)?)).filter(|_| has_moved(record));
    let mut sheets: Vec<(&Record, Sheet)> =
        results.records.iter().map(AsRef::as_ref).filter_map(of_sheet).collect();
    sheets.sort_by_key(|(record, _)| record.task.key);
    sheets.dedup_by_key(|(record, _)| record.task.key.ensemble());
    if sheets.is_empty() {
        return Err(Error::bad_file(path, "has no finished [[sheet]] to take a snapshot of"));
    }
    if let Some(number) = *sheet {
        let lack = || {
            Error::bad_file(
                path,
                format!("has {}, so there is no --sheet {number}", counted(sheets.len(), "sheet")),
            )
        };
        sheets = vec![*sheets.get(number as usize - 1).ok_or_else(lack)?];
    }
    for (frame, (_, sheet)) in sheets.iter().enumerate() {
        let count = Atoms::new(sheet).count();
        if count > MOST_ATOMS {
            let cause = format!(
                "the sheet of {sheet} has {count} atoms, and a snapshot takes {MOST_ATOMS} at most"
            );
            return Err(Error::bad_file(path, cause));
        }
        log::info!("frame {frame}: {sheet}, {count} atoms");
    }
    save_xyz(output, &Vec::from_iter(sheets.into_iter().map(|(record, _)| record)))
}
