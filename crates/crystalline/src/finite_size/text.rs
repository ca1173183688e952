//! The results of finite-size scaling, as the report prints them.

use super::Scaling;
use super::fit::ScalingFit;
use crate::report::OtherEstimate;
use engine::columns;
use engine::report::{cell, chi_squared, exponent, positive, titled};
use membrane::energy::CutoffShape;
use messages::told_apart;
use rg::TotalEstimate;

/// The η of each fit and of the log-log line of one `series`, each with the reason not to quote it.
pub fn other_estimates(series: &Scaling, all: &[Scaling]) -> Vec<OtherEstimate> {
    let name = format!("heights, {}", short_name(series, all));
    let mut estimates = Vec::new();
    for fit in &series.fits {
        let Some(eta) = fit.eta else { continue };
        estimates.push(OtherEstimate {
            eta: eta.plain(),
            source: format!("{name}, ω = {}", series.name_of_omega(fit)),
            reason: reason_not_to_quote(series, fit).into(),
        });
    }
    if let Some(eta) = series.reweighted_eta {
        estimates.push(OtherEstimate {
            eta: eta.plain(),
            source: format!("{name}, log-log line"),
            reason: "omits corrections to scaling".into(),
        });
    }
    estimates
}

/// Names a `series` by its K, and by whatever else it takes to tell it from `all` others.
pub fn short_name(series: &Scaling, all: &[Scaling]) -> String {
    let mut name = format!("K = {}", series.young_modulus);
    if all.iter().any(|other| other.cutoff_share != series.cutoff_share) {
        name += &format!(", l/L = {}", series.cutoff_share);
    }
    if all.iter().any(|other| other.cutoff_shape != series.cutoff_shape) {
        name += &format!(", {}", series.cutoff_shape);
    }
    if series.components > 1 {
        name += &format!(", d = {}", series.components);
    }
    name
}

fn reason_not_to_quote(series: &Scaling, fit: &ScalingFit) -> &'static str {
    if series.distrusted {
        return "a size has a warning";
    }
    if fit.goodness().is_some_and(|goodness| goodness.is_poor()) {
        return "its fit is poor";
    }
    match series.cutoff_shape {
        CutoffShape::Square => "omits the sharp cutoff's terms",
        CutoffShape::Soft => "few modes, and an assumed ω",
    }
}

/// The tables of one `series`. They show every second ω of the scan.
pub fn tables(series: &Scaling) -> Vec<String> {
    let mut lines = columns!(&series.effective_eta, pair =>
        "sizes": format!("{} to {}", pair.smaller_size, pair.larger_size),
        "effective η": exponent(pair.eta),
    );
    lines.extend(table_of_fits("scanned ω", series.omega_scan.iter().step_by(2).collect()));
    lines.extend(table_of_fits("given ω", series.fits.iter().collect()));
    if let Some(eta) = series.reweighted_eta {
        lines.push(format!(
            "  The reweighted log-log line gives η = {}, with no corrections to scaling.",
            eta.plain()
        ));
        lines.push(String::new());
    }
    titled(format!("Finite-size scaling at {}", series.title()), lines)
}

/// A table with a row for each of the `fits`, whose column of ω has this `heading`.
fn table_of_fits(heading: &str, fits: Vec<&ScalingFit>) -> Vec<String> {
    columns!(&fits, fit =>
        heading: told_apart(fit.omega, fits.iter().map(|other| other.omega)),
        "η": eta_cell(fit),
        "δ": positive(fit.delta),
        "sign": cell(fit.delta_is_negative.map(|is_negative| if is_negative { "−" } else { "+" })),
        "χ²": chi_squared(fit.goodness()),
        "Q": cell(fit.q.map(|q| format!("{q:.3}"))),
    )
}

fn eta_cell(fit: &ScalingFit) -> String {
    if fit.singular { "singular".into() } else { exponent(fit.eta.map(TotalEstimate::plain)) }
}
