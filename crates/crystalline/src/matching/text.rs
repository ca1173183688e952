//! Shell matching in words and tables.

use crate::matching::Matching;
use crate::report::OtherEstimate;
use engine::columns;
use engine::report::{exponent, titled, with_total_error};
use stats::Estimate;

/// The one with the smallest error.
pub fn best(matchings: &[Matching]) -> Option<&Matching> {
    let with_errors = matchings.iter().filter_map(|matching| Some((matching.eta?.error, matching)));
    with_errors.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, matching)| matching)
}

pub fn answer(matching: &Matching) -> Option<String> {
    Some(format!(
        "Quote η = {}, from matching shells of inner cutoff {}, which assumes that no correction to scaling fades more slowly than 1/l{}.",
        with_total_error(
            matching.eta?,
            matching.eta_statistical_error?,
            matching.eta_systematic_error?
        ),
        matching.inner_cutoff,
        if matching.distrusted { "; but see the warnings first" } else { "" }
    ))
}

/// The best of each inner cutoff but `answer`, set against the joint fit's `quoted` η.
pub fn other_estimates(
    matchings: &[Matching],
    answer: Option<&Matching>,
    quoted: Option<Estimate>,
) -> Vec<OtherEstimate> {
    let other_estimate = |matching: &Matching| {
        let eta = matching.eta?;
        let reason = match quoted.map(|quoted| eta.sigmas_above(quoted).abs()) {
            Some(gap) if gap <= 2.0 => format!("agrees, {gap:.1} errors apart"),
            Some(gap) => format!("DISAGREES by {gap:.1} errors"),
            None => "less precise".into(),
        };
        Some(OtherEstimate {
            eta,
            source: format!("shell matching, l′ = {}", matching.inner_cutoff),
            reason,
        })
    };
    (matchings.chunk_by(|a, b| a.inner_cutoff == b.inner_cutoff).filter_map(best))
        .filter(|matching| answer.is_none_or(|answer| answer.inner_cutoff != matching.inner_cutoff))
        .filter_map(other_estimate)
        .collect()
}

pub fn tables(matching: &Matching, all: &[Matching]) -> Vec<String> {
    let lines = columns!(&matching.steps, step =>
        "cutoffs": format!("{} to {}", step.smaller_cutoff, step.larger_cutoff), "j": step.j,
        "from kappa_ratio": exponent(step.kappa_eta), "from young_ratio": exponent(step.young_eta),
    );
    let (inner, u, eta) =
        (matching.inner_cutoff, matching.name_of_coupling(all), exponent(matching.eta));
    titled(format!("Shell matching at inner cutoff {inner}, u = {u}: η = {eta}"), lines)
}
