//! Finite-size scaling in words and tables.

use crate::finite_size::{Scaling, ScalingFit};
use crate::report::OtherEstimate;
use engine::columns;
use engine::report::{cell, chi_squared, exponent, positive, titled};
use membrane::energy::CutoffShape;
use messages::told_apart;
use rg::TotalEstimate;

pub fn other_estimates(series: &Scaling, all: &[Scaling]) -> Vec<OtherEstimate> {
    let mut k = series.young_modulus.to_string();
    if all.iter().any(|other| other.cutoff_share != series.cutoff_share) {
        k += &format!(", l/L = {}", series.cutoff_share);
    }
    if all.iter().any(|other| other.cutoff_shape != series.cutoff_shape) {
        k += &format!(", {}", series.cutoff_shape);
    }
    if series.components > 1 {
        k += &format!(", d = {}", series.components);
    }
    let reason = match series.cutoff_shape {
        CutoffShape::Square => "omits the sharp cutoff's terms",
        CutoffShape::Soft => "few modes, and an assumed ω",
    };
    let fitted = series.fits.iter().filter_map(|fit| {
        let source = format!("heights, K = {k}, ω = {}", series.name_of_omega(fit));
        let reason = if fit.goodness()?.is_poor() { "its fit is poor" } else { reason };
        let reason = if series.distrusted { "a size has a warning" } else { reason };
        Some(OtherEstimate { eta: fit.eta?.plain(), source, reason: reason.into() })
    });
    let line = series.reweighted_eta.map(|eta| OtherEstimate {
        eta: eta.plain(),
        source: format!("heights, K = {k}, log-log line"),
        reason: "omits corrections to scaling".into(),
    });
    fitted.chain(line).collect()
}

pub fn tables(series: &Scaling) -> Vec<String> {
    let mut lines = columns!(&series.effective_eta, pair =>
        "sizes": format!("{} to {}", pair.smaller_size, pair.larger_size), "effective η": exponent(pair.eta),
    );
    lines.extend(scaling_fits("scanned ω", series.omega_scan.iter().step_by(2)));
    lines.extend(scaling_fits("given ω", series.fits.iter()));
    if let Some(eta) = series.reweighted_eta.map(TotalEstimate::plain) {
        lines.extend([
            format!(
                "  The reweighted log-log line gives η = {eta}, with no corrections to scaling."
            ),
            String::new(),
        ]);
    }
    titled(format!("Finite-size scaling at {}", series.title()), lines)
}

fn scaling_fits<'a>(
    heading: &str,
    fits: impl Iterator<Item = &'a ScalingFit> + Clone,
) -> Vec<String> {
    columns!(fits.clone(), fit =>
        heading: told_apart(fit.omega, fits.clone().map(|other| other.omega)),
        "η": if fit.singular { "singular".into() } else { exponent(fit.eta.map(TotalEstimate::plain)) }, "δ": positive(fit.delta),
        "sign": cell(fit.delta_is_negative.map(|negative| if negative { "−" } else { "+" })),
        "χ²": chi_squared(fit.goodness()), "Q": cell(fit.q.map(|q| format!("{q:.3}"))),
    )
}
