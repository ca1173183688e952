//! The tasks of a search for the fixed point, by matching cutoffs or in one shell.

mod matching;
mod pair_search;
mod shell;
#[cfg(test)]
mod tests;

use super::Request;
use super::input::Subject;
use super::parameters::Parameters;
use engine::planner::{Assessment, Plan, RequestResults};
use engine::tables::TargetKey;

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
                parameters.system.class == shell.class
                    && parameters.shell() == Some([shell.cutoff, shell.inner_cutoff])
            }
        }
    }

    fn ensemble_count(&self) -> usize {
        match self {
            Subject::Matching { cutoffs, .. } => 8 * cutoffs.as_ref().map_or(5, Vec::len),
            Subject::LandauShell(shell) => 3 * (16 + shell.tracers.len()),
        }
    }

    fn assess(request: &Request, results: &RequestResults<Parameters>) -> Assessment<Parameters> {
        match &request.subject {
            Subject::Matching { class, cutoffs } => {
                matching::assess(request, *class, cutoffs.as_deref(), results)
            }
            Subject::LandauShell(shell) => shell::assess(request, shell, results),
        }
    }

    fn first_sweeps(parameters: &Parameters) -> u64 {
        if parameters.tracer.is_some() { 4096 } else { 16_384 }
    }
}
