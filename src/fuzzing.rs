//! What the fuzzers in `fuzz/` and the property tests do with arbitrary bytes. Neither may panic.

use crate::models::{AnyRequest, Holds, Options, Record, Report, Request, with_model};
use crate::store::Checkpoint;
use crate::study::Study;
use engine::cost::Cost;
use engine::mc;
use engine::mc::{Simulate, Simulation};
use fourier::InstructionSet;
use std::sync::Arc;

/// Larger systems hold no other code, and would only slow the search.
const MOST_MODES_TO_RESUME: usize = 84;

/// Reads the bytes as an input, and plans its first round.
pub fn input(bytes: &[u8]) {
    let study = match Study::parse(bytes) {
        Ok(study) => study,
        Err(cause) => return assert!(!cause.is_empty()),
    };
    let first_round = |request: &Request| request.decide(&[], &[], None).tasks;
    let planned = study.requests.first().map(first_round).unwrap_or_default();
    // The tasks are sorted, so the first and the last have the most extreme parameters.
    let extremes = [study.tasks.first(), study.tasks.last(), planned.first(), planned.last()];
    for task in extremes.into_iter().flatten() {
        assert!(
            with_model!(task.key.parameters, parameters => task.with(parameters).is_possible())
        );
        assert!(Cost::of(task).seconds().is_finite());
    }
}

/// Reads the bytes as a checkpoint, analyses it, and resumes it. The checksum is repaired first, or
/// the search would never get past it.
pub fn checkpoint(bytes: &[u8]) {
    let content = &bytes[..bytes.len().saturating_sub(4)];
    let repaired = [content, &crc32fast::hash(content).to_le_bytes()].concat();
    let Ok(Checkpoint { state, .. }) = Checkpoint::from_bytes(&repaired) else { return };
    with_model!(state, state => use_state(state));
}

fn use_state<P: Simulate>(state: mc::State<P>)
where
    Record: Holds<Arc<mc::Record<P>>>,
{
    state.likely_last_sweep();
    if let Some(record) = state.record() {
        record.meets(&state.task.goal);
        Report::analyze(&[Record::holding(Arc::new(record))], Options::default(), Vec::new());
    }
    if state.task.key.mode_count() > MOST_MODES_TO_RESUME {
        return;
    }
    if state.task.batch.replicas > 1 {
        let resumed = mc::BatchSimulation::resume(state, InstructionSet::available()[0], None);
        let _ = resumed.and_then(|mut simulation| (0..2).try_for_each(|_| simulation.step()));
    } else {
        let mut simulation = Simulation::resume(state, InstructionSet::available()[0]);
        let _ = (0..2).try_for_each(|_| simulation.step());
        simulation.state().is_finished();
    }
}
