//! The tasks of a search for the fixed point, by matching cutoffs or in one shell.

mod matching;
mod pair_search;
mod shell;
#[cfg(test)]
mod tests;

use super::input::Subject;
use super::parameters::Parameters;
use super::{Record, Request};
use crate::models::prelude::*;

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
