//! What the fuzzers in `fuzz/` and the property tests do with arbitrary bytes. Neither may panic.

use crate::cost::Cost;
use crate::exponents::{self, Options};
use crate::membrane::InstructionSet;
use crate::planner::{self, RequestResults};
use crate::sampler::Simulation;
use crate::store::Checkpoint;
use crate::study::Study;

/// Larger systems hold no other code, and would only slow the search.
const LARGEST_CUTOFF_TO_RESUME: u32 = 6;

pub fn input(bytes: &[u8]) {
    match Study::parse(bytes) {
        Ok(study) => {
            let first_round = |request| planner::decide(request, &RequestResults::default()).tasks;
            let planned = study.requests.first().map(first_round).unwrap_or_default();
            for task in [study.tasks.first(), study.tasks.last(), planned.first(), planned.last()]
                .into_iter()
                .flatten()
            {
                assert!(task.is_possible() && Cost::of(task).seconds().is_finite());
            }
        }
        Err(cause) => assert!(!cause.is_empty()),
    }
}

/// The checksum is mended first, or the search would never get past it.
pub fn checkpoint(bytes: &[u8]) {
    let content = &bytes[..bytes.len().saturating_sub(4)];
    let repaired = [content, &crc32fast::hash(content).to_le_bytes()].concat();
    let Ok(Checkpoint { state, .. }) = Checkpoint::from_bytes(&repaired) else { return };
    state.likely_last_sweep();
    if let Some(record) = state.record() {
        record.meets(&state.task.goal);
        exponents::analyze(&[record.into()], Options::default());
    }
    if state.task.key.system.cutoff <= LARGEST_CUTOFF_TO_RESUME {
        let mut simulation = Simulation::resume(state, InstructionSet::available()[0]);
        let _ = (0..2).try_for_each(|_| simulation.step());
        simulation.state().is_finished();
    }
}
