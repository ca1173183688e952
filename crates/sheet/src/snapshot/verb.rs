//! The verb `fmcrg snapshot`. The doc comments of its arguments are its `--help`.

use super::atoms::Crystal;
use super::heights::{MOST_ATOMS, framed};
use super::xyz::write_frame;
use crate::Parameters;
use crate::input::{chosen_sheets, sheet_number};
use crate::results::{Collection, Walkers};
use engine::error::{Error, Result};
use engine::files::new_file::{self, Format};
use engine::files::{path_parser, text_file};
use engine::input::Checked;
use engine::model::LoadRecords;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Subcommand)]
pub enum Verb {
    /// Write the last configuration of each [[sheet]] as atoms, in extended XYZ
    Snapshot(Snapshot),
}

#[derive(clap::Args)]
pub struct Snapshot {
    /// A run's folder or a results file
    #[arg(value_parser = path_parser())]
    pub path: PathBuf,
    /// The new file, with a frame for each sheet; NAME.gz is compressed, and - is standard output
    #[arg(short, long, value_name = "FILE", value_parser = path_parser())]
    pub output: PathBuf,
    /// Only these: a number in the report, a sheet's or a task's name, or parameters such as '4 nm, 300 K, bending_rigidity=2 eV'
    #[arg(long, value_name = "WHICH", allow_hyphen_values = true)]
    pub sheet: Option<String>,
}

/// Writes one frame for each chosen sheet.
pub fn write(arguments: &Snapshot, load: LoadRecords<Parameters>) -> Result<()> {
    let Snapshot { path, output, sheet: choice } = arguments;
    new_file::check(output, Format::Xyz, "extended XYZ")?;
    let stored = load(path)?;
    let mut records =
        Vec::from_iter(stored.iter().map(Arc::as_ref).filter(|record| record.has_moved()));
    records.sort_by_key(|record| record.task.key);
    let collection = Collection::new(&records, &mut Vec::new());
    let mut sheets = collection.sheets.clone();
    if sheets.is_empty() {
        return Err(Error::bad_file(path, "has no finished [[sheet]] to take a snapshot of"));
    }
    if let Some(choice) = choice {
        sheets = choose(choice, &collection)
            .map_err(|cause| Error::bad_file(path, format!("--sheet '{choice}': {cause}")))?;
    }
    // Any refusal comes before the first frame is written.
    for (number, walkers) in sheets.iter().enumerate() {
        announce(path, number, &walkers[0].task.key.parameters)?;
    }
    text_file::save(output, |file| {
        sheets.iter().try_for_each(|walkers| write_frame(file, walkers, &collection))
    })
}

/// Returns those sheets of the `collection` that the `choice` asks for.
fn choose<'a>(choice: &str, collection: &Collection<'a>) -> Checked<Vec<Walkers<'a>>> {
    let mut sheets = collection.sheets.clone();
    if sheet_number(choice).is_some() {
        // The sheets that the report leaves out go last, so that the others have its numbers.
        sheets.sort_by_cached_key(|walkers| collection.result(walkers, &mut Vec::new()).is_none());
    }
    let tasks = Vec::from_iter(sheets.iter().map(|walkers| walkers[0].task.key));
    Ok(chosen_sheets(choice, &tasks)?.into_iter().map(|index| sheets[index]).collect())
}

/// Logs what the frame with this `number` will hold, or refuses it as too large.
fn announce(path: &Path, number: usize, parameters: &Parameters) -> Result<()> {
    let (sheet, square) = (parameters.sheet, framed(parameters));
    let crystal = Crystal::new(&square);
    let count = crystal.atom_count();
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
    if crystal.structure.is_placeholder() {
        log::warn!(
            "frame {number} is a {}, since constants do not tell a material's atoms; with a \
             `material` beside them, it has that one's atoms",
            crystal.structure.description
        );
    }
    Ok(())
}
