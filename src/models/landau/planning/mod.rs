//! The tasks of a search for the fixed point, by matching cutoffs or in one shell.
//!
//! A search goes in numbered steps. Only its latest step is ever lengthened.

mod matching;
mod pair_search;
mod shell;
#[cfg(test)]
mod tests;

use super::input::Subject;
use super::parameters::Parameters;
use super::{Record, Request};
use crate::models::prelude::*;

/// A search that has not ended after so many steps never will.
const MOST_STEPS: u32 = 40;
/// Nor will one whose step is lost in noise at this many times its first length.
const LONGEST_STEP: u64 = 1000;
/// A search's couplings have so many digits. The critical region of a large cutoff is narrow.
const DIGITS: usize = 6;

impl Plan for Parameters {
    fn request_name(subject: &Subject) -> String {
        match subject {
            Subject::Matching { class, .. } => {
                format!("landau exponents (dimension {}, sigma {})", class.dimension, class.sigma)
            }
            Subject::LandauShell(shell) => format!(
                "landau shell {}/{} (dimension {}, sigma {})",
                shell.cutoff, shell.inner_cutoff, shell.class.dimension, shell.class.sigma
            ),
        }
    }

    fn is_covered_by(&self, subject: &Subject) -> bool {
        match subject {
            Subject::Matching { class, .. } => self.system.class == *class && self.pair().is_some(),
            Subject::LandauShell(shell) => {
                self.system.class == shell.class
                    && self.shell() == Some([shell.cutoff, shell.inner_cutoff])
            }
        }
    }

    fn ensemble_count(subject: &Subject) -> usize {
        match subject {
            Subject::Matching { cutoffs, .. } => 8 * cutoffs.as_ref().map_or(5, Vec::len),
            Subject::LandauShell(shell) => 3 * (16 + shell.tracers.len()),
        }
    }

    fn assess(request: &Request, results: &RequestResults<Self>) -> Assessment<Self> {
        match &request.subject {
            Subject::Matching { class, cutoffs } => {
                matching::assess(request, *class, cutoffs.as_deref(), results)
            }
            Subject::LandauShell(shell) => shell::assess(request, shell, results),
        }
    }

    fn first_sweeps(&self) -> u64 {
        if self.tracer.is_some() { 4096 } else { 16_384 }
    }

    /// No fit inverts a covariance.
    fn sweeps_for_covariance(_: &Record) -> u64 {
        0
    }
}

/// That of running each ensemble for `factor` times its first length.
fn seconds_of(request: &Request, ensembles: &[Parameters], factor: f64) -> f64 {
    let first = |parameters: &Parameters| {
        Cost::of(&request.task(Key::first_walker(*parameters, 0), parameters.first_sweeps()))
            .seconds()
    };
    factor * ensembles.iter().map(first).sum::<f64>()
}

/// For ensembles whose noise hides the fixed point: over twice the sweeps.
fn more_sweeps(request: &Request, ensembles: &[Parameters]) -> Vec<ErrorSource<Parameters>> {
    let variances = [2.0 / ensembles.len() as f64; 2];
    let source =
        |&parameters| ErrorSource { key: Key::first_walker(parameters, request.seed), variances };
    ensembles.iter().map(source).collect()
}

/// If so and they give no result, they were too short.
fn have_run(
    request: &Request,
    ensembles: &[Parameters],
    results: &RequestResults<Parameters>,
) -> bool {
    ensembles.iter().all(|&one| !results.walkers(Key::first_walker(one, request.seed)).is_empty())
}

/// Whether one of the ensembles has finished, but never moved.
fn is_stuck(
    request: &Request,
    ensembles: &[Parameters],
    results: &RequestResults<Parameters>,
) -> bool {
    ensembles.iter().any(|&parameters| {
        let walkers = results.walkers(Key::first_walker(parameters, request.seed));
        !walkers.is_empty() && !walkers.iter().any(|record| record.has_moved())
    })
}

const IF_STUCK: &str = "a chain of the search hardly moved; in a new folder, raise `warmup`";
