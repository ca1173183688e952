//! What the engine's planner needs to know of a request, such as which tasks count toward it.
//!
//! There are two kinds of request, and each has a planner of its own: [`crate::shells::planning`]
//! finds the fixed point of a shell, and [`crate::exponents::planning`] feeds the joint fit.

#[cfg(test)]
mod tests;

use crate::input::{self, ShellRequest, Subject};
use crate::{Request, exponents, shells};
use engine::planner::{self, Plan};
use engine::tables::TargetKey;
use membrane::{Parameters, Record};

/// The sweeps of a first run without coupled chains. They give 32 blocks, for its errors and their
/// covariance.
const FIRST_SWEEPS: u64 = 512;
/// A study that leaves its K or its cutoffs to the planner usually gets so many systems.
pub const USUAL_SYSTEMS: usize = 8;

pub type Assessment = planner::Assessment<Parameters>;
pub type RequestResults = planner::RequestResults<Parameters>;

impl Plan for Subject {
    type Parameters = Parameters;

    const TARGETS: &[TargetKey] = input::VOCABULARY.targets;

    fn name(&self) -> String {
        match self {
            Subject::Shell(ShellRequest { size, cutoff, inner_cutoff, .. }) => {
                format!("shell ({size}, {cutoff}, {inner_cutoff})")
            }
            Subject::Exponents { components: 1 } => "exponents".into(),
            Subject::Exponents { components } => format!("exponents of {components} components"),
        }
    }

    fn covers(&self, parameters: &Parameters) -> bool {
        match self {
            Subject::Shell(shell) => {
                // All tasks of a shell have the same geometry, whatever their K, tracer and seed.
                let any_task = shell.key(1.0, 1, 0);
                parameters.geometry() == any_task.geometry()
            }
            Subject::Exponents { components } => {
                parameters.system.is_soft_and_slack() && parameters.system.components == *components
            }
        }
    }

    fn ensemble_count(&self) -> usize {
        match self {
            Subject::Shell(shell) => {
                let moduli = shell.young_moduli.as_ref().map_or(USUAL_SYSTEMS, Vec::len);
                shell.tracers.len() * moduli
            }
            Subject::Exponents { .. } => USUAL_SYSTEMS,
        }
    }

    fn assess(request: &Request, results: &RequestResults) -> Assessment {
        match &request.subject {
            Subject::Shell(shell) => shells::planning::assess(request, shell, results),
            Subject::Exponents { components } => {
                exponents::planning::assess(request, *components, results)
            }
        }
    }

    fn first_sweeps(parameters: &Parameters) -> u64 {
        if parameters.derivatives {
            exponents::planning::FIRST_COUPLED_SWEEPS
        } else {
            FIRST_SWEEPS
        }
    }

    fn sweeps_for_covariance(record: &Record) -> u64 {
        exponents::planning::sweeps_for_covariance(record)
    }
}
