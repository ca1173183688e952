//! The results file, `results.h5`. `docs/results-file.md` describes its layout.
//!
//! It holds the input, the record of each finished task, and at the end of a study the analysis.
//! Every publication writes a whole new file, into which it copies what a user added to the old one.

mod additions;
mod errors;
mod noise;
mod read;
mod seal;
mod text_heaps;
mod tree;
mod write;

pub(super) use additions::Additions;
pub(super) use errors::Unreadable;
pub(super) use read::ResultsIndex;
pub use read::SavedProgress;
pub(super) use tree::{is_estimate, name_of_part};

use crate::models::Record;
use hdf5::{File, FileBuilder};

const FORMAT: &str = "fmcrg results";
const FORMAT_VERSION: u32 = 4;
/// The attribute of a task that says whether it belongs to the file's input and analysis.
const IN_INPUT: &str = "in_input";

/// The finished tasks of a run.
#[derive(Clone, Default)]
pub struct Results {
    /// The text of the input file.
    pub input: String,
    /// The records of the input's tasks, which make the report.
    pub records: Vec<Record>,
    /// The records of the tasks that only earlier inputs had.
    pub other_records: Vec<Record>,
}

/// Files are published by rename and never reopened for writing, so they need none of HDF5's
/// locks, which fail on many cluster file systems. The 1.8 format checksums its metadata.
fn options() -> FileBuilder {
    let mut options = File::with_options();
    options.with_fapl(|access| access.file_locking(false).libver_v18());
    options
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::Holds;
    use engine::files::atomic::replace;
    use engine::mc::Update;
    use engine::testing::simulate;
    use membrane::energy::Tension;
    use membrane::testing::{
        dumbbell, membrane_task, shell_task, soft_task, taut, with_derivatives,
    };
    use sheet::testing::{graphene, sheet_task};
    use std::io;
    use std::sync::Arc;
    use strum::VariantArray;

    #[test]
    fn every_kind_of_record_is_read_back_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("results.h5");
        for (update, sweeps) in Update::VARIANTS.iter().copied().zip([1, 50, 20]) {
            let mut targeted = shell_task((30, 3, 2), 5.0, 2, update, sweeps);
            targeted.goal.target_error = Some(0.5);
            let sheet =
                sheet_task(graphene(2.0, 300.0, Tension { x: 0.0, y: 1.0 }), 3, update, sweeps);
            let tasks = [
                membrane_task((30, 3), 5.0, update, sweeps),
                soft_task((40, 4), 5.0, update, sweeps),
                taut(membrane_task((50, 3), 5.0, update, sweeps), 3, [0.1, 0.0]),
                with_derivatives(soft_task((40, 4), 5.0, update, sweeps)),
                dumbbell(targeted),
                targeted,
            ];
            let mut records = tasks
                .map(|task| Record::holding(Arc::new(simulate(task).record().unwrap())))
                .to_vec();
            records.push(Record::holding(Arc::new(simulate(sheet).record().unwrap())));
            records.sort_by_key(|record| record.task().key.to_string());
            let written = Results { input: "seed = 1 # ü".into(), records, ..Results::default() };
            written.save_as(&path, None).unwrap();
            let given_up =
                replace(&path, None, |aside| written.write(aside, None, None, || true).map(drop));
            assert_eq!(given_up.unwrap_err().kind(), io::ErrorKind::Interrupted);
            let read = Results::read(&path).unwrap();
            assert_eq!((read.input, read.records), (written.input, written.records));
        }
    }
}
