//! The results of disordered membranes, as the report prints them.

use super::DisorderScaling;
use engine::columns;
use engine::report::{cell, exponent, positive, titled};
use membrane::results::Membrane;
use messages::rounded;

/// Lists the height of each of the `membranes` that is disordered, and the exponents of `all` series.
pub fn summary(membranes: &[Membrane], all: &[DisorderScaling]) -> Vec<String> {
    let disordered = membranes.iter().filter(|membrane| membrane.realisations > 0);
    let table = columns!(disordered, membrane =>
        "size": membrane.size,
        "cutoff": membrane.cutoff,
        "K": membrane.young_modulus,
        "f": membrane.disorder,
        "realisations": membrane.realisations,
        "⟨(Δf)²⟩": positive(membrane.mean_square_height),
        "its frozen part": positive(membrane.frozen_mean_square_height),
    );
    let mut lines = titled("Membranes with random curvature of the strength f", table);
    lines.extend(all.iter().flat_map(exponents));
    lines
}

fn exponents(series: &DisorderScaling) -> Vec<String> {
    let table = columns!(series.steps.iter().zip(&series.sizes[1..]), (step, larger) =>
        "cutoffs": format!(
            "{} to {}{}",
            step.smaller_cutoff,
            step.larger_cutoff,
            if step.distrusted { "?" } else { "" }
        ),
        "η of all G": exponent(step.eta),
        "thermal η": exponent(step.thermal_eta),
        "frozen η": exponent(step.frozen_eta),
        "φ of f_eff": exponent(step.disorder_exponent),
        "f_eff reached": positive(larger.effective_disorder),
    );
    let DisorderScaling { disorder, young_modulus, cutoff_shape, components, band, .. } = series;
    let title = format!(
        "Effective exponents of |m| ≤ {band} at f = {disorder}, K = {young_modulus}, l/L = {}, \
         d = {components}, {cutoff_shape} cutoff",
        rounded(series.cutoff_over_size, 4)
    );
    titled(title, table)
}

/// Lists the checks of equilibrium. Each row has the number of its membrane in the table of all.
pub fn checks(membranes: &[Membrane]) -> Vec<String> {
    let numbered = (1_usize..).zip(membranes);
    let checked =
        numbered.filter_map(|(row, membrane)| Some((row, membrane, membrane.equilibrium?)));
    let table = columns!(checked, (row, membrane, checks) =>
        "row": row,
        "f": membrane.disorder,
        "rough less flat start": checks.start_gap,
        "drift": checks.drift,
        "gap in the sum rule": cell(checks.sum_rule_gap),
        "unmixed": checks.unmixed_share,
    );
    titled("Checks of equilibrium under disorder, as shares of the mean square height", table)
}
