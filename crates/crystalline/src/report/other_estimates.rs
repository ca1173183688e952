//! The list of the estimates of η that are not the one to quote.
//!
//! A study often has several values of η that disagree. The report lists them together, and says
//! beside each why it is not the answer.

use super::Report;
use crate::exponents::{self, Exponents};
use crate::matching::{self, Matching};
use crate::{finite_size, shells};
use engine::report::wrapped;
use stats::Estimate;

/// An estimate with a larger error than this is left to the full report. It is about half the range
/// of the published values.
pub const WIDEST_ERROR: f64 = 0.03;
/// So is one whose error is more than this many times that of the joint fit.
const WIDEST_RATIO: f64 = 3.0;
/// An estimate with a larger error than this says nothing, and even the full report leaves it out.
const WIDEST_ERROR_IN_FULL: f64 = 1.0;

/// An estimate of η other than the one to quote.
pub struct OtherEstimate {
    pub eta: Estimate,
    /// The method and the systems that it comes from.
    pub source: String,
    /// Why it is not the one to quote. This must fit on one line with the source.
    pub reason: String,
}

/// The lines of the list, for a report whose answer is from the `joint` fit or from `matched` shells.
pub fn lines(
    report: &Report,
    joint: Option<&Exponents>,
    matched: Option<&Matching>,
    full: bool,
) -> Vec<String> {
    let quoted = joint.and_then(|fit| fit.eta).map(|eta| eta.plain());
    let mut estimates = matching::text::other_estimates(&report.shell_matching, matched, quoted);
    estimates.extend(shells::text::other_estimates(report));
    for series in &report.scaling {
        if full || !series.is_superseded(&report.exponents) {
            estimates.extend(finite_size::text::other_estimates(series, &report.scaling));
        }
    }
    estimates.extend(joint.and_then(exponents::text::other_estimate));

    let widest = if full { WIDEST_ERROR_IN_FULL } else { widest_error(quoted) };
    estimates.retain(|estimate| estimate.eta.error <= widest);
    in_columns(&estimates)
}

/// The largest error with which an estimate appears in the short report.
fn widest_error(quoted: Option<Estimate>) -> f64 {
    match quoted {
        Some(quoted) => WIDEST_ERROR.min(WIDEST_RATIO * quoted.error),
        None => WIDEST_ERROR,
    }
}

fn in_columns(estimates: &[OtherEstimate]) -> Vec<String> {
    let (mut eta_width, mut source_width) = (0, 0);
    for OtherEstimate { eta, source, .. } in estimates {
        eta_width = eta_width.max(eta.to_string().chars().count());
        source_width = source_width.max(source.chars().count());
    }
    let mut lines = Vec::new();
    for OtherEstimate { eta, source, reason } in estimates {
        lines.extend(wrapped(&format!("  {eta:<eta_width$}  {source:<source_width$}  "), reason));
    }
    lines
}
