//! The numbers in a report that come from our own earlier runs, and not from the user's tasks.

use super::Report;
use crate::exponents::COUPLED_BIAS;
use engine::report::Source;
use membrane::long_run::{LONG_RUN, LongRun, long_run_source};

/// Lists each such number that this `report` uses, with the place where it was measured.
pub fn sources(report: &Report) -> Vec<Source> {
    let LongRun { omega, amplitude_ratio, .. } = LONG_RUN;
    let mut sources = Vec::new();
    if report.exponents.iter().any(|fit| fit.borrows_omega) {
        let numbers = format!("ω = {omega} and the amplitude ratio {amplitude_ratio}");
        sources.push(Source { numbers, source: long_run_source() });
    }
    if report.exponents.iter().any(|fit| fit.is_of_derivatives() && fit.eta.is_some()) {
        let numbers = format!("±{COUPLED_BIAS} in η for the bias of coupled chains");
        sources.push(Source { numbers, source: "docs/validation.md".into() });
    }
    sources
}
