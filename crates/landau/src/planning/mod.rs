//! The searches that choose r and u, and the cutoffs too, when the input leaves them open.
//!
//! The engine works in rounds. Before each, it asks [`Plan::assess`] which ensembles the study is
//! to have, and where its errors come from. A search keeps no state between rounds: it works out
//! where it stands from the results alone. So a restart chooses the same tasks.

mod matching;
mod pair_search;
mod precision;
mod shell;
#[cfg(test)]
mod tests;

use crate::Request;
use crate::input::Subject;
use crate::parameters::{Parameters, ShellCutoffs};
use engine::planner::{Assessment, Plan, RequestResults};
use engine::tables::TargetKey;

/// A matching typically has so many cutoffs if the input lists none, and so many ensembles at each.
const TYPICAL_CUTOFFS: usize = 5;
const TYPICAL_ENSEMBLES_PER_CUTOFF: usize = 8;
/// The search of a shell typically runs so many grids.
const TYPICAL_GRIDS: usize = 3;

const FIRST_SWEEPS_OF_TRACER: u64 = 4096;
const FIRST_SWEEPS_OF_FIELD: u64 = 16_384;

impl Plan for Subject {
    type Parameters = Parameters;

    const TARGETS: &[TargetKey] = crate::input::VOCABULARY.targets;

    fn name(&self) -> String {
        match self {
            Subject::Matching { class, .. } => {
                format!("landau exponents (dimension {}, sigma {})", class.dimension, class.sigma)
            }
            Subject::LandauShell(shell) => format!(
                "landau shell {}/{} (dimension {}, sigma {})",
                shell.cutoff, shell.inner_cutoff, shell.class.dimension, shell.class.sigma
            ),
        }
    }

    fn covers(&self, parameters: &Parameters) -> bool {
        match self {
            Subject::Matching { class, .. } => {
                parameters.system.class == *class && parameters.pair().is_some()
            }
            Subject::LandauShell(shell) => {
                let cutoffs =
                    ShellCutoffs { cutoff: shell.cutoff, inner_cutoff: shell.inner_cutoff };
                parameters.system.class == shell.class && parameters.shell() == Some(cutoffs)
            }
        }
    }

    fn ensemble_count(&self) -> usize {
        match self {
            Subject::Matching { cutoffs, .. } => {
                TYPICAL_ENSEMBLES_PER_CUTOFF * cutoffs.as_ref().map_or(TYPICAL_CUTOFFS, Vec::len)
            }
            Subject::LandauShell(asked) => {
                TYPICAL_GRIDS * (shell::GRID_POINTS + asked.tracers.len())
            }
        }
    }

    fn assess(request: &Request, results: &RequestResults<Parameters>) -> Assessment<Parameters> {
        match &request.subject {
            Subject::Matching { class, cutoffs } => {
                matching::assess(request, *class, cutoffs.as_deref(), results)
            }
            Subject::LandauShell(asked) => shell::assess(request, asked, results),
        }
    }

    fn first_sweeps(parameters: &Parameters) -> u64 {
        if parameters.tracer.is_some() { FIRST_SWEEPS_OF_TRACER } else { FIRST_SWEEPS_OF_FIELD }
    }
}
