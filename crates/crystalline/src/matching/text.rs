//! The results of shell matching, as the report prints them.

use super::Matching;
use crate::report::OtherEstimate;
use engine::columns;
use engine::report::{exponent, titled, with_total_error};
use stats::Estimate;

/// Two estimates agree if they lie within this many combined errors of each other.
const LARGEST_AGREEING_GAP: f64 = 2.0;

/// The matching whose η has the smallest error.
pub fn best(matchings: &[Matching]) -> Option<&Matching> {
    let with_errors = matchings.iter().filter_map(|matching| Some((matching, matching.eta?.error)));
    let (best, _) = with_errors.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
    Some(best)
}

/// The sentence that opens a report in which this `matching` has the η to quote.
pub fn answer(matching: &Matching) -> Option<String> {
    let eta = with_total_error(
        matching.eta?,
        matching.eta_statistical_error?,
        matching.eta_systematic_error?,
    );
    let inner_cutoff = matching.inner_cutoff;
    let caveat = if matching.distrusted { "; but see the warnings first" } else { "" };
    Some(format!(
        "Quote η = {eta}, from matching shells of inner cutoff {inner_cutoff}, which assumes that \
         no correction to scaling fades more slowly than 1/l{caveat}."
    ))
}

/// The best η of each inner cutoff, except for the one that is the report's `answer`. Each is
/// compared with the η of the joint fit, if that is `quoted`.
pub fn other_estimates(
    matchings: &[Matching],
    answer: Option<&Matching>,
    quoted: Option<Estimate>,
) -> Vec<OtherEstimate> {
    let mut estimates = Vec::new();
    for same_inner_cutoff in matchings.chunk_by(|a, b| a.inner_cutoff == b.inner_cutoff) {
        let inner_cutoff = same_inner_cutoff[0].inner_cutoff;
        if answer.is_some_and(|answer| answer.inner_cutoff == inner_cutoff) {
            continue;
        }
        let Some(eta) = best(same_inner_cutoff).and_then(|best| best.eta) else { continue };
        let source = format!("shell matching, l′ = {inner_cutoff}");
        estimates.push(OtherEstimate { eta, source, reason: comparison(eta, quoted) });
    }
    estimates
}

fn comparison(eta: Estimate, quoted: Option<Estimate>) -> String {
    let Some(quoted) = quoted else { return "less precise".into() };
    let gap = eta.sigmas_above(quoted).abs();
    if gap <= LARGEST_AGREEING_GAP {
        format!("agrees, {gap:.1} errors apart")
    } else {
        format!("DISAGREES by {gap:.1} errors")
    }
}

/// The table of the effective exponents of one `matching`, which is one of `all`.
pub fn tables(matching: &Matching, all: &[Matching]) -> Vec<String> {
    let table = columns!(&matching.steps, step =>
        "cutoffs": format!("{} to {}", step.smaller_cutoff, step.larger_cutoff),
        "j": step.j,
        "from kappa_ratio": exponent(step.kappa_eta),
        "from young_ratio": exponent(step.young_eta),
    );
    let title = format!(
        "Shell matching at inner cutoff {}, u = {}: η = {}",
        matching.inner_cutoff,
        matching.name_of_coupling(all),
        exponent(matching.eta)
    );
    titled(title, table)
}
